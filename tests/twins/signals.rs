//! Signals that are on their way, that a child should hear of, or that a write would raise.

use crate::pace::fs::{AtomicFile, FileWriter};
use crate::pace::process::Process;
use crate::pace::*;
use crate::support::{
    assert_only_target, deliver, isolated, named_pipe, received, socket_pair,
    with_main_thread_held, with_old_file,
};
use coop::interrupt::{Interrupted, Interruptible};
use coop::process::Failed;
use libc::{SIGHUP, SIGINT, SIGTERM};
use std::io::{self, ErrorKind};
#[allow(unused_imports, reason = "tokio's command has these methods itself")]
use std::os::unix::process::CommandExt as _;
use std::{thread, time::Duration};

#[track_caller]
fn assert_interrupted(result: io::Result<()>) {
    assert_eq!(Interrupted::of(&result.unwrap_err()).unwrap().signal(), SIGINT);
}

#[test]
fn a_signal_that_the_main_thread_has_not_handled_yet_stops_every_clean_end() {
    isolated(|| {
        with_main_thread_held(|interrupt| {
            let ((directory, path), (stream, peer)) = (with_old_file(), socket_pair());
            let mut command = shell("cat; printf new >target");
            let child = now!(Process::spawn(command.current_dir(&directory))).unwrap();
            let draft = now!(AtomicFile::replace(&path).await).unwrap();
            let ends: [Box<dyn FnOnce() -> io::Result<()>>; 3] = [
                Box::new(|| now!(draft.commit().await)),
                Box::new(|| now!(adopt(stream)?.close().await)),
                Box::new(|| now!(child.wait().await)),
            ];
            for end in ends {
                let _signals = Interruptible::catch().unwrap();
                interrupt();
                assert_interrupted(end());
            }
            assert_only_target(&path, "old");
            assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
        });
    });
}

#[test]
fn a_child_hears_of_a_signal_that_it_did_not_get_before_it_is_killed() {
    isolated(|| {
        for (signal, leads, delay, heard) in [
            (SIGTERM, false, 0, "15"),
            (SIGTERM, true, 300, "15"),
            (SIGHUP, false, 0, "1"),
            (SIGINT, true, 0, "2"),
            // The terminal has sent it this one.
            (SIGINT, false, 0, "old"),
        ] {
            let (directory, path) = with_old_file();
            let script = "for n in 1 2 15; do trap \"printf $n >target; exit\" $n; done; echo; \
                          while :; do sleep 0.01; done";
            let mut command = shell(script);
            if leads {
                command.process_group(0);
            }
            let result = block! {
                let child = Process::spawn(command.current_dir(&directory))?;
                using (Process, Interruptible) @ (child, Interruptible::catch()?) run {
                    effects::read_line(9).await?;
                    deliver(signal);
                    thread::sleep(Duration::from_millis(delay));
                }
            };
            assert_eq!(Interrupted::of(&result.unwrap_err()).unwrap().signal(), signal);
            assert_only_target(&path, heard);
        }
    });
}

#[test]
fn a_pipe_with_no_reader_is_an_error_even_with_the_default_sigpipe() {
    isolated(|| {
        // SAFETY: the default action runs no code of ours.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
        let fed = block! {
            using Process @ Process::spawn(&mut Command::new("false"))? run {
                effects::write(&vec![0; 1 << 20]).await?
            }
        };
        assert!(Failed::of(&fed.unwrap_err()).is_some());

        // This reader goes in the middle of a write.
        let (_directory, path, mut reader) = named_pipe();
        let mut file = now!(FileWriter::create(path).await).unwrap();
        thread::spawn(move || io::Read::read(&mut reader, &mut [0]));
        let written = now!(file.write_all(&vec![0; 1 << 20]).await.and(file.close().await));
        assert_eq!(written.unwrap_err().kind(), ErrorKind::BrokenPipe);
    });
}

#[test]
fn with_sigchld_ignored_a_child_is_never_taken_to_have_succeeded() {
    isolated(|| {
        // SAFETY: ignoring a signal runs no code.
        unsafe { libc::signal(libc::SIGCHLD, libc::SIG_IGN) };
        let error = now!(Process::spawn(&mut shell("exit 0")).unwrap().wait().await).unwrap_err();
        assert_eq!(crate::support::os_code(&error), Some(libc::ECHILD));
    });
}
