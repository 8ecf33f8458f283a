//! `f(..)?` where `f` is a local whose type the macro cannot see.
//!
//! It may be a user or kernel closure, or an ordinary function that returns a `Result`. The two take
//! different arguments, so the call cannot be written in Rust's own syntax. Method lookup chooses
//! instead: first how to take hold of `f` (by reference if it can be called that way), then how to
//! call it.

use crate::closure::apply::{Applier, applier};
use crate::closure::{Answer, Call, ClosureMode, Uses};
use crate::set::Never;
use core::marker::PhantomData;

/// `FnOnce`, with its arguments as a tuple.
pub trait Function<Args> {
    /// The function's return type.
    type Output;
    /// Spreads the tuple into a call.
    fn invoke(self, arguments: Args) -> Self::Output;
}

/// `FnMut`, with its arguments as a tuple.
pub trait Repeatable<Args> {}

/// Borrows an `Fn`.
pub trait LendShared<Args> {
    /// Method lookup derefs and reborrows the local until it finds this.
    #[inline(always)]
    fn __coop_lend(&self) -> &Self {
        self
    }
}

/// Borrows any other function.
pub trait LendUnique<Args> {
    /// Tried after [`LendShared`], since method lookup prefers `&self` to `&mut self`.
    #[inline(always)]
    fn __coop_lend(&mut self) -> &mut Self {
        self
    }
}

macro_rules! arities {
    (@one $($argument:ident $type:ident)*) => {
        impl<$($type,)* R, F: FnOnce($($type),*) -> R> Function<($($type,)*)> for F {
            type Output = R;
            #[inline(always)]
            fn invoke(self, ($($argument,)*): ($($type,)*)) -> R {
                self($($argument),*)
            }
        }
        impl<$($type,)* R, F: ?Sized + FnMut($($type),*) -> R> Repeatable<($($type,)*)> for F {}
        impl<$($type,)* R, F: ?Sized + Fn($($type),*) -> R> LendShared<($($type,)*)> for F {}
        impl<$($type,)* R, F: ?Sized + FnOnce($($type),*) -> R> LendUnique<($($type,)*)> for F {}
    };
    () => { arities!(@one); };
    ($argument:ident $type:ident $($rest:tt)*) => {
        arities!(@one $argument $type $($rest)*);
        arities!($($rest)*);
    };
}

arities!(a A b B c C d D e E g G h H i I);

/// How to take hold of a function. One of the two sides is always uninhabited.
pub enum Hold<Borrow, Move> {
    /// By reference, so that it can be called again.
    Borrow(Borrow),
    /// Move it, as it can be called only once.
    Move(Move),
}

/// Asks how to take hold of an `F`. Its `hold` methods are tried in the order that they are written.
pub struct Probe<F, Rank>(PhantomData<fn(F, Rank)>);

/// The rank of a [`Probe`] that has found no function, but perhaps a pointer to one.
pub struct Pointer;

/// Captures the type of a local, without moving it.
#[inline(always)]
pub fn probe<F, Rank>(_: &F) -> Probe<F, Rank> {
    Probe(PhantomData)
}

impl<F: Repeatable<Args>, Args> Probe<F, (Args,)> {
    /// Chosen for an `FnMut`, which a reference can call.
    #[inline(always)]
    pub fn hold(self) -> Hold<(), Never> {
        Hold::Borrow(())
    }
}

impl<F: Function<Args>, Args> Probe<F, [Args; 1]> {
    /// Chosen for what is only `FnOnce`.
    #[inline(always)]
    pub fn hold(&self) -> Hold<Never, ()> {
        Hold::Move(())
    }
}

impl<F> Probe<F, Pointer> {
    /// It is neither, as with `Rc<dyn Fn>`.
    #[inline(always)]
    pub fn hold(&mut self) -> Hold<(), Never> {
        Hold::Borrow(())
    }
}

/// The function that was taken hold of.
pub struct Callee<F>(pub F);

impl<F, Other> Hold<((), F), (Never, Other)> {
    /// The side that is inhabited.
    #[inline(always)]
    pub fn callee(self) -> Callee<F> {
        let Hold::Borrow(((), function)) = self;
        Callee(function)
    }
}

impl<F, Other> Hold<(Never, Other), ((), F)> {
    /// The side that is inhabited.
    #[inline(always)]
    pub fn callee(self) -> Callee<F> {
        let Hold::Move(((), function)) = self;
        Callee(function)
    }
}

/// A [`Callee`], with the signature that it has if it is a user or kernel closure.
pub struct Classify<F, Signature>(F, PhantomData<fn() -> Signature>);

impl<F> Callee<F> {
    /// Adds a parameter for the signature, which the choice of `__coop_applier` then infers.
    #[inline(always)]
    pub fn classify<Signature>(self) -> Classify<F, Signature> {
        Classify(self.0, PhantomData)
    }
}

impl<M: ClosureMode, U: Uses, Args, T, E, Z, F> Classify<F, (M, U, Args, T, E, Z)>
where
    F: FnOnce(Call<'_, '_, M, U, Args>) -> Answer<T, E, Z, U>,
{
    /// It is a user or kernel closure. As an inherent method, this is tried before [`Ordinary`].
    #[inline(always)]
    pub fn __coop_applier(self) -> Applier<M, U, Args, F> {
        applier(self.0)
    }
}

/// An ordinary function that waits for its arguments.
pub struct Invoker<F, Args>(F, PhantomData<fn(Args)>);

/// The fallback for [`Classify`].
pub trait Ordinary<F> {
    /// Chosen when the inherent method does not apply.
    fn __coop_applier<Args>(self) -> Invoker<F, Args>
    where
        F: Function<Args>;
}

impl<F> Ordinary<F> for Classify<F, ()> {
    #[inline(always)]
    fn __coop_applier<Args>(self) -> Invoker<F, Args> {
        Invoker(self.0, PhantomData)
    }
}

impl<F: Function<Args>, Args> Invoker<F, Args> {
    /// Calls the function. It has the name of [`Applier::to`], so one expansion serves both.
    #[inline(always)]
    pub fn to(self, arguments: Args) -> F::Output {
        self.0.invoke(arguments)
    }
}
