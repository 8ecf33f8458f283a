//! The equations of Appendix B of "Runners in action", a module for each figure, in its order.
//!
//! Both sides of an equation are written with the real macros, and must agree in outcome, final
//! state and order of outer operations. The metavariables are generated: see [`world`].

/// An equation between user computations.
macro_rules! user_equation {
    ($(#[$doc:meta])* $name:ident: |$g:ident| { $($left:tt)* } == { $($right:tt)* }) => {
        $(#[$doc])*
        #[test]
        fn $name() {
            coop::coop! {
                user fn left($g: &Given) -> u32 uses Outer raises Exn { $($left)* }
                user fn right($g: &Given) -> u32 uses Outer raises Exn { $($right)* }
            }
            for_all(|given| (observe!(given, left(given)?), observe!(given, right(given)?)));
        }
    };
}

/// An equation between kernel computations. They start from the state `given.initial`.
macro_rules! kernel_equation {
    ($(#[$doc:meta])* $name:ident: |$g:ident| { $($left:tt)* } == { $($right:tt)* }) => {
        $(#[$doc])*
        #[test]
        fn $name() {
            coop::coop! {
                kernel fn left($g: &Given) -> u32 @ u32 uses Outer raises Exn kills Sig { $($left)* }
                kernel fn right($g: &Given) -> u32 @ u32 uses Outer raises Exn kills Sig { $($right)* }
            }
            for_all(|given| (observe!(given, kernel left), observe!(given, kernel right)));
        }
    };
}

/// Runs user code, or a kernel function, under the [`world::World`] of `$given`.
macro_rules! observe {
    ($given:ident, kernel $side:ident) => {
        observe!($given, @ending kernel { $side($given)? } @ $given.initial finally {
            return x @ c => Ending::Returned(x, Some(c)),
            raise Exn(e): Exn @ c => Ending::Raised(e, Some(c)),
            kill Sig(s): Sig => Ending::Killed(s),
        })
    };
    ($given:ident, @ending $($code:tt)*) => {{
        let calls = std::cell::RefCell::new(Vec::new());
        let ending = coop::coop! {
            using (World { replies: &$given.replies, calls: &calls }) run { $($code)* } finally {
                return ending @ () => ending,
                raise Exn(e): Exn @ () => Ending::Raised(e, None),
                kill Sig(s): Sig => Ending::KilledOutside(s),
            }
        };
        (ending, calls.into_inner())
    }};
    ($given:ident, $($code:tt)*) => {
        observe!($given, @ending Ending::Returned($($code)*, None))
    };
}

mod kernel_mode;
mod other;
mod user_mode;
mod world;
