//! `#[cfg]`, on every part that can have it. What is disabled here would not compile.

use crate::fixtures::*;
use coop::{coop, runner};

coop! {
    effect Scale {
        fn scale(#[cfg(false)] missing: Missing, n: u32, #[cfg(test)] by: u32) -> u32;
        #[cfg(false)]
        fn absent(missing: Missing);
    }

    #[cfg(false)]
    effect Absent {
        fn absent(missing: Missing);
    }

    #[cfg(not(test))]
    user fn scaled() uses Absent {}

    #[cfg(test)]
    user fn scaled(#[cfg(false)] missing: Missing, n: u32) -> u32 uses Scale {
        try {
            #[cfg(false)]
            absent(missing)?;
            #[cfg(test)]
            let n = scale(n, 2)?;
            match n {
                #[cfg(false)]
                0 => absent()?,
                _ => n,
            }
        } with {
            #[cfg(false)]
            raise Missing => 0,
            raise Full => 1,
        }
    }
}

runner! {
    struct Scaler {
        #[cfg(false)]
        missing: Missing,
        offset: u32,
    } {
        impl Scale {
            fn scale(n: u32, #[cfg(all(test, not(false)))] by: u32) -> u32 {
                n * by + self.offset
            }
            #[cfg(false)]
            fn absent(missing: Missing) {}
        }
        #[cfg(false)]
        impl Absent {}
        #[cfg(false)]
        forward Absent;
        #[cfg(false)]
        finally {
            _ @ _ => missing(),
        }
    }

    #[cfg(false)]
    struct Scaler @ Missing {}
}

#[test]
fn disabled_parts_of_items_are_left_out() {
    assert_eq!(coop! { using Scaler { offset: 1 } run { scaled(5)? } }, 11);
}

#[test]
fn disabled_parts_of_expressions_are_left_out() {
    let inline = runner! {
        {
            impl Scale {
                #[cfg(false)]
                fn absent(missing: Missing) {}
                fn scale(n: u32, by: u32) -> u32 {
                    n + by
                }
            }
        }
    };
    let result = coop! {
        #[cfg(false)]
        using Missing run {}
        using inline run {
            scaled(5)?
        } finally {
            #[cfg(false)]
            return _ @ _ => missing(),
            #[cfg(test)]
            return n @ () => n,
        }
    };
    assert_eq!(result, 7);
}
