//! Lends the stream effects to code that wants `std::io`.

use super::{Read, Write, flush, read, write};
use crate::lending::{Among, Runners, Stopped};
use coop_core::{As, Context, Loan, No, On, Only, Outcome, User, UserCode, attempt, user};
use core::fmt;
use core::marker::PhantomData;
use std::io;

impl<'c, C: Context, E> Runners<'c, C, E> {
    /// The [`Read`] effect as a [`std::io::Read`]. Its calls raise [`io::Error`].
    ///
    /// ```
    /// use coop::io::{Sink, Source};
    /// use coop::{coop, lend};
    ///
    /// let mut output = Vec::new();
    /// coop! { raises std::io::Error;
    ///     using (Source::new(), Sink::new()) @ ("hello".as_bytes(), &mut output) run {
    ///         lend(|runners| std::io::copy(&mut runners.reader(), &mut runners.writer()))??
    ///     }
    /// }?;
    /// assert_eq!(output, b"hello");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn reader<Path>(&self) -> Reader<'_, 'c, C, E, Path, ()>
    where
        Only<io::Error>: Among<E>,
    {
        Reader(self, PhantomData)
    }

    /// The [`Write`] effect as a [`std::io::Write`]. See [`reader`](Self::reader).
    pub fn writer<Path>(&self) -> Writer<'_, 'c, C, E, Path, ()>
    where
        Only<io::Error>: Among<E>,
    {
        Writer(self, PhantomData)
    }
}

macro_rules! streams {
    ($($(#[$docs:meta])* $stream:ident;)*) => {$(
        $(#[$docs])*
        ///
        /// After an exception or a signal it gives only errors, and the cause goes on when
        /// [`lend`](crate::lend()) ends.
        pub struct $stream<'a, 'c, C: Context, E, Path, Name = ()>(
            &'a Runners<'c, C, E>,
            PhantomData<fn() -> (Path, Name)>,
        );

        impl<'a, 'c, C: Context, E, Path> $stream<'a, 'c, C, E, Path, ()> {
            /// Directs it to the runner with the given name.
            pub fn on<Name>(self, _name: Name) -> $stream<'a, 'c, C, E, Path, Name> {
                $stream(self.0, PhantomData)
            }
        }

        impl<C: Context, E, Path, Name> fmt::Debug for $stream<'_, '_, C, E, Path, Name> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($stream)).finish_non_exhaustive()
            }
        }
    )*};
}

streams! {
    /// The [`std::io::Read`] of [`Runners::reader`].
    Reader;
    /// The [`std::io::Write`] of [`Runners::writer`].
    Writer;
}

#[cold]
fn failed() -> io::Error {
    io::Error::other("the stream has failed")
}

impl<C: Context + Read<As<Name>, Path>, E, Path, Name> io::Read for Reader<'_, '_, C, E, Path, Name>
where
    Only<io::Error>: Among<E>,
{
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.perform(On::<_, Name>::by_type(read(buffer))).map_err(|Stopped| failed())
    }
}

impl<C: Context + Write<As<Name>, Path>, E, Path, Name> io::Write
    for Writer<'_, '_, C, E, Path, Name>
where
    Only<io::Error>: Among<E>,
{
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.perform(On::<_, Name>::by_type(write(bytes))).map_err(|Stopped| failed())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.perform(On::<_, Name>::by_type(flush())).map_err(|Stopped| failed())
    }
}

/// A stream that has a loan to itself, so that a read or write of one byte takes no lock.
struct Alone<'c, C: Context, Path>(Loan<'c, C, Only<io::Error>, No>, PhantomData<Path>);

impl<'c, C: Context, Path> Alone<'c, C, Path> {
    #[inline]
    fn lend<T>(
        context: &'c mut C,
        borrower: impl FnOnce(&mut Self) -> T,
    ) -> Outcome<T, Only<io::Error>, C::Kill> {
        let mut stream = Self(Loan::new(context), PhantomData);
        let value = borrower(&mut stream);
        Outcome(stream.0.end(value))
    }
}

impl<C: Context + Read<As, Path>, Path> io::Read for Alone<'_, C, Path> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.perform_alone(|context| attempt(read(buffer), context)).ok_or_else(failed)
    }
}

impl<C: Context + Write<As, Path>, Path> io::Write for Alone<'_, C, Path> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.perform_alone(|context| attempt(write(bytes), context)).ok_or_else(failed)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.perform_alone(|context| attempt(flush(), context)).ok_or_else(failed)
    }
}

/// Lends the [`Read`] effect to `borrower` as a [`std::io::Read`].
///
/// ```text
/// user fn with_reader<T>(borrower: ..) -> T uses Read raises io::Error
/// ```
///
/// # Errors
///
/// A failed read ends the call, as a failed write does under [`with_writer`].
///
/// # Examples
///
/// ```
/// use coop::coop;
/// use coop::io::{Source, with_reader};
///
/// let numbers: Vec<u8> = coop! { raises std::io::Error;
///     using Source::new() @ "[1, 2]".as_bytes() run {
///         with_reader(|reader| serde_json::from_reader(reader))??
///     }
/// }?;
/// assert_eq!(numbers, [1, 2]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[coop_macros::sketched_as(
    pub fn with_reader<T, C, Path>(borrower: impl FnOnce(&mut dyn io::Read) -> T) -> io::Result<T>;
)]
pub fn with_reader<T, C: Context + Read<As, Path>, Path>(
    borrower: impl FnOnce(&mut dyn io::Read) -> T,
) -> User<C, impl UserCode<C, Value = T, Raises = Only<io::Error>>> {
    user(|context: &mut C| Alone::<C, Path>::lend(context, |stream| borrower(stream)))
}

/// Lends the [`Write`] effect to `borrower` as a [`std::io::Write`].
///
/// ```text
/// user fn with_writer<T>(borrower: ..) -> T uses Write raises io::Error
/// ```
///
/// # Errors
///
/// If an operation ends in an exception or a signal, `borrower` sees an error from then on. When it
/// returns, its value is dropped and the original exception or signal goes on, so a library can
/// neither swallow it nor wrap it. To read and write at once, use [`lend`](crate::lend()).
///
/// # Examples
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
    user(|context: &mut C| Alone::<C, Path>::lend(context, |stream| borrower(stream)))
}
