//! [`lend`](crate::lend()), for a sketch, in which a call is a `Result`.

use super::any;
use crate::Stopped;

/// Lends the runners in force to an ordinary closure: `lend(|runners| ..)?` gives the closure's value.
pub fn lend<T, E>(_borrower: impl FnOnce(&Runners<E>) -> T) -> Result<T, E> {
    any()
}

/// The runners that `lend` gives to its closure.
pub struct Runners<E>(E);

impl<E> Runners<E> {
    /// Performs a call of a sync operation or user function.
    pub fn perform<T, Raises>(&self, _call: Result<T, Raises>) -> Result<T, Stopped> {
        any()
    }

    /// The `Read` effect as a `std::io::Read`.
    #[cfg(feature = "std")]
    pub fn reader(&self) -> Stream<std::io::Empty> {
        any()
    }

    /// The `Write` effect as a `std::io::Write`.
    #[cfg(feature = "std")]
    pub fn writer(&self) -> Stream<std::io::Sink> {
        any()
    }
}

/// A reader or a writer, as `Like` is.
#[cfg(feature = "std")]
pub struct Stream<Like>(Like);

#[cfg(feature = "std")]
impl<Like> Stream<Like> {
    /// Directs it to the runner with the given name.
    #[must_use]
    pub fn on<N>(self, _name: N) -> Self {
        self
    }
}

#[cfg(feature = "std")]
impl std::io::Read for Stream<std::io::Empty> {
    fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
        any()
    }
}

#[cfg(feature = "std")]
impl std::io::Write for Stream<std::io::Sink> {
    fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
        any()
    }

    fn flush(&mut self) -> std::io::Result<()> {
        any()
    }
}
