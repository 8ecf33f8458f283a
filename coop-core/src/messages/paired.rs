//! An effect that two paired runners have.
//!
//! That is no mistake until the effect is used. Then the position of its runner is never inferred, and
//! the compiler would ask for a type annotation. So each `?` under a pair is asked about once the whole
//! body has been checked, and fails if the pair shares an effect and one of the call's positions is still
//! open. An awaited call is not, as a debug build would keep more copies of its future.

use crate::computation::future::{AsyncKernel, AsyncUser};
use crate::computation::kernel::Kernel;
use crate::computation::need::IfNeeded;
use crate::computation::{On, Perform, User};
use crate::context::Context;
use crate::outcome::Step;
use crate::position::{Here, There};
use crate::probe::{Asked, First, Second, Witness};
use crate::runner::Runner;
use crate::runner::scope::{Frame, Scope};
use crate::runner::wrapper::Beside;
use crate::type_hints::hidden::Packed;

/// A runner that has an effect which the runner `Other` has too. `runner!` implements it for each effect.
pub trait Clashes<Other, I> {}

impl<R: Clashes<Other, I>, Other, I> Clashes<Other, I> for &R {}

/// A runner, two of whose parts clash.
pub trait Overlaps<I> {}

impl<R: Overlaps<I>, List, Passing, I> Overlaps<I> for Beside<R, List, Passing> {}

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first, $($rest,)* I> Overlaps<(Here, I)> for ($first, $($rest,)*)
        where
            $first: Clashes<($($rest,)*), I>,
        {
        }

        impl<$first, $($rest,)* I> Overlaps<There<I>> for ($first, $($rest,)*)
        where
            ($($rest,)*): Overlaps<I>,
        {
        }

        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H);

/// No position is this, so only one that is still open can be taken for it. There are two, so that
/// asking does not decide it.
pub struct Open<const N: usize>;

/// A list of positions, one of which is [`Open`].
pub trait Undecided<I> {}

impl<Rest> Undecided<Here> for (Open<0>, Rest) {}
impl<Rest> Undecided<(Here,)> for (Open<1>, Rest) {}
impl<P, Rest: Undecided<I>, I> Undecided<There<I>> for (P, Rest) {}
impl<X: Undecided<I>, I, const N: usize> Undecided<I> for Packed<X, N> {}

/// A call that two runners of its context could serve.
pub trait Ambiguous {}

impl<R: Runner + Overlaps<I>, O, Paths, X: Undecided<J>, I, J> Ambiguous
    for ((Scope<Frame<'_, R, O, Paths>>, X), I, J)
{
}

/// Nothing has this. Its message is for such a call.
#[diagnostic::on_unimplemented(
    message = "two of the paired runners have an effect that this call uses",
    label = "either runner could serve this",
    note = "name one of them, as in `using (A as Name, B)`, and direct calls to it with `.on(Name)`"
)]
pub trait ServedByOne {}

impl<M, I, J> Asked<M, (First, I, J)>
where
    (M, I, J): Ambiguous,
{
    /// The call is ambiguous. Lookup does not consider this method's own bound, which then fails.
    pub fn under_pair(self)
    where
        M: ServedByOne,
    {
    }
}

impl<M> Asked<M, Second> {
    /// It is anything else.
    pub fn under_pair(&self) {}
}

/// An operand of `?`. A witness of its whole type would have the compiler repeat its unmet bounds.
#[diagnostic::on_unimplemented(
    message = "`?` cannot be applied to `{Self}`",
    label = "this is not a computation or a `Result`"
)]
pub trait Placed {
    /// Its context and the positions of its runners, if it is a call.
    type Positions;
}

#[diagnostic::do_not_recommend]
impl<C, F, X> Placed for User<C, F, X> {
    type Positions = (C, X);
}

macro_rules! unplaced {
    ($([$($generics:tt)*] $operand:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Placed for $operand {
            type Positions = ();
        }
    )*};
}

unplaced!([T, E] Result<T, E>, [T] Option<T>, [M, N] On<M, N>, [C, S, F, X] Kernel<C, S, F, X>);
unplaced!([C, H, F, X] AsyncUser<C, H, F, X>, [C, S, H, F, X] AsyncKernel<C, S, H, F, X>);

/// [`attempt_sparing`](crate::attempt_sparing), which also gives a witness of the operand's positions.
#[inline(always)]
pub fn watched<'c, M: Perform<'c, C, T, E> + Placed, C: Context, T, E>(
    operand: M,
    context: IfNeeded<'c, M::Need, C>,
) -> Step<(T, Witness<M::Positions>), E, C::Kill> {
    match operand.perform_sparing(context) {
        Ok(value) => Ok((value, Witness::NEW)),
        Err(stop) => Err(stop),
    }
}
