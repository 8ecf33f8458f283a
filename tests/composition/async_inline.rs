//! Inline runners with async co-operations.

use coop::{coop, runner};
use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use tokio::task::yield_now;

#[derive(Debug, PartialEq)]
struct Missing;
struct Down(u8);

coop! {
    effect Store {
        async fn load<'a>(key: &'a str, buffer: &mut String) -> &'a str raises Missing;
        fn size() -> usize;
        async fn has(key: &str) -> bool {
            try {
                load(key, &mut String::new()).await?;
                true
            } with {
                raise Missing => false,
            }
        }
    }

    async user fn lookup(key: &str) -> String uses Store raises Missing {
        let mut value = String::new();
        let rest = load(key, &mut value).await?;
        format!("{value}{rest}{}", size()?)
    }
}

#[tokio::test]
async fn a_fake_borrows_locals_keeps_a_state_raises_and_sends_a_signal() {
    let asked = RefCell::new(Vec::new());
    let fake = runner! {
        @ usize kills Down {
            impl Store {
                async fn load<'a>(key: &'a str, buffer: &mut String) -> &'a str raises Missing {
                    yield_now().await;
                    asked.borrow_mut().push(key.to_owned());
                    *getenv() += 1;
                    match key {
                        "" => raise Missing,
                        "down" => kill Down(3),
                        _ => buffer.push('>'),
                    }
                    &key[1..]
                }
                fn size() -> usize {
                    *getenv() + asked.borrow().len()
                }
            }
        }
    };
    let run = async |key| {
        coop! { async raises Missing;
            using &fake @ 0 run {
                (has("").await?, lookup(key).await?).1
            } finally {
                _ @ _ => {}
                kill Down(code): Down => code.to_string(),
            }
        }
        .await
    };
    assert_eq!(
        [run("abc").await, run("").await, run("down").await],
        [Ok(">bc4".into()), Err(Missing), Ok("3".into())]
    );
    assert_eq!(asked.take(), ["", "abc", "", "", "", "down"]);
}

#[tokio::test]
async fn one_that_owns_what_it_captures_is_send_and_may_replace_a_default() {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&asked);
    let fake = runner! {
        move {
            impl Store {
                async fn load<'a>(key: &'a str, _: &mut String) -> &'a str {
                    key
                }
                fn size() -> usize {
                    0
                }
                async fn has(key: &str) -> bool {
                    yield_now().await;
                    record.lock().unwrap().push(key.to_owned());
                    false
                }
            }
        }
    };
    let task = tokio::spawn(coop! { async move raises Missing;
        using fake run { (has("a").await?, lookup("b").await?) }
    });
    assert_eq!(task.await.unwrap(), Ok((false, "b0".into())));
    assert_eq!(*asked.lock().unwrap(), ["a"]);
}

#[tokio::test]
async fn it_may_use_an_async_effect_from_outside_whose_signal_passes_it() {
    runner! {
        struct Real kills Down {
            impl Store {
                async fn load<'a>(key: &'a str, _: &mut String) -> &'a str {
                    if key == "down" {
                        kill Down(7)
                    }
                    key
                }
                fn size() -> usize {
                    1
                }
            }
        }
    }
    let run = async |key| {
        coop! { async raises Missing;
            using Real run {
                using runner! {
                    uses Store {
                        impl Store {
                            async fn load<'a>(
                                key: &'a str,
                                buffer: &mut String,
                            ) -> &'a str raises Missing {
                                load(key.trim(), buffer).await?
                            }
                            fn size() -> usize {
                                size()? + 1
                            }
                        }
                    }
                } run {
                    lookup(key).await?
                }
            } finally {
                _ @ () => {}
                kill Down(code): Down => code.to_string(),
            }
        }
        .await
    };
    assert_eq!([run(" a ").await, run(" down").await], [Ok("a2".into()), Ok("7".into())]);
}
