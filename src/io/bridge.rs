//! Lends an effect to code that wants `std::io`.
//!
//! An ordinary closure cannot perform, so these two user functions are written on the core.

use super::{Read, Write, flush, read, write};
use coop_core::{As, Context, Only, Outcome, Step, Stop, User, UserCode, attempt, user};
use core::marker::PhantomData;
use std::io;

/// A context as a reader or writer. After an exception or a signal it performs nothing more.
struct Bridge<'c, C: Context, Path> {
    context: &'c mut C,
    stop: Option<Stop<Only<io::Error>, C::Kill>>,
    path: PhantomData<Path>,
}

impl<C: Context, Path> Bridge<'_, C, Path> {
    fn lend<T>(
        context: &mut C,
        borrower: impl FnOnce(&mut Bridge<'_, C, Path>) -> T,
    ) -> Outcome<T, Only<io::Error>, C::Kill> {
        let mut bridge = Bridge { context, stop: None, path: PhantomData };
        let value = borrower(&mut bridge);
        Outcome(bridge.stop.map_or(Ok(value), Err))
    }

    fn perform<T>(
        &mut self,
        operation: impl FnOnce(&mut C) -> Step<T, Only<io::Error>, C::Kill>,
    ) -> io::Result<T> {
        if self.stop.is_none() {
            match operation(self.context) {
                Ok(value) => return Ok(value),
                Err(stop) => self.stop = Some(stop),
            }
        }
        Err(io::Error::other("the stream has failed"))
    }
}

impl<C: Context + Read<As, Path>, Path> io::Read for Bridge<'_, C, Path> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.perform(|context| attempt(read(buffer), context))
    }
}

impl<C: Context + Write<As, Path>, Path> io::Write for Bridge<'_, C, Path> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.perform(|context| attempt(write(bytes), context)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.perform(|context| attempt(flush(), context))
    }
}

/// Lends the [`Read`] effect to `borrower` as a [`std::io::Read`]. See [`with_writer`].
///
/// ```text
/// user fn with_reader<T>(borrower: ..) -> T uses Read raises io::Error
/// ```
#[coop_macros::sketched_as(
    pub fn with_reader<T, C, Path>(borrower: impl FnOnce(&mut dyn io::Read) -> T) -> io::Result<T>;
)]
pub fn with_reader<T, C: Context + Read<As, Path>, Path>(
    borrower: impl FnOnce(&mut dyn io::Read) -> T,
) -> User<C, impl UserCode<C, Value = T, Raises = Only<io::Error>>> {
    user(|context: &mut C| Bridge::<C, Path>::lend(context, |bridge| borrower(bridge)))
}

/// Lends the [`Write`] effect to `borrower` as a [`std::io::Write`].
///
/// ```text
/// user fn with_writer<T>(borrower: ..) -> T uses Write raises io::Error
/// ```
///
/// If an operation ends in an exception or a signal, `borrower` sees an error from then on. When it
/// returns, its value is dropped and the original exception or signal goes on, so a library can
/// neither swallow it nor wrap it.
///
/// ```
/// use coop::coop;
/// use coop::io::{Sink, with_writer};
///
/// let mut json = Vec::new();
/// coop! { raises std::io::Error;
///     using Sink::new() @ &mut json run {
///         with_writer(|writer| serde_json::to_writer(writer, &[1, 2]))??
///     }
/// }?;
/// assert_eq!(json, b"[1,2]");
/// # Ok::<(), std::io::Error>(())
/// ```
#[coop_macros::sketched_as(
    pub fn with_writer<T, C, Path>(borrower: impl FnOnce(&mut dyn io::Write) -> T) -> io::Result<T>;
)]
pub fn with_writer<T, C: Context + Write<As, Path>, Path>(
    borrower: impl FnOnce(&mut dyn io::Write) -> T,
) -> User<C, impl UserCode<C, Value = T, Raises = Only<io::Error>>> {
    user(|context: &mut C| Bridge::<C, Path>::lend(context, |bridge| borrower(bridge)))
}
