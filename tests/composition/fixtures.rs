//! The effects and runners that the topics share.

use crate::journal::{Handle, note};
use coop::{coop, runner};

/// An exception of `Device`.
#[derive(Debug, PartialEq)]
pub struct Full;

/// A signal, with its sender.
#[derive(Debug, PartialEq)]
pub struct Broken(pub &'static str);

/// Whatever can leave a block that runs under a `Transaction`.
#[derive(Debug, PartialEq)]
pub enum Failure {
    Full,
    Commit(&'static str),
    Rollback(&'static str),
    Lost(&'static str),
}

impl From<Full> for Failure {
    fn from(_: Full) -> Self {
        Failure::Full
    }
}

/// How a call of `poke` ends.
#[derive(Clone, Copy)]
pub enum End {
    Return,
    Raise,
    Kill,
    Panic,
}

/// Which of a `Transaction`'s own clauses raises.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    None,
    Commit,
    Rollback,
}

pub const SOUND: Transaction = Transaction { fault: Fault::None };

pub struct Left;
pub struct Right;

coop! {
    pub effect State<T> {
        fn get() -> T;
        fn put(value: T);
    }

    pub effect Log {
        fn log(line: &str);
    }

    pub effect Device {
        fn poke(end: End) raises Full;
    }

    pub user fn add(amount: u32) uses State<u32> {
        put(get()? + amount)?
    }

    pub kernel fn finish(end: End) @ Handle raises Full kills Broken {
        match end {
            End::Return => {}
            End::Raise => raise Full,
            End::Kill => kill Broken(getenv().0),
            End::Panic => panic!("the device caught fire"),
        }
    }
}

runner! {
    pub struct Cell<T: Clone> @ T {
        impl State<T> {
            fn get() -> T {
                getenv().clone()
            }
            fn put(value: T) {
                setenv(value)
            }
        }
    }

    pub struct Lines @ Vec<String> {
        impl Log {
            fn log(line: &str) {
                getenv().push(line.to_owned())
            }
        }
    }

    /// Logs to the journal.
    pub struct Journal {
        impl Log {
            fn log(line: &str) {
                note(line)
            }
        }
    }

    pub struct Prefix {
        text: &'static str,
    } uses Log {
        impl Log {
            fn log(line: &str) {
                log(&format!("{}{line}", self.text))?
            }
        }
    }

    /// A device with no clauses of its own.
    pub struct Raw @ Handle kills Broken {
        impl Device {
            fn poke(end: End) raises Full {
                finish(end)?
            }
        }
    }

    /// A device with all four kinds of clause.
    pub struct Transaction {
        pub fault: Fault,
    } @ Handle kills Broken {
        impl Device {
            fn poke(end: End) raises Full {
                finish(end)?
            }
        }
        finally raises Failure {
            return _ @ handle => {
                let name = handle.0;
                handle.close("commit");
                if self.fault == Fault::Commit {
                    raise Failure::Commit(name)
                }
            }
            _ @ handle => {
                let name = handle.0;
                handle.close("rollback");
                if self.fault == Fault::Rollback {
                    raise Failure::Rollback(name)
                }
            }
            kill Broken(name): Broken => {
                note(format!("kill {name}"));
                raise Failure::Lost(name)
            }
            drop @ handle => handle.close("abandon"),
        }
    }
}

pub fn prefix(text: &'static str) -> Prefix {
    Prefix { text }
}
