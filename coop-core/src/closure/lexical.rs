//! Async user closures, which capture their context instead of being handed it.
//!
//! A closure that took the context as an argument would name its type a second time, and no future that
//! called it through a bound could be shown `Send`. So the call that an async closure is passed to puts
//! its context in a [`Baton`]. The callee runs in a [`Taking`] context, and lays the baton down before
//! it applies the closure, which picks it up.

use crate::computation::future::{AsyncCode, AsyncUser};
use crate::context::baton::{Baton, Home, Turn};
use crate::context::effect::Under;
use crate::context::handle::Handle;
use crate::context::{Context, Host, no_spares};
use crate::outcome::{Kill, Outcome};
use crate::runner::relay::{Forwarded, Outward};
use crate::runner::scope::{Lookup, Scope};
use crate::set::Never;

/// The context of a call that takes an async closure. It has every effect of `C`.
pub struct Taking<'b, 'c, C>(Turn<&'b Baton<&'c mut C>>);

/// Starts such a context.
#[inline]
pub fn taking<'b, 'c, C>(baton: &'b Baton<&'c mut C>) -> Scope<Taking<'b, 'c, C>> {
    Scope(Taking(Turn::new(baton)))
}

impl<C: Context> Host for Taking<'_, '_, C> {
    type Kill = C::Kill;
}

impl<C: Context> Context for Taking<'_, '_, C> {
    no_spares!();

    #[inline]
    fn lay_down(&mut self) {
        // The closure may be from a call further out, whose baton `C` holds.
        self.0.open().lay_down();
        self.0.lay_down();
    }
}

impl<C: Context, Name, Key, P> Lookup<Name, Key, P> for Taking<'_, '_, C> {
    type Runner = Outward;
    type Role = Under<C>;
    type Paths = Forwarded<(), Name, P>;

    #[inline(always)]
    fn parts(&mut self) -> (&Outward, &mut [(); 0], &mut C) {
        (&Outward, &mut [], self.0.open())
    }

    #[inline(always)]
    fn lift<T, E>(outcome: Outcome<T, E, Kill<Never, C::Kill>>) -> Outcome<T, E, C::Kill> {
        outcome.map_kill(Kill::into_outer)
    }
}

/// What `async user Fn` stands for. Rust cannot show that a future which calls an `AsyncFn` with
/// borrowed captures is `Send`, but it can for an `Fn` that returns a future.
pub trait AsyncUserFn<Args>: Fn(Args) -> Self::Future {
    /// The future of one application.
    type Future: Future<Output = Self::Outcome>;
    /// How an application ends.
    type Outcome;
}

impl<F: Fn(Args) -> Fut, Fut: Future, Args> AsyncUserFn<Args> for F {
    type Future = Fut;
    type Outcome = Fut::Output;
}

/// A handle that is the only way to its context for as long as its call runs.
///
/// The closure was checked against its author's context, and holds that across its waits. Its type does
/// not say that its effects are sync, so it cannot be given the shared context of `join` instead.
#[diagnostic::on_unimplemented(
    message = "the calls of an async closure parameter cannot run at the same time as other calls",
    label = "this call needs its caller's runners to itself until it ends",
    note = "the closure may perform any operation of the place where it was written, even an async one, and calls that are joined cannot share those",
    note = "run the calls in turn with `each(..)`; to overlap them, let the caller give its own calls to `join_all`, or take a plain `impl AsyncFn` and await it in an `async user fn`"
)]
pub trait Alone: Handle<Target: Context> {
    /// `F`. Under any other handle it stays unknown, so that no second error follows.
    type Same<F>;
    /// The identity.
    fn same<F>(future: F) -> Self::Same<F>;
}

#[diagnostic::do_not_recommend]
impl<C: Context> Alone for &mut C {
    type Same<F> = F;

    #[inline(always)]
    fn same<F>(future: F) -> F {
        future
    }
}

#[diagnostic::do_not_recommend]
impl<P: Home<Handle: Alone>> Alone for Turn<P> {
    type Same<F> = F;

    #[inline(always)]
    fn same<F>(future: F) -> F {
        future
    }
}

/// The code of an async closure's call that is handed on, as to `within`, and not awaited in place.
pub struct Applied<F>(F);

/// Makes a call of the future of an async closure parameter, which has not been polled yet.
#[inline(always)]
pub fn applied<H: Alone, F>(future: F) -> AsyncUser<H::Target, H, Applied<H::Same<F>>> {
    AsyncUser::of(Applied(H::same(future)))
}

impl<H: Handle<Target: Context>, F: Future> AsyncCode<H> for Applied<F> {
    type Future = F;

    #[inline(always)]
    fn start(self, mut handle: H) -> F {
        apply_async(self.0, handle.open())
    }
}

/// Makes a call of an async closure that is handed its context.
#[inline(always)]
pub fn applying<H: Handle, F: FnOnce(H) -> R, R>(code: F) -> AsyncUser<H::Target, H, F> {
    AsyncUser::of(code)
}

/// Is never `Copy`, so a closure that takes it apart captures it by value.
pub struct Moved<T>(pub T);

impl<T> Moved<T> {
    /// What it holds.
    #[inline(always)]
    pub fn take(self) -> T {
        self.0
    }
}

/// Makes way for the future of an async closure, which has not been polled yet.
#[inline(always)]
pub fn apply_async<F, C: Context>(future: F, context: &mut C) -> F {
    context.lay_down();
    future
}
