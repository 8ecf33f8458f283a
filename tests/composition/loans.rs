//! Operations that lend from their runner's state.

use coop::task::each;
use coop::{coop, runner};
use futures_executor::block_on;

trait Shelf: Send {
    fn put(&mut self, book: u8);
    fn books(&self) -> &[u8];
}

impl Shelf for Vec<u8> {
    fn put(&mut self, book: u8) {
        self.push(book);
    }

    fn books(&self) -> &[u8] {
        self
    }
}

#[derive(Debug, PartialEq)]
struct Closed;
#[derive(Debug, PartialEq)]
struct Flooded;
struct Spare;

coop! {
    effect Library {
        fn shelf() -> &mut dyn Shelf;
        fn name() -> &str;
        fn book(index: usize) -> Option<&u8> raises Closed;

        fn count() -> usize {
            shelf()?.books().len()
        }
    }

    effect Pool<T> {
        async fn acquire(fresh: T) -> &mut T raises Closed;
    }

    effect Extensions {
        fn find<T: 'static>() -> Option<&mut T>;
    }

    user fn stock(book: u8) -> usize uses Library {
        let lent = shelf()?;
        lent.put(book);
        lent.put(book);
        count()?
    }

    async user fn append<T: Default + Extend<u8>>(byte: u8) uses Pool<T> raises Closed {
        let connection = acquire(T::default()).await?;
        std::future::ready(()).await;
        connection.extend([byte]);
    }
}

runner! {
    struct Room<'a> @ &'a mut Vec<u8> {
        impl Library {
            fn shelf() -> &mut dyn Shelf {
                *getenv()
            }
            fn name() -> &str {
                "room"
            }
            fn book(index: usize) -> Option<&u8> raises Closed {
                if index > 9 {
                    raise Closed
                }
                getenv().get(index)
            }
        }
    }

    struct Branch {
        label: String,
    } uses Library {
        impl Library {
            fn shelf() -> &mut dyn Shelf {
                shelf()?
            }
            fn name() -> &str {
                &self.label
            }
            fn book(index: usize) -> Option<&u8> raises Closed {
                book(index + 1)?
            }
        }
    }

    struct Watch @ Vec<&'static str> kills Flooded {
        forward Library => |name| {
            getenv().push(name);
            if getenv().len() > 2 {
                kill Flooded
            }
        };
    }

    struct Lazy<T> @ Option<T> {
        impl Pool<T> {
            async fn acquire(fresh: T) -> &mut T {
                getenv().get_or_insert(fresh)
            }
        }
    }

    struct Through<T> {
        forward Pool<T>;
    }

    struct Boxed @ Box<dyn std::any::Any> {
        impl Extensions {
            fn find<T: 'static>() -> Option<&mut T> {
                getenv().downcast_mut()
            }
        }
    }
}

fn sent<F: Future + Send>(future: F) -> F::Output {
    block_on(future)
}

#[test]
fn a_loan_changes_the_state() {
    let mut books = vec![1];
    let seen = coop! { raises Closed;
        using Room::new() @ &mut books run {
            (stock(2)?, name()?.to_owned(), book(1)?.copied(), book(10).is_err())
        }
    };
    assert_eq!(seen, Ok((3, "room".to_owned(), Some(2), true)));
    assert_eq!(books, [1, 2, 2]);
}

#[test]
fn a_co_operation_lends_its_fields_or_what_it_was_lent() {
    let mut books = vec![1];
    let seen = coop! { raises Closed;
        using Room::new() @ &mut books run {
            using Branch { label: "east".into() } run {
                (stock(2)?, name()?.to_owned(), book(0)?.copied())
            }
        }
    };
    assert_eq!(seen, Ok((3, "east".to_owned(), Some(2))));
}

#[test]
fn a_hook_sees_a_loan_and_can_refuse_it() {
    let mut books = Vec::new();
    let ended = coop! {
        using Room::new() @ &mut books run {
            using Watch @ Vec::new() run {
                for book in 1..=3 {
                    shelf()?.put(book);
                }
            } finally {
                return () @ _ => "returned",
                kill Flooded => "flooded",
            }
        }
    };
    assert_eq!((ended, books), ("flooded", vec![1, 2]));
}

#[test]
fn a_loan_passes_pairs_names_and_forward_at_a_block() {
    let (mut main, mut spare) = (Vec::new(), Vec::new());
    coop! {
        using (Room::new(), Room::new() as Spare) @ (&mut main, &mut spare) run {
            let lent = shelf().on(Spare)?;
            lent.put(1);
            stock(2).on(Spare)?;
            using Boxed @ Box::new(3_u8) forward Library run {
                let found = *find::<u8, _>()?.unwrap();
                shelf()?.put(found);
            }
        }
    }
    assert_eq!((main, spare), (vec![3], vec![1, 2, 2]));
}

#[test]
fn an_async_loan_is_held_across_an_await_in_a_future_that_is_send() {
    let ended = sent(coop! { async raises Closed;
        using (Lazy::new(), Lazy::new() as Spare) @ (None::<Vec<u8>>, None::<Vec<u8>>) run {
            acquire(vec![0]).on(Spare).await?.push(1);
            append::<Vec<u8>, _>(2).on(Spare).await?;
            using Through::<Vec<u8>>::new() run {
                each((3..5).map(append::<Vec<u8>, _>)).await?;
                acquire(Vec::new()).await?.push(5);
            }
        } finally {
            return () @ states => Some(states),
            _ @ _ => {}
        }
    });
    assert_eq!(ended, Ok(Some((Some(vec![3, 4, 5]), Some(vec![0, 1, 2])))));
}

#[cfg(feature = "tokio")]
#[tokio::test]
async fn an_async_loan_can_have_a_time_limit() {
    use coop::tokio::cancel::{Cancelled, within};

    let task = tokio::spawn(coop! { async;
        using Lazy::new() @ None::<Vec<u8>> run {
            try {
                within(std::time::Duration::from_secs(60), acquire(vec![1])).await?.pop()
            } with {
                raise Closed => None,
                raise _: Cancelled => None,
            }
        }
    });
    assert_eq!(task.await.unwrap(), Some(1));
}

/// Stands for a database's connection, whose methods fail and wait.
#[derive(Default)]
struct Connection(Vec<u8>);

impl Connection {
    fn push(&mut self, byte: u8) -> anyhow::Result<usize> {
        self.0.push(byte);
        Ok(self.0.len())
    }

    async fn send(&mut self, byte: u8) -> anyhow::Result<usize> {
        self.push(byte)
    }
}

fn push_twice(connection: &mut Connection, byte: u8) -> anyhow::Result<usize> {
    connection.push(byte).and(connection.push(byte))
}

#[test]
fn results_and_plain_futures_are_tried_while_a_loan_lives() {
    use anyhow::{Context as _, Error, ensure};

    /// Steps that make ten pushes.
    macro_rules! steps {
        ($mode:ident $name:ident $($state:tt)*) => {coop! {
            async $mode fn $name() uses Database raises Error $($state)* {
                connection()?.send(1).await?;
                let lent = connection()?;
                lent.push("2".parse()?)?;
                push_twice(lent, 3).context("pushing")?;
                lent.send(4).await.context("sending")?;
                ensure!(lent.send(5).await? > 0, "nothing was sent");
                ensure!(lent.push(6)? > 0);
                assert!(lent.push(7)? > 0);
                let pushed = try raises Error { lent.push(8)? };
                lent.send(9).await?;
                ensure!(pushed.is_ok());
            }
        }};
    }
    coop! {
        effect Database {
            fn connection() -> &mut Connection;
        }
    }
    steps!(user as_user);
    steps!(kernel as_kernel @ u8);
    runner! {
        struct Open @ Connection {
            impl Database {
                fn connection() -> &mut Connection {
                    getenv()
                }
            }
        }
    }
    coop! {
        user fn in_sync() uses Database raises Error {
            let lent = connection().unwrap_or_else(|never| match never {});
            lent.push(0)?;
            lent.push(0)?;
        }
    }

    let pushed = sent(coop! { async raises Error;
        using (Open, Lazy::<u8>::new()) @ (Connection::default(), None) run {
            in_sync()?;
            as_user().await?;
            kernel {
                as_kernel().await?
            } @ 0 finally {
                return () @ _ => {}
                _ @ _ => {}
            };
            let lent = connection()?;
            push_twice(lent, 0)?;
            lent.push(0)?
        }
    });
    assert_eq!(pushed.unwrap(), 25);
}

coop! {
    pub effect Tables {
        fn rows() -> &mut Vec<u8>;
        fn table(name: impl AsRef<str>) -> &mut Vec<u8>;
    }
}

runner! {
    pub struct OneTable @ Vec<u8> {
        impl Tables {
            fn rows() -> &mut Vec<u8> {
                getenv()
            }
            fn table(_: impl AsRef<str>) -> &mut Vec<u8> {
                getenv()
            }
        }
    }
}

#[test]
fn an_inline_runner_lends() {
    let label = String::from("inline");
    let room = runner! {
        move @ (Vec<u8>, String) {
            impl Library {
                fn shelf() -> &mut dyn Shelf {
                    &mut getenv().0
                }
                fn name() -> &str {
                    getenv().1.clone_from(&label);
                    &getenv().1
                }
                fn book(index: usize) -> Option<&u8> {
                    getenv().0.get(index)
                }
            }
        }
    };
    let seen = coop! {
        using room @ (vec![], String::new()) run { (stock(1)?, name()?.to_owned()) }
    };
    assert_eq!(seen, (2, "inline".to_owned()));

    let pool = runner! {
        @ Vec<u8> {
            impl Pool<Vec<u8>> {
                async fn acquire(_: Vec<u8>) -> &mut Vec<u8> {
                    getenv()
                }
            }
        }
    };
    let length = sent(coop! { async move raises Closed;
        using pool @ vec![0] run {
            append::<Vec<u8>, _>(1).await?;
            acquire(Vec::new()).await?.len()
        }
    });
    assert_eq!(length, Ok(2));
}

#[test]
fn a_runner_argument_lends() {
    coop! {
        user fn stocked(
            room: (impl runner Library @ &'static mut Vec<u8>),
            books: &'static mut Vec<u8>,
        ) -> usize {
            using room @ books run {
                shelf()?.put(0);
                stock(1)?
            }
        }
    }
    assert_eq!(coop! { stocked(Room::new(), Box::leak(Box::default()))? }, 3);
}
