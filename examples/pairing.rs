//! Pairing: state beside file output.
//!
//! Neither runner knows of the other. Side by side they offer both effects, each works on its own
//! half of the state, and `finally` receives both halves.

#[expect(dead_code, reason = "only its runner is used")]
mod file_io;

use coop::{coop, runner};
use file_io::{FileIo, IoError, QuotaExceeded, Write, write};
use std::fs;
use tempfile::NamedTempFile;

coop! {
    effect State<T> {
        fn get() -> T;
        fn put(value: T);
    }

    user fn write_numbered(line: &str) uses State<u32>, Write raises QuotaExceeded {
        let number = get()? + 1;
        write(&format!("{number}. {line}\n"))?;
        put(number)?;
    }
}

runner! {
    struct Variable<T: Copy> @ T {
        impl State<T> {
            fn get() -> T {
                *getenv()
            }
            fn put(value: T) {
                setenv(value)
            }
        }
    }
}

fn main() -> anyhow::Result<()> {
    let file = NamedTempFile::new()?;
    coop! { raises anyhow::Error;
        using (Variable::new(), FileIo { quota: 32 }) @ (0u32, (file.reopen()?, 0)) run {
            for line in ["operations", "exceptions", "signals"] {
                write_numbered(line)?;
            }
        } finally {
            return () @ (lines, _) => println!("wrote all {lines} lines"),
            raise QuotaExceeded @ (lines, (_, bytes)) => {
                println!("full after {lines} lines and {bytes} bytes")
            }
            kill error: IoError => raise error,
        }
    }?;
    print!("{}", fs::read_to_string(&file)?);
    Ok(())
}
