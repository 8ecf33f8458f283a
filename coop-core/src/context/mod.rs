//! Contexts: the runners in force where code runs.

pub(crate) mod baton;
pub(crate) mod effect;
pub(crate) mod handle;
pub(crate) mod list;

use crate::outcome::park::Park;
use crate::set::Never;

/// What an effect's trait can be implemented for: a context or a runner.
///
/// It is each effect's supertrait, so that `dyn Effect<.., Kill = K>` can stand for a context.
pub trait Host {
    /// Every signal that an operation called here can end with, addressed to its block.
    type Kill: Park;
}

/// Where code runs. An effect is available in a context that implements the effect's trait.
pub trait Context: Host + Sized {
    /// The trait objects of an erased context, each as a [`Spare`](effect::Spare). Other contexts have none.
    type Spares<'a>
    where
        Self: 'a;

    /// Lends those objects out.
    fn spares(&mut self) -> Self::Spares<'_>;

    /// Lets go of any context that it shares with an async closure, which is about to run.
    #[inline(always)]
    fn lay_down(&mut self) {}
}

/// The trait objects that the context `C` has on loan.
pub type Spares<'a, C> = <C as Context>::Spares<'a>;

/// The context of a `coop!` block, where no effect is available.
pub struct Top;

/// The members of a [`Context`] that is not erased.
macro_rules! no_spares {
    () => {
        type Spares<'a>
            = ()
        where
            Self: 'a;

        #[inline(always)]
        fn spares(&mut self) {}
    };
}
pub(crate) use no_spares;

impl Host for Top {
    type Kill = Never;
}

impl Context for Top {
    no_spares!();
}
