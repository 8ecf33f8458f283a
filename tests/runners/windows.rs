//! What Windows does in its own way.

use crate::interrupt::interrupt_when_blocked;
use crate::support::{
    SIGINT, SIGTERM, assert_only_target, content, deliver, dispatch, entries, isolated, subprocess,
    with_old_file,
};
use crate::sweep::sweep;
use coop::console::{Console, Stdin};
use coop::coop;
use coop::fs::{AtomicFile, FileLock, TempDir, temp_path};
use coop::interrupt::Interruptible;
use coop::io::{Read, copy, end_write, read_line, read_to_end, write};
use coop::process::{Failed, Process, Producer, read_stderr};
use std::io::{self, Read as _, Write as _};
use std::os::windows::fs::OpenOptionsExt as _;
use std::os::windows::io::{AsRawHandle as _, FromRawHandle as _, OwnedHandle};
use std::path::Path;
use std::{fs, process, thread, time::Duration};
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::Security::{DACL_SECURITY_INFORMATION, GetKernelObjectSecurity};
use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_READ, SYNCHRONIZE};
use windows_sys::Win32::System::Console::CTRL_CLOSE_EVENT;
use windows_sys::Win32::System::Threading::{OpenProcess, WaitForSingleObject};

fn save(path: &Path) -> io::Result<()> {
    coop! { raises io::Error;
        using AtomicFile @ AtomicFile::replace(path)? run { write(b"new")? }
    }
}

fn protect(path: impl AsRef<Path>) -> io::Result<()> {
    let mut permissions = fs::metadata(&path)?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions)
}

/// A child's own output starts after this line, and after the test harness's.
fn announce() {
    io::stdout().write_all(b"\nready\n").unwrap();
}

coop! {
    user fn await_announcement() uses Read raises io::Error {
        while read_line(999)?.unwrap() != "ready" {}
    }
}

/// Gives a function that tells whether the process has ended.
fn observe(id: u32) -> impl Fn() -> bool {
    // SAFETY: the handle is checked, and then owned.
    let handle = unsafe {
        let handle = OpenProcess(SYNCHRONIZE, 0, id);
        assert!(!handle.is_null());
        OwnedHandle::from_raw_handle(handle)
    };
    // SAFETY: the handle is open.
    move || unsafe { WaitForSingleObject(handle.as_raw_handle(), 0) == 0 }
}

#[test]
fn a_long_path_that_is_not_ascii_is_replaced() {
    let root = tempfile::tempdir().unwrap();
    let directory = (0..6).fold(root.path().to_owned(), |path, _| path.join("żółć 海綿".repeat(8)));
    fs::create_dir_all(&directory).unwrap();
    let path = directory.join("target");
    assert!(path.to_str().unwrap().encode_utf16().count() > 300);
    for _ in 0..2 {
        save(&path).unwrap();
        assert_only_target(&path, "new");
    }
}

#[test]
fn a_read_only_file_is_replaced_and_keeps_its_rights() {
    let list = |path: &Path| {
        let (file, mut words, mut length) = (fs::File::open(path).unwrap(), [0u32; 256], 0);
        let (handle, buffer) = (file.as_raw_handle(), words.as_mut_ptr().cast());
        // SAFETY: the buffer has that many bytes.
        let status = unsafe {
            GetKernelObjectSecurity(
                handle,
                DACL_SECURITY_INFORMATION,
                buffer,
                1024,
                &raw mut length,
            )
        };
        assert_ne!(status, 0);
        words
    };
    let (_directory, path) = with_old_file();
    protect(&path).unwrap();
    let before = list(&path);
    save(&path).unwrap();
    assert_only_target(&path, "new");
    assert!(fs::metadata(&path).unwrap().permissions().readonly());
    assert_eq!(list(&path), before);
}

#[test]
fn a_replacement_waits_for_a_scanner_but_not_for_ever() {
    let (_directory, path) = with_old_file();
    let scanner = fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(&path).unwrap();
    assert!(save(&path).unwrap_err().to_string().starts_with("cannot rename the new content to"));
    assert_only_target(&path, "old");

    let sealed = AtomicFile::replace(&path).unwrap().seal().unwrap();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(50));
        drop(scanner);
    });
    sealed.commit().unwrap();
    assert_only_target(&path, "");
}

#[test]
fn every_ending_removes_a_directory_with_read_only_parts() {
    let parent = tempfile::tempdir().unwrap();
    sweep(4, |plan| {
        follow!(
            plan,
            TempDir,
            TempDir::create_in(&parent)?,
            [
                fs::create_dir(temp_path()?.join("a"))?,
                fs::write(temp_path()?.join("a/b"), "")?,
                protect(temp_path()?.join("a/b"))?,
                protect(temp_path()?.join("a"))?
            ]
        );
        assert_eq!(entries(&parent), [""; 0]);
    });
}

#[test]
fn returning_awaits_a_child_and_every_other_ending_kills_it_before_its_input_ends() {
    let Some(mut command) = subprocess(|| {
        announce();
        fs::write("target", io::read_to_string(io::stdin()).unwrap()).unwrap();
    }) else {
        return;
    };
    sweep(2, |plan| {
        let (directory, path) = with_old_file();
        let child = Process::spawn(command.current_dir(&directory)).unwrap();
        let has_ended = observe(child.id());
        follow!(plan, Process, child, [await_announcement()?, write(b"new")?]);
        assert!(has_ended());
        assert_only_target(&path, if plan.returns() { ["", "", "new"][plan.steps] } else { "old" });
    });
}

#[test]
fn full_pipes_do_not_deadlock_the_sync_or_the_async_runner() {
    let Some(mut command) = subprocess(|| {
        announce();
        io::stderr().write_all(&[b'e'; 300_000]).unwrap();
        io::copy(&mut io::stdin(), &mut io::stdout()).unwrap();
        io::stdout().flush().unwrap();
        process::exit(0)
    }) else {
        return;
    };
    let input: Vec<u8> = (0..3_000_000u32).map(|n| (n % 251) as u8).collect();
    let result = coop! { raises io::Error;
        using Process @ Process::spawn(&mut command)? run {
            write(&input)?;
            end_write()?;
            let (stdout, mut stderr) = (read_to_end()?, 0);
            while let length @ 1.. = read_stderr(&mut [0; 4096])? {
                stderr += length
            }
            (stdout.ends_with(&input), stderr)
        }
    };
    assert_eq!(result.unwrap(), (true, 300_000));

    #[cfg(feature = "tokio")]
    {
        use coop::tokio::io::{end_write, read_to_end, write};
        use coop::tokio::process::Process;
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let task = runtime.spawn(coop! { async move raises io::Error;
            using Process @ Process::spawn(&mut command.into())? run {
                write(&input).await?;
                end_write().await?;
                read_to_end().await?.ends_with(&input)
            }
        });
        assert!(runtime.block_on(task).unwrap().unwrap());
    }
}

#[test]
fn a_child_that_fails_is_reported_to_a_reader_and_to_a_writer() {
    let Some(mut command) = subprocess(|| {
        io::stderr().write_all(b"bad input").unwrap();
        process::exit(3)
    }) else {
        return;
    };
    let (_directory, path) = with_old_file();
    let saved = coop! { raises io::Error;
        using (Producer, AtomicFile)
            @ (Producer::spawn(&mut command)?, AtomicFile::replace(&path)?)
        run {
            copy()?;
        }
    };
    let fed = coop! { raises io::Error;
        using Process @ Process::spawn(&mut command)? run { write(&vec![0; 1 << 20])? }
    };
    for error in [saved.unwrap_err(), fed.unwrap_err()] {
        let failed = Failed::of(&error).map(|failed| (failed.status().code(), failed.stderr()));
        assert_eq!(failed, Some((Some(3), "bad input")), "{error}");
    }
    assert_only_target(&path, "old");
}

#[test]
fn ctrl_c_ctrl_break_and_closing_the_console_run_the_finalisers() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let close =
            || assert!(!dispatch(CTRL_CLOSE_EVENT, 500), "the process would have been ended");
        let events: [(&dyn Fn(), _); 3] = [
            (&|| deliver(SIGINT), "Ctrl-C"),
            (&|| deliver(SIGTERM), "Ctrl-Break"),
            (&close, "the closing of the console"),
        ];
        for (event, name) in events {
            let result = coop! { raises io::Error;
                using (Interruptible, AtomicFile)
                    @ (Interruptible::catch()?, AtomicFile::replace(&path)?)
                run {
                    event()
                }
            };
            assert_eq!(result.unwrap_err().to_string(), format!("interrupted by {name}"));
            assert_only_target(&path, "old");
        }
    });
}

#[test]
fn a_second_event_ends_the_process() {
    let Some(mut command) = subprocess(|| {
        let _signals = Interruptible::catch().unwrap();
        [SIGINT, SIGINT].into_iter().for_each(deliver);
        announce();
        deliver(SIGTERM);
    }) else {
        return;
    };
    let output = command.output().unwrap();
    assert!(output.stdout.ends_with(b"ready\n"));
    assert_eq!(output.status.code(), Some(STATUS_CONTROL_C_EXIT));
}

#[test]
fn a_wait_for_a_lock_or_a_child_is_interrupted() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let held = FileLock::exclusive(&path).unwrap();
        interrupt_when_blocked(|| FileLock::shared(&path));
        drop(held);
        drop(FileLock::exclusive(&path).unwrap());
        assert_eq!(content(path), "old");

        let child = Process::spawn(&mut process::Command::new("cmd")).unwrap();
        let has_ended = observe(child.id());
        interrupt_when_blocked(|| {
            coop! { raises io::Error; using Process @ child run { read_to_end()? } }
        });
        assert!(has_ended());
    });
}

#[test]
fn the_console_is_interrupted_in_both_directions_and_loses_nothing() {
    let Some(mut command) = subprocess(|| {
        let line = || coop! { raises io::Error; using Stdin run { read_line(9)? } };
        interrupt_when_blocked(line);
        interrupt_when_blocked(|| {
            coop! { raises io::Error;
                using Console run { write(&vec![b'x'; 1 << 20])? }
            }
        });
        io::stderr().write_all(b"!").unwrap();
        let _signals = Interruptible::catch().unwrap();
        assert_eq!(line().unwrap().unwrap(), "105");
        coop! { raises io::Error; using Console run { write(b"last")? } }.unwrap();
    }) else {
        return;
    };
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"10").unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.stdin.as_mut().unwrap().write_all(b"5\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("xlast"));
}

#[test]
fn the_other_names_of_a_read_only_file_stay_read_only() {
    let (directory, path) = with_old_file();
    let other = directory.path().join("other");
    fs::hard_link(&path, &other).unwrap();
    protect(&path).unwrap();
    let expected = if save(&path).is_ok() { "new" } else { "old" };
    assert_eq!([content(&path), content(&other)], [expected, "old"]);
    assert!([path, other].iter().all(|name| fs::metadata(name).unwrap().permissions().readonly()));
    assert_eq!(entries(&directory), ["other", "target"]);
}

#[test]
fn a_commit_after_the_end_of_a_pipe_waits_a_moment_for_ctrl_c() {
    let Some(mut command) = subprocess(|| {
        for is_plain in [true, false] {
            let ((_directory, path), signals) = (with_old_file(), Interruptible::catch().unwrap());
            let (draft, start) = (AtomicFile::replace(&path).unwrap(), std::time::Instant::now());
            let late = thread::spawn(move || {
                thread::sleep(Duration::from_millis(40));
                deliver(SIGINT);
                start.elapsed()
            });
            let ended = if is_plain {
                io::read_to_string(io::stdin()).and_then(|_| draft.commit())
            } else {
                coop! { raises io::Error; using Stdin run { read_to_end()? } }
                    .and_then(|_| signals.checkpoint())
            };
            let was_too_late = late.join().unwrap() >= Duration::from_millis(100);
            assert!(ended.is_err() || was_too_late);
            assert!(coop::interrupt::check().is_err());
        }
    }) else {
        return;
    };
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

#[test]
fn a_temporary_directory_whose_parent_has_moved_is_removed_or_reported() {
    let root = tempfile::tempdir().unwrap();
    let [draft, public] = ["draft", "public"].map(|name| root.path().join(name));
    fs::create_dir(&draft).unwrap();
    let scratch = TempDir::create_in(&draft).unwrap();
    fs::rename(&draft, &public).unwrap();
    assert_eq!(scratch.remove().is_ok(), entries(&public).is_empty());

    let orphan = TempDir::create_in(&public).unwrap();
    fs::remove_dir_all(&public).unwrap();
    orphan.remove().unwrap();
}
