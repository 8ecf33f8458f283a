//! Running code in an erased context.

use crate::context::effect::Token;
use crate::context::list::{Entry, Objects};
use crate::context::{Context, Top};
use crate::erase::each::{Erase, EraseEach, eraser};
use crate::erase::erased::{Erased, ObjectTable};
use crate::erase::lend::Parking;
use crate::outcome::park::{Park, is_inhabited, unpark};
use crate::outcome::{Kill, Outcome};
use crate::runner::scope::Scope;
use core::cell::RefCell;

/// A list of effects that the context `C` can be erased to.
pub trait EraseAll<C: Context, Paths>: Objects + Sized {
    /// Runs code in the erased context. A signal from outside comes back as it was sent.
    fn erased<K: Token, T, E, Z>(
        context: &mut C,
        code: impl FnOnce(Erased<'_, Self, K>) -> Outcome<T, E, Kill<Z, K>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>>;
}

impl<C: Context> EraseAll<C, ()> for () {
    #[inline(always)]
    fn erased<K: Token, T, E, Z>(
        _: &mut C,
        code: impl FnOnce(Erased<'_, Self, K>) -> Outcome<T, E, Kill<Z, K>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        unpark(code(Scope(ObjectTable((), Top))), C::Kill::EMPTY)
    }
}

/// A single effect has the context to itself, and needs no `RefCell`.
impl<C: Context, Name, Key: Erase<C, Name, P>, P> EraseAll<C, P> for (Entry<Name, Key>, ()) {
    #[inline(always)]
    fn erased<K: Token, T, E, Z>(
        context: &mut C,
        code: impl FnOnce(Erased<'_, Self, K>) -> Outcome<T, E, Kill<Z, K>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        if let Some(object) = K::take(Key::spare(&mut context.spares())) {
            return unpark(code(Scope(ObjectTable((object, ()), Top))), C::Kill::EMPTY);
        }
        let mut eraser = eraser(Parking { context, storage: C::Kill::EMPTY });
        let outcome = code(Scope(ObjectTable((Key::erase(&mut eraser), ()), Top)));
        unpark(outcome, eraser.0.0.storage)
    }
}

impl<C: Context, First, Second, Rest, Paths> EraseAll<C, Paths> for (First, (Second, Rest))
where
    Self: EraseEach<C, Paths>,
{
    #[inline(always)]
    fn erased<K: Token, T, E, Z>(
        context: &mut C,
        code: impl FnOnce(Erased<'_, Self, K>) -> Outcome<T, E, Kill<Z, K>>,
    ) -> Outcome<T, E, Kill<Z, C::Kill>> {
        if let Some(references) = Self::reused(&mut context.spares()) {
            return unpark(code(Scope(ObjectTable(references, Top))), C::Kill::EMPTY);
        }
        let parking = RefCell::new(Parking { context, storage: C::Kill::EMPTY });
        let outcome = {
            let mut erasers = Self::erasers(&parking);
            code(Scope(ObjectTable(Self::references(&mut erasers), Top)))
        };
        unpark(outcome, parking.into_inner().storage)
    }
}

/// Whether an operation can end with a signal in the context `C`, which decides its [`Token`].
#[must_use]
pub const fn can_signal<C: Context>() -> bool {
    is_inhabited::<C::Kill>()
}

/// Runs the body of a user function that `uses dyn`.
#[inline(always)]
pub fn erase_user<K: Token, List: EraseAll<C, Paths>, C: Context, Paths, T, E>(
    context: &mut C,
    code: impl FnOnce(Erased<'_, List, K>) -> Outcome<T, E, K>,
) -> Outcome<T, E, C::Kill> {
    List::erased(
        context,
        #[inline(always)]
        |erased| code(erased).map_kill(Kill::Outer),
    )
    .map_kill(Kill::into_outer)
}

/// Runs the body of a kernel function that `uses dyn`.
#[inline(always)]
pub fn erase_kernel<K: Token, List: EraseAll<C, Paths>, C: Context, Paths, T, E, Z>(
    context: &mut C,
    code: impl FnOnce(Erased<'_, List, K>) -> Outcome<T, E, Kill<Z, K>>,
) -> Outcome<T, E, Kill<Z, C::Kill>> {
    List::erased(context, code)
}
