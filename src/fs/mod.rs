//! Files, atomic files, temporary directories and locks.
//!
//! ```
//! use coop::coop;
//! use coop::fs::{AtomicFile, FileReader, TempDir, temp_path};
//! use coop::io::{read_to_string, write};
//!
//! let text = coop! { raises std::io::Error;
//!     using TempDir @ TempDir::create()? run {
//!         let path = temp_path()?.join("notes.txt");
//!         using AtomicFile @ AtomicFile::replace(&path)? run { write(b"whole")? }
//!         using FileReader @ FileReader::open(&path)? run { read_to_string()? }
//!     }
//! }?;
//! assert_eq!(text, "whole");
//! # Ok::<(), std::io::Error>(())
//! ```

mod atomic;
pub(crate) mod disk;
mod file;
mod lock;
pub(crate) mod replacement;
mod temp;

pub use atomic::{AtomicFile, Sealed, Staged};
pub use file::{FileReader, FileWriter, Reading, Writing};
pub use lock::{FileLock, Held};
pub use temp::{Scratch, TempDir, TempPath, temp_path};
