//! Read lines 0 to n, where line i is i dollar signs, and emit the length of each. The runners sum
//! what is emitted, catch the stop at the end of the input, and feed the input. A step is one read.

use super::triangle;
use crate::{Style, Workload};

pub const WORKLOAD: Workload = Workload {
    name: "parsing_dollars",
    programs: &[
        (Style::Ours, ours::run),
        (Style::Generic, plain::generic),
        (Style::Dyn, plain::dynamic),
        (Style::Corophage, peer::run),
    ],
    baseline: Style::Generic,
    target: Some(1.05),
    expected: triangle,
    steps: |n| triangle(n + 1) + 1,
    small: (10, 55),
    large: (20_000, 200_010_000),
    counted: 600,
    timed: 4_500,
};

/// The text that every implementation reads.
struct Input {
    last_line: u64,
    line: u64,
    dollars_left: u64,
}

impl Input {
    fn new(last_line: u64) -> Self {
        Self { last_line, line: 0, dollars_left: 0 }
    }

    #[inline]
    fn next(&mut self) -> Option<u8> {
        if self.line > self.last_line {
            None
        } else if self.dollars_left == 0 {
            self.line += 1;
            self.dollars_left = self.line;
            Some(b'\n')
        } else {
            self.dollars_left -= 1;
            Some(b'$')
        }
    }
}

mod ours {
    use super::Input;
    use crate::workloads::iterator::ours::{Emit, Sum, emit};
    use coop::{coop, runner};
    use std::hint::black_box;

    struct Stopped;

    coop! {
        effect Read {
            fn read() -> u8;
        }
        effect Stop {
            fn stop() -> !;
        }

        user fn parse() uses Read, Emit, Stop {
            let mut dollars = 0;
            loop {
                match black_box(read()?) {
                    b'$' => dollars += 1,
                    b'\n' => {
                        emit(dollars)?;
                        dollars = 0;
                    }
                    _ => stop()?,
                }
            }
        }
    }

    runner! {
        struct Catch kills Stopped {
            impl Stop {
                fn stop() -> ! {
                    kill Stopped
                }
            }
            forward Emit;
        }

        struct Feed @ Input {
            impl Read {
                fn read() -> u8 {
                    match getenv().next() {
                        Some(byte) => byte,
                        None => stop()?,
                    }
                }
            }
            forward Emit, Stop;
        }
    }

    pub fn run(n: u64) -> u64 {
        coop! {
            using Sum @ 0 run {
                using Catch run {
                    using Feed @ Input::new(n) run { parse()? }
                } finally {
                    _ @ () => {}
                    kill Stopped => {}
                }
            } finally {
                return () @ sum => sum,
            }
        }
    }
}

mod plain {
    use super::Input;
    use crate::workloads::iterator::plain::{Emit, Sum};
    use std::{convert::Infallible, hint::black_box};

    struct Stopped;

    trait Read {
        fn read(&mut self) -> Result<u8, Stopped>;
    }

    fn parse<R: Read + ?Sized, E: Emit + ?Sized>(
        input: &mut R,
        output: &mut E,
    ) -> Result<Infallible, Stopped> {
        let mut dollars = 0;
        loop {
            match black_box(input.read()?) {
                b'$' => dollars += 1,
                b'\n' => {
                    output.emit(dollars);
                    dollars = 0;
                }
                _ => return Err(Stopped),
            }
        }
    }

    impl Read for Input {
        #[inline]
        fn read(&mut self) -> Result<u8, Stopped> {
            match self.next() {
                Some(byte) => Ok(byte),
                None => Err(Stopped),
            }
        }
    }

    pub fn generic(n: u64) -> u64 {
        let mut sum = Sum(0);
        let Err(Stopped) = parse(&mut Input::new(n), &mut sum);
        sum.0
    }

    pub fn dynamic(n: u64) -> u64 {
        let (mut input, mut sum) = (Input::new(n), Sum(0));
        let Err(Stopped) =
            parse(black_box::<&mut dyn Read>(&mut input), black_box::<&mut dyn Emit>(&mut sum));
        sum.0
    }
}

/// A handler cannot perform an effect, so these stand side by side, and the feed itself cancels.
mod peer {
    use super::Input;
    use corophage::prelude::*;
    use std::hint::black_box;

    #[effect(u8)]
    struct Read;
    #[effect(())]
    struct Emit(u64);
    #[effect(Never)]
    struct Stop;

    #[effectful(Read, Emit, Stop)]
    fn parse() {
        let mut dollars = 0;
        loop {
            match black_box(yield_!(Read)) {
                b'$' => dollars += 1,
                b'\n' => {
                    yield_!(Emit(dollars));
                    dollars = 0;
                }
                _ => match yield_!(Stop) {},
            }
        }
    }

    pub fn run(n: u64) -> u64 {
        let (mut input, mut sum) = (Input::new(n), 0);
        parse()
            .handle(|_: Read| input.next().map_or_else(Control::cancel, Control::resume))
            .handle(|Emit(dollars)| {
                sum += dollars;
                Control::resume(())
            })
            .handle(|_: Stop| Control::cancel())
            .run_sync()
            .expect_err("the parser ends only by being cancelled");
        sum
    }
}
