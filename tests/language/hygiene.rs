//! The user's names never meet the expansion's.

use crate::fixtures::*;
use coop::coop;

#[no_implicit_prelude]
#[allow(dead_code, non_camel_case_types)]
mod hostile {
    struct Result;
    struct Ok;
    struct Err;
    struct Some;
    struct None;
    struct Outcome;
    struct Runner;
    struct Context;
    struct X;
    struct bool;
    struct str;
    struct Fn;
    struct Sized;
    mod core {}
    mod coop {}
    mod std {}
    const fn drop() {}

    ::coop::coop! {
        pub effect Key<Path> {
            fn run(cx: u8, state: Path) -> u8 raises u8;
            async fn finish(value: u8) -> u8;
        }
        pub effect Effect {
            fn new(operation: u8) -> u8;
        }
        pub user fn perform(cx: u8, value: u8) -> u8 uses Key<u8>, Effect {
            let (state, step, block) = (1, 2, 3);
            'block: {
                try {
                    run(cx + state + step + block, value)?
                } with {
                    raise stop: u8 => break 'block new(stop)?,
                }
            }
        }
    }

    ::coop::runner! {
        pub struct Outer @ u8 {
            impl Key<u8> {
                fn run(cx: u8, state: u8) -> u8 raises u8 {
                    raise cx + state + *getenv()
                }
                async fn finish(value: u8) -> u8 {
                    value
                }
            }
            impl Effect {
                fn new(operation: u8) -> u8 {
                    operation
                }
            }
            finally {
                _ @ _ => {}
                drop @ _ => {}
            }
        }
    }

    pub fn go() -> u8 {
        let inline = ::coop::runner! {
            move uses Effect {
                impl Effect {
                    fn new(n: u8) -> u8 {
                        new(n)? + 1
                    }
                }
                finally {
                    _ @ () => {}
                }
            }
        };
        ::coop::coop! {
            using Outer @ 100 run {
                using inline forward Key<u8> run { perform(10, 20)? }
            }
        }
    }
}

#[test]
fn items_named_like_the_prelude_or_the_expansion_do_not_clash() {
    assert_eq!(hostile::go(), 137);
}

#[test]
fn the_words_are_contextual() {
    struct Child {
        kill: u32,
        run: u32,
    }
    impl Child {
        fn kill(&self) -> u32 {
            self.kill + self.run
        }
    }
    fn kill(pid: u32) -> u32 {
        pid
    }
    fn using(n: u32) -> u32 {
        n
    }
    let sum = coop! {
        let (user, kernel, run, mut raise, effect, with, finally, runner) =
            (1, 2, 3, 4, 5, 6, 7, 8);
        raise += kill(user) + using(kernel);
        let child = Child { kill: u32::from(raise as u8), run };
        let kill = match user {
            1 if raise > kernel => child.kill(),
            raise => raise,
        };
        for using in 0..run {
            raise += using;
        }
        if kill > kernel {
            raise += effect
        }
        try {
            raise -= 1
        } with {}
        with.max(finally)
            + match run {
                0 => 0,
                _ => runner,
            }
            + kill
            + raise
    };
    assert_eq!(sum, 39);
}

#[test]
fn variables_named_like_the_words_are_operands_of_forms() {
    let sum = coop! {
        let (run, using, kill, finally) = (1, Clock, 10, 100);
        let ticked = using using @ run run { tick()? };
        ticked
            + using Clock @ kill run { tick()? }
            + kernel {
                *getenv()
            } @ finally finally {
                return n @ _ => n,
            }
    };
    assert_eq!(sum, 113);
}

#[test]
fn raw_and_non_ascii_names_work() {
    coop! {
        effect Größe {
            fn r#type(r#in: u8) -> u8;
            fn 測定() -> u8;
        }
        user fn r#match(größe: u8) -> u8 uses Größe {
            r#type(größe)? + 測定()?
        }
    }
    coop::runner! {
        struct Maß {
            impl Größe {
                fn r#type(r#in: u8) -> u8 {
                    r#in
                }
                fn 測定() -> u8 {
                    2
                }
            }
        }
    }
    coop::runner! {
        struct Spy {
            forward Größe => |op| note(op);
        }
    }
    assert_eq!(
        (
            coop! {
                using Maß run {
                    using Spy run { r#match(1)? }
                }
            },
            notes().as_str()
        ),
        (3, "type 測定")
    );
}
