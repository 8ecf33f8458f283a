use crate::support::{content, entries, isolated};
use crate::sweep::sweep;
use coop::coop;
use coop::fs::{TempDir, temp_path};
#[cfg(target_os = "linux")]
use rustix::process::{Uid, geteuid};
use std::fs::{self, Permissions};
#[cfg(target_os = "linux")]
use std::os::unix::fs::{PermissionsExt as _, symlink};
use std::{io, path::Path};

/// Permissions mean nothing to the superuser.
#[cfg(target_os = "linux")]
fn drop_privileges() {
    if geteuid().is_root() {
        rustix::thread::set_thread_uid(Uid::from_raw(65534)).unwrap();
    }
}

#[cfg(target_os = "linux")]
fn chmod(path: impl AsRef<Path>, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(mode))
}

#[cfg(target_os = "linux")]
#[test]
fn every_ending_removes_the_directory_even_with_a_read_only_one_inside() {
    isolated(|| {
        let parent = tempfile::tempdir().unwrap();
        chmod(&parent, 0o777).unwrap();
        sweep(4, |plan| {
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    drop_privileges();
                    follow!(
                        plan,
                        TempDir,
                        TempDir::create_in(&parent)?,
                        [
                            fs::create_dir_all(temp_path()?.join("a/b"))?,
                            fs::write(temp_path()?.join("a/b/c"), "")?,
                            chmod(temp_path()?.join("a/b"), 0o500)?,
                            chmod(temp_path()?.join("a"), 0o000)?
                        ]
                    );
                });
            });
            assert_eq!(entries(&parent), [""; 0]);
        });
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_to_remove_is_raised_and_links_are_not_followed() {
    isolated(|| {
        drop_privileges();
        let parent = tempfile::tempdir().unwrap();
        let outside = parent.path().join("outside");
        let result = coop! { raises io::Error;
            fs::create_dir(&outside)?;
            fs::write(outside.join("file"), "kept")?;
            chmod(&outside, 0o750)?;
            using TempDir @ TempDir::create_in(&parent)? run {
                symlink(&outside, temp_path()?.join("link"))?;
                chmod(temp_path()?, 0o500)?;
                chmod(&parent, 0o500)?;
            }
        };
        chmod(&parent, 0o700).unwrap();
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with("cannot remove \"") && message.contains("denied"), "{message}");
        assert_eq!(content(outside.join("file")), "kept");
        assert_eq!(fs::metadata(outside).unwrap().permissions().mode() & 0o777, 0o750);
    });
}

#[cfg(target_os = "linux")]
#[test]
fn it_is_followed_when_its_parent_moves_but_left_when_it_is_moved_itself() {
    isolated(|| {
        let root = tempfile::tempdir().unwrap();
        let [draft, public] = ["draft", "public"].map(|name| root.path().join(name));
        fs::create_dir(&draft).unwrap();
        let before = crate::support::descriptors();
        let [removed, dropped, kept, orphan] =
            [(); 4].map(|()| TempDir::create_in(&draft).unwrap());
        assert_eq!(crate::support::descriptors(), before + 1);
        fs::write(removed.path().join("file"), "").unwrap();
        fs::rename(kept.path(), draft.join("kept")).unwrap();
        fs::remove_dir(orphan.path()).unwrap();
        fs::rename(&draft, &public).unwrap();
        fs::create_dir(&draft).unwrap();
        drop(dropped);
        removed.remove().and(kept.remove()).unwrap();
        assert_eq!(entries(&public), ["kept"]);
        fs::remove_dir_all(public).unwrap();
        orphan.remove().unwrap();
    });
}
