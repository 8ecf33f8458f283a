//! What the two runners of a union must have in common, and what they must not.

use crate::context::effect::{No, Yes};
use crate::messages::paired::{Clashes, Undecided};
use crate::messages::warnings::{Committing, Verdict};
use crate::position::{Left, Right};
use crate::probe::{Asked, First};
use crate::runner::Runner;
use crate::runner::scope::{Frame, Scope};
use crate::runner::wrapper::Named;
use crate::runner_values::argument::{Argument, NoClauses, OwnClauses};
use crate::runner_values::inline::{InlineFinally, InlineRunner};
use crate::runner_values::union::Union;

/// The type `S` itself.
#[diagnostic::on_unimplemented(
    message = "the runners of a `Union` share one state, but these have `{Self}` and `{S}`",
    label = "the states differ",
    note = "to give each runner a state of its own, pair them: `using (A, B) @ (a, b)`"
)]
pub trait OneState<S> {
    /// The identity.
    fn hand_over(self) -> S;
    /// The identity, on a reference.
    fn show(&mut self) -> &mut S;
    /// The same, for a shared reference.
    fn look(&self) -> &S;
}

#[diagnostic::do_not_recommend]
impl<S> OneState<S> for S {
    #[inline(always)]
    fn hand_over(self) -> S {
        self
    }

    #[inline(always)]
    fn show(&mut self) -> &mut S {
        self
    }

    #[inline(always)]
    fn look(&self) -> &S {
        self
    }
}

/// A runner of which the types know whether it has a `finally` of its own.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a runner", label = "expected a runner")]
pub trait Finalising {
    /// [`Runner::HAS_CLAUSES`], as a type.
    type HasClauses: Verdict;
}

macro_rules! finalising {
    ($([$($generics:tt)*] $runner:ty => $answer:ty;)*) => {$(
        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Finalising for $runner {
            type HasClauses = $answer;
        }
    )*};
}

type Either<A, B> = <<A as Finalising>::HasClauses as Verdict>::Or<<B as Finalising>::HasClauses>;

finalising! {
    [R: Finalising] &R => R::HasClauses;
    [R: Finalising, N] Named<R, N> => R::HasClauses;
    [A: Runner + Finalising, B: Runner + Finalising] Union<A, B> => Either<A, B>;
    [R, Z, I, W, P] Argument<R, Z, I, W, P, NoClauses> => No;
    [R, Z, I, W, P, E, J, How] Argument<R, Z, I, W, P, OwnClauses<E, J, How>> => Yes;
    [S, Z, U, Env, M] InlineRunner<S, Z, U, Env, M, ()> => No;
    [S, Z, U, Env, M, E, C, F, K, A] InlineRunner<S, Z, U, Env, M, InlineFinally<E, C, F, K, A>> => Yes;
}

macro_rules! tuples {
    ($last:ident) => {
        finalising!([$last: Finalising] ($last,) => $last::HasClauses;);
    };
    ($first:ident $($rest:ident)*) => {
        finalising!(
            [$first: Finalising, $($rest: Finalising),*] ($first, $($rest,)*) => Either<$first, ($($rest,)*)>;
        );
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H);

/// Whether each of the runners `A` and `B` has clauses, unless both do.
#[diagnostic::on_unimplemented(
    message = "`{A}` and `{B}` both have a `finally`, but a `Union` has one state to finalise",
    label = "only one of these runners may have clauses of its own",
    note = "move the clean-up into one of them"
)]
pub trait AtMostOneFinally<A, B> {}

#[diagnostic::do_not_recommend]
impl<A, B, Other> AtMostOneFinally<A, B> for (No, Other) {}

#[diagnostic::do_not_recommend]
impl<A, B> AtMostOneFinally<A, B> for (Yes, No) {}

#[doc(hidden)]
impl<A: Runner + Committing, B: Runner + Committing> Committing for Union<A, B> {
    type Commits = <A::Commits as Verdict>::Or<B::Commits>;
}

#[doc(hidden)]
impl<A: Runner + Clashes<Other, I>, B: Runner, Other, I> Clashes<Other, Left<I>> for Union<A, B> {}

#[doc(hidden)]
impl<A: Runner, B: Runner + Clashes<Other, I>, Other, I> Clashes<Other, Right<I>> for Union<A, B> {}

/// Two runners with no effect in common. No bound can say that something is absent, so an effect in
/// common makes a second impl apply, and the compiler then cannot infer `I`.
pub trait DifferentEffects<I> {}

impl<A, B> DifferentEffects<()> for (A, B) {}

impl<A: Clashes<B, I>, B, I> DifferentEffects<(I,)> for (A, B) {}

/// Nothing has this. Its message is for a call that both runners of a union could serve.
#[diagnostic::on_unimplemented(
    message = "both runners of this `Union` have an effect that this call uses",
    label = "either runner could serve this",
    note = "their effects must differ; to keep both, name one, as in `using Union(A as Name, B)`"
)]
pub trait ServedByOneSide {}

impl<A: Runner + Clashes<B, I>, B: Runner, O, Paths, X: Undecided<J>, I, J>
    Asked<(Scope<Frame<'_, Union<A, B>, O, Paths>>, X), (First, (I, J))>
{
    /// The call is ambiguous. It is asked about as one under a pair is.
    pub fn under_pair(self)
    where
        X: ServedByOneSide,
    {
    }
}
