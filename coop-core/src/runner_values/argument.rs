//! Runners as arguments. Inside the function, the runner is seen at its declared type: `Sub-Runner`.

use crate::context::effect::{Erasable, No, Under};
use crate::context::list::{Lists, Within};
use crate::context::{Context, Host, Top, no_spares};
use crate::erase::erased::{Remote, RemotePaths};
use crate::messages::warnings::Committing;
use crate::outcome::park::Parked;
use crate::outcome::{Kill, Outcome, ruled_out, subsume};
use crate::pace::{Awaited, Immediate, Pace};
use crate::runner::finalise::{
    Finalise, FinaliseAsync, Finalised, Silent, Unfinalised, drop_state,
};
use crate::runner::scope::{Lookup, Scope};
use crate::runner::{Find, Install, Placement, Runner};
use crate::set::membership::Fits;
use crate::set::{Never, Widened};
use core::marker::PhantomData;

/// Where a runner argument may be used, and so the context that it was checked against.
pub trait Place {
    /// The placement of its co-operations, given that in the checked context.
    type Paths<P: Placement>: Placement;
}

/// A [`Place`] that includes the context `O`.
#[diagnostic::on_unimplemented(
    message = "this runner has `uses`, so it serves only blocks that are directly in this function",
    label = "used under a further `using` block",
    note = "move the outer `using` block into the caller"
)]
pub trait Includes<O: Context>: Place {
    /// The context that the runner was checked against.
    type Checked: Context;
    /// The effects that it declares.
    type List;
    /// The context to run the runner's clauses in: the block's own, or the empty one.
    fn checked<'a>(outer: &'a mut O, top: &'a mut Top) -> &'a mut Self::Checked;
    /// Readdresses a signal from it.
    fn lift(kill: <Self::Checked as Host>::Kill) -> O::Kill;
}

/// It has no `uses`, and serves any block.
pub struct Anywhere;

/// Marks co-operations that run those at `Paths` with no effects available.
pub struct Isolated<Paths>(PhantomData<Paths>);

impl<P: Placement> Placement for Isolated<P> {
    type Paths = P::Paths;
    type Outer<O: Context> = Top;

    #[inline(always)]
    fn outer<'a, O: Context>(_: &'a mut O, top: &'a mut Top) -> &'a mut Top {
        top
    }

    fn lift<O: Context>(kill: Never) -> O::Kill {
        match kill {}
    }
}

impl Place for Anywhere {
    type Paths<P: Placement> = Isolated<P>;
}

impl<O: Context> Includes<O> for Anywhere {
    type Checked = Top;
    type List = ();

    #[inline(always)]
    fn checked<'a>(_: &'a mut O, top: &'a mut Top) -> &'a mut Top {
        top
    }

    fn lift(kill: Never) -> O::Kill {
        match kill {}
    }
}

/// It uses the effects of `List`, and serves blocks in the function's own context, `C`.
pub struct Beneath<C, List>(PhantomData<(C, List)>);

impl<C, List> Place for Beneath<C, List> {
    type Paths<P: Placement> = P;
}

#[diagnostic::do_not_recommend]
impl<C: Context, List> Includes<C> for Beneath<C, List> {
    type Checked = C;
    type List = List;

    #[inline(always)]
    fn checked<'a>(outer: &'a mut C, _: &'a mut Top) -> &'a mut C {
        outer
    }

    #[inline(always)]
    fn lift(kill: C::Kill) -> C::Kill {
        kill
    }
}

/// A context that has just the effects of `List`, and is never made. A runner argument is checked
/// against it, so that it must do with its declared `uses` even where the caller's context `C` has more.
pub struct Declared<'e, C, List>(Never, PhantomData<(&'e (), C, List)>);

impl<C, List> Host for Declared<'_, C, List> {
    type Kill = Never;
}

impl<C, List> Context for Declared<'_, C, List> {
    no_spares!();
}

impl<'e, C, List: Lists<Name, Key, I>, Name, Key: Erasable + 'e, I> Lookup<Name, Key, I>
    for Declared<'e, C, List>
{
    type Runner = Remote<'e, Key>;
    type Role = Under<Top>;
    type Paths = RemotePaths<Key>;

    fn parts(&mut self) -> (&Self::Runner, &mut <Self::Runner as Runner>::State, &mut Top) {
        match self.0 {}
    }

    fn lift<T, E>(_: Outcome<T, E, Kill<Parked, Never>>) -> Outcome<T, E, Never> {
        ruled_out()
    }
}

/// Handing the runner on checks it against the effects that the next function declares.
#[diagnostic::do_not_recommend]
impl<C: Context, List, Next> Includes<Scope<Declared<'_, C, Next>>> for Beneath<C, List> {
    type Checked = C;
    type List = List;

    fn checked<'a>(outer: &'a mut Scope<Declared<'_, C, Next>>, _: &'a mut Top) -> &'a mut C {
        match outer.0.0 {}
    }

    fn lift(_: C::Kill) -> Never {
        ruled_out()
    }
}

/// The declared type has no `finally`.
pub struct NoClauses;

/// The declared type has a `finally` that may raise `E`, in a function of pace `How`.
pub struct OwnClauses<E, I, How>(PhantomData<(E, I, How)>);

/// What the declared type says about the runner's own clauses.
pub trait Clauses {
    /// See [`Runner::Raises`].
    type Raises;
    /// See [`Runner::Pace`].
    type Pace: Pace;
}

impl Clauses for NoClauses {
    type Raises = Never;
    type Pace = Immediate;
}

impl<E, I, How: Pace> Clauses for OwnClauses<E, I, How> {
    type Raises = E;
    type Pace = How;
}

/// The runner `R`, seen as one that may send the signals `Z`.
pub struct Argument<R, Z, I, Where, Paths, Own>(R, PhantomData<fn() -> (Z, I, Where, Paths, Own)>);

/// Views a runner at its declared type.
#[inline(always)]
pub fn argument<Z, I, Where, Paths, Own, R>(runner: R) -> Argument<R, Z, I, Where, Paths, Own> {
    Argument(runner, PhantomData)
}

/// The runner itself, for a recursive call, which would otherwise wrap it once at each level.
#[inline(always)]
pub fn unwrapped<R, Z, I, Where, Paths, Own>(argument: Argument<R, Z, I, Where, Paths, Own>) -> R {
    argument.0
}

/// A parameter's type does not say what its clauses do, but a runner that is paired with it may commit.
impl<R, Z, I, Where, Paths, Own> Committing for Argument<R, Z, I, Where, Paths, Own> {
    type Commits = No;
}

impl<R: Runner, Z, I, Where, Paths, Own: Clauses> Runner for Argument<R, Z, I, Where, Paths, Own> {
    type State = R::State;
    type Signals = Widened<R::Signals, Z, I>;
    type Raises = Own::Raises;
    type Pace = Own::Pace;
    const HAS_ASYNC_DROP: bool = R::HAS_ASYNC_DROP;
    const HAS_CLAUSES: bool = R::HAS_CLAUSES;

    #[inline(always)]
    fn skipped() {
        R::skipped();
    }

    #[inline(always)]
    fn entered(&self, state: &mut R::State) {
        self.0.entered(state);
    }

    #[inline(always)]
    fn exited(&self, state: &R::State) {
        self.0.exited(state);
    }

    #[inline(always)]
    fn abandon(&self, state: R::State) {
        self.0.abandon(state);
    }

    #[inline(always)]
    fn discard(&self, signal: &Self::Signals, state: R::State, left: impl Sized) {
        self.0.discard(&signal.0, state, left);
    }
}

impl<R: Runner, Z, I, Where, Paths, Own: Clauses, O: Context, P> Install<O, P>
    for Argument<R, Z, I, Where, Paths, Own>
where
    Where: Includes<O, List: Within<O, P>>,
{
}

#[diagnostic::do_not_recommend]
impl<R: Find<Name, Key, Paths, P>, Z, I, Where: Place, Paths, Own: Clauses, Name, Key, Q, P>
    Find<Name, Key, Q, P> for Argument<R, Z, I, Where, Paths, Own>
{
    type Part = R::Part;
    type PartPaths = Where::Paths<R::PartPaths>;

    #[inline(always)]
    fn part<'a>(
        &'a self,
        state: &'a mut R::State,
    ) -> (&'a R::Part, &'a mut <R::Part as Runner>::State) {
        self.0.part(state)
    }

    #[inline(always)]
    fn lift(signal: <R::Part as Runner>::Signals) -> Self::Signals {
        Widened(R::lift(signal), PhantomData)
    }
}

#[diagnostic::do_not_recommend]
impl<R, Z, I, Where, Paths> Unfinalised for Argument<R, Z, I, Where, Paths, NoClauses> {}

/// What error messages call a runner argument.
pub struct Parameter;

impl<R: Runner<Signals: Fits<Z, I>>, Z: Silent<Parameter, O>, I, Where, Paths, O: Context, P>
    Finalise<O, P> for Argument<R, Z, I, Where, Paths, NoClauses>
{
    #[inline(always)]
    fn finish(&self, _: bool, state: R::State, _: &mut O) -> Finalised<(), Self, O> {
        drop_state(state)
    }

    fn killed(&self, signal: Self::Signals, _: &mut O) -> Finalised<Never, Self, O> {
        Fits::<Z, I>::embed(signal.0).absurd()
    }
}

/// Runs the runner's own clauses in the context that it was checked against.
macro_rules! own_clauses {
    ($($async:ident $await:ident)?) => {
        #[inline(always)]
        $($async)? fn finish(&self, returned: bool, state: R::State, outer: &mut O) -> Outcome<(), E, O::Kill> {
            let outcome = R::finish(&self.0, returned, state, Where::checked(outer, &mut Top))$(.$await)?;
            subsume::<_, _, E, _, J>(outcome).map_kill(Where::lift)
        }

        #[inline(always)]
        $($async)? fn killed(&self, signal: Self::Signals, outer: &mut O) -> Outcome<Never, E, O::Kill> {
            let outcome = R::killed(&self.0, signal.0, Where::checked(outer, &mut Top))$(.$await)?;
            subsume::<_, _, E, _, J>(outcome).map_kill(Where::lift)
        }
    };
}

impl<R, Z, I, Where: Includes<O>, Paths, E, J, O: Context, P> Finalise<O, P>
    for Argument<R, Z, I, Where, Paths, OwnClauses<E, J, Immediate>>
where
    R: Finalise<Where::Checked, Paths, Raises: Fits<E, J>>,
{
    own_clauses!();
}

impl<R, Z, I, Where: Includes<O>, Paths, E, J, O: Context, P> FinaliseAsync<O, P, Awaited>
    for Argument<R, Z, I, Where, Paths, OwnClauses<E, J, Awaited>>
where
    R: Runner<Raises: Fits<E, J>> + FinaliseAsync<Where::Checked, Paths, <R as Runner>::Pace>,
{
    own_clauses!(async await);

    #[inline(always)]
    fn abandon_async(&self, state: R::State) -> impl Future<Output = ()> {
        R::abandon_async(&self.0, state)
    }

    #[inline(always)]
    async fn discard_async(&self, signal: Self::Signals, state: R::State) -> Self::Signals {
        Widened(R::discard_async(&self.0, signal.0, state).await, PhantomData)
    }
}
