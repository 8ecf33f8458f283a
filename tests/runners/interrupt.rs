use crate::support::{
    assert_only_target, content, has_children, isolated, received, shell, socket_pair, subprocess,
    wait_until, with_old_file,
};
use crate::sweep::sweep;
use coop::coop;
use coop::fs::{AtomicFile, FileLock};
use coop::interrupt::{Checkpoint, Interrupted, Interruptible, checkpoint};
use coop::io::{read, write};
use coop::{net::Tcp, process::Process};
use libc::{SIGINT, SIGTERM};
use std::io::{self, ErrorKind};
use std::os::unix::process::ExitStatusExt as _;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{sync::Barrier, thread};

/// Has a signal handled on this thread, before returning.
fn deliver(signal: i32) {
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { libc::raise(signal) }, 0);
}

#[track_caller]
fn signal_of<T: std::fmt::Debug>(result: io::Result<T>) -> i32 {
    Interrupted::of(&result.unwrap_err()).unwrap().signal()
}

/// Runs `body` with the signals caught, and has another thread take SIGINT once this one sleeps.
fn interrupt_when_blocked<T: std::fmt::Debug>(body: impl FnOnce() -> io::Result<T>) {
    let _signals = Interruptible::catch().unwrap();
    let status = format!("/proc/self/task/{}/status", rustix::thread::gettid().as_raw_pid());
    let sender = thread::spawn(move || {
        wait_until(|| content(&status).contains("(sleeping)"));
        deliver(SIGINT);
    });
    assert_eq!(signal_of(body()), SIGINT);
    sender.join().unwrap();
}

#[test]
fn after_every_ending_the_signals_act_as_they_did_before() {
    static HANDLED: AtomicUsize = AtomicUsize::new(0);
    extern "C" fn count(_: i32) {
        HANDLED.fetch_add(1, SeqCst);
    }
    isolated(|| {
        // SAFETY: the handler only touches an atomic.
        unsafe {
            libc::signal(SIGINT, libc::SIG_IGN);
            libc::signal(SIGTERM, count as extern "C" fn(i32) as libc::sighandler_t);
        }
        sweep(1, |plan| {
            follow!(plan, Interruptible, Interruptible::catch()?, [checkpoint()?]);
            deliver(SIGINT);
            deliver(SIGTERM);
            assert_eq!(HANDLED.swap(0, SeqCst), 1);
        });
    });
}

#[test]
fn the_default_action_comes_back() {
    let Some(mut command) = subprocess(|| {
        drop(Interruptible::catch().unwrap());
        deliver(SIGTERM);
    }) else {
        return;
    };
    assert_eq!(command.output().unwrap().status.signal(), Some(SIGTERM));
}

#[test]
fn a_second_signal_ends_the_process() {
    let Some(mut command) = subprocess(|| {
        let _signals = Interruptible::catch().unwrap();
        deliver(SIGTERM);
        deliver(SIGINT);
    }) else {
        return;
    };
    assert_eq!(command.output().unwrap().status.signal(), Some(SIGINT));
}

#[test]
fn a_signal_is_raised_once_and_an_inner_block_leaves_the_outer_one_watching() {
    isolated(|| {
        let caught = coop! { raises io::Error;
            using Interruptible @ Interruptible::catch()? run {
                using Interruptible @ Interruptible::catch()? run {}
                deliver(SIGTERM);
                let caught = try { checkpoint()?; None } with { raise error: io::Error => Some(error) };
                checkpoint()?;
                caught
            }
        };
        assert_eq!(caught.unwrap().unwrap().to_string(), "interrupted by SIGTERM");
    });
}

#[test]
fn a_signal_that_nothing_noticed_is_raised_on_return_on_every_watching_thread() {
    isolated(|| {
        let barrier = Barrier::new(3);
        let worker = || {
            coop! { raises io::Error;
                using Interruptible @ Interruptible::catch()? run { barrier.wait(); barrier.wait(); }
            }
        };
        thread::scope(|scope| {
            let workers = [scope.spawn(worker), scope.spawn(worker)];
            barrier.wait();
            deliver(SIGINT);
            barrier.wait();
            assert_eq!(workers.map(|worker| signal_of(worker.join().unwrap())), [SIGINT; 2]);
        });
    });
}

#[test]
fn a_signal_just_before_the_commit_leaves_the_old_content() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let result = coop! { raises io::Error;
            using Interruptible @ Interruptible::catch()? run {
                using AtomicFile @ AtomicFile::replace(&path)? forward Checkpoint run {
                    write(b"new")?;
                    deliver(SIGINT);
                }
            }
        };
        assert_eq!(signal_of(result), SIGINT);
        assert_only_target(&path, "old");
    });
}

#[test]
fn an_interrupted_write_never_commits_even_if_it_is_caught() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let result = coop! { raises io::Error;
            using (Interruptible, AtomicFile) @ (Interruptible::catch()?, AtomicFile::replace(&path)?) run {
                deliver(SIGINT);
                try { write(&[0; 100_000])? } with { raise io::Error => {} }
            }
        };
        assert!(result.unwrap_err().to_string().ends_with("an earlier write was cut short"));
        assert_only_target(&path, "old");
    });
}

#[test]
fn a_finaliser_can_still_write_after_a_blocked_read_is_interrupted() {
    isolated(|| {
        let (stream, peer) = socket_pair();
        interrupt_when_blocked(|| {
            coop! { raises io::Error;
                using Tcp @ Tcp::adopt(stream)? run {
                    try { read(&mut [0])?; Ok(()) } with {
                        raise error: io::Error => { write(b"goodbye")?; Err(error) }
                    }
                }?
            }
        });
        assert_eq!(received(peer).unwrap(), "goodbye");
    });
}

#[test]
fn a_blocked_write_to_a_socket_is_interrupted() {
    isolated(|| {
        let (stream, peer) = socket_pair();
        interrupt_when_blocked(|| {
            coop! { raises io::Error;
                using Tcp @ Tcp::adopt(stream)? run { for _ in 0..1000 { write(&[b'x'; 100_000])? } }
            }
        });
        assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
    });
}

#[test]
fn a_wait_for_a_child_or_a_lock_is_interrupted() {
    isolated(|| {
        let child = Process::spawn(&mut shell("exec sleep 100")).unwrap();
        interrupt_when_blocked(|| coop! { raises io::Error; using Process @ child run {} });
        assert!(!has_children());

        let (_directory, path) = with_old_file();
        let _held = FileLock::exclusive(&path).unwrap();
        interrupt_when_blocked(|| FileLock::shared(&path));
    });
}
