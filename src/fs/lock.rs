//! Advisory file locks.

use crate::io::restarting;
use crate::os::error::{Name, Step as _};
use crate::os::watch::interruptibly;
use crate::runner;
use crate::sys::{self, Background};
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::{path::Path, process};

runner! {
    /// Holds an advisory lock (`flock`) for the block. It has no effects: pair it with the runners
    /// that it protects, leftmost so that it is released last.
    ///
    /// The lock is released explicitly, so a child that inherited the descriptor cannot keep it. The
    /// file is created if need be, and is never emptied or removed. Do not lock a file that an
    /// [`AtomicFile`](super::AtomicFile) replaces, as the lock would stay with the old one.
    ///
    /// Do not lock an SQLite database's own file either. Closing any descriptor of a file drops the
    /// locks that SQLite holds on it in this process, and the database can then be corrupted.
    pub struct FileLock @ Held {
        finally raises io::Error {
            return _ @ held => held.unlock().step("unlock", &held.name)?,
            _ @ _ => {}
        }
    }
}

type Attempt = fn(&File) -> Result<(), TryLockError>;

impl FileLock {
    /// Waits until nobody else holds the lock, and takes it.
    pub fn exclusive(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| patiently(file, File::lock, File::try_lock))
    }

    /// Waits until nobody holds the lock exclusively, and takes a share of it.
    pub fn shared(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| patiently(file, File::lock_shared, File::try_lock_shared))
    }

    /// Like [`exclusive`](Self::exclusive), but fails with [`ErrorKind::WouldBlock`] rather than wait.
    pub fn try_exclusive(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| at_once(file, File::try_lock))
    }

    /// Like [`shared`](Self::shared), but fails with [`ErrorKind::WouldBlock`] rather than wait.
    pub fn try_shared(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| at_once(file, File::try_lock_shared))
    }
}

fn at_once(file: &File, attempt: Attempt) -> io::Result<()> {
    attempt(file).map_err(|error| match error {
        TryLockError::WouldBlock => io::Error::new(ErrorKind::WouldBlock, "it is already locked"),
        TryLockError::Error(error) => error,
    })
}

/// `flock` cannot be polled, and a waiter that only kept trying would lose to every one that
/// blocks. So a thread that may be interrupted has another block for it.
fn patiently(file: &File, lock: fn(&File) -> io::Result<()>, attempt: Attempt) -> io::Result<()> {
    match attempt(file) {
        Err(TryLockError::WouldBlock) => {}
        result => return Ok(result?),
    }
    let mut waiter = None;
    interruptibly(None, |wait| match &mut waiter {
        None if wait.is_endless() => lock(file),
        None => {
            // The lock belongs to the open file, which the duplicate shares.
            let duplicate = file.try_clone()?;
            let take = move || restarting(|| lock(&duplicate)).map(|()| Unclaimed(Some(duplicate)));
            waiter.insert(Background::start(take)?).finish(wait)?.map(Unclaimed::claim)
        }
        Some(waiter) => waiter.finish(wait)?.map(Unclaimed::claim),
    })
}

/// A lock that was taken for a caller who may have stopped waiting. Closing it would not let it go
/// while a forked process has the descriptor too.
struct Unclaimed(Option<File>);

impl Unclaimed {
    fn claim(mut self) {
        self.0 = None;
    }
}

impl Drop for Unclaimed {
    fn drop(&mut self) {
        drop(self.0.as_ref().map(File::unlock));
    }
}

/// The state of [`FileLock`]. Dropping it releases the lock.
#[derive(Debug)]
pub struct Held {
    file: File,
    name: Name,
    /// The process that took the lock.
    holder: u32,
}

impl Held {
    fn new(path: &Path, lock: impl FnOnce(&File) -> io::Result<()>) -> io::Result<Self> {
        let name = Name::of(path);
        // A directory or a read-only file can be locked too.
        let file = (File::options().read(true).write(true).create(true).truncate(false).open(path))
            .or_else(|error| File::open(path).map_err(|_| error))
            .step("open", &name)?;
        lock(&file).step("lock", &name)?;
        Ok(Self { file, name, holder: process::id() })
    }

    /// A forked copy shares the lock, and must not take it from its parent.
    fn unlock(&self) -> io::Result<()> {
        if process::id() == self.holder { sys::fs::unlock(&self.file) } else { Ok(()) }
    }

    /// The file that is locked.
    #[must_use]
    pub fn file(&self) -> &File {
        &self.file
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        drop(self.unlock());
    }
}
