//! What works right up to each stated limit.

use crate::fixtures::*;
use crate::journal::{note, traced};
use coop::{coop, runner};

coop! {
    effect Show {
        fn show<T: ToString>(value: T) -> String;
    }
}

runner! {
    struct Plain {
        impl Show {
            fn show<T: ToString>(value: T) -> String {
                value.to_string()
            }
        }
    }
}

#[test]
fn a_closure_without_uses_performs_generic_operations() {
    coop! {
        user fn apply(body: impl user FnOnce() -> String) -> String {
            body()?
        }
    }
    let text = coop! {
        using Plain run { apply(user fn() -> String { show(1)? + &show('a')? })? }
    };
    assert_eq!(text, "1a");
}

#[test]
fn an_inline_runner_without_uses_serves_any_context() {
    let logger = runner! {
        {
            impl Log {
                fn log(line: &str) {
                    note(line)
                }
            }
        }
    };
    let ((), events) = traced(|| {
        coop! {
            using &logger run {
                log("top")?
            }
            using Plain run {
                using &logger run { log("nested")? }
            }
        }
    });
    assert_eq!(events, ["top", "nested"]);
}

#[test]
fn a_struct_runner_with_uses_serves_any_context() {
    let quote = prefix("> ");
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                using &quote run {
                    using &quote run { log("twice")? }
                }
            }
        }
    });
    assert_eq!(events, ["> > twice"]);
}

#[test]
fn recursion_beside_a_using_block_needs_no_dyn() {
    coop! {
        user fn count_down(n: u32) uses Log {
            using prefix("n=") run {
                log(&n.to_string())?
            }
            if n > 0 {
                count_down(n - 1)?
            }
        }
    }
    assert_eq!(traced(|| coop! { using Journal run { count_down(1)? } }).1, ["n=1", "n=0"]);
}

#[test]
fn one_dyn_is_enough_for_a_mutual_recursion() {
    coop! {
        user fn even(n: u32) uses dyn Log {
            if n == 0 { log("end")? } else { using prefix("e") run { odd(n - 1)? } }
        }
        user fn odd(n: u32) uses Log {
            using prefix("o") run { even(n - 1)? }
        }
    }
    assert_eq!(traced(|| coop! { using Journal run { even(4)? } }).1, ["eoeoend"]);
}

#[tokio::test]
async fn a_recursive_async_function_boxes_the_call() {
    coop! {
        async user fn triangle(n: u32) uses State<u32> {
            if n > 0 {
                add(n)?;
                Box::pin(triangle(n - 1)).await?
            }
        }
    }
    let total = coop! { async;
        using Cell::new() @ 0u32 run {
            triangle(4).await?;
            get()?
        }
    };
    assert_eq!(total.await, 10);
}

#[tokio::test]
async fn async_code_applies_a_closure() {
    let program = coop! { async;
        let bump = user fn(by: u32) uses State<u32> { add(by)? };
        using Cell::new() @ 0u32 run {
            bump(1)?;
            tokio::task::yield_now().await;
            bump(2)?;
            get()?
        }
    };
    assert_eq!(tokio::spawn(program).await.unwrap(), 3);
}

#[test]
fn a_trait_with_user_functions_is_used_through_generics() {
    coop! {
        trait Describe {
            user fn describe(&self) uses Log;
            user fn describe_twice(&self) uses Log {
                self.describe()?;
                self.describe()?
            }
        }

        impl Describe for char {
            user fn describe(&self) uses Log {
                log(&self.to_string())?
            }
        }

        user fn quoted(item: impl Describe) uses Log {
            using prefix("> ") run { item.describe_twice()? }
        }
    }
    assert_eq!(traced(|| coop! { using Journal run { quoted('a')? } }).1, ["> a", "> a"]);
}

#[test]
fn an_inline_runner_uses_and_forwards_generic_operations() {
    let ((), events) = traced(|| {
        coop! {
            using Plain run {
                let shouting = runner! {
                    {
                        forward Show;
                        impl Log {
                            fn log(line: &str) {
                                note(show(line)?.to_uppercase())
                            }
                        }
                    }
                };
                using shouting run { log(&show('a')?)? }
            }
        }
    });
    assert_eq!(events, ["A"]);
}
