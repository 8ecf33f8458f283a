//! What every effect defines: a trait with two roles, a key, and a trait object.

use crate::context::{Context, Host};
use crate::outcome::park::{Park, Parked};
use crate::outcome::ruled_out;
use crate::pace::{Awaited, Immediate};
use crate::set::Never;
use core::marker::PhantomData;

/// The role of an effect trait on a context: "the effect is available, named `N`".
pub struct As<N = ()>(PhantomData<N>);

/// The role of an effect trait on a runner: "these are its co-operations, in the context `O`".
pub struct Under<O>(PhantomData<O>);

/// Gives back the context of an [`Under`].
pub trait Outside {
    /// The context around the runner's block.
    type Context: Context;
}

impl<O: Context> Outside for Under<O> {
    type Context = O;
}

/// The context that the co-operations of a role call operations in.
pub type Outer<Role> = <Role as Outside>::Context;

/// The type of a parameter that lets its function assume that `Types` outlive `'a`. An operation that keeps
/// its context takes one. A bound would say the same, but the check for `Send` could not prove it.
pub type Outlive<'a, Types> = PhantomData<&'a Types>;

/// Links an effect's trait, as `dyn Trait`, to the type that stands for the effect in searches.
pub trait Effect {
    /// A struct that the effect defines, since a trait cannot be a type argument.
    type Key;
}

/// The exceptions of the operation whose name hashes to `NAME`, given its lifetime and generics.
///
/// A co-operation may list fewer exceptions than its operation, so `runner!` needs a way to name the
/// full set without seeing it.
#[diagnostic::on_unimplemented(
    message = "the effect has no operation with this name and these type parameters",
    label = "a co-operation repeats the signature of its operation"
)]
pub trait Operation<'a, const NAME: u64, Generics> {
    /// The operation's `raises` list.
    type Raises;
}

/// Whether every operation of some effects can go through a trait object.
pub trait Dynamic {
    /// The answer for these effects and some more.
    type And<Other: Dynamic>: Dynamic;
    /// `Then` if every operation can, and otherwise `Else`.
    type Choose<Then, Else>;
}

/// Every operation can go through a trait object.
pub struct Yes;
/// Some operation is generic or async, or lends, so there is no trait object.
pub struct No;

impl Dynamic for Yes {
    type And<Other: Dynamic> = Other;
    type Choose<Then, Else> = Then;
}

impl Dynamic for No {
    type And<Other: Dynamic> = No;
    type Choose<Then, Else> = Else;
}

/// [`Yes`], with an error for [`No`].
#[diagnostic::on_unimplemented(
    message = "an effect with generic, async or lending operations cannot be `dyn`",
    label = "this effect has one",
    note = "remove `dyn`; if one effect of a function is `dyn`, all of them are"
)]
pub trait IsDynamic {}

#[diagnostic::do_not_recommend]
impl IsDynamic for Yes {}

/// Checks an effect of a function that `uses dyn`, where the function is defined.
#[inline(always)]
pub fn dynamic<Key: Erasable<Dynamic: IsDynamic>>() {}

/// The key of an effect, with its trait object.
pub trait Erasable: Sized {
    /// The effect's own trait, as an object whose operations may end with `K`.
    type Object<'e, K: Token>: ?Sized + Host<Kill = K>;
    /// [`Yes`] if there is such an object.
    type Dynamic: Dynamic;
    /// How long an operation needs its runner.
    type Tenure: Tenure;

    /// Shortens the object's lifetime, which Rust can do only where the type is known.
    fn reborrow<'a, 'e: 'a, K: Token>(
        object: &'a mut Self::Object<'e, K>,
    ) -> &'a mut Self::Object<'a, K>;
}

/// How long the operations of an effect need their runner: for a call ([`Immediate`]), while a future
/// waits ([`Awaited`]), or while their value lives ([`Lending`]).
pub trait Tenure {
    /// `Brief` if that is only for a call, and otherwise `Long`.
    type Choose<Brief, Long>;
}

/// The [`Tenure`] of an effect with an operation that lends.
pub struct Lending;

impl Tenure for Immediate {
    type Choose<Brief, Long> = Brief;
}

impl Tenure for Awaited {
    type Choose<Brief, Long> = Long;
}

impl Tenure for Lending {
    type Choose<Brief, Long> = Long;
}

/// The trait object of an effect, on loan from an erased context until it is taken.
pub type Spare<'a, Key> = Option<Object<'a, Key>>;

/// The [`Spare`] of the effect whose trait is `Dyn`.
pub type SpareOf<'a, Dyn> = Spare<'a, <Dyn as Effect>::Key>;

/// The trait object of an effect, with either [`Token`].
pub enum Object<'a, Key: Erasable> {
    /// Its operations never end with a signal.
    Sure(&'a mut Key::Object<'a, Never>),
    /// They may.
    Fallible(&'a mut Key::Object<'a, Parked>),
}

/// What stands for a signal in an erased context: [`Parked`], or [`Never`] if the runners outside send
/// none, so that nothing is tested after an operation.
pub trait Token: Park + Sized + 'static {
    /// The token for a signal that has been parked.
    fn of(parked: Parked) -> Self;
    /// Puts an object on loan.
    fn lend<'a, Key: Erasable>(object: &'a mut Key::Object<'a, Self>) -> Object<'a, Key>;
    /// The object on loan, if it has this token.
    fn take<'a, Key: Erasable>(spare: Spare<'a, Key>) -> Option<&'a mut Key::Object<'a, Self>>;
}

macro_rules! tokens {
    ($($token:ty: $variant:ident, |$parked:pat_param| $of:expr;)*) => {$(
        impl Token for $token {
            #[inline(always)]
            fn of($parked: Parked) -> Self {
                $of
            }

            #[inline(always)]
            fn lend<'a, Key: Erasable>(object: &'a mut Key::Object<'a, Self>) -> Object<'a, Key> {
                Object::$variant(object)
            }

            #[inline(always)]
            fn take<'a, Key: Erasable>(spare: Spare<'a, Key>) -> Option<&'a mut Key::Object<'a, Self>> {
                if let Some(Object::$variant(object)) = spare { Some(object) } else { None }
            }
        }
    )*};
}

tokens! {
    Never: Sure, |_| ruled_out();
    Parked: Fallible, |parked| parked;
}
