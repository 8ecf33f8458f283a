//! Async code. Each scenario runs on tokio's two schedulers and on a bare executor.

use crate::fixtures::*;
use coop::{coop, runner};
use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

/// Is pending once.
async fn pause() {
    let mut paused = false;
    poll_fn(|context| {
        context.waker().wake_by_ref();
        if std::mem::replace(&mut paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

/// Spawns the future on each executor, which needs it to be `Send`.
fn everywhere<T, F>(expected: T, make: impl Fn() -> F)
where
    T: PartialEq + std::fmt::Debug + Send + 'static,
    F: Future<Output = T> + Send + 'static,
{
    use tokio::runtime::Builder;
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        let runtime = builder.build().unwrap();
        assert_eq!(runtime.block_on(runtime.spawn(make())).unwrap(), expected);
    }
    assert_eq!(futures_executor::block_on(make()), expected);
}

type Events = Arc<Mutex<Vec<String>>>;

coop! {
    effect Net {
        async fn fetch(url: &str) -> String raises Full;
        fn calls() -> u32;
    }
    effect Echo {
        async fn echo<T: Clone>(value: &T) -> T;
        async fn trim(text: &str) -> &str;
    }

    async user fn both(first: &str, second: &str) -> String uses Net raises Full {
        fetch(first).await? + &fetch(second).await?
    }

    async kernel fn serve(url: &str) -> String @ u32 raises Full kills Broken {
        pause().await;
        count()?;
        match url {
            "full" => raise Full,
            "boom" => kill Broken(1),
            _ => url.to_uppercase(),
        }
    }

    kernel fn count() @ u32 {
        *getenv() += 1
    }

    async user fn depth(n: u32) -> u32 uses Net raises Full {
        if n == 0 {
            return calls()?;
        }
        fetch("x").await?;
        Box::pin(depth(n - 1)).await?
    }
}

runner! {
    struct Origin @ u32 kills Broken {
        impl Net {
            async fn fetch(url: &str) -> String raises Full {
                serve(url).await?
            }
            fn calls() -> u32 {
                *getenv()
            }
        }
    }

    struct Mirror {
        impl Echo {
            async fn echo<T: Clone>(value: &T) -> T {
                pause().await;
                value.clone()
            }
            async fn trim(text: &str) -> &str {
                text.trim()
            }
        }
    }

    /// Holds its state across the outer call.
    struct Cache<'a> {
        name: &'a str,
    } @ &'a mut Vec<String> uses Net {
        impl Net {
            async fn fetch(url: &str) -> String raises Full {
                let seen = getenv();
                let page = fetch(url).await?;
                seen.push(format!("{}:{page}", self.name));
                page
            }
            fn calls() -> u32 {
                calls()?
            }
        }
    }

    struct Session {
        events: Events,
    } @ &'static str uses Net {
        forward Net => |op| self.events.lock().unwrap().push(op.to_owned());
        async finally raises Full {
            return _ @ name => {
                let page = fetch(name).await?;
                self.events.lock().unwrap().push(page)
            }
            _ @ name => {
                pause().await;
                self.events.lock().unwrap().push(format!("undo {name}"))
            }
            drop @ name => self.events.lock().unwrap().push(format!("drop {name}")),
        }
    }
}

#[test]
fn each_outcome_reaches_a_clause_that_awaits() {
    let visit = |url: &'static str| {
        coop! { async move;
            using Origin @ 0 run {
                both("a", url).await?
            } finally {
                return pages @ calls => {
                    pause().await;
                    format!("{pages} {calls}")
                }
                raise Full @ calls => {
                    pause().await;
                    format!("full {calls}")
                }
                kill Broken => {
                    pause().await;
                    "killed".to_owned()
                }
            }
        }
    };
    everywhere("AB 2".to_owned(), || visit("b"));
    everywhere("full 2".to_owned(), || visit("full"));
    everywhere("killed".to_owned(), || visit("boom"));
}

#[test]
fn every_block_form_awaits() {
    everywhere(Ok("A1".to_owned()), || {
        coop! { async raises Full;
            using Origin @ 0 run {
                kernel {
                    let page = try {
                        serve("full").await?
                    } with {
                        raise Full => user {
                            fetch("a").await?
                        } with {},
                    };
                    page + &async { Ok::<_, Full>(1) }.await?.to_string()
                } @ {
                    pause().await;
                    0
                } finally {
                    _ @ _ => pause().await,
                    kill Broken => raise Full,
                }
            } finally {
                _ @ _ => {}
                kill Broken => raise Full,
            }
        }
    });
}

#[test]
fn nested_and_paired_stacks_that_borrow_are_send() {
    everywhere(Ok(("ABx3".to_owned(), vec!["c:A".to_owned(), "c:B".to_owned()])), || {
        coop! { async raises Full;
            let (mut seen, name) = (Vec::new(), String::from("c"));
            let text = using (Origin, Mirror) @ (0, ()) run {
                using (Cache { name: &name }, Cell::new(), &Clock)
                    @ (&mut seen, "x", 2)
                    forward Echo
                run {
                    both(trim(" a ").await?, echo(&"b").await?).await?
                        + get()?
                        + &tick()?.to_string()
                }
            } finally {
                _ @ _ => {}
                kill Broken => raise Full,
            };
            (text, seen)
        }
    });
}

#[test]
fn an_inline_runner_and_a_closure_serve_async_code() {
    coop! {
        async user fn ticking(mut action: impl user FnMut(&str) -> u32 uses Tick) -> u32 uses Tick {
            let first = action("a")?;
            pause().await;
            first + action("bc")?
        }
    }
    everywhere(330, || {
        coop! { async;
            let factor = String::from("0123456789");
            let scaled = runner! {
                uses Tick {
                    impl Tick {
                        fn tick() -> u32 {
                            tick()? * factor.len() as u32
                        }
                    }
                }
            };
            using Clock @ 0 run {
                using scaled run {
                    ticking(user fn(text: &str) -> u32 uses Tick {
                        tick()? + 100 * text.len() as u32
                    })
                    .await?
                }
            }
        }
    });
}

#[test]
fn names_direct_async_calls() {
    struct Near;
    struct Far;
    coop! {
        async user fn relay() -> String uses Net as Near, Net as Far raises Full {
            fetch(&both("a", "b").on(Near).await?).on(Far).await?
        }
    }
    everywhere(Some(("AB".to_owned(), (2, 1))), || {
        coop! { async;
            using (Origin as Near, Origin as Far) @ (0, 0) run {
                relay().await?
            } finally {
                return page @ calls => Some((page, calls)),
                raise Full @ _ => None,
                kill Broken => None,
            }
        }
    });
}

#[test]
fn a_recursive_call_is_boxed() {
    everywhere(Ok(3), || {
        coop! { async raises Full;
            using Origin @ 0 run {
                depth(3).await?
            } finally {
                _ @ _ => {}
                kill Broken => 0,
            }
        }
    });
}

#[test]
fn async_functions_are_methods_trait_members_and_generic() {
    coop! {
        trait Page {
            async user fn load<T: From<String>>(&self) -> T uses Net raises Full;
        }
        impl Page for String {
            async user fn load<T: From<String>>(&self) -> T uses Net raises Full {
                fetch(self).await?.into()
            }
        }
        async user fn under(
            runner: (impl runner Net @ u32 kills Broken),
            page: impl Page,
        ) -> Box<str> raises Full {
            using runner @ 0 run {
                page.load::<Box<str>, _>().await?
            } finally {
                _ @ _ => {}
                kill Broken => raise Full,
            }
        }
    }
    everywhere(Ok("A".into()), || {
        coop! { async raises Full; under(Origin, "a".to_owned()).await? }
    });
}

async fn sessions(url: &'static str, events: Events) -> Result<(), Full> {
    let session = || Session { events: events.clone() };
    coop! { async raises Full;
        using Origin @ 0 run {
            using (session(), Clock) @ ("outer", 0) run {
                using session() @ "inner" run {
                    fetch(url).await?;
                }
            }
        } finally {
            _ @ _ => {}
            kill Broken => {}
        }
    }
    .await
}

#[test]
fn a_runners_own_clauses_await() {
    for (url, result, expected) in [
        ("a", Ok(()), "fetch fetch fetch INNER OUTER"),
        ("full", Err(Full), "fetch fetch undo inner undo outer"),
        ("boom", Ok(()), "fetch fetch drop inner drop outer"),
    ] {
        everywhere((result, expected.to_owned()), || async move {
            let events = Events::default();
            (sessions(url, events.clone()).await, events.lock().unwrap().join(" "))
        });
    }
}

#[test]
fn a_dropped_future_abandons_each_block_whose_clause_has_not_started() {
    let after = |polls| {
        let events = Events::default();
        {
            let mut future = pin!(sessions("a", events.clone()));
            (0..polls)
                .for_each(|_| _ = future.as_mut().poll(&mut Context::from_waker(Waker::noop())));
        }
        events.lock().unwrap().join(" ").replace("fetch ", "")
    };
    assert_eq!(
        [0, 1, 2, 3, 4].map(after),
        ["", "drop inner drop outer", "drop outer", "INNER", "INNER OUTER"]
    );
}

#[test]
fn a_block_that_holds_an_rc_runs_on_a_local_executor() {
    let future = coop! { async;
        using (Cell::new(), Mirror) @ (Rc::new(4), ()) run {
            let shared: Rc<u8> = get()?;
            *echo(&shared).await?
        }
    };
    assert_eq!(futures_executor::block_on(future), 4);
}

#[tokio::test]
async fn whole_blocks_run_concurrently() {
    let count = |start| {
        coop! { async move;
            using Clock @ start run {
                pause().await;
                tick()?
            }
        }
    };
    assert_eq!(tokio::join!(count(1), count(10)), (2, 11));
}

#[test]
fn recursive_methods_and_kernel_functions_that_borrow_are_send() {
    struct Tree(Vec<Tree>);
    coop! {
        impl Tree {
            async user fn size(&self) -> usize uses Net raises Full {
                let mut size = fetch("x").await?.len();
                for child in &self.0 {
                    size += Box::pin(child.size()).await?;
                }
                size
            }
        }
        async kernel fn fill<T: Clone>(n: u32, value: &T) @ Vec<T> {
            if n > 0 {
                getenv().push(value.clone());
                Box::pin(fill(n - 1, value)).await?
            }
        }
    }
    everywhere(Ok(vec![2, 2]), || {
        coop! { async raises Full;
            let tree = Tree(vec![Tree(Vec::new())]);
            let size = using Origin @ 0 run {
                tree.size().await?
            } finally {
                _ @ _ => {}
                kill Broken => 0,
            };
            kernel {
                fill(2, &size).await?
            } @ Vec::new() finally {
                return () @ filled => filled,
            }
        }
    });
}

#[test]
fn an_impl_trait_result_is_held_across_operations() {
    struct Urls<T>(Vec<T>);
    coop! {
        async user fn words(text: &str) -> impl Iterator<Item = &str> {
            pause().await;
            text.split(' ')
        }
        impl<T> Urls<T> {
            async user fn all(&self, _unused: &u8) -> impl Iterator<Item = &T> {
                self.0.iter()
            }
        }
    }
    everywhere(Ok("ABC".to_owned()), || {
        coop! { async raises Full;
            using Origin @ 0 run {
                let mut pages = String::new();
                for url in words("a b").await? {
                    pages += &fetch(url).await?;
                }
                for url in Urls(vec![String::from("c")]).all(&0).await? {
                    pages += &fetch(url).await?;
                }
                pages
            } finally {
                _ @ _ => {}
                kill Broken => raise Full,
            }
        }
    });
}

#[test]
fn an_inline_runner_that_forwards_async_operations_is_send() {
    everywhere(Ok(("A".to_owned(), 1)), || {
        coop! { async raises Full;
            let counting = runner! {
                uses Tick {
                    forward Net => |_| {
                        tick()?;
                    };
                }
            };
            using (Origin, Clock) @ (0, 0) run {
                using counting run { fetch("a").await? }
            } finally {
                return page @ (_, ticks) => (page, ticks),
                _ @ _ => {}
                kill Broken => raise Full,
            }
        }
    });
}

#[test]
fn a_block_whose_runner_never_awaits_is_send_although_its_exception_is_not() {
    fn sent<F: Future + Send>(future: F) -> F {
        future
    }
    runner! {
        struct Plain @ u8 {
            finally {
                _ @ _ => {}
            }
        }
    }
    let block = sent(coop! { async raises Box<dyn std::error::Error>;
        using (Plain, &Plain) @ (1, 2) run {
            std::future::ready(()).await;
            "x".parse::<u8>()?
        }
    });
    assert!(futures_executor::block_on(block).is_err());
}

#[test]
fn a_question_mark_in_the_head_of_a_loop_leaves_a_future_send() {
    fn sent<F: Future + Send>(future: F) -> F {
        future
    }
    let block = sent(coop! { async raises Box<dyn std::error::Error>;
        let (mut texts, mut sum) = (["1", "2", "0"].into_iter(), 0);
        while let number @ 1.. = texts.next().unwrap_or_default().parse::<u8>()? {
            sum += std::future::ready(Ok::<_, Full>(number)).await?;
        }
        std::rc::Rc::new(sum)
    });
    assert_eq!(*futures_executor::block_on(block).unwrap(), 3);
}
