//! `using!`: a block whose body gets the state itself, and which its runner's own clauses end.

use crate::context::Top;
use crate::outcome::{Outcome, Stop};
use crate::pace::{Begun, Pace};
use crate::poll::body::Watched;
use crate::poll::clause::Site;
use crate::poll::panic::Panic;
use crate::poll::role::{Role, Spot};
use crate::runner::Runner;
use crate::runner::block::{Block, OwnClause};
use crate::runner::finalise::{Finalise, FinaliseAsync};
use crate::runner::scope::Frame;
use crate::scope::carrier::{Carrier, Told};
use crate::scope::ended::{Ended, Flow};
use crate::scope::futures::concluding;
use crate::scope::{Form, Statement};
use crate::set::{Both, Never, Only, Or};
use core::future::poll_fn;
use core::pin::pin;

/// A result that can hold the error `E`.
#[diagnostic::on_unimplemented(
    message = "this runner's clean-up can fail with `{E}`, which the function cannot return",
    label = "the function gives `{Self}`",
    note = "make it give a `Result` whose error has `From<{E}>`"
)]
pub trait Holds<E> {
    /// Converts it, as `?` would.
    fn hold(error: E) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T, Own: From<E>, E> Holds<E> for Result<T, Own> {
    #[inline(always)]
    fn hold(error: E) -> Self {
        Err(error.into())
    }
}

/// A set of exceptions, each of which the result `R` [`Holds`].
pub trait Fails<R> {
    /// The exception, as that result.
    fn fail(self) -> R;
}

macro_rules! sets {
    ($([$($generics:tt)*] $set:ty { $($arms:tt)* })*) => {$(
        impl<R, $($generics)*> Fails<R> for $set {
            #[inline(always)]
            fn fail(self) -> R {
                match self { $($arms)* }
            }
        }
    )*};
}

sets! {
    [] Never {}
    [A: Fails<R>, B: Fails<R>] Both<A, B> { Both::Left(it) => it.fail(), Both::Right(it) => it.fail() }
}

impl<R: Holds<E>, E> Fails<R> for Only<E> {
    #[inline(always)]
    fn fail(self) -> R {
        R::hold(self.0)
    }
}

impl<R: Holds<H>, H, T: Fails<R>> Fails<R> for Or<H, T> {
    #[inline(always)]
    fn fail(self) -> R {
        match self {
            Self::Head(error) => R::hold(error),
            Self::Tail(others) => others.fail(),
        }
    }
}

/// What a clause gave, as if it were an action.
#[inline(always)]
fn acted<E: Fails<R>, R>(Outcome(step): Outcome<(), E, Never>) -> Ended<(), Never, R> {
    Ended::Left(match step {
        Ok(()) => Flow::Value((), false),
        Err(Stop::Raise(exception)) => Flow::Return(exception.fail(), false),
    })
}

impl<U: Runner, Paths> Block<'_, U, Top, Paths, OwnClause> {
    /// The state, for the rest of the block. It is taken once, as that starts.
    #[inline(always)]
    pub fn state(&mut self) -> &mut U::State {
        &mut self.context().0.state
    }
}

impl<R: Carrier<K> + Told<I>, K, I, F: Form<R, K>> Statement<R, K, I, F> {
    /// Ends the block at `site` with its runner's clause.
    #[inline(always)]
    pub fn finish<U: Finalise<Top, Paths, Raises: Fails<R>>, Paths>(
        self,
        block: Block<'_, U, Top, Paths, OwnClause>,
        ended: Ended<F::Value, F::Jumps, R>,
        site: Spot,
    ) -> Flow<F::Value, F::Jumps, R> {
        let Frame { runner, state, outer, .. } = block.release();
        let clause = {
            let _site = Site::enter(site);
            acted(runner.finish(!self.is_failure(&ended), state, outer))
        };
        self.then(ended, clause, site).go_on()
    }

    /// [`Self::finish`], in async code.
    #[inline(always)]
    pub fn begin_finishing<U, Paths, How: Pace>(
        self,
        block: &mut Block<'_, U, Top, Paths, OwnClause>,
        ended: Ended<F::Value, F::Jumps, R>,
        site: Spot,
    ) -> Begun<
        Flow<F::Value, F::Jumps, R>,
        How::Rest<impl Future<Output = Flow<F::Value, F::Jumps, R>>>,
    >
    where
        U: FinaliseAsync<Top, Paths, How> + Runner<Pace = How, Raises: Fails<R>>,
    {
        let (has_panicked, is_success) =
            (matches!(ended, Ended::Panicked(_)), !self.is_failure(&ended));
        let code = async move {
            let mut clause = pin!(Watched::new(async move {
                let (_site, Frame { runner, state, outer, .. }) = (Site::enter(site), block.take());
                if has_panicked {
                    runner.abandon_async(state).await;
                    return Ended::Left(Flow::Value((), false));
                }
                acted(runner.finish(is_success, state, outer).await)
            }));
            let clause = poll_fn(|context| {
                let poll =
                    Panic::catch(|| clause.as_mut().advance(context, Role::Action, |_| true));
                poll.unwrap_or_else(|panic| Some(Ended::Panicked(panic)).into())
            });
            let clause = clause.await.unwrap_or(Ended::Cancelled);
            self.then(ended, clause, site)
        };
        How::begin(concluding(code, false))
    }
}
