//! `sponge PATH` streams standard input into PATH, atomically and in constant memory.
//!
//! ```text
//! sort notes.txt | cargo run --example sponge notes.txt
//! ```

use coop::console::Stdin;
use coop::coop;
use coop::fs::AtomicFile;
use coop::interrupt::{Interrupted, Interruptible};
use coop::io::copy;
use std::io::{self, Write as _};
use std::{env, path::Path, process::ExitCode};

fn sponge(path: &Path) -> io::Result<u64> {
    coop! { raises io::Error;
        using Interruptible @ Interruptible::catch()? run {
            using (Stdin, AtomicFile) @ ((), AtomicFile::replace(path)?) run { copy()? }
        } override finally {
            // Once the file is replaced, a signal comes too late to count as a failure.
            _ @ _ => {}
        }
    }
}

fn fail(status: i32, message: &str) -> ExitCode {
    // Unlike `eprintln!`, this cannot panic.
    let _ = writeln!(io::stderr(), "{message}");
    u8::try_from(status).map_or(ExitCode::FAILURE, ExitCode::from)
}

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [path] = arguments.as_slice() else { return fail(2, "usage: sponge PATH") };
    let Err(error) = sponge(Path::new(path)) else { return ExitCode::SUCCESS };
    let status = Interrupted::of(&error).map_or(1, |interrupted| 128 + interrupted.signal());
    fail(status, &format!("sponge: {error}"))
}
