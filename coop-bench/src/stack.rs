//! The stack that a recursive call takes. Each call performs an operation that may raise, then
//! recurses, then works on the result. The deepest one reports where the stack has got to.

use std::hint::black_box;

/// A recursion to the given depth, which gives an address in its deepest frame.
pub type Descent = fn(usize) -> usize;

/// One recursion, as a user function and as a plain one.
pub struct Recursion {
    /// Its name in tables and on the command line.
    pub name: &'static str,
    /// The user function.
    pub ours: Descent,
    /// The plain function.
    pub plain: Descent,
}

/// With static dispatch, and with dynamic dispatch.
pub const RECURSIONS: &[Recursion] = &[
    Recursion { name: "stack_generic", ours: ours::generic, plain: plain::generic },
    Recursion { name: "stack_dyn", ours: ours::dynamic, plain: plain::dynamic },
];

/// The bytes of stack for one call, from the difference between two depths.
pub fn bytes_per_call(descent: Descent) -> f64 {
    const DEPTH: usize = 120;
    let descent = black_box(descent);
    descent(DEPTH).abs_diff(descent(2 * DEPTH)) as f64 / DEPTH as f64
}

#[inline(never)]
fn stack_address() -> usize {
    let local = 0u8;
    black_box(&raw const local).addr()
}

#[derive(Debug)]
struct Exhausted;

mod ours {
    use super::{Exhausted, black_box, stack_address};
    use coop::{coop, runner};

    coop! {
        effect Spend {
            fn spend() raises Exhausted;
        }

        user fn descend(depth: usize) -> usize uses Spend raises Exhausted {
            spend()?;
            if depth == 0 { stack_address() } else { black_box(descend(depth - 1)?) }
        }

        user fn descend_dyn(depth: usize) -> usize uses dyn Spend raises Exhausted {
            spend()?;
            if depth == 0 { stack_address() } else { black_box(descend_dyn(depth - 1)?) }
        }
    }

    runner! {
        struct Budget @ usize {
            impl Spend {
                fn spend() raises Exhausted {
                    setenv(getenv().checked_sub(1).ok_or(Exhausted)?)
                }
            }
        }
    }

    runner! {
        struct Unlimited {
            impl Spend {
                fn spend() {}
            }
        }
    }

    pub fn generic(depth: usize) -> usize {
        coop! { raises Exhausted;
            using Budget @ black_box(depth + 1) run { descend(depth)? }
        }
        .expect("the budget covers every call")
    }

    pub fn dynamic(depth: usize) -> usize {
        coop! { raises Exhausted;
            // With only one runner, the optimiser would see through the trait object.
            using Unlimited run {
                descend_dyn(black_box(0))?
            };
            using Budget @ black_box(depth + 1) run { descend_dyn(depth)? }
        }
        .expect("the budget covers every call")
    }
}

mod plain {
    use super::{Exhausted, black_box, stack_address};

    trait Spend {
        fn spend(&mut self) -> Result<(), Exhausted>;
    }

    fn descend<S: Spend + ?Sized>(budget: &mut S, depth: usize) -> Result<usize, Exhausted> {
        budget.spend()?;
        Ok(if depth == 0 { stack_address() } else { black_box(descend(budget, depth - 1)?) })
    }

    struct Budget(usize);

    impl Spend for Budget {
        fn spend(&mut self) -> Result<(), Exhausted> {
            self.0 = self.0.checked_sub(1).ok_or(Exhausted)?;
            Ok(())
        }
    }

    pub fn generic(depth: usize) -> usize {
        descend(&mut Budget(black_box(depth + 1)), depth).expect("the budget covers every call")
    }

    pub fn dynamic(depth: usize) -> usize {
        descend(black_box::<&mut dyn Spend>(&mut Budget(black_box(depth + 1))), depth)
            .expect("the budget covers every call")
    }
}
