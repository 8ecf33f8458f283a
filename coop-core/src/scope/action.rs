//! The action of a statement.

use crate::poll::panic::Panic;
use crate::poll::role::Spot;
use crate::scope::carrier::{Carrier, Told};
use crate::scope::ended::{Ended, Ending, Flow};
use crate::scope::{Form, Statement, Whole};
use crate::set::Never;
use core::cell::Cell;
use core::hint::black_box;
use core::marker::PhantomData;

std::thread_local! {
    /// How many actions that follow a failure the running code is inside.
    static RECOVERIES: Cell<u32> = const { Cell::new(0) };
}

/// Whether this thread is in an action that follows a failure. Ctrl-C must not refuse its commits.
#[must_use]
pub fn is_recovering() -> bool {
    RECOVERIES.get() != 0
}

/// The [`Form`] of code that has no value and makes no jump, but may fail as its function does.
pub struct Action;

impl<R: Carrier<K>, K> Form<R, K> for Action {
    type Code = R::With<()>;
    type Value = ();
    type Jumps = Never;

    #[inline(always)]
    fn flow(code: Self::Code) -> Flow<(), Never, R> {
        match R::split(code) {
            Ok(()) => Flow::Value((), false),
            Err(failure) => Flow::Return(failure, false),
        }
    }

    #[inline(always)]
    fn is_success(code: &Self::Code) -> bool {
        R::peek(code).is_some()
    }
}

impl<R: Carrier<K>, K, I, F> Statement<R, K, I, F> {
    /// The types of an action in the same function.
    #[inline(always)]
    pub fn action(self) -> Statement<R, K, I, Action> {
        Statement(PhantomData)
    }

    /// An action has come to its end.
    #[inline(always)]
    pub fn acted(self) -> R::With<()> {
        R::with(())
    }

    /// A statement inside an action passes its failure on.
    #[inline(always)]
    pub fn failed(self, failure: R) -> R::With<()> {
        failure.unit()
    }
}

impl<R: Carrier<K> + Told<I>, K, I> Statement<R, K, I, Whole> {
    /// Runs the action at `spot`, which does not await, and gives the ending that goes on.
    #[inline(always)]
    pub fn act<V, J>(
        self,
        rest: Ended<V, J, R>,
        spot: Spot,
        code: impl FnOnce(Ending<'_, R::Error>) -> R::With<()>,
    ) -> Ended<V, J, R> {
        let action = self.run_action(&rest, code);
        self.then(rest, action, spot)
    }

    /// [`act`](Self::act), for an action that cannot fail and ignores the ending. It is quicker to compile.
    #[inline(always)]
    pub fn act_plainly<V, J>(self, rest: Ended<V, J, R>, code: impl FnOnce()) -> Ended<V, J, R> {
        if let Ended::Panicked(panic) = rest {
            // Held in a register, it would make the function save one more in every call.
            black_box(&panic);
            drop(recovering(true, code));
            return Ended::Panicked(panic);
        }
        match recovering(self.is_failure(&rest), code) {
            Ok(()) => rest,
            Err(panic) => Ended::Panicked(panic),
        }
    }

    #[inline(always)]
    pub(crate) fn run_action<V, J>(
        self,
        rest: &Ended<V, J, R>,
        code: impl FnOnce(Ending<'_, R::Error>) -> R::With<()>,
    ) -> Ended<(), Never, R> {
        match recovering(self.is_failure(rest), || code(self.ending(rest))) {
            Ok(code) => Ended::Left(self.action().flow(code)),
            Err(panic) => Ended::Panicked(panic),
        }
    }
}

/// Runs an action after a rest that `has_failed` or not, and catches its panic.
#[inline(always)]
fn recovering<T>(has_failed: bool, code: impl FnOnce() -> T) -> Result<T, Panic> {
    if !has_failed {
        return Panic::catch(code);
    }
    _ = RECOVERIES.try_with(|count| count.set(count.get().wrapping_add(1)));
    let ended = Panic::catch(code);
    _ = RECOVERIES.try_with(|count| count.set(count.get().wrapping_sub(1)));
    ended
}
