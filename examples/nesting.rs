//! Nesting: a buffer between a program and the file runner.
//!
//! Both runners implement `Write`, so the program cannot tell them apart. The buffer's `finally`
//! runs outside its block, where `write` means the file: it gets all of the text or none of it.

#[expect(dead_code, reason = "only its runner is used")]
mod file_io;

use coop::{coop, runner};
use file_io::{FileIo, IoError, QuotaExceeded, Write, write};
use std::fs;
use tempfile::NamedTempFile;

runner! {
    struct Buffer @ String {
        impl Write {
            fn write(text: &str) {
                getenv().push_str(text)
            }
        }
    }
}

coop! {
    user fn greet() uses Write raises QuotaExceeded {
        write("Hello, world. ")?;
        write("Hello, again.")?;
    }

    user fn greet_at_once() uses Write raises QuotaExceeded {
        using Buffer @ String::new() run {
            greet()?
        } finally {
            return () @ text => write(&text)?,
            raise error: QuotaExceeded @ _ => raise error,
        }
    }
}

fn main() -> anyhow::Result<()> {
    for (buffered, quota) in [(true, 64), (true, 20), (false, 20)] {
        let file = NamedTempFile::new()?;
        let outcome = coop! { raises anyhow::Error;
            using FileIo { quota } @ (file.reopen()?, 0) run {
                if buffered { greet_at_once()? } else { greet()? }
            } finally {
                return () @ _ => "fits",
                raise QuotaExceeded @ _ => "too long",
                kill error: IoError => raise error,
            }
        }?;
        let how = if buffered { "buffered" } else { "direct" };
        println!("{how}, quota {quota}: {outcome}, {:?}", fs::read_to_string(&file)?);
    }
    Ok(())
}
