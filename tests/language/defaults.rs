//! Operations that have a body.

use crate::fixtures::{Broken, Clock, Full, Tick, note, notes, tick};
use coop::{coop, runner};

coop! {
    effect Bytes {
        fn byte() -> u8 raises Full;
        fn fill(line: &mut Vec<u8>, mut limit: usize) -> bool raises Full {
            while limit > 0 {
                match byte()? {
                    b'\n' => return true,
                    b'!' => raise Full,
                    other => line.push(other),
                }
                limit -= 1;
            }
            false
        }
        #[inline]
        fn word(into: &mut Vec<u8>) -> &[u8] {
            try {
                fill(into, 9)?;
            } with {
                raise Full => into.push(b'?'),
            }
            into
        }
    }

    effect Cell<T: Clone> {
        fn get() -> T;
        fn put(value: T);
        fn swap(value: T) -> T {
            let old = get()?;
            put(value)?;
            old
        }
        fn update<R>(change: impl FnOnce(&mut T) -> R) -> R {
            let mut value = get()?;
            let result = change(&mut value);
            put(value)?;
            result
        }
    }

    effect Feed {
        async fn item() -> u8 raises Full;
        fn size() -> usize {
            2
        }
        async fn items(into: &mut Vec<u8>) -> usize raises Full {
            for _ in 0..size()? {
                into.push(item().await?);
            }
            into.len()
        }
    }

    effect Nested {
        fn base() -> u32;
        fn sum() -> u32 {
            using Clock @ 10 forward Nested run { twice_base()? + tick()? }
        }
    }

    user fn twice_base() -> u32 uses dyn Nested {
        base()? + base()?
    }

    user fn line() -> String uses Bytes {
        String::from_utf8_lossy(word(&mut Vec::new())?).into()
    }
    user fn erased_line() -> String uses dyn Bytes {
        line()?
    }
    user fn line_under(runner: impl runner Bytes @ usize kills Broken) -> String {
        using runner @ 0 run {
            line()?
        } finally {
            return line @ _ => line,
            kill Broken => "killed".into(),
        }
    }
    async user fn batch() -> Vec<u8> uses Feed raises Full {
        let mut all = Vec::new();
        items(&mut all).await?;
        all
    }
}

runner! {
    struct Text {
        text: &'static str,
    } @ usize kills Broken {
        impl Bytes {
            fn byte() -> u8 raises Full {
                *getenv() += 1;
                match self.text.as_bytes().get(*getenv() - 1) {
                    None => raise Full,
                    Some(b'#') => kill Broken(7),
                    Some(byte) => *byte,
                }
            }
        }
    }

    struct Whole {
        impl Bytes {
            fn byte() -> u8 {
                b'\n'
            }
            fn fill(line: &mut Vec<u8>, _: usize) -> bool {
                line.extend(b"whole");
                true
            }
        }
    }

    struct Spy {
        forward Bytes, Feed => |operation| note(operation);
    }

    struct Held<T: Clone> @ T {
        impl Cell<T> {
            fn get() -> T {
                getenv().clone()
            }
            fn put(value: T) {
                setenv(value)
            }
        }
    }

    struct Ticks uses Tick kills Broken {
        impl Feed {
            async fn item() -> u8 {
                tokio::task::yield_now().await;
                match tick()? {
                    5 => kill Broken(5),
                    count => count as u8,
                }
            }
        }
    }
}

fn word_of(text: &'static str) -> String {
    coop! { line_under(Text { text })? }
}

#[test]
fn a_runner_without_the_co_operation_gets_the_body() {
    assert_eq!(word_of("one\ntwo"), "one");
    assert_eq!(word_of("far too long\n"), "far too l");
}

#[test]
fn exceptions_and_signals_leave_the_body() {
    assert_eq!(word_of("raised!"), "raised?");
    assert_eq!(word_of("passed"), "passed?");
    assert_eq!(word_of("a#"), "killed");
}

#[test]
fn a_body_reaches_the_runners_own_version_of_another_default() {
    assert_eq!(coop! { using Whole run { line()? } }, "whole");
    assert_eq!(coop! { using Whole run { erased_line()? } }, "whole");
    assert_eq!(coop! { using (Clock, Whole as Full) @ (0, ()) run { line().on(Full)? } }, "whole");
}

#[test]
fn an_inline_runner_may_give_a_default_or_leave_it_out() {
    let left_out = runner! {
        @ u8 uses Tick {
            impl Bytes {
                fn byte() -> u8 {
                    if tick()? == 3 { b'\n' } else { *getenv() }
                }
            }
        }
    };
    assert_eq!(
        coop! {
            using Clock @ 0 run {
                using left_out @ b'a' run { line()? }
            }
        },
        "aa"
    );
    let text = String::from("given");
    let given = runner! {
        move {
            impl Bytes {
                fn byte() -> u8 {
                    0
                }
                fn word(into: &mut Vec<u8>) -> &[u8] {
                    into.extend(text.bytes());
                    into
                }
            }
        }
    };
    assert_eq!(coop! { using given run { erased_line()? } }, "given");
}

#[test]
fn generic_effects_and_operations_have_defaults() {
    let held = coop! {
        using Held::new() @ 1 run {
            (
                swap(2)?,
                update(|n: &mut i32| {
                    *n *= 5;
                    'x'
                })?,
                get()?,
            )
        }
    };
    assert_eq!(held, (1, 'x', 10));
    let inline = runner! {
        @ u8 {
            impl Cell<u8> {
                fn get() -> u8 {
                    *getenv()
                }
                fn put(value: u8) {
                    setenv(value)
                }
            }
        }
    };
    assert_eq!(
        coop! {
            using inline @ 1 run {
                update(|n: &mut u8| *n += 1)?;
                swap(0)?
            }
        },
        2
    );
}

#[test]
fn a_body_may_open_blocks_and_erase_its_effect() {
    let three = runner! {
        {
            impl Nested {
                fn base() -> u32 {
                    3
                }
            }
        }
    };
    assert_eq!(coop! { using three run { sum()? } }, 17);
}

#[tokio::test]
async fn forward_passes_the_operation_on_whole_and_async_bodies_are_send() {
    let block = coop! { async raises Full;
        using Clock @ 0 run {
            using (Ticks, Whole) run {
                using Spy run {
                    note(line()?);
                    loop {
                        note(format!("{:?}", batch().await?));
                    }
                }
            } finally {
                return () @ _ => 0,
                _ @ _ => {}
                kill Broken(count): Broken => count,
            }
        }
    };
    assert_eq!(tokio::spawn(block).await.unwrap(), Ok(5));
    assert_eq!(notes(), "word whole items [1, 2] items [3, 4] items");
}

mod grown {
    coop::coop! {
        pub effect Grown {
            fn old() -> u8;
            fn fresh() -> u8 {
                old()?
            }
        }
    }
}

#[test]
fn a_new_operation_yields_to_a_programs_own_names() {
    use grown::*;
    trait Own {
        fn fresh(&self) -> u8 {
            2
        }
    }
    impl Own for str {}
    coop! {
        effect Mine {
            fn fresh() -> u8;
        }
    }
    runner! {
        struct Both {
            impl Grown {
                fn old() -> u8 {
                    0
                }
            }
            impl Mine {
                fn fresh() -> u8 {
                    1
                }
            }
        }
    }
    assert_eq!(coop! { using Both run { (grown::fresh()?, fresh()?, "".fresh()) } }, (0, 1, 2));
}

#[test]
fn a_hook_does_not_see_a_hidden_default() {
    coop! {
        effect Quiet {
            fn seen() -> u8;
            #[doc(hidden)]
            fn unseen() -> u8 {
                seen()? + 1
            }
        }
    }
    let one = runner! {
        {
            impl Quiet {
                fn seen() -> u8 {
                    1
                }
            }
        }
    };
    let spy = runner! {
        {
            forward Quiet => |operation| note(operation);
        }
    };
    assert_eq!(
        coop! {
            using one run {
                using spy run { (unseen()?, seen()?) }
            }
        },
        (2, 1)
    );
    assert_eq!(notes(), "seen");
}
