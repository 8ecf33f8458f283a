use crate::support::{assert_only_target, content, entries, isolated, os_code, with_old_file};
use coop::coop;
use coop::fs::{AtomicFile, FileLock};
use coop::io::write;
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::fs::{self, Permissions};
#[cfg(target_os = "linux")]
use std::os::unix::fs::{MetadataExt as _, PermissionsExt as _, symlink};
#[cfg(target_os = "linux")]
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::{io, io::ErrorKind, panic};

fn save(path: &Path) -> io::Result<()> {
    coop! { raises io::Error;
        using AtomicFile @ AtomicFile::replace(path)? run { write(b"new")? }
    }
}

#[cfg(target_os = "linux")]
fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().mode() & 0o7777
}

#[cfg(target_os = "linux")]
thread_local! {
    /// The file whose syncs this thread records.
    static WATCHED: RefCell<Option<PathBuf>> = const { RefCell::new(None) };
    /// For each sync: the content of what was synced, if it is a file, and of the watched file.
    static SYNCS: RefCell<Vec<(Option<String>, String)>> = const { RefCell::new(Vec::new()) };
    static FAILING_SYNC: Cell<usize> = const { Cell::new(0) };
    /// Whether this thread's file system has no `chmod`, and no sync for directories.
    static IS_PRIMITIVE: Cell<bool> = const { Cell::new(false) };
}

/// Takes the place of the C library's `fsync` in this test binary.
#[cfg(target_os = "linux")]
#[unsafe(no_mangle)]
extern "C" fn fsync(fd: c_int) -> c_int {
    let mut fd = fd;
    if IS_PRIMITIVE.get() && Path::new(&format!("/proc/self/fd/{fd}")).is_dir() {
        return refuse(libc::EINVAL);
    }
    if let Some(watched) = WATCHED.with_borrow(Clone::clone) {
        let synced = fs::read_to_string(format!("/proc/self/fd/{fd}")).ok();
        SYNCS.with_borrow_mut(|syncs| syncs.push((synced, content(watched))));
        if SYNCS.with_borrow(Vec::len) == FAILING_SYNC.get() {
            fd = -1;
        }
    }
    // SAFETY: the call takes no pointer, and fails on a bad descriptor.
    unsafe { libc::syscall(libc::SYS_fsync, fd) as c_int }
}

#[cfg(target_os = "linux")]
#[unsafe(no_mangle)]
extern "C" fn fchmod(fd: c_int, mode: libc::mode_t) -> c_int {
    if IS_PRIMITIVE.get() {
        return refuse(libc::EPERM);
    }
    // SAFETY: the call takes no pointer.
    unsafe { libc::syscall(libc::SYS_fchmod, fd, mode) as c_int }
}

#[cfg(target_os = "linux")]
fn refuse(code: c_int) -> c_int {
    // SAFETY: the pointer is to this thread's `errno`.
    unsafe { *libc::__errno_location() = code };
    -1
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_system_with_one_mode_and_no_sync_for_directories_can_be_used() {
    let (_directory, path) = with_old_file();
    IS_PRIMITIVE.set(true);
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    assert!(save(&path).unwrap_err().to_string().starts_with("cannot keep the mode of"));
    assert_only_target(&path, "old");

    fs::set_permissions(&path, Permissions::from_mode(0o600)).unwrap();
    WATCHED.set(Some(path.clone()));
    save(&path).unwrap();
    WATCHED.set(None);
    IS_PRIMITIVE.set(false);
    assert_eq!(SYNCS.take(), ["old", "new"].map(|target| (Some("new".into()), target.into())));
}

#[cfg(target_os = "linux")]
#[test]
fn the_file_is_synced_then_renamed_then_the_directory_is_synced() {
    let (_directory, path) = with_old_file();
    WATCHED.set(Some(path.clone()));
    save(&path).unwrap();
    WATCHED.set(None);
    assert_eq!(SYNCS.take(), [(Some("new".into()), "old".into()), (None, "new".into())]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_sync_is_raised_and_says_which_content_is_there() {
    for (nth, step, left) in
        [(1, "the new content of", "old"), (2, "the directory after replacing", "new")]
    {
        let (_directory, path) = with_old_file();
        WATCHED.set(Some(path.clone()));
        FAILING_SYNC.set(nth);
        let error = save(&path).unwrap_err();
        assert_eq!(
            (AtomicFile::has_replaced(&error), os_code(&error)),
            (nth == 2, Some(libc::EBADF))
        );
        let message = error.to_string();
        WATCHED.set(None);
        assert_eq!(SYNCS.take().len(), FAILING_SYNC.take());
        assert!(message.starts_with(&format!("cannot sync {step} {path:?}")), "{message}");
        assert_only_target(&path, left);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_mode_is_kept_and_the_new_content_is_private_until_then() {
    let (directory, path) = with_old_file();
    fs::set_permissions(&path, Permissions::from_mode(0o755)).unwrap();
    let staged = AtomicFile::replace(&path).unwrap();
    assert_eq!(mode(&directory.path().join(&entries(&directory)[0])), 0o600);
    staged.commit().unwrap();
    assert_eq!((mode(&path), content(&path)), (0o755, String::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_new_file_follows_the_umask() {
    isolated(|| {
        rustix::process::umask(0o027.into());
        let directory = tempfile::tempdir().unwrap();
        save(&directory.path().join("new")).unwrap();
        assert_eq!(mode(&directory.path().join("new")), 0o640);
    });
}

#[cfg(target_os = "linux")]
#[test]
fn symbolic_links_stay_and_point_at_the_new_content() {
    let (directory, path) = with_old_file();
    let at = |name| directory.path().join(name);
    fs::create_dir(at("sub")).unwrap();
    for (link, to) in [("sub/inner", "../target"), ("outer", "sub/inner"), ("dangling", "absent")] {
        symlink(to, at(link)).unwrap();
    }
    for (link, file) in [(at("outer"), path), (at("dangling"), at("absent"))] {
        save(&link).unwrap();
        assert!(link.is_symlink());
        assert_eq!(content(file), "new");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn only_a_regular_file_is_replaced() {
    let directory = tempfile::tempdir().unwrap();
    let at = |name| directory.path().join(name);
    symlink("loop", at("loop")).unwrap();
    UnixListener::bind(at("socket")).unwrap();
    for (name, cause) in [
        (".", "is a directory"),
        ("socket", "not a regular file"),
        ("loop", "Too many levels of symbolic links"),
        ("absent/", "No such file"),
    ] {
        let message = save(&at(name)).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("cannot replace {:?}: {cause}", at(name))),
            "{message}"
        );
    }
    assert_eq!(entries(&directory), ["loop", "socket"]);
}

#[test]
fn a_block_in_a_destructor_commits_during_unwinding() {
    struct SaveOnDrop<'a>(&'a Path);
    impl Drop for SaveOnDrop<'_> {
        fn drop(&mut self) {
            save(self.0).unwrap();
        }
    }
    let (_directory, path) = with_old_file();
    let unwound = panic::catch_unwind(|| {
        let _saver = SaveOnDrop(&path);
        panic::resume_unwind(Box::new(()))
    });
    assert!(unwound.is_err());
    assert_only_target(&path, "new");
}

#[cfg(target_os = "linux")]
#[test]
fn one_clause_catches_the_errors_of_a_whole_pair() {
    let (directory, path) = with_old_file();
    let lock = FileLock::exclusive(directory.path()).unwrap();
    let staged = AtomicFile::replace(&path).unwrap();
    let caught = coop! {
        try {
            using (FileLock, AtomicFile) @ (lock, staged) run {
                write(b"new")?;
                directory.close()?
            }
            None
        } with {
            raise error: io::Error => Some(error.kind()),
        }
    };
    assert_eq!(caught, Some(ErrorKind::NotFound));
}
