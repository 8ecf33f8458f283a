//! Passing an operation on to another context.
//!
//! Each effect has one impl that does this, for any runner whose search ends in [`Relayed`]. What differs
//! is the [`Relay`] that lends the other context: the one outside, after a hook; one that several calls
//! share; or one behind a trait object.

use crate::context::{Context, Host};
use crate::outcome::{Kill, Outcome, Stop, readdressed, ruled_out};
use crate::pace::Immediate;
use crate::runner::{Runner, Signalled, placed_around};
use crate::set::Never;
use core::marker::PhantomData;

/// Marks co-operations that perform the same operation in the context that `How` lends, where the effect
/// is named `Name` and found at `P`.
pub struct Relayed<How, Name, P>(PhantomData<(How, Name, P)>);

placed_around!(Relayed<How, Name, P>);

/// How the runner `R`, in the context `O`, lends a context to an operation of the effect `Key`.
pub trait Relay<R: Runner, Key, O: Context> {
    /// The context that is lent.
    type Target: ?Sized + Host;

    /// Runs before each operation that is not hidden, given its name.
    #[inline(always)]
    fn before(_: &R, _: &mut R::State, _: &mut O, _: &'static str) -> Result<(), Signalled<R, O>> {
        Ok(())
    }

    /// Lends the context for one call.
    fn relay<T, E>(
        state: &mut R::State,
        outer: &mut O,
        perform: impl FnOnce(&mut Self::Target) -> Outcome<T, E, <Self::Target as Host>::Kill>,
    ) -> Outcome<T, E, Signalled<R, O>>;

    /// Lends it to an operation that awaits or lends. Only `forward` is ever asked to, since the other
    /// relays do not serve such an operation.
    fn open(_outer: &mut O) -> &mut Self::Target {
        ruled_out()
    }

    /// Readdresses the signal that such an operation ended with.
    fn lift(_kill: <Self::Target as Host>::Kill) -> Signalled<R, O> {
        ruled_out()
    }
}

/// The relay of `forward`, at a runner or a block, and of the views. It runs the [`Hook`] at `Paths`, and
/// lends the context outside.
pub struct Hooked<Paths>(PhantomData<Paths>);

/// Marks co-operations that run a [`Hook`], then call the same operation outside, at `P`.
pub type Forwarded<Paths, Name, P> = Relayed<Hooked<Paths>, Name, P>;

/// A runner that forwards the effect `Key`.
pub trait Hook<Key, O: Context, Paths>: Runner {
    /// The kernel code that runs before each forwarded operation.
    #[inline(always)]
    fn before(
        &self,
        _state: &mut Self::State,
        _outer: &mut O,
        _operation: &'static str,
    ) -> Outcome<(), Never, Signalled<Self, O>> {
        Outcome(Ok(()))
    }
}

impl<R: Hook<Key, O, Paths>, Key, O: Context, Paths> Relay<R, Key, O> for Hooked<Paths> {
    type Target = O;

    #[inline(always)]
    fn before(
        runner: &R,
        state: &mut R::State,
        outer: &mut O,
        name: &'static str,
    ) -> Result<(), Signalled<R, O>> {
        match runner.before(state, outer, name).0 {
            Ok(()) => Ok(()),
            Err(Stop::Kill(kill)) => Err(kill),
        }
    }

    #[inline(always)]
    fn relay<T, E>(
        _: &mut R::State,
        outer: &mut O,
        perform: impl FnOnce(&mut O) -> Outcome<T, E, O::Kill>,
    ) -> Outcome<T, E, Signalled<R, O>> {
        readdressed!(perform(outer), kill => Kill::Outer(kill))
    }

    #[inline(always)]
    fn open(outer: &mut O) -> &mut O {
        outer
    }

    #[inline(always)]
    fn lift(kill: O::Kill) -> Signalled<R, O> {
        Kill::Outer(kill)
    }
}

/// The runner that forwards any effect and does nothing else.
pub struct Outward;

impl Runner for Outward {
    /// An empty array, because `&mut []` can be made out of nothing.
    type State = [(); 0];
    type Signals = Never;
    type Raises = Never;
    type Pace = Immediate;
}

impl<Key, O: Context> Hook<Key, O, ()> for Outward {}
