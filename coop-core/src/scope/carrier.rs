//! The types that can say that something failed.
//!
//! Impls cannot overlap, so the trait takes a parameter: `i32` for those types, and `u8` for every type.
//! Generated code passes it an integer literal. Where both impls apply, that is still open when all else
//! has been inferred, and so becomes an `i32`. The choice thus never decides a type of the user's.

use crate::outcome::Diverges;
use crate::probe::{Asked, First, Second};
use crate::set::Never;
use core::fmt::{self, Display};
use std::process::ExitCode;

/// A value, as a statement sees it.
pub trait Carrier<K>: Sized {
    /// Its error, or `Infallible`.
    type Error;
    /// The type in which `?` works as it does in this one, and whose success is an `X`.
    type With<X>;
    /// A success of that type.
    fn with<X>(success: X) -> Self::With<X>;
    /// That success, or else the same failure in this type.
    fn split<X>(other: Self::With<X>) -> Result<X, Self>;
    /// The same failure, or a success, with no value.
    fn unit(self) -> Self::With<()>;
    /// That success, if it is one.
    fn peek<X>(other: &Self::With<X>) -> Option<&X>;
    /// Whether it is `Err`, `None` or a failing `ExitCode`.
    fn is_failure(&self) -> bool;
    /// Its error, if it is `Err`.
    #[inline(always)]
    fn error(&self) -> Option<&Self::Error> {
        None
    }
}

impl<T, E> Carrier<i32> for Result<T, E> {
    type Error = E;
    type With<X> = Result<X, E>;

    #[inline(always)]
    fn with<X>(success: X) -> Result<X, E> {
        Ok(success)
    }

    #[inline(always)]
    fn split<X>(other: Result<X, E>) -> Result<X, Self> {
        other.map_err(Err)
    }

    #[inline(always)]
    fn unit(self) -> Result<(), E> {
        self.map(drop)
    }

    #[inline(always)]
    fn peek<X>(other: &Result<X, E>) -> Option<&X> {
        other.as_ref().ok()
    }

    #[inline(always)]
    fn is_failure(&self) -> bool {
        self.is_err()
    }

    #[inline(always)]
    fn error(&self) -> Option<&E> {
        self.as_ref().err()
    }
}

impl<T> Carrier<i32> for Option<T> {
    type Error = core::convert::Infallible;
    type With<X> = Option<X>;

    #[inline(always)]
    fn with<X>(success: X) -> Option<X> {
        Some(success)
    }

    #[inline(always)]
    fn split<X>(other: Option<X>) -> Result<X, Self> {
        other.ok_or(None)
    }

    #[inline(always)]
    fn unit(self) -> Option<()> {
        self.map(drop)
    }

    #[inline(always)]
    fn peek<X>(other: &Option<X>) -> Option<&X> {
        other.as_ref()
    }

    #[inline(always)]
    fn is_failure(&self) -> bool {
        self.is_none()
    }
}

/// The types that `?` does not work in.
macro_rules! plain {
    ($([$($generics:tt)*] $kind:ty: $ty:ty, |$value:pat_param| $is_failure:expr;)*) => {$(
        impl<$($generics)*> Carrier<$kind> for $ty {
            type Error = core::convert::Infallible;
            type With<X> = X;

            #[inline(always)]
            fn with<X>(success: X) -> X {
                success
            }

            #[inline(always)]
            fn split<X>(other: X) -> Result<X, Self> {
                Ok(other)
            }

            #[inline(always)]
            fn unit(self) {}

            #[inline(always)]
            fn peek<X>(other: &X) -> Option<&X> {
                Some(other)
            }

            #[inline(always)]
            fn is_failure(&self) -> bool {
                let $value = self;
                $is_failure
            }
        }
    )*};
}

// The type of code that diverges is decided at the same moment as that of the literal.
plain! {
    [] i32: ExitCode, |code| *code != ExitCode::SUCCESS;
    [] i32: (), |_| false;
    [] i32: Diverges, |_| false;
    [] i32: Never, |_| false;
    [T] u8: T, |_| false;
}

impl<R: Carrier<i32>> Asked<R, First> {
    /// The choice for a type that is written out, made at once so that its error's type is known.
    #[inline(always)]
    pub fn kind(self) -> i32 {
        0
    }
}

impl<R> Asked<R, Second> {
    /// Likewise, for a type that cannot fail.
    #[inline(always)]
    pub fn kind(&self) -> u8 {
        0
    }
}

/// A failure, as the hook is told of it. `I` is chosen as for [`Carrier`].
pub trait Told<I> {
    /// Writes its text.
    fn tell(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a failure of type `{}`", core::any::type_name::<Self>())
    }
}

impl<T, E: Display> Told<i32> for Result<T, E> {
    fn tell(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_ref().map_or_else(|error| error.fmt(f), |_| Ok(()))
    }
}

impl Told<i32> for () {}
impl Told<i32> for Diverges {}
impl<T> Told<u8> for T {}
