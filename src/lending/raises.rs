//! How the compiler learns what `lend` raises: what its calls raise, or nothing if none of them does.

use coop_core::{Never, Only, Or, Unpack};
use core::marker::PhantomData;

/// The exceptions of a call, under a `lend` that raises `E`. An empty set leaves `E` open.
#[diagnostic::on_unimplemented(
    message = "the calls under one `lend` must raise the same type, or nothing",
    label = "this raises something other than an earlier call does",
    note = "perform a user function that raises the common type, and `?` will convert to it there; `reader` and `writer` raise `io::Error`"
)]
pub trait Among<E> {
    /// The exception, as one of `lend`.
    fn embed(self) -> E;
}

#[diagnostic::do_not_recommend]
impl<E> Among<E> for Never {
    fn embed(self) -> E {
        match self {}
    }
}

#[diagnostic::do_not_recommend]
impl<E> Among<Self> for Only<E> {
    fn embed(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<H, T> Among<Self> for Or<H, T> {
    fn embed(self) -> Self {
        self
    }
}

/// Holds for every set `E`. Asked of an `impl OrNothing<Never>`, it decides an `E` that is still open,
/// because the compiler prefers the bound of an opaque type to an impl.
pub trait OrNothing<E> {}

impl<Opaque, E> OrNothing<E> for Opaque {}

/// Asks that when `lend` is performed, by which time its closure has been checked.
pub struct Raising<E, Opaque>(PhantomData<(E, Opaque)>);

impl<E, Opaque: OrNothing<E>> Unpack for Raising<E, Opaque> {}
