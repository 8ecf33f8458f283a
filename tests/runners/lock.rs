use crate::interrupt::interrupt_when_blocked;
use crate::support::{content, isolated, wait_until, with_old_file};
use crate::sweep::sweep;
use coop::{fs::FileLock, interrupt::Interruptible};
#[cfg(target_os = "linux")]
use std::os::unix::fs::MetadataExt as _;
use std::{fs, io::ErrorKind, thread};

#[test]
fn every_ending_releases_the_lock_though_a_duplicate_is_alive() {
    isolated(|| {
        sweep(1, |plan| {
            let (_directory, path) = with_old_file();
            let held = FileLock::exclusive(&path).unwrap();
            let _duplicate = held.file().try_clone().unwrap();
            follow!(plan, FileLock, held, [assert!(FileLock::try_shared(&path).is_err())]);
            FileLock::try_exclusive(&path).unwrap();
            assert_eq!(content(path), "old");
        });
    });
}

#[cfg(target_os = "linux")]
#[test]
fn shared_locks_exclude_only_an_exclusive_one() {
    let directory = tempfile::tempdir().unwrap();
    for path in [&directory.path().join("new"), directory.path()] {
        let _shares = [FileLock::shared(path).unwrap(), FileLock::try_shared(path).unwrap()];
        let error = FileLock::try_exclusive(path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WouldBlock);
        assert_eq!(error.to_string(), format!("cannot lock {path:?}: it is already locked"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_exclusive_lock_waits_its_turn() {
    let (_directory, path) = with_old_file();
    let inode = format!(":{} ", fs::metadata(&path).unwrap().ino());
    let is_waiter = |line: &str| line.contains("->") && line.contains(&inode);
    thread::scope(|scope| {
        let held = FileLock::shared(&path).unwrap();
        let waiter = scope.spawn(|| FileLock::exclusive(&path).map(|_held| content(&path)));
        wait_until(|| content("/proc/locks").lines().any(is_waiter));
        fs::write(&path, "new").unwrap();
        drop(held);
        assert_eq!(waiter.join().unwrap().unwrap(), "new");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_waiter_that_may_be_interrupted_queues_like_any_other_and_leaves_no_lock_behind() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let inode = format!(":{} ", fs::metadata(&path).unwrap().ino());
        let records =
            || content("/proc/locks").lines().filter(|line| line.contains(&inode)).count();
        let held = FileLock::exclusive(&path).unwrap();
        interrupt_when_blocked(|| FileLock::exclusive(&path));
        wait_until(|| records() == 2);
        thread::scope(|scope| {
            let waiter = scope.spawn(|| {
                let _signals = Interruptible::catch()?;
                FileLock::exclusive(&path)
            });
            wait_until(|| records() == 3);
            drop(held);
            let _held = waiter.join().unwrap().unwrap();
            assert!(FileLock::try_shared(&path).is_err());
        });
        wait_until(|| records() == 0);
    });
}
