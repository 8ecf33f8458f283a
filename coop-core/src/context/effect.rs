//! What every effect defines: a trait with two roles, a key, and a trait object.

use crate::context::Context;
use crate::outcome::park::{Park, Parked};
use crate::outcome::ruled_out;
use crate::pace::Pace;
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
}

/// Every operation can go through a trait object.
pub struct Yes;
/// Some operation is generic or async, so there is no trait object.
pub struct No;

impl Dynamic for Yes {
    type And<Other: Dynamic> = Other;
}

impl Dynamic for No {
    type And<Other: Dynamic> = No;
}

/// [`Yes`], with an error for [`No`].
#[diagnostic::on_unimplemented(
    message = "an effect with generic or async operations cannot be `dyn`",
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
    /// A `dyn` trait with a method for each operation, or [`Never`] if there is none.
    type Object<'e, K: Token>: ?Sized;
    /// [`Yes`] if there is such an object.
    type Dynamic: Dynamic;
    /// Whether an operation is async.
    type Pace: Pace;

    /// Shortens the object's lifetime, which Rust can do only where the type is known.
    fn reborrow<'a, 'e: 'a, K: Token>(
        object: &'a mut Self::Object<'e, K>,
    ) -> &'a mut Self::Object<'a, K>;
}

/// The trait object of an effect, on loan from an erased context until it is taken.
pub type Spare<'a, Key> = Option<Object<'a, Key>>;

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
