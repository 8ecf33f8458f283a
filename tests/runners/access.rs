//! Replacing a file never widens who may use it.

use crate::failing::failing;
use crate::support::{content, entries, os_code, with_old_file};
use coop::{coop, fs::AtomicFile, io::write};
use rustix::fs::{XattrFlags, getxattr, setxattr};
use rustix::process::{Gid, Uid, geteuid};
use rustix::thread::{set_thread_gid, set_thread_groups, set_thread_uid};
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt as _, PermissionsExt as _, chown, lchown, symlink};
use std::{io, path::Path, thread};

const USER: u32 = 4000;
const OTHER_GROUP: u32 = 5000;
const ACL: &str = "system.posix_acl_access";

fn save(path: &Path, meanwhile: impl FnOnce()) -> io::Result<()> {
    coop! { raises io::Error;
        using AtomicFile @ AtomicFile::replace(path)? run {
            meanwhile();
            write(b"new")?
        }
    }
}

fn chmod(path: impl AsRef<Path>, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// The owner, the group and the mode.
fn rights(path: &Path) -> (u32, u32, u32) {
    let found = fs::metadata(path).unwrap();
    (found.uid(), found.gid(), found.mode() & 0o7777)
}

/// Only the superuser can set up another user's files.
fn can_play_others() -> bool {
    geteuid().is_root() || {
        eprintln!("this test needs the superuser");
        false
    }
}

fn as_user<T: Send>(body: impl FnOnce() -> T + Send) -> T {
    let become_user = || {
        set_thread_groups(&[]).unwrap();
        set_thread_gid(Gid::from_raw(USER)).unwrap();
        set_thread_uid(Uid::from_raw(USER)).unwrap();
        body()
    };
    thread::scope(|scope| scope.spawn(become_user).join().unwrap())
}

/// A list with rights for the owner, one named user, the group, one named group, the mask and others.
fn acl(rights: [u8; 6]) -> Vec<u8> {
    let entries = [(1, !0), (2, 4001), (4, !0), (8, 5001), (0x10, !0), (0x20, !0u32)];
    let entry =
        |((tag, id), rights): ((u8, u32), u8)| [[tag, 0, rights, 0], id.to_le_bytes()].concat();
    [2, 0, 0, 0].into_iter().chain(entries.into_iter().zip(rights).flat_map(entry)).collect()
}

fn set(path: &Path, name: &str, value: &[u8]) {
    setxattr(path, name, value, XattrFlags::empty()).unwrap();
}

fn get(path: &Path, name: &str) -> Option<Vec<u8>> {
    let mut value = [0; 4096];
    getxattr(path, name, &mut value).ok().map(|length| value[..length].to_vec())
}

#[test]
fn the_list_and_the_attributes_are_kept() {
    let (_directory, path) = with_old_file();
    let kept =
        [(ACL, acl([4, 6, 0, 4, 6, 0])), ("user.long", vec![7; 1000]), ("user.empty", vec![])];
    kept.iter().rev().for_each(|(name, value)| set(&path, name, value));
    let before = rights(&path);
    save(&path, || {}).unwrap();
    kept.into_iter().for_each(|(name, value)| assert_eq!(get(&path, name), Some(value)));
    assert_eq!((rights(&path), content(&path)), (before, "new".into()));
}

#[test]
fn only_a_new_file_takes_the_default_list_of_its_directory() {
    let (directory, old) = with_old_file();
    set(directory.path(), "system.posix_acl_default", &acl([7, 7, 7, 7, 7, 0]));
    for (path, has_list) in [(old, false), (directory.path().join("new"), true)] {
        save(&path, || {}).unwrap();
        assert_eq!(get(&path, ACL).is_some(), has_list);
    }
}

#[test]
fn the_rights_are_those_at_the_commit() {
    let (directory, path) = with_old_file();
    save(&path, || chmod(&path, 0o400)).unwrap();
    assert_eq!(rights(&path).2, 0o400);
    save(&path, || fs::remove_file(&path).unwrap()).unwrap();
    assert_eq!(rights(&path).2, 0o400);
    let late = directory.path().join("late");
    save(&late, || fs::rename(&path, &late).unwrap()).unwrap();
    assert_eq!(rights(&late).2, 0o400);
}

#[test]
fn the_superuser_keeps_the_owner_and_the_set_id_bits() {
    if !can_play_others() {
        return;
    }
    let (_directory, path) = with_old_file();
    chown(&path, Some(USER), Some(OTHER_GROUP)).unwrap();
    chmod(&path, 0o6750);
    save(&path, || {}).unwrap();
    assert_eq!(rights(&path), (USER, OTHER_GROUP, 0o6750));
}

#[test]
fn in_another_group_nobody_gains_a_right() {
    if !can_play_others() {
        return;
    }
    let (directory, path) = with_old_file();
    chmod(&directory, 0o777);
    for (old, new) in [(0o660, 0o600), (0o664, 0o644), (0o606, 0o600), (0o6755, 0o755)] {
        chown(&path, Some(0), Some(OTHER_GROUP)).unwrap();
        chmod(&path, old);
        as_user(|| save(&path, || {})).unwrap();
        assert_eq!(rights(&path), (USER, USER, new), "from {old:o}");
    }
    chown(&path, None, Some(OTHER_GROUP)).unwrap();
    set(&path, ACL, &acl([6, 6, 7, 1, 6, 5]));
    as_user(|| save(&path, || {})).unwrap();
    assert_eq!(get(&path, ACL), Some(acl([6, 6, 0, 1, 6, 4])));
}

#[test]
fn in_a_sticky_directory_what_another_user_has_planted_is_not_trusted() {
    if !can_play_others() {
        return;
    }
    let ((_private, path), shared) = (with_old_file(), tempfile::tempdir().unwrap());
    let [link, fresh] = ["link", "fresh"].map(|name| shared.path().join(name));
    symlink(&path, &link).unwrap();
    lchown(&link, Some(USER), None).unwrap();
    chmod(&shared, 0o1777);
    let error = save(&link, || {}).unwrap_err();
    assert!(error.to_string().contains("another user's link in a sticky directory"), "{error}");
    assert_eq!((os_code(&error), content(&path)), (Some(libc::EACCES), "old".into()));

    save(&fresh, || as_user(|| fs::write(&fresh, "").unwrap())).unwrap();
    assert_eq!(rights(&fresh).0, 0);

    for (link_owner, directory_owner, mode) in
        [(0, USER, 0o1777), (USER, USER, 0o1777), (USER, 0, 0o777)]
    {
        lchown(&link, Some(link_owner), None).unwrap();
        chown(&shared, Some(directory_owner), None).unwrap();
        chmod(&shared, mode);
        save(&link, || {}).unwrap();
    }
}

#[test]
fn a_directory_need_not_be_listable_and_a_file_need_not_be_writable() {
    let (directory, path) = with_old_file();
    chmod(&path, 0o444);
    chmod(&directory, 0o333);
    let replace = || save(&path, || {});
    if geteuid().is_root() { as_user(replace) } else { replace() }.unwrap();
    chmod(&directory, 0o700);
    assert_eq!((content(&path), rights(&path).2), ("new".into(), 0o444));
    assert_eq!(entries(&directory), ["target"]);
}

/// Inside, an id from outside shows as 65534, which is also a real id there.
#[test]
fn an_id_from_outside_a_user_namespace_is_not_taken_for_nobody() {
    use crate::support::{await_copy, fork, isolated, send};
    isolated(|| {
        if !can_play_others() {
            return;
        }
        let ((directory, path), outside) = (with_old_file(), Some(100_000));
        let (shared, link) =
            (directory.path().join("shared"), directory.path().join("shared/link"));
        chown(&path, outside, outside).unwrap();
        chmod(&path, 0o6664);
        fs::create_dir(&shared).unwrap();
        symlink("../target", &link).unwrap();
        lchown(&link, Some(100_001), None).unwrap();
        chown(&shared, outside, None).unwrap();
        chmod(&shared, 0o1777);
        let inside = fork(|| {
            // SAFETY: the calls take no pointer.
            if unsafe { libc::unshare(libc::CLONE_NEWUSER) == 0 && libc::raise(libc::SIGSTOP) == 0 }
            {
                assert_eq!(os_code(&save(&link, || {}).unwrap_err()), Some(libc::EACCES));
                save(&path, || {}).unwrap();
            }
        });
        if await_copy(inside) == 0 {
            return eprintln!("this system gives no user namespace");
        }
        for map in ["uid_map", "gid_map"] {
            fs::write(format!("/proc/{inside}/{map}"), "0 0 65536").unwrap();
        }
        send(inside.cast_unsigned(), rustix::process::Signal::CONT);
        assert_eq!(
            (await_copy(inside), rights(&path), content(&path)),
            (0, (0, 0, 0o644), "new".into())
        );
    });
}

#[test]
fn an_io_error_fails_the_replacement_and_narrows_nothing() {
    for call in [libc::SYS_lgetxattr, libc::SYS_fsetxattr, libc::SYS_fchown] {
        let (directory, path) = with_old_file();
        set(&path, ACL, &acl([6, 4, 4, 4, 4, 4]));
        let error = failing(call, || save(&path, || ())).unwrap_err();
        assert_eq!(os_code(&error), Some(libc::EIO), "{error}");
        assert_eq!((content(&path), rights(&path).2), ("old".into(), 0o644));
        assert_eq!(entries(&directory).len(), 1);
    }
}
