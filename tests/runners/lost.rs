//! A destructor that cannot clean up tells the hook, once.

use crate::{failing::failing, support::isolated};
use coop::defer::Actions;
use coop::fs::{AtomicFile, FileLock, TempDir};
use std::sync::mpsc::{Receiver, channel};
use std::{fs, io, path::Path};

fn listen() -> Receiver<String> {
    let (sender, heard) = channel();
    coop::lost::set_hook(move |lost| {
        sender.send(format!("{}: {lost}", lost.location().file())).unwrap()
    });
    heard
}

fn assert_one(heard: &Receiver<String>, parts: &[&str], path: &Path) {
    let lines: Vec<_> = heard.try_iter().collect();
    let is_right = |line: &str| parts.iter().chain(&path.to_str()).all(|it| line.contains(it));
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
        assert_one(&heard, &["remove"], &path);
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

#[test]
fn a_failure_to_unlock_is_either_raised_or_reported() {
    #[coop::scope]
    fn hold(held: coop::fs::Held, result: io::Result<()>) -> io::Result<()> {
        using!(FileLock, held);
        result
    }
    isolated(|| {
        let (heard, home) = (listen(), tempfile::tempdir().unwrap());
        let path = home.path().join("lock");
        let stuck = |result| {
            let held = FileLock::exclusive(&path).unwrap();
            failing(libc::SYS_flock, || hold(held, result)).unwrap_err().to_string()
        };
        assert!(stuck(Ok(())).contains("unlock"));
        hold(FileLock::exclusive(&path).unwrap(), Ok(())).unwrap();
        assert_eq!(heard.try_iter().next(), None);

        assert_eq!(stuck(Err(io::Error::other("first"))), "first");
        assert_one(&heard, &[file!(), "unlock"], &path);
    });
}

#[test]
fn a_directory_that_stays_is_reported_with_its_cause_and_the_line_that_made_it() {
    isolated(|| {
        let (heard, home) = (listen(), tempfile::tempdir().unwrap());
        let scratch = TempDir::create_in(&home).unwrap();
        let path = scratch.path().to_owned();
        failing(libc::SYS_unlinkat, || drop(scratch));
        assert_one(&heard, &[file!(), "os error 5"], &path);

        // Only a look through its parent's descriptor could tell what has become of this one.
        let scratch = TempDir::create_in(&home).unwrap();
        let path = scratch.path().to_owned();
        fs::remove_dir(&path).unwrap();
        failing(libc::SYS_newfstatat, || drop(scratch));
        assert_one(&heard, &["os error 5"], &path);
    });
}

#[test]
fn a_directory_that_cannot_be_closed_is_an_error_and_no_panic() {
    isolated(|| {
        let home = tempfile::tempdir().unwrap();
        let scratch = TempDir::create_in(&home).unwrap();
        let error = failing(libc::SYS_close, || scratch.remove()).unwrap_err();
        assert!(error.to_string().ends_with("a directory could not be closed"), "{error}");
    });
}

#[test]
fn the_error_of_an_action_is_reported_with_each_cause_once() {
    isolated(|| {
        let (heard, mut actions) = (listen(), Actions::new());
        let error = anyhow::anyhow!("disk full").context("writing: disk full").context("no space");
        actions.on_failure(|| Err::<(), _>(error.context("restoring")));
        drop(actions);
        let line = heard.try_recv().unwrap();
        assert!(line.ends_with("returned: restoring: no space: writing: disk full"), "{line}");
    });
}
