//! Applying a closure gives a computation, as calling a function does.

use crate::closure::{
    Answer, Call, ClosureMode, Enter, KernelMode, UserMode, Uses, call_kernel, call_user,
};
use crate::computation::kernel::{Kernel, KernelCallWithoutQuestionMark, KernelCode};
use crate::computation::{Code, User};
use crate::context::Context;
use crate::outcome::{Kill, Outcome};
use crate::set::Never;
use core::marker::PhantomData;

/// A closure that waits for its arguments. Taking them in a second step lets them coerce.
pub struct Applier<M, U, Args, F>(F, PhantomData<fn() -> (M, U, Args)>);

/// Infers a closure's mode, effects and parameter types, before its arguments are checked.
#[inline(always)]
pub fn applier<M: ClosureMode, U: Uses, Args, T, E, Z, F>(closure: F) -> Applier<M, U, Args, F>
where
    F: FnOnce(Call<'_, '_, M, U, Args>) -> Answer<T, E, Z, U>,
{
    Applier(closure, PhantomData)
}

/// A closure with its arguments.
pub struct Application<U, Paths, Args, F>(F, Args, PhantomData<fn() -> (U, Paths)>);

impl<U, Args, F> Applier<UserMode, U, Args, F> {
    /// The computation that calls the closure.
    #[inline(always)]
    pub fn to<C, Paths>(self, arguments: Args) -> User<C, Application<U, Paths, Args, F>> {
        User::of(Application(self.0, arguments, PhantomData))
    }
}

impl<S, U, Args, F> Applier<KernelMode<S>, U, Args, F> {
    /// The computation that calls the closure.
    #[inline(always)]
    pub fn to<C, Paths>(self, arguments: Args) -> Kernel<C, S, Application<U, Paths, Args, F>> {
        KernelCallWithoutQuestionMark(Application(self.0, arguments, PhantomData), PhantomData)
    }
}

impl<C: Context, U: Enter<C, Paths>, Paths, Args, T, E, F> Code<C, T, E>
    for Application<U, Paths, Args, F>
where
    F: FnOnce(Call<'_, '_, UserMode, U, Args>) -> Answer<T, E, Never, U>,
{
    #[inline(always)]
    fn run(self, context: &mut C) -> Outcome<T, E, C::Kill> {
        call_user(self.0, context, self.1)
    }
}

impl<C: Context, S, U: Enter<C, Paths>, Paths, Args, T, E, Z, F> KernelCode<C, S>
    for Application<U, Paths, Args, F>
where
    F: FnOnce(Call<'_, '_, KernelMode<S>, U, Args>) -> Answer<T, E, Z, U>,
{
    type Value = T;
    type Raises = E;
    type Kills = Z;
    #[inline(always)]
    fn run(self, state: &mut S, context: &mut C) -> Outcome<T, E, Kill<Z, C::Kill>> {
        call_kernel(self.0, state, context, self.1)
    }
}
