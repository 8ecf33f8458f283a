//! Countdown through 32 layers that only pass each operation to the layer they borrow.

use super::countdown;
use crate::{Style, Workload};

/// The optimiser may inline the loop into the function that builds the layers.
pub const INLINED: Workload = Workload {
    name: "forwarding_32",
    programs: &[(Style::Ours, ours::inlined), (Style::Generic, plain::inlined)],
    timed: 1_000_000,
    ..countdown::WORKLOAD
};

/// It may not, as with a large function, so the layers exist at run time.
pub const OUTLINED: Workload = Workload {
    name: "forwarding_32_outlined",
    programs: &[(Style::Ours, ours::outlined), (Style::Generic, plain::outlined)],
    large: (10_000_000, 0),
    ..INLINED
};

/// Calls a macro with 32 tokens to count off, then its other arguments.
macro_rules! with_32 {
    ($layers:ident!($($arguments:tt)*)) => {
        $layers!([. . . . . . . . . . . . . . . . . . . . . . . . . . . . . . . .] $($arguments)*)
    };
}

mod ours {
    use crate::workloads::countdown::ours::{Cell, State, countdown};
    use coop::{coop, runner};

    coop! {
        #[inline(never)]
        user fn outlined_countdown() uses State { countdown()? }
    }

    runner! { struct Layer { forward State; } }

    macro_rules! layers {
        ([] $n:ident, $($body:tt)*) => {
            coop! { using Cell @ $n run { $($body)* } finally { return () @ left => left } }
        };
        ([. $($more:tt)*] $n:ident, $($body:tt)*) => {
            layers!([$($more)*] $n, using Layer run { $($body)* })
        };
    }

    pub fn inlined(n: u64) -> u64 {
        with_32!(layers!(n, countdown()?))
    }

    pub fn outlined(n: u64) -> u64 {
        with_32!(layers!(n, outlined_countdown()?))
    }
}

mod plain {
    use crate::workloads::countdown::plain::{Cell, State, countdown};

    #[inline(never)]
    fn outlined_countdown(state: &mut impl State) {
        countdown(state);
    }

    struct Layer<'a, S>(&'a mut S);

    impl<S: State> State for Layer<'_, S> {
        #[inline]
        fn get(&mut self) -> u64 {
            self.0.get()
        }

        #[inline]
        fn put(&mut self, value: u64) {
            self.0.put(value);
        }
    }

    macro_rules! layers {
        ([] $state:expr) => { $state };
        ([. $($more:tt)*] $state:expr) => { layers!([$($more)*] &mut Layer($state)) };
    }

    pub fn inlined(n: u64) -> u64 {
        let mut cell = Cell(n);
        countdown(with_32!(layers!(&mut cell)));
        cell.0
    }

    pub fn outlined(n: u64) -> u64 {
        let mut cell = Cell(n);
        outlined_countdown(with_32!(layers!(&mut cell)));
        cell.0
    }
}
