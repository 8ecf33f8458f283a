//! `using` and `kernel` blocks: who owns the state, from its creation until one clause receives it.

use crate::context::{Context, Top};
use crate::guard::{Abandon, Guard};
use crate::outcome::ruled_out;
use crate::poll::role::Spot;
use crate::runner::bare::Bare;
use crate::runner::finalise::{OwnCatch, Unfinalised};
use crate::runner::scope::{Frame, Scope};
use crate::runner::{Install, Runner};
use core::marker::PhantomData;

/// The context inside a block.
pub type Inside<'o, R, O, Paths> = Scope<Frame<'o, R, O, Paths>>;

/// A block that is running. Dropping it abandons the state to `D`.
pub struct Block<'o, R: Runner, O, Paths, D: Abandon<Inside<'o, R, O, Paths>>>(
    Guard<Inside<'o, R, O, Paths>, D>,
);

impl<'o, R: Runner, O, Paths, D: Abandon<Inside<'o, R, O, Paths>>> Block<'o, R, O, Paths, D> {
    /// Tells the runner that the body has ended, before the block is moved.
    #[inline(always)]
    pub fn exit(&self) {
        if let Some(Scope(frame)) = self.0.peek() {
            frame.runner.exited(&frame.state);
        }
    }
}

impl<'o, R: Runner, O, Paths, D: Abandon<Inside<'o, R, O, Paths>>> Drop
    for Block<'o, R, O, Paths, D>
{
    #[inline(always)]
    fn drop(&mut self) {
        self.exit();
    }
}

/// A `drop` clause written at the block.
pub struct DropClause<F>(F);

impl<R: Runner, O, Paths, F: FnOnce(R::State)> Abandon<Inside<'_, R, O, Paths>> for DropClause<F> {
    #[inline(always)]
    fn abandon(self, inside: Inside<'_, R, O, Paths>) {
        self.0(inside.0.state);
    }
}

/// A `finally` with no `drop` clause: the state is dropped.
pub struct DropState;

impl<R: Runner, O, Paths> Abandon<Inside<'_, R, O, Paths>> for DropState {
    #[inline(always)]
    fn abandon(self, inside: Inside<'_, R, O, Paths>) {
        drop(inside.0.state);
    }
}

/// No `finally` at the block: the runner's own `drop` clause applies.
pub struct OwnClause;

impl<R: Runner, O, Paths> Abandon<Inside<'_, R, O, Paths>> for OwnClause {
    #[inline(always)]
    fn abandon(self, inside: Inside<'_, R, O, Paths>) {
        inside.0.runner.abandon(inside.0.state);
    }
}

/// [`Install`], with a single impl, so that the compiler has no others to list in its errors.
#[doc(hidden)]
pub trait Usable<O, Paths>: Install<O, Paths> {}

impl<R: Install<O, Paths>, O, Paths> Usable<O, Paths> for R {}

/// Starts a block.
#[inline(always)]
pub fn enter<R: Usable<O, Paths>, O, Paths>(
    runner: R,
    state: R::State,
    outer: &mut O,
) -> Inside<'_, R, O, Paths> {
    Scope(Frame { runner, state, outer, top: Top, paths: PhantomData })
}

/// Checks that a plain `finally` would not skip clauses of the runner's own.
#[inline(always)]
pub fn unfinalised<R: Unfinalised>(runner: R) -> R {
    runner
}

/// Arms a block with [`DropState`] or [`OwnClause`].
#[inline(always)]
pub fn guard<'o, R: Runner, O, Paths, D: Abandon<Inside<'o, R, O, Paths>>>(
    inside: Inside<'o, R, O, Paths>,
    on_drop: D,
) -> Block<'o, R, O, Paths, D> {
    Block(Guard::new(inside, on_drop))
}

/// Arms a block with a `drop` clause.
#[inline(always)]
pub fn guard_with<R: Runner, O, Paths, F: FnOnce(R::State)>(
    inside: Inside<'_, R, O, Paths>,
    clause: F,
) -> Block<'_, R, O, Paths, DropClause<F>> {
    Block(Guard::new(inside, DropClause(clause)))
}

/// A `_ | drop` clause, which the guard and the block's ending share. Only one of them runs it.
pub struct SharedClause<F>(Option<F>);

impl<F> SharedClause<F> {
    /// Holds the clause of the block `_inside`, whose state gives its parameter a type.
    #[inline(always)]
    pub fn new<R: Runner, O, Paths>(_inside: &Inside<'_, R, O, Paths>, clause: F) -> Self
    where
        F: FnOnce(R::State),
    {
        Self(Some(clause))
    }

    /// Runs the clause, with the state that only one caller can have.
    #[inline(always)]
    pub fn run<S>(&mut self, state: S)
    where
        F: FnOnce(S),
    {
        self.0.take().unwrap_or_else(|| ruled_out())(state);
    }
}

/// Runs the body of a `_ | drop` clause as a closure, so that `return` means the same for each ending.
#[inline(always)]
pub fn run_plain(body: impl FnOnce()) {
    body();
}

impl<'o, R: Runner, O: Context, Paths, D: Abandon<Inside<'o, R, O, Paths>>>
    Block<'o, R, O, Paths, D>
{
    /// The context of the body of a `using` block. It is taken once, as the body starts, and the
    /// state stays at this address until the body ends.
    #[inline(always)]
    pub fn context(&mut self) -> &mut Inside<'o, R, O, Paths> {
        let inside = self.0.get();
        inside.0.runner.entered(&mut inside.0.state);
        inside
    }

    /// The state and the context around the block, for a `try return` clause.
    #[inline(always)]
    pub fn lend(&mut self) -> (&mut R::State, &mut O) {
        let Scope(frame) = self.0.get();
        (&mut frame.state, frame.outer)
    }

    /// Disarms the block, and gives back its runner, its state and the context around it.
    #[inline(always)]
    pub(crate) fn release(mut self) -> Frame<'o, R, O, Paths> {
        self.take()
    }

    /// [`release`](Self::release), for a future that would otherwise hold a second copy of the block.
    #[inline(always)]
    pub(crate) fn take(&mut self) -> Frame<'o, R, O, Paths> {
        self.0.take().0
    }

    /// What the body needs to know of the runner's own clauses, if they finalise the block at `site`.
    #[inline(always)]
    pub fn catch(&self, site: Spot) -> OwnCatch<R> {
        OwnCatch(PhantomData, site)
    }
}

impl<'o, S, Z, O: Context, D: Abandon<Inside<'o, Bare<S, Z>, O, ()>>>
    Block<'o, Bare<S, Z>, O, (), D>
{
    /// The state and the context of the body of a `kernel` block.
    #[inline(always)]
    pub fn kernel(&mut self) -> (&mut S, &mut O) {
        let Scope(frame) = self.context();
        (&mut frame.state, frame.outer)
    }
}
