//! The paper's file runner, on a real file.
//!
//! The program can only `write`. It never sees the file, so it cannot forget to finish it: however
//! the block ends, one clause of `finally` decides what becomes of the file.

use coop::{coop, runner};
use std::fs::{self, File};
use std::io::{self, Write as _};

/// An exception: the write did not happen, but the file is still sound.
#[derive(Debug, thiserror::Error)]
#[error("the quota is {0} bytes")]
pub struct QuotaExceeded(usize);

/// A signal: the file is beyond repair, so no more code gets to touch it.
#[derive(Debug, thiserror::Error)]
#[error("the system refused a write: {0}")]
pub struct IoError(io::Error);

coop! {
    /// Text output.
    pub effect Write {
        /// Appends `text`.
        fn write(text: &str) raises QuotaExceeded;
    }
}

runner! {
    /// Writes to a file. Its state is the file, and how many bytes went into it.
    pub struct FileIo {
        /// How many bytes the file may take.
        pub quota: usize,
    } @ (File, usize) kills IoError {
        impl Write {
            fn write(text: &str) raises QuotaExceeded {
                let (file, used) = getenv();
                if *used + text.len() > self.quota {
                    raise QuotaExceeded(self.quota)
                }
                if let Err(error) = file.write_all(text.as_bytes()) {
                    kill IoError(error)
                }
                *used += text.len();
            }
        }
    }
}

fn greet(file: File, name: &str) -> io::Result<()> {
    coop! { raises io::Error;
        using FileIo { quota: 16 } @ (file, 0) run {
            write("Hello, ")?;
            write(name)?;
        } finally {
            return () @ (file, used) => {
                file.sync_all()?;
                println!("return: saved {used} bytes");
            }
            raise error: QuotaExceeded @ (file, used) => {
                file.set_len(0)?;
                println!("raise: {error}; took back {used} bytes");
            }
            kill error: IoError => println!("kill: {error}"),
        }
    }
}

fn main() -> io::Result<()> {
    let directory = tempfile::tempdir()?;
    let path = directory.path().join("hello.txt");
    let show = || fs::read_to_string(&path).map(|text| println!("  the file holds {text:?}"));

    greet(File::create(&path)?, "world.")?;
    show()?;

    greet(File::create(&path)?, "world and all who live in it.")?;
    show()?;

    // Nobody, however privileged, can write through a handle that was opened for reading.
    greet(File::open(&path)?, "world.")?;
    show()
}
