//! `lend`, which lets ordinary code perform. It is written on the core, as a closure cannot.

mod raises;
#[cfg(feature = "std")]
mod threads;

pub(crate) use raises::Among;

use coop_core::{Code, Context, Lendable, Loan, Never, Outcome, User, Yes, user};
use core::fmt;
use raises::{OrNothing, Raising};

/// Lends the runners in force to an ordinary closure: `lend(|runners| ..)?` gives the closure's value.
///
/// The closure can [`perform`](Runners::perform) calls, and can hand `runners` on to iterators,
/// callbacks and threads.
///
/// # Errors
///
/// If a call ends with an exception or a signal, it and every later call give [`Stopped`]. When the
/// closure ends, its value is dropped and that exception or signal goes on, so a library can neither
/// swallow it nor wrap it. The calls that raise must all raise the same type.
///
/// # Examples
///
/// ```
/// use coop::{coop, lend, runner};
///
/// coop! {
///     effect Prices { fn price(item: &str) -> u32; }
///
///     user fn cheapest_first(items: &mut [&str]) uses Prices {
///         lend(|runners| items.sort_by_key(|item| runners.perform(price(item)).ok()))?
///     }
/// }
/// runner! { struct ByLetter { impl Prices { fn price(item: &str) -> u32 { item.len() as u32 } } } }
///
/// let mut items = ["melon", "fig", "pear"];
/// coop! { using ByLetter run { cheapest_first(&mut items)? } }
/// assert_eq!(items, ["fig", "pear", "melon"]);
/// ```
///
/// The manual has [more examples](crate::manual::reference::libraries).
///
/// # Panics
///
/// A panic in the closure or in a co-operation goes on as usual. If the closure catches a
/// co-operation's panic, later calls give [`Stopped`], and `lend` panics when the closure ends.
pub fn lend<T, C: Context, E>(
    borrower: impl FnOnce(&Runners<'_, C, E>) -> T,
) -> User<C, impl Code<C, T, E>, Raising<E, impl OrNothing<Never>>> {
    user::<_, _, _, _, _, Raising<E, ()>>(|context: &mut C| {
        let runners = Runners(Loan::new(context));
        let value = borrower(&runners);
        Outcome(runners.0.end(value))
    })
}

/// The runners that [`lend`](crate::lend()) gives to its closure.
///
/// It is [`Sync`] wherever [`parallel`](crate::task::parallel) would be allowed, so a function that
/// shares it with other threads says `uses Threads`. Its type parameters are always inferred.
pub struct Runners<'c, C: Context, E>(Loan<'c, C, E, Yes>);

impl<'c, C: Context, E> Runners<'c, C, E> {
    /// Performs a call of a sync operation or user function, which may end in `.on(Name)`.
    ///
    /// Calls on several threads run side by side, and take turns for each operation.
    ///
    /// ```
    /// use coop::state::{Cell, put};
    /// use coop::{Stopped, coop, lend};
    ///
    /// let last = coop! {
    ///     using Cell::new() @ 0 run {
    ///         lend(|runners| (1..=3).try_for_each(|n| runners.perform(put(n))))?
    ///     } finally {
    ///         return performed @ last => performed.map(|()| last),
    ///     }
    /// };
    /// assert_eq!(last, Ok::<u8, Stopped>(3));
    /// ```
    ///
    /// # Errors
    ///
    /// [`Stopped`], if this call or another has ended with an exception or a signal.
    ///
    /// # Panics
    ///
    /// If the call performs an operation while this thread is inside another operation of these
    /// runners, as it is in an operation's callback.
    #[inline]
    pub fn perform<'a, T, Raises: Among<E>>(
        &'a self,
        call: impl Lendable<&'a Loan<'c, C, E, Yes>, T, Raises>,
    ) -> Result<T, Stopped> {
        self.0.perform(call, Raises::embed).ok_or(Stopped)
    }
}

impl<C: Context, E> fmt::Debug for Runners<'_, C, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runners").finish_non_exhaustive()
    }
}

/// The error of a call under [`lend`](crate::lend()), once one has ended with an exception or a signal.
///
/// It only tells the closure to give up. The cause is kept, and goes on when the closure ends.
///
/// ```
/// use coop::{Stopped, coop, lend};
///
/// coop! { user fn parse(text: &str) -> u8 raises std::num::ParseIntError { text.parse()? } }
///
/// let mut seen = Vec::new();
/// let ended = coop! { raises std::num::ParseIntError;
///     lend(|runners| seen.extend(["1", "x", "3"].map(|text| runners.perform(parse(text)))))?
/// };
/// assert_eq!(seen, [Ok(1), Err(Stopped), Err(Stopped)]);
/// assert_eq!(ended.unwrap_err().to_string(), "invalid digit found in string");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stopped;

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a call under `lend` has failed, so nothing more is performed")
    }
}

impl core::error::Error for Stopped {}

/// Its kind is [`Other`](std::io::ErrorKind::Other), which no library retries.
#[cfg(feature = "std")]
impl From<Stopped> for std::io::Error {
    fn from(stopped: Stopped) -> Self {
        Self::other(stopped)
    }
}
