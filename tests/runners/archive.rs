//! The `archive` example, with a fault at every step.

#[allow(dead_code, reason = "its `main` is not called")]
#[path = "../../examples/archive.rs"]
mod example;

use crate::support::{SIGINT, assert_only_target, deliver, entries, isolated, with_old_file};
use coop::interrupt::{Interrupted, Interruptible};
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::{fs, iter};

/// Each of two files is added and verified, and then the archive is published.
const STEPS: usize = 5;

/// A log that calls `fault` at the end of one line.
struct Log<F> {
    lines: usize,
    step: usize,
    fault: F,
}

impl<F: FnMut() -> io::Result<()>> Write for Log<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.ends_with(b"\n") {
            self.lines += 1;
            if self.lines == self.step + 1 {
                (self.fault)()?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The second does not compress, and overflows the draft's buffer.
fn files() -> [(PathBuf, Vec<u8>); 2] {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = iter::repeat_with(|| random.u8(..)).take(150_000).collect();
    [("text".into(), b"hello".to_vec()), ("noise".into(), noise)]
}

/// Publishes [`files`] as the example's `main` does. `fault` gets their directory.
#[coop::scope]
fn publish(
    target: &Path,
    step: usize,
    fault: impl Fn(&Path) -> io::Result<()>,
) -> anyhow::Result<()> {
    let root = tempfile::tempdir()?;
    for (name, content) in files() {
        fs::write(root.path().join(name), content)?;
    }
    using!(Interruptible, Interruptible::catch()?);
    let mut log = Log { lines: 0, step, fault: || fault(root.path()) };
    example::publish(target, root.path(), &files().map(|(name, _)| name), &mut log)
}

#[test]
fn with_no_fault_the_archive_holds_the_files() {
    isolated(|| {
        let (directory, target) = with_old_file();
        publish(&target, STEPS, |_| panic!("the sweeps miss a step")).unwrap();
        assert_eq!(entries(&directory), ["target"]);
        let unpacked = tempfile::tempdir().unwrap();
        let gzip = flate2::read::GzDecoder::new(fs::File::open(target).unwrap());
        tar::Archive::new(gzip).unpack(&unpacked).unwrap();
        for (name, content) in files() {
            assert!(fs::read(unpacked.path().join(name)).unwrap() == content);
        }
    });
}

#[test]
fn an_error_a_panic_or_ctrl_c_at_any_step_leaves_the_old_archive() {
    isolated(|| {
        for step in 0..STEPS {
            let (_directory, target) = with_old_file();
            let error = publish(&target, step, |_| Err(io::Error::other("planned"))).unwrap_err();
            assert_eq!(error.to_string(), "planned");
            assert_only_target(&target, "old");

            let panics = || publish(&target, step, |_| panic::resume_unwind(Box::new(())));
            assert!(panic::catch_unwind(AssertUnwindSafe(panics)).unwrap_err().is::<()>());
            assert_only_target(&target, "old");

            let ctrl_c = |_: &Path| {
                deliver(SIGINT);
                Ok(())
            };
            let error = publish(&target, step, ctrl_c).unwrap_err();
            assert!(error.downcast_ref().and_then(Interrupted::of).is_some(), "{step}: {error:#}");
            assert_only_target(&target, "old");
        }
    });
}

#[test]
fn a_file_that_goes_or_changes_is_named() {
    isolated(|| {
        let (_directory, target) = with_old_file();
        let gone = publish(&target, 1, |root| fs::remove_file(root.join("noise")));
        assert_eq!(gone.unwrap_err().to_string(), "cannot add noise");
        let changed = publish(&target, 1, |root| fs::write(root.join("text"), "jello"));
        assert_eq!(changed.unwrap_err().to_string(), "text has changed");
        assert_only_target(&target, "old");
    });
}

#[test]
fn a_commit_that_fails_leaves_no_draft() {
    isolated(|| {
        let (directory, target) = with_old_file();
        let block = |_: &Path| {
            fs::remove_file(&target).unwrap();
            fs::create_dir_all(target.join("in the way")).unwrap();
            Ok(())
        };
        assert!(publish(&target, STEPS - 1, block).is_err());
        assert_eq!([entries(&directory), entries(&target)], [["target"], ["in the way"]]);
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_leaves_the_old_archive() {
    isolated(|| {
        let (_directory, target) = with_old_file();
        let limit = |_: &Path| {
            crate::support::limit_file_size();
            Ok(())
        };
        let error = publish(&target, 0, limit).unwrap_err();
        assert_eq!(error.downcast_ref().map(io::Error::kind), Some(io::ErrorKind::FileTooLarge));
        assert_only_target(&target, "old");
    });
}
