//! A state whose destructor cannot clean up tells the hook, once.

use crate::support::isolated;
use coop::fs::{AtomicFile, FileLock, Held};
use rustix::fs::{Mode, OFlags, open};
use std::os::fd::AsRawFd as _;
use std::sync::mpsc::{Receiver, channel};
use std::{fs, io, path::Path};

fn listen() -> Receiver<String> {
    let (sender, heard) = channel();
    coop::lost::set_hook(move |lost| sender.send(lost.to_string()).unwrap());
    heard
}

fn assert_one(heard: &Receiver<String>, step: &str, path: &Path) {
    let lines: Vec<_> = heard.try_iter().collect();
    let is_right = |line: &str| line.contains(step) && line.contains(path.to_str().unwrap());
    assert!(matches!(&lines[..], [line] if is_right(line)), "{lines:?}");
}

#[test]
fn a_draft_that_cannot_be_removed_is_reported() {
    isolated(|| {
        let (heard, home) = (listen(), tempfile::tempdir().unwrap());
        let draft = AtomicFile::replace(home.path().join("target")).unwrap();
        let path = draft.path().to_owned();
        // Not even root can unlink a directory.
        fs::remove_file(&path).unwrap();
        fs::create_dir(&path).unwrap();
        drop(draft);
        assert_one(&heard, "remove", &path);
    });
}

#[test]
fn a_draft_that_is_gone_is_not_reported() {
    isolated(|| {
        let (heard, home) = (listen(), tempfile::tempdir().unwrap());
        let [alone, with_its_directory, plain] =
            ["a", "b", "c"].map(|name| AtomicFile::replace(home.path().join(name)).unwrap());
        drop(plain);
        fs::remove_file(alone.path()).unwrap();
        drop(alone);
        drop(home);
        drop(with_its_directory);
        assert_eq!(heard.try_iter().next(), None);
    });
}

/// A lock whose descriptor has been swapped for one that `flock` refuses.
fn stuck(path: &Path) -> Held {
    let held = FileLock::exclusive(path).unwrap();
    let refused = open(path, OFlags::PATH, Mode::empty()).unwrap();
    // SAFETY: both descriptors are open, and the lock's stays so.
    assert!(unsafe { libc::dup2(refused.as_raw_fd(), held.file().as_raw_fd()) } >= 0);
    held
}

#[test]
fn a_failure_to_unlock_is_either_raised_or_reported() {
    #[coop::scope]
    fn hold(held: Held, result: io::Result<()>) -> io::Result<()> {
        using!(FileLock, held);
        result
    }
    isolated(|| {
        let (heard, home) = (listen(), tempfile::tempdir().unwrap());
        let path = home.path().join("lock");
        assert!(hold(stuck(&path), Ok(())).unwrap_err().to_string().contains("unlock"));
        hold(FileLock::exclusive(&path).unwrap(), Ok(())).unwrap();
        assert_eq!(heard.try_iter().next(), None);

        let error = hold(stuck(&path), Err(io::Error::other("first"))).unwrap_err();
        assert_eq!(error.to_string(), "first");
        assert_one(&heard, "unlock", &path);
        drop(stuck(&path));
        assert_one(&heard, "unlock", &path);
    });
}
