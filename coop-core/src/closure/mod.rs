//! User and kernel closures. Each is an ordinary Rust closure from a [`Call`] to an [`Answer`], so
//! Rust decides how it captures, and whether it is `Fn`, `FnMut` or `FnOnce`.

pub(crate) mod apply;
pub(crate) mod callee;
pub(crate) mod lexical;

use crate::context::list::Objects;
use crate::context::{Context, Top};
use crate::erase::all::EraseAll;
use crate::erase::erased::Erased;
use crate::outcome::park::Parked;
use crate::outcome::{Kill, Outcome, ruled_out, subsume, subsume_signals};
use crate::set::Never;
use crate::set::membership::Fits;
use core::marker::PhantomData;

/// The effects that a closure may use.
pub trait Uses: Sized {
    /// What a call hands to the closure.
    type Loan<'e>
    where
        Self: 'e;
    /// The context of its body.
    type Context<'e>: Context<Kill = Self::Kill>
    where
        Self: 'e;
    /// The signals of that context.
    type Kill;

    /// The context that a loan holds or points to.
    fn context<'a, 'e>(lent: &'a mut Self::Loan<'e>) -> &'a mut Self::Context<'e>;
}

/// No `uses` list: whatever the context `C` has.
pub struct Caller<C>(PhantomData<fn() -> C>);

impl<C: Context> Uses for Caller<C> {
    type Loan<'e>
        = &'e mut C
    where
        Self: 'e;
    type Context<'e>
        = C
    where
        Self: 'e;
    type Kill = C::Kill;

    #[inline(always)]
    fn context<'a, 'e>(lent: &'a mut Self::Loan<'e>) -> &'a mut Self::Context<'e> {
        lent
    }
}

/// A `uses` list: just those effects, from any context.
pub struct Dyn<List>(PhantomData<fn() -> List>);

impl<List: Objects> Uses for Dyn<List> {
    type Loan<'e>
        = Erased<'e, List>
    where
        Self: 'e;
    type Context<'e>
        = Erased<'e, List>
    where
        Self: 'e;
    type Kill = Parked;

    #[inline(always)]
    fn context<'a, 'e>(lent: &'a mut Self::Loan<'e>) -> &'a mut Self::Context<'e> {
        lent
    }
}

/// No effects. Unlike an empty [`Dyn`], it can be lent to async code.
pub struct Nowhere;

impl Uses for Nowhere {
    type Loan<'e> = Top;
    type Context<'e> = Top;
    type Kill = Never;

    #[inline(always)]
    fn context<'a, 'e>(lent: &'a mut Self::Loan<'e>) -> &'a mut Self::Context<'e> {
        lent
    }
}

/// A context, lent to a closure for one call.
pub struct Lent<'e, U: Uses + 'e>(U::Loan<'e>);

impl<'e, U: Uses> Lent<'e, U> {
    /// The context in which the closure's body performs.
    #[inline(always)]
    pub fn context(&mut self) -> &mut U::Context<'e> {
        U::context(&mut self.0)
    }
}

/// What a closure gives. A user closure sends no signals of its own: its `Z` is [`Never`].
pub type Answer<T, E, Z, U> = Outcome<T, E, Kill<Z, <U as Uses>::Kill>>;

/// The effects of a closure that can be applied in the context `C`.
pub trait Enter<C: Context, Paths>: Uses {
    /// Lends the context to a call.
    fn enter<T, E, Z>(
        context: &mut C,
        call: impl FnOnce(Lent<'_, Self>) -> Answer<T, E, Z, Self>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>>;

    /// Lends the context to an async co-operation of an inline runner. Such a runner is never erased.
    fn lend(_context: &mut C) -> Lent<'_, Self> {
        ruled_out()
    }

    /// Readdresses the signal that such a co-operation ended with.
    fn lift<Z>(_kill: Kill<Z, Self::Kill>) -> Kill<Z, C::Kill> {
        ruled_out()
    }
}

impl<C: Context> Enter<C, ()> for Nowhere {
    #[inline(always)]
    fn enter<T, E, Z>(
        _: &mut C,
        call: impl FnOnce(Lent<'_, Self>) -> Answer<T, E, Z, Self>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        call(Lent(Top)).map_kill(<Self as Enter<C, ()>>::lift)
    }

    #[inline(always)]
    fn lend(_: &mut C) -> Lent<'_, Self> {
        Lent(Top)
    }

    #[inline(always)]
    fn lift<Z>(Kill::Own(signal): Kill<Z, Never>) -> Kill<Z, C::Kill> {
        Kill::Own(signal)
    }
}

/// The context that a closure with no `uses` was made for, which must be `C`.
#[diagnostic::on_unimplemented(
    message = "this closure or runner cannot be used under a different `using` block",
    label = "it has the effects of another place",
    note = "give a closure a `uses` list; make an inline runner inside the block that it serves"
)]
pub trait SameContext<C: Context>: Context {
    /// The identity, which turns a failed equation of types into this trait's message.
    fn same(&mut self) -> &mut C;
    /// The identity on signals, for the same reason.
    fn lift(kill: C::Kill) -> Self::Kill;
}

#[diagnostic::do_not_recommend]
impl<C: Context> SameContext<C> for C {
    #[inline(always)]
    fn same(&mut self) -> &mut C {
        self
    }

    #[inline(always)]
    fn lift(kill: C::Kill) -> C::Kill {
        kill
    }
}

impl<C: Context, At: SameContext<C>> Enter<At, ()> for Caller<C> {
    #[inline(always)]
    fn enter<T, E, Z>(
        context: &mut At,
        call: impl FnOnce(Lent<'_, Self>) -> Answer<T, E, Z, Self>,
    ) -> Outcome<T, E, Kill<Z, At::Kill>> {
        call(Lent(context.same())).map_kill(<Self as Enter<At, ()>>::lift)
    }

    #[inline(always)]
    fn lend(context: &mut At) -> Lent<'_, Self> {
        Lent(context.same())
    }

    #[inline(always)]
    fn lift<Z>(kill: Kill<Z, C::Kill>) -> Kill<Z, At::Kill> {
        match kill {
            Kill::Own(signal) => Kill::Own(signal),
            Kill::Outer(kill) => Kill::Outer(At::lift(kill)),
        }
    }
}

impl<C: Context, List: EraseAll<C, Paths>, Paths> Enter<C, Paths> for Dyn<List> {
    #[inline(always)]
    fn enter<T, E, Z>(
        context: &mut C,
        call: impl FnOnce(Lent<'_, Self>) -> Answer<T, E, Z, Self>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        List::erased(context, |erased| call(Lent(erased)))
    }
}

/// Whether a closure is user code or kernel code.
pub trait ClosureMode {
    /// The state that a call hands to it.
    type State<'e>
    where
        Self: 'e;
}

/// User code, which has no state.
pub struct UserMode;

impl ClosureMode for UserMode {
    type State<'e> = ();
}

/// Kernel code with the state `S`.
pub struct KernelMode<S>(PhantomData<S>);

impl<S> ClosureMode for KernelMode<S> {
    type State<'e>
        = &'e mut S
    where
        S: 'e;
}

/// The one argument of a closure: the state, the context, and the arguments that it declares.
pub struct Call<'s, 'e, M: ClosureMode + 's, U: Uses + 'e, Args>(
    pub M::State<'s>,
    pub Lent<'e, U>,
    pub Args,
);

/// Runs a user closure.
#[inline(always)]
pub fn call_user<U: Enter<C, Paths>, Paths, C: Context, Args, T, E>(
    closure: impl FnOnce(Call<'_, '_, UserMode, U, Args>) -> Answer<T, E, Never, U>,
    context: &mut C,
    arguments: Args,
) -> Outcome<T, E, C::Kill> {
    U::enter(context, |lent| closure(Call((), lent, arguments))).map_kill(Kill::into_outer)
}

/// Runs a kernel closure.
#[inline(always)]
pub fn call_kernel<'s, U: Enter<C, Paths>, Paths, C: Context, S, Args, T, E, Z>(
    closure: impl FnOnce(Call<'s, '_, KernelMode<S>, U, Args>) -> Answer<T, E, Z, U>,
    state: &'s mut S,
    context: &mut C,
    arguments: Args,
) -> Outcome<T, E, Kill<Z, C::Kill>> {
    U::enter(context, |lent| closure(Call(state, lent, arguments)))
}

/// The outcome of a user closure's body, as its [`Answer`].
#[inline(always)]
pub fn answer<T, E, K>(outcome: Outcome<T, E, K>) -> Outcome<T, E, Kill<Never, K>> {
    outcome.map_kill(Kill::Outer)
}

/// Calls a closure from another, whose sets include its own: `Sub-UserFun` and `Sub-KernelFun`.
#[inline(always)]
pub fn recall<'e, M: ClosureMode, Own, U: Uses, Paths, Args, T, E, Raises, Z, Kills, I, J>(
    Call(state, mut lent, arguments): Call<'_, 'e, M, U, Args>,
    closure: impl FnOnce(Call<'_, '_, M, Own, Args>) -> Answer<T, E, Z, Own>,
) -> Answer<T, Raises, Kills, U>
where
    Own: Enter<U::Context<'e>, Paths>,
    E: Fits<Raises, I>,
    Z: Fits<Kills, J>,
{
    subsume_signals(subsume(Own::enter(lent.context(), |lent| {
        closure(Call(state, lent, arguments))
    })))
}
