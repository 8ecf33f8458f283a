//! Advisory file locks.

use crate::io::restarting;
use crate::os::error::{Name, Step as _};
use crate::os::watch::interruptibly;
use crate::runner;
use crate::sys::{self, Background};
use core::panic::Location;
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::{path::Path, process};

runner! {
    /// Holds a lock on a file for as long as the block runs.
    ///
    /// On Unix the lock is advisory (`flock`), so it only keeps out code that takes the same lock.
    /// The file is created if it does not exist, and is never emptied or removed.
    ///
    /// The runner has no operations. Start it before the runners that it protects, or put it
    /// leftmost in a pair, so that it is released last.
    ///
    /// # When the block ends
    ///
    /// The lock is released however the block ends. On success, the block raises an error in
    /// releasing it. A child or a forked process that has inherited the descriptor neither keeps
    /// the lock after that, nor releases it early by ending its own copy of the block.
    ///
    /// # Which file to lock
    ///
    /// Give the lock a file of its own.
    ///
    /// - **Never lock an SQLite database's own file.** Closing any descriptor of a file drops the
    ///   locks that SQLite holds on it in that process, and the database can then be corrupted.
    /// - Do not lock a file that an [`AtomicFile`](super::AtomicFile) replaces, because the lock
    ///   would stay with the old file.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::fs::FileLock;
    /// use std::{io, path::Path};
    ///
    /// #[coop::scope]
    /// fn migrate(lock: &Path) -> io::Result<()> {
    ///     using!(FileLock, FileLock::exclusive(lock)?);
    ///     let refused = FileLock::try_exclusive(lock).unwrap_err();
    ///     assert_eq!(refused.kind(), io::ErrorKind::WouldBlock);
    ///     Ok(())
    /// }
    ///
    /// # let home = coop::fs::TempDir::create()?;
    /// # let lock = home.path().join("lock");
    /// migrate(&lock)?;
    /// assert!(FileLock::try_exclusive(&lock).is_ok());
    /// # io::Result::Ok(())
    /// ```
    ///
    /// # On Windows
    ///
    /// The lock is mandatory. Others cannot write the file, and under an exclusive lock they cannot
    /// read it either. A directory can be locked on Unix, but not on Windows.
    pub struct FileLock @ Held {
        finally raises io::Error {
            return _ @ mut held => held.unlock()?,
            _ @ _ => {}
        }
    }
}

type Attempt = fn(&File) -> Result<(), TryLockError>;

impl FileLock {
    /// Waits until nobody else holds the lock on `path`, and takes it.
    ///
    /// # Errors
    ///
    /// Fails if the file can be neither opened nor created, if the system refuses the lock, or if
    /// [Ctrl-C is caught](crate::interrupt::Interruptible) during the wait.
    #[track_caller]
    pub fn exclusive(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| patiently(file, File::lock, File::try_lock))
    }

    /// Waits until nobody holds the lock on `path` exclusively, and takes a share of it.
    ///
    /// # Errors
    ///
    /// Fails as [`exclusive`](Self::exclusive) does.
    #[track_caller]
    pub fn shared(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| patiently(file, File::lock_shared, File::try_lock_shared))
    }

    /// Takes the lock on `path` if nobody else holds it. It never waits.
    ///
    /// # Errors
    ///
    /// Fails with [`ErrorKind::WouldBlock`] if the lock is held. It also fails if the file can be
    /// neither opened nor created, or if the system refuses the lock.
    #[track_caller]
    pub fn try_exclusive(path: impl AsRef<Path>) -> io::Result<Held> {
        Held::new(path.as_ref(), |file| at_once(file, File::try_lock))
    }

    /// Takes a share of the lock on `path` if nobody holds it exclusively. It never waits.
    ///
    /// # Errors
    ///
    /// Fails with [`ErrorKind::WouldBlock`] if the lock is held exclusively, and otherwise as
    /// [`try_exclusive`](Self::try_exclusive) does.
    #[track_caller]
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

/// The state of [`FileLock`].
///
/// Dropping it releases the lock, and tells the [hook](crate::lost) if that fails.
#[derive(Debug)]
pub struct Held {
    file: File,
    name: Name,
    /// The process that took the lock, until it has tried to release it.
    holder: Option<u32>,
    /// Where it was taken, for the hook.
    location: &'static Location<'static>,
}

impl Held {
    #[track_caller]
    fn new(path: &Path, lock: impl FnOnce(&File) -> io::Result<()>) -> io::Result<Self> {
        let name = Name::of(path);
        // A directory or a read-only file can be locked too.
        let file = (File::options().read(true).write(true).create(true).truncate(false).open(path))
            .or_else(|error| File::open(path).map_err(|_| error))
            .step("open", &name)?;
        lock(&file).step("lock", &name)?;
        Ok(Self { file, name, holder: Some(process::id()), location: Location::caller() })
    }

    /// A forked copy shares the lock, and must not take it from its parent.
    fn unlock(&mut self) -> io::Result<()> {
        if self.holder.take() != Some(process::id()) {
            return Ok(());
        }
        sys::fs::unlock(&self.file).step("unlock", &self.name)
    }

    /// Returns the file that is locked.
    #[must_use]
    pub fn file(&self) -> &File {
        &self.file
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        _ = self.unlock().inspect_err(|it| coop_core::lose_failure(self.location, it));
    }
}
