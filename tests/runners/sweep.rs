//! Ends a body in every way, at every step.

use coop::{coop, runner};
use std::{io, panic};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Return,
    Raise,
    Kill,
    Panic,
}

pub struct Killed;

coop! {
    pub effect Fate {
        /// Ends the body, or tells it whether to go on.
        fn goes_on() -> bool raises io::Error;
    }
}

runner! {
    /// Ends the body after `steps` steps.
    #[derive(Clone, Copy, Debug)]
    pub struct Plan {
        pub ending: Ending,
        pub steps: usize,
    } @ usize kills Killed {
        impl Fate {
            fn goes_on() -> bool raises io::Error {
                *getenv() += 1;
                match self.ending {
                    _ if *getenv() <= self.steps => true,
                    Ending::Return => false,
                    Ending::Raise => raise io::Error::other("planned"),
                    Ending::Kill => kill Killed,
                    Ending::Panic => panic::resume_unwind(Box::new(())),
                }
            }
        }
    }
}

impl Plan {
    pub fn returns(self) -> bool {
        self.ending == Ending::Return
    }
}

/// Runs steps under a runner, and checks that the planned ending is the one that comes out. After
/// `RUNTIME =>` the block is async.
macro_rules! follow {
    ($runtime:ident => $($block:tt)*) => {
        follow!(@run [async;] |block| $runtime.block_on(block), $($block)*)
    };
    (@run [$($header:tt)*] $drive:expr, $plan:expr, $runner:expr, $state:expr, [$($step:expr),*]) => {{
        use $crate::sweep::{Ending, Fate, Killed, goes_on};
        let ending = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| Some(coop::coop! {
            $($header)*
            using $plan @ 0 run {
                using $runner @ $state forward Fate run {
                    $(if goes_on()? { $step; })*
                    assert!(!goes_on()?);
                }
            } finally {
                return () @ _ => Ending::Return,
                raise error: std::io::Error @ _ => {
                    assert_eq!(error.to_string(), "planned");
                    Ending::Raise
                }
                raise error: $crate::sweep::SqlError @ _ => panic!("{error}"),
                raise error: coop::defer::Failures @ _ => panic!("{error}"),
                kill Killed => Ending::Kill,
            }
        }).map($drive)));
        let planned = |payload: Box<dyn std::any::Any + Send>| payload.is::<()>().then_some(Ending::Panic);
        assert_eq!(ending.unwrap_or_else(planned), Some($plan.ending));
    }};
    ($($block:tt)*) => { follow!(@run [] std::convert::identity, $($block)*) };
}

#[cfg(feature = "sqlite")]
pub type SqlError = coop::sqlite::Error;
#[cfg(not(feature = "sqlite"))]
pub type SqlError = std::fmt::Error;

/// Tries every plan for a body of `length` steps, and on Linux looks for leaks after each. It
/// must be [`isolated`](crate::support::isolated).
pub fn sweep(length: usize, mut test: impl FnMut(Plan)) {
    #[cfg(target_os = "linux")]
    let before = crate::support::descriptors();
    for ending in [Ending::Return, Ending::Raise, Ending::Kill, Ending::Panic] {
        for steps in 0..=length {
            let plan = Plan { ending, steps };
            println!("{plan:?}");
            test(plan);
            #[cfg(target_os = "linux")]
            assert_eq!(
                (crate::support::descriptors(), crate::support::has_children()),
                (before, false)
            );
        }
    }
}
