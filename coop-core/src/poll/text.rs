//! The text of an exception, if its type has one.
//!
//! Generic code cannot ask whether a type has `Display`, but method lookup can. So the macros write one
//! `.next()` for each member of a set, which finds [`Seek`]'s method if it applies and else [`Mute`]'s.

use crate::outcome::Step;
use crate::poll::clause::replaced;
use crate::poll::role::Spot;
use crate::set::{Covered, Never, Only, Or};
use core::fmt::{self, Display};
use core::ops::Deref;

/// What can be said of an exception.
#[derive(Clone, Copy)]
pub enum Text<'a> {
    /// Its own words.
    Own(&'a dyn Display),
    /// The name of its type.
    Named(&'static str),
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Own(text) => text.fmt(f),
            Self::Named(name) => write!(f, "an exception of type `{name}`"),
        }
    }
}

/// A set, as its first member and the others.
pub trait Split {
    /// The first member.
    type Head;
    /// The set of the others.
    type Tail: Split;
    /// Which of the two this is.
    fn split(&self) -> Result<&Self::Head, &Self::Tail>;
}

impl Split for Never {
    type Head = Never;
    type Tail = Never;
    fn split(&self) -> Result<&Never, &Never> {
        match *self {}
    }
}

impl<T> Split for Only<T> {
    type Head = T;
    type Tail = Never;
    fn split(&self) -> Result<&T, &Never> {
        Ok(&self.0)
    }
}

impl<H, T: Split> Split for Or<H, T> {
    type Head = H;
    type Tail = T;
    fn split(&self) -> Result<&H, &T> {
        match self {
            Self::Head(head) => Ok(head),
            Self::Tail(tail) => Err(tail),
        }
    }
}

impl<S: Split> Split for Covered<S> {
    type Head = S::Head;
    type Tail = S::Tail;
    fn split(&self) -> Result<&S::Head, &S::Tail> {
        self.0.split()
    }
}

/// What finds the text of an exception of the set `S`.
pub type Search<S> = fn(Seek<'_, S>) -> Text<'_>;

/// A search for the member of the set `S` that an exception is.
pub struct Seek<'a, S>(Mute<'a, S>);

/// The same search, where the next member has no `Display`.
pub struct Mute<'a, S>(Result<Text<'a>, &'a S>);

impl<'a, S> Seek<'a, S> {
    /// Starts the search.
    pub fn new(exception: &'a S) -> Self {
        Self(Mute(Err(exception)))
    }

    /// Sees a `Step` that leaves the clause at `clause`. If it fails, the hook hears of the failure of
    /// clean-up that was `passing`.
    #[inline(always)]
    pub fn replacing<T, E, K>(
        step: Step<T, E, K>,
        passing: Option<&'a S>,
        clause: Spot,
        text: Search<S>,
    ) -> Step<T, E, K> {
        if let (Err(_), Some(exception)) = (&step, passing) {
            replaced(Some(clause), text(Self::new(exception)));
        }
        step
    }

    /// What `search` finds.
    pub fn by(self, search: Search<S>) -> Text<'a> {
        search(self)
    }

    /// What has been found.
    #[must_use]
    pub fn text(self) -> Text<'a> {
        self.0.0.unwrap_or(Text::Named(core::any::type_name::<S>()))
    }
}

impl<'a, S: Split<Head: Display>> Seek<'a, S> {
    /// Tries the next member.
    #[must_use]
    pub fn next(&self) -> Seek<'a, S::Tail> {
        self.0.step(|head| Text::Own(head))
    }
}

impl<'a, S> Deref for Seek<'a, S> {
    type Target = Mute<'a, S>;

    fn deref(&self) -> &Mute<'a, S> {
        &self.0
    }
}

impl<'a, S: Split> Mute<'a, S> {
    /// Tries the next member.
    #[must_use]
    pub fn next(&self) -> Seek<'a, S::Tail> {
        self.step(|_| Text::Named(core::any::type_name::<S::Head>()))
    }

    fn step(&self, text: impl FnOnce(&'a S::Head) -> Text<'a>) -> Seek<'a, S::Tail> {
        Seek(Mute(self.0.or_else(|set| set.split().map(text))))
    }
}
