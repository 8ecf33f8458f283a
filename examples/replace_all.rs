//! `replace_all FROM TO FILE..` replaces some text in any number of files, and changes none of them
//! unless all were written.
//!
//! ```text
//! cargo run --example replace_all colour color docs/*.md
//! ```

use coop::coop;
use coop::defer::{Actions, Deferred, on_success};
use coop::fs::{AtomicFile, FileReader};
use coop::interrupt::Interruptible;
use coop::io::{read_to_string, write};
use std::{env, ffi::OsString, io, path::Path, process::ExitCode};

fn replace_all(from: &str, to: &str, paths: &[OsString]) -> io::Result<()> {
    // A pair ends from the right, so the inner `Interruptible` looks for a signal just before the
    // commits. This one holds off any that comes during them.
    let _signals = Interruptible::catch()?;
    coop! { raises io::Error;
        using (Deferred::new(), Interruptible) @ (Actions::new(), Interruptible::catch()?) run {
            for path in paths {
                let text = using FileReader @ FileReader::open(path)? run {
                    try {
                        read_to_string()?
                    } with {
                        raise error: io::Error => raise about(path, error),
                    }
                };
                let sealed = using AtomicFile @ AtomicFile::replace(path)? run {
                    write(text.replace(from, to).as_bytes())?
                } override finally {
                    return () @ staged => staged.seal()?,
                    _ @ _ => {}
                    kill error: io::Error => raise error,
                };
                // If the block fails, this action is dropped, and the new content with it.
                on_success(|| sealed.commit())?;
            }
        }
    }
}

/// Bad text is the one error that does not name its file.
fn about(path: &OsString, error: io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::InvalidData => io::Error::other(format!("{:?}: {error}", Path::new(path))),
        _ => error,
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let text = |index: usize| arguments.get(index)?.to_str();
    let (Some(from), Some(to), 3..) =
        (text(0).filter(|from| !from.is_empty()), text(1), arguments.len())
    else {
        eprintln!("usage: replace_all FROM TO FILE..");
        return ExitCode::from(2);
    };
    let Err(error) = replace_all(from, to, &arguments[2..]) else { return ExitCode::SUCCESS };
    eprintln!("replace_all: {error}");
    ExitCode::FAILURE
}
