//! Inline runners, whose co-operations, hooks and clauses are closures.
//!
//! Each closure is also handed the runner's `Env`. That is `()` unless the runner is `move`: then one
//! closure owns every capture, and the others reach their code in it through an [`Errand`].

use crate::closure::{
    Answer, Call, Caller, Dyn, Enter, KernelMode, Nowhere, UserMode, Uses, call_kernel, call_user,
};
use crate::context::Context;
use crate::context::effect::{Erasable, No, Tenure, Yes};
use crate::context::list::{Available, Entry, Lists, Objects, Within};
use crate::messages::warnings::{Committing, Verdict};
use crate::outcome::{Kill, Outcome};
use crate::pace::Immediate;
use crate::poll::text::{Seek, Text};
use crate::position::Nth;
use crate::runner::finalise::{Finalise, Finalised, Silent, Unfinalised, drop_state};
use crate::runner::relay::{Forwarded, Hook};
use crate::runner::{Find, Install, Placement, Runner, placed_around};
use crate::set::Never;
use crate::type_hints::then::Then;
use core::marker::PhantomData;

/// How the closures of an inline runner reach the effects of `List`: through an erased context if
/// they can, so that the runner serves any block, and otherwise through one context `O`.
pub trait Reaches<List, U> {}

impl<List> Reaches<List, Dyn<List>> for Yes {}

impl<List, O> Reaches<List, Caller<O>> for No {}

/// [`Reaches`], for a list of effects and a runner that has an async co-operation. An erased context
/// cannot be held across an await.
pub trait ReachesAsync<U> {}

impl ReachesAsync<Nowhere> for () {}

impl<First, Rest, O> ReachesAsync<Caller<O>> for (First, Rest) {}

/// An inline runner with the state `S` and the signals `Z`. `Members` is a list of
/// [`CoOperations`] and [`Forwarding`]s.
pub struct InlineRunner<S, Z, U, Env, Members, Own> {
    env: Env,
    members: Members,
    own: Own,
    shape: PhantomData<fn() -> (S, Z, U)>,
}

/// An inline runner that uses the effects of `List`, and has no members yet.
#[inline(always)]
pub fn inline<S, Z, List: Objects<Dynamic: Reaches<List, U>>, U, Env>(
    env: Env,
) -> InlineRunner<S, Z, U, Env, (), ()> {
    InlineRunner { env, members: (), own: (), shape: PhantomData }
}

/// [`inline`], for a runner that is to have an async co-operation.
#[inline(always)]
pub fn inline_async<S, Z, List: ReachesAsync<U>, U, Env>(
    env: Env,
) -> InlineRunner<S, Z, U, Env, (), ()> {
    InlineRunner { env, members: (), own: (), shape: PhantomData }
}

/// In a table of co-operations, one that has not been given.
pub struct Missing;
/// In a table of co-operations, one that has.
pub struct Given<F>(pub F);

impl<F> Given<F> {
    /// Runs a sync co-operation.
    #[inline(always)]
    pub fn serve<'s, Env, S, U: Enter<O, Paths>, Paths, O: Context, Args, T, E, Z>(
        &self,
        env: &Env,
        state: &'s mut S,
        outer: &mut O,
        arguments: Args,
    ) -> Outcome<T, E, Kill<Z, O::Kill>>
    where
        F: Fn(&Env, Call<'s, '_, KernelMode<S>, U, Args>) -> Answer<T, E, Z, U>,
    {
        U::enter(
            outer,
            #[inline(always)]
            |lent| self.0(env, Call(state, lent, arguments)),
        )
    }
}

/// The co-operations for the effect `Key`: a tuple of [`Given`] closures.
pub struct CoOperations<Key, Table>(Table, PhantomData<fn() -> Key>);

/// The argument of a hook. A closure whose signature holds a lifetime fails the check for `Send`.
pub struct OperationName(pub &'static str);

/// The list `Rest`, and before it the forwarded effect `Key` unless its operations await or lend.
///
/// The closures would otherwise be tied to one context, which is not `Send`.
pub type Implied<Name, Key, Rest> =
    <<Key as Erasable>::Tenure as Tenure>::Choose<(Entry<Name, Key>, Rest), Rest>;

/// `forward` of the effect `Key`, named `Name`, with its hook.
pub struct Forwarding<Name, Key, F>(F, PhantomData<fn() -> (Name, Key)>);

/// The clauses of an inline runner's own `finally`, which may raise `E`. `Commits` is for [`Committing`].
pub struct InlineFinally<E, Commits, Finish, Killed, Abandon>(
    Finish,
    Killed,
    Abandon,
    fn(Seek<'_, E>) -> Text<'_>,
    PhantomData<fn() -> Commits>,
);

impl<S, Z, U: Uses, Env, Members> InlineRunner<S, Z, U, Env, Members, ()> {
    #[inline(always)]
    fn with<M>(self, member: M) -> InlineRunner<S, Z, U, Env, (M, Members), ()> {
        InlineRunner { env: self.env, members: (member, self.members), own: (), shape: PhantomData }
    }

    /// Adds the co-operations for one effect.
    #[inline(always)]
    pub fn implementing<Key: Complete<Table>, Table>(
        self,
        table: Table,
    ) -> InlineRunner<S, Z, U, Env, (CoOperations<Key, Table>, Members), ()> {
        self.with(CoOperations(table, PhantomData))
    }

    /// Forwards one effect.
    #[inline(always)]
    pub fn forwarding<Name, Key, F>(
        self,
        hook: F,
    ) -> InlineRunner<S, Z, U, Env, (Forwarding<Name, Key, F>, Members), ()>
    where
        F: Fn(&Env, Call<'_, '_, KernelMode<S>, U, (OperationName,)>) -> Answer<(), Never, Z, U>,
    {
        self.with(Forwarding(hook, PhantomData))
    }

    /// Adds the runner's own clauses.
    #[inline(always)]
    pub fn finalising<E, C, F, K, A>(
        self,
        finish: F,
        killed: K,
        abandon: A,
        text: fn(Seek<'_, E>) -> Text<'_>,
    ) -> InlineRunner<S, Z, U, Env, Members, InlineFinally<E, C, F, K, A>>
    where
        F: Fn(&Env, Call<'_, '_, UserMode, U, (bool, S)>) -> Answer<(), E, Never, U>,
        K: Fn(&Env, Call<'_, '_, UserMode, U, (Z,)>) -> Answer<Never, E, Never, U>,
        A: Fn(&Env, S),
    {
        let own = InlineFinally(finish, killed, abandon, text, PhantomData);
        InlineRunner { env: self.env, members: self.members, own, shape: PhantomData }
    }
}

/// The key of an effect, for which `Table` has every co-operation that must be given.
pub trait Complete<Table> {}

/// A runner whose co-operations are closures.
pub trait Closures: Runner {
    /// What each is handed before its [`Request`].
    type Env;
    /// The effects that they may use.
    type Uses: Uses;
}

/// The argument of such a closure.
pub type Request<'s, 'e, R, Args> =
    Call<'s, 'e, KernelMode<<R as Runner>::State>, <R as Closures>::Uses, Args>;

/// What it gives.
pub type Response<R, T, E> = Answer<T, E, <R as Runner>::Signals, <R as Closures>::Uses>;

impl<S, Z, U: Uses, Env, M, Own: OwnFinally<Env, S>> Closures
    for InlineRunner<S, Z, U, Env, M, Own>
{
    type Env = Env;
    type Uses = U;
}

/// An inline runner that serves the effect `Key` in the context `O`. `At` is where that context has its
/// `uses`, and which member has the co-operations.
pub trait Tabled<Key, O: Context, At>: Closures<Uses: Enter<O, Self::Paths>> {
    /// Where the context has its `uses`.
    type Paths;
    /// The member's table of co-operations.
    type Table;

    /// That table, after what its closures are to be handed.
    fn table<'a>(&'a self) -> (&'a Self::Env, &'a Self::Table)
    where
        Key: 'a;
}

impl<S, Z, U: Enter<O, Paths>, Env, M, Own: OwnFinally<Env, S>, Key, O: Context, Paths, I, Table>
    Tabled<Key, O, (Paths, I)> for InlineRunner<S, Z, U, Env, M, Own>
where
    M: Nth<I, Member = CoOperations<Key, Table>>,
{
    type Paths = Paths;
    type Table = Table;

    #[inline(always)]
    fn table<'a>(&'a self) -> (&'a Env, &'a Table)
    where
        Key: 'a,
    {
        (&self.env, &self.members.nth().0)
    }
}

/// The key of an effect that every context has. It is what co-operations need from outside, over and
/// above the runner's `uses`.
pub struct Nothing;

impl<O> Available<O, (), ()> for Nothing {}

/// Marks what an inline runner serves. `At` is where its `uses` are, and the position of the member.
pub struct Inlined<At>(PhantomData<At>);

placed_around!(Inlined<At>);

/// A member of an inline runner.
pub trait Member {
    /// The [`Entry`] of the effect that it serves.
    type Entry;
    /// The [`Entry`] of the effect that it passes operations on to.
    type Needs;
    /// The paths of its co-operations, given its [`Inlined`] mark and where it finds the effect outside.
    type Paths<Own: Placement, P>: Placement;
}

impl<Key, Table> Member for CoOperations<Key, Table> {
    type Entry = Entry<(), Key>;
    type Needs = Entry<(), Nothing>;
    type Paths<Own: Placement, P> = Own;
}

impl<Name, Key, F> Member for Forwarding<Name, Key, F> {
    type Entry = Entry<Name, Key>;
    type Needs = Entry<Name, Key>;
    type Paths<Own: Placement, P> = Forwarded<Own, Name, P>;
}

/// A list of [`Member`]s.
pub trait MemberList {
    /// The list of the effects that they serve.
    type Effects;
    /// The list of the effects that they pass operations on to.
    type Needs;
}

impl MemberList for () {
    type Effects = ();
    type Needs = ();
}

impl<First: Member, Rest: MemberList> MemberList for (First, Rest) {
    type Effects = (First::Entry, Rest::Effects);
    type Needs = (First::Needs, Rest::Needs);
}

/// What an inline runner with the state `S` has for its own `finally`: `()` or an [`InlineFinally`].
pub trait OwnFinally<Env, S> {
    /// See [`Runner::Raises`].
    type Raises;
    /// See [`Runner::HAS_CLAUSES`].
    const HAS_CLAUSES: bool;
    /// See [`Runner::raised_text`].
    fn raised_text<'a>(&self, exception: &'a Self::Raises) -> Text<'a>;
    /// See [`Runner::abandon`].
    fn abandon(&self, env: &Env, state: S);
}

impl<Env, S> OwnFinally<Env, S> for () {
    type Raises = Never;
    const HAS_CLAUSES: bool = false;
    fn raised_text<'a>(&self, exception: &'a Never) -> Text<'a> {
        match *exception {}
    }
    #[inline(always)]
    fn abandon(&self, _: &Env, state: S) {
        drop(state);
    }
}

impl<Env, S, E, C, F, K, A: Fn(&Env, S)> OwnFinally<Env, S> for InlineFinally<E, C, F, K, A> {
    type Raises = E;
    const HAS_CLAUSES: bool = true;
    fn raised_text<'a>(&self, exception: &'a E) -> Text<'a> {
        self.3(Seek::new(exception))
    }
    #[inline(always)]
    fn abandon(&self, env: &Env, state: S) {
        self.2(env, state);
    }
}

impl<S, Z, U, Env, M, Own: OwnFinally<Env, S>> Runner for InlineRunner<S, Z, U, Env, M, Own> {
    type State = S;
    type Signals = Z;
    type Raises = Own::Raises;
    type Pace = Immediate;
    const HAS_CLAUSES: bool = Own::HAS_CLAUSES;

    fn raised_text<'a>(&self, exception: &'a Own::Raises) -> Text<'a> {
        self.own.raised_text(exception)
    }

    #[inline(always)]
    fn abandon(&self, state: S) {
        self.own.abandon(&self.env, state);
    }
}

impl<
    S,
    Z,
    U: Enter<O, Paths>,
    Env,
    M: MemberList<Needs: Within<O, Passing>>,
    Own: OwnFinally<Env, S>,
    O: Context,
    Paths,
    Passing,
> Install<O, (Paths, Passing)> for InlineRunner<S, Z, U, Env, M, Own>
{
}

#[diagnostic::do_not_recommend]
impl<
    S,
    Z,
    U,
    Env,
    M: MemberList<Effects: Lists<Name, Key, I>> + Nth<I, Member: Member>,
    Own: OwnFinally<Env, S>,
    Name,
    Key: Erasable,
    Paths,
    Passing: Nth<I>,
    I,
> Find<Name, Key, (Paths, Passing), I> for InlineRunner<S, Z, U, Env, M, Own>
{
    type Part = <Paths as Then<<I as Then<Self>>::Type>>::Type;
    type PartPaths = <M::Member as Member>::Paths<Inlined<(Paths, I)>, Passing::Member>;

    #[inline(always)]
    fn part<'a>(&'a self, state: &'a mut S) -> (&'a Self, &'a mut S) {
        (self, state)
    }

    #[inline(always)]
    fn lift(signal: Z) -> Z {
        signal
    }
}

impl<S, Z, U: Enter<O, Paths>, Env, M, Own: OwnFinally<Env, S>, Name, Key, F, O: Context, Paths, I>
    Hook<Key, O, Inlined<(Paths, I)>> for InlineRunner<S, Z, U, Env, M, Own>
where
    M: Nth<I, Member = Forwarding<Name, Key, F>>,
    F: Fn(&Env, Call<'_, '_, KernelMode<S>, U, (OperationName,)>) -> Answer<(), Never, Z, U>,
{
    #[inline(always)]
    fn before(
        &self,
        state: &mut S,
        outer: &mut O,
        operation: &'static str,
    ) -> Outcome<(), Never, Kill<Z, O::Kill>> {
        call_kernel(
            |call| self.members.nth().0(&self.env, call),
            state,
            outer,
            (OperationName(operation),),
        )
    }
}

#[diagnostic::do_not_recommend]
impl<S, Z, U, Env, M> Unfinalised for InlineRunner<S, Z, U, Env, M, ()> {}

impl<S, Z, U, Env, M> Committing for InlineRunner<S, Z, U, Env, M, ()> {
    type Commits = No;
}

impl<S, Z, U, Env, M, E, C: Verdict, F, K, A> Committing
    for InlineRunner<S, Z, U, Env, M, InlineFinally<E, C, F, K, A>>
{
    type Commits = C;
}

/// What error messages call an inline runner.
pub struct Inline;

impl<S, Z: Silent<Inline, O>, U, Env, M, O: Context, Paths> Finalise<O, Paths>
    for InlineRunner<S, Z, U, Env, M, ()>
{
    #[inline(always)]
    fn finish(&self, _: bool, state: S, _: &mut O) -> Finalised<(), Self, O> {
        drop_state(state)
    }

    fn killed(&self, signal: Z, _: &mut O) -> Finalised<Never, Self, O> {
        signal.absurd()
    }
}

impl<S, Z, U: Enter<O, Paths>, Env, M, E, C, F, K, A: Fn(&Env, S), O: Context, Paths, Passing>
    Finalise<O, (Paths, Passing)> for InlineRunner<S, Z, U, Env, M, InlineFinally<E, C, F, K, A>>
where
    F: Fn(&Env, Call<'_, '_, UserMode, U, (bool, S)>) -> Answer<(), E, Never, U>,
    K: Fn(&Env, Call<'_, '_, UserMode, U, (Z,)>) -> Answer<Never, E, Never, U>,
{
    #[inline(always)]
    fn finish(&self, returned: bool, state: S, outer: &mut O) -> Finalised<(), Self, O> {
        call_user(|call| self.own.0(&self.env, call), outer, (returned, state))
    }

    #[inline(always)]
    fn killed(&self, signal: Z, outer: &mut O) -> Finalised<Never, Self, O> {
        call_user(|call| self.own.1(&self.env, call), outer, (signal,))
    }
}
