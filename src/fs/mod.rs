//! Runners for files, temporary directories and locks.
//!
//! | runner | use it to |
//! |---|---|
//! | [`AtomicFile`] | replace a file completely or not at all |
//! | [`FileWriter`] | write or append to a file, and learn of an error in closing it |
//! | [`FileReader`] | read a file |
//! | [`TempDir`] | work in a directory that is removed afterwards |
//! | [`FileLock`] | keep other processes out while you work |
//!
//! The readers and writers follow [the rules for all
//! streams](crate::io#rules-for-the-ready-made-streams).
//!
//! # Examples
//!
//! ```
//! use coop::fs::{AtomicFile, FileLock};
//! use std::io::{self, Write};
//! use std::{fs, path::Path};
//!
//! #[coop::scope]
//! fn add_name(directory: &Path, name: &str) -> io::Result<()> {
//!     using!(FileLock, FileLock::exclusive(directory.join("lock"))?);
//!     let old = fs::read_to_string(directory.join("names"))?;
//!     let file = using!(AtomicFile, AtomicFile::replace(directory.join("names"))?);
//!     writeln!(file, "{old}{name}")
//! }
//!
//! let home = coop::fs::TempDir::create()?;
//! fs::write(home.path().join("names"), "root\n")?;
//! add_name(home.path(), "guest")?;
//! assert_eq!(fs::read_to_string(home.path().join("names"))?, "root\nguest\n");
//! # io::Result::Ok(())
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
