//! Record and replay: run a console program once, then test it with no IO.
//!
//! `Record` sits between the program and the terminal. `Replay` stands in for the terminal, and
//! stops a program that strays from the recording. Type some numbers, then an empty line.

use coop::{coop, runner};
use std::collections::VecDeque;
use std::io::{self, Write as _};

#[derive(Clone, Debug)]
enum Event {
    Read(String),
    Printed(String),
}

#[derive(Debug, thiserror::Error)]
#[error("the recording has {recorded:?}, but the program {did}")]
struct Diverged {
    recorded: Option<Event>,
    did: String,
}

coop! {
    effect Console {
        /// Gives an empty line at the end of the input.
        fn read_line() -> String;
        fn print_line(line: &str);
    }

    user fn calculator(combine: fn(i64, i64) -> i64) uses Console {
        print_line("numbers, please")?;
        let mut total = 0;
        while let Ok(number) = read_line()?.parse() {
            total = combine(total, number);
        }
        print_line(&format!("total {total}"))?
    }
}

runner! {
    struct Terminal kills io::Error {
        impl Console {
            fn read_line() -> String {
                let line = io::stdin().lines().next().transpose();
                match line {
                    Ok(line) => line.unwrap_or_default(),
                    Err(error) => kill error,
                }
            }

            fn print_line(line: &str) {
                if let Err(error) = writeln!(io::stdout(), "{line}") {
                    kill error
                }
            }
        }
    }

    struct Record @ VecDeque<Event> uses Console {
        impl Console {
            fn read_line() -> String {
                let line = read_line()?;
                getenv().push_back(Event::Read(line.clone()));
                line
            }

            fn print_line(line: &str) {
                print_line(line)?;
                getenv().push_back(Event::Printed(line.to_owned()));
            }
        }
    }

    struct Replay @ VecDeque<Event> kills Diverged {
        impl Console {
            fn read_line() -> String {
                match getenv().pop_front() {
                    Some(Event::Read(line)) => line,
                    recorded => kill Diverged { recorded, did: "read".into() },
                }
            }

            fn print_line(line: &str) {
                match getenv().pop_front() {
                    Some(Event::Printed(expected)) if expected == line => {}
                    recorded => kill Diverged { recorded, did: format!("printed {line:?}") },
                }
            }
        }

        finally raises Diverged {
            return _ @ mut rest => {
                if !rest.is_empty() {
                    raise Diverged { recorded: rest.pop_front(), did: "ended".into() }
                }
            }
            _ @ _ => {}
            kill signal: Diverged => raise signal,
        }
    }
}

fn main() -> io::Result<()> {
    let recording = coop! { raises io::Error;
        using Terminal run {
            using Record @ VecDeque::new() run {
                calculator(i64::saturating_add)?
            } finally {
                return () @ events => events,
            }
        } finally {
            return events @ () => events,
            kill error: io::Error => raise error,
        }
    }?;
    println!("recorded {} events", recording.len());

    let check = |name, combine| {
        coop! {
            try {
                using Replay @ recording.clone() run { calculator(combine)? }
            } with {
                return () => println!("{name}: matches"),
                raise error: Diverged => println!("{name}: {error}"),
            }
        }
    };
    check("the same program", i64::saturating_add);
    check("one that subtracts", i64::saturating_sub);
    Ok(())
}
