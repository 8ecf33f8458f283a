//! Countdown through 32 layers that only pass each operation outward.

use super::countdown;
use crate::{Style, Workload};

/// The loop is in the function that builds the layers. Each hand-written layer owns the next.
pub const IN_PLACE: Workload = Workload {
    name: "forwarding_32",
    programs: &[(Style::Ours, ours::in_place), (Style::Generic, plain::in_place)],
    large: (10_000_000, 0),
    timed: 1_000_000,
    ..countdown::WORKLOAD
};

/// The loop is in a function that is never inlined, so the layers exist at run time.
pub const OUTLINED: Workload = Workload {
    name: "forwarding_32_outlined",
    programs: &[(Style::Ours, ours::outlined), (Style::Generic, plain::outlined)],
    target: Some(2.0),
    ..IN_PLACE
};

/// The same, but each hand-written layer borrows the next, as a `using` block does.
pub const BORROWED: Workload = Workload {
    name: "forwarding_32_borrowed",
    programs: &[(Style::Ours, ours::outlined), (Style::Generic, plain::borrowed)],
    target: None,
    ..IN_PLACE
};

/// Calls a macro with 32 tokens to count off, then its other arguments.
macro_rules! with_32 {
    ($layers:ident!($($arguments:tt)*)) => {
        $layers!([. . . . . . . . . . . . . . . . . . . . . . . . . . . . . . . .] $($arguments)*)
    };
}

mod ours {
    use crate::workloads::countdown::ours::{Cell, State, countdown, get, put};
    use coop::{coop, runner};
    use std::hint::black_box;

    coop! {
        #[inline(never)]
        user fn outlined_countdown() uses State {
            countdown()?
        }
    }

    runner! {
        struct Layer {
            forward State;
        }
    }

    macro_rules! layers {
        ([] $n:ident, $($body:tt)*) => {
            coop! { using Cell @ $n run { $($body)* } finally { return () @ left => left } }
        };
        ([. $($more:tt)*] $n:ident, $($body:tt)*) => {
            layers!([$($more)*] $n, using Layer run { $($body)* })
        };
    }

    pub fn in_place(n: u64) -> u64 {
        with_32!(layers!(
            n,
            while let value @ 1.. = black_box(get()?) {
                put(value - 1)?;
            }
        ))
    }

    pub fn outlined(n: u64) -> u64 {
        with_32!(layers!(n, outlined_countdown()?))
    }
}

mod plain {
    use crate::workloads::countdown::plain::{Cell, State, countdown};
    use std::hint::black_box;

    #[inline(never)]
    fn outlined_countdown(state: &mut impl State) {
        countdown(state);
    }

    struct Owning<S>(S);
    struct Borrowing<'a, S>(&'a mut S);

    macro_rules! forward {
        ($($layer:ty),*) => {$(
            impl<S: State> State for $layer {
                #[inline]
                fn get(&mut self) -> u64 {
                    self.0.get()
                }

                #[inline]
                fn put(&mut self, value: u64) {
                    self.0.put(value);
                }
            }
        )*};
    }

    forward!(Owning<S>, Borrowing<'_, S>);

    macro_rules! layers {
        ([] $state:expr, $($layer:tt)*) => { $state };
        ([. $($more:tt)*] $state:expr, $($layer:tt)*) => {
            layers!([$($more)*] $($layer)*($state), $($layer)*)
        };
    }

    pub fn in_place(n: u64) -> u64 {
        let mut state = with_32!(layers!(Cell(n), Owning));
        while let value @ 1.. = black_box(state.get()) {
            state.put(value - 1);
        }
        state.get()
    }

    pub fn outlined(n: u64) -> u64 {
        let mut state = with_32!(layers!(Cell(n), Owning));
        outlined_countdown(&mut state);
        state.get()
    }

    pub fn borrowed(n: u64) -> u64 {
        let mut cell = Cell(n);
        outlined_countdown(with_32!(layers!(&mut cell, &mut Borrowing)));
        cell.0
    }
}
