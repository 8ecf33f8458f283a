//! `replace_all FROM TO FILE..` replaces some text in any number of files, and changes none of them
//! unless all were written.
//!
//! ```text
//! cargo run --example replace_all colour color docs/*.md
//! ```

use coop::defer::{Actions, Deferred};
use coop::fs::{AtomicFile, FileReader};
use coop::interrupt::{self, Interruptible};
use coop::{coop, io::read_to_string};
use std::io::{self, Write};
use std::{env, ffi::OsString, path::Path, process::ExitCode};

#[coop::scope]
fn replace_all(from: &str, to: &str, paths: &[OsString]) -> io::Result<()> {
    let _signals = Interruptible::catch()?;
    let actions = using!(Deferred::new(), Actions::new());
    for path in paths {
        let text = coop! { raises io::Error;
            using FileReader @ FileReader::open(path)? run { read_to_string()? }
        };
        let text = text.map_err(|error| about(path, error))?;
        let mut draft = AtomicFile::replace(path)?;
        draft.write_all(text.replace(from, to).as_bytes())?;
        let sealed = draft.seal()?;
        // If the function fails, this action is dropped, and the new content with it.
        actions.on_success(|| sealed.commit());
        // Ctrl-C after the last of these checks does not stop the commits halfway.
        interrupt::check()?;
    }
    Ok(())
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
