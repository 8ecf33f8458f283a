use crate::support::{
    SIGINT, SIGTERM, assert_only_target, content, deliver, isolated, once_blocked, received,
    socket_pair, subprocess, wait_until, with_old_file,
};
#[cfg(target_os = "linux")]
use crate::support::{has_children, named_pipe, shell};
use crate::sweep::sweep;
use coop::coop;
use coop::fs::{AtomicFile, FileLock, FileReader, FileWriter};
use coop::interrupt::{self, Checkpoint, Interrupted, Interruptible, checkpoint};
use coop::io::{Write, flush, read, write};
use coop::{net::Tcp, process::Process};
use std::io::{self, ErrorKind};
#[cfg(target_os = "linux")]
use std::os::fd::AsRawFd as _;
#[cfg(target_os = "linux")]
use std::os::unix::process::ExitStatusExt as _;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::{sync::Barrier, thread, time::Duration};

#[track_caller]
pub fn signal_of<T: std::fmt::Debug>(result: io::Result<T>) -> i32 {
    Interrupted::of(&result.unwrap_err()).unwrap().signal()
}

/// Runs `body` with the signals caught, and has another thread take SIGINT once this one sleeps.
pub fn interrupt_when_blocked<T: std::fmt::Debug>(body: impl FnOnce() -> io::Result<T>) {
    let _signals = Interruptible::catch().unwrap();
    let blocked = once_blocked();
    let sender = thread::spawn(move || {
        blocked();
        deliver(SIGINT);
    });
    assert_eq!(signal_of(body()), SIGINT);
    sender.join().unwrap();
}

#[cfg(target_os = "linux")]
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

#[cfg(target_os = "linux")]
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

#[cfg(target_os = "linux")]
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

#[cfg(target_os = "linux")]
#[test]
fn a_signal_is_raised_once_and_an_inner_block_leaves_the_outer_one_watching() {
    isolated(|| {
        let caught = coop! { raises io::Error;
            using Interruptible @ Interruptible::catch()? run {
                using Interruptible @ Interruptible::catch()? run {}
                deliver(SIGTERM);
                let caught = try {
                    checkpoint()?;
                    None
                } with {
                    raise error: io::Error => Some(error),
                };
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
                using Interruptible @ Interruptible::catch()? run {
                    barrier.wait();
                    barrier.wait();
                }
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
            using (Interruptible, AtomicFile)
                @ (Interruptible::catch()?, AtomicFile::replace(&path)?)
            run {
                deliver(SIGINT);
                try {
                    write(&[0; 100_000])?
                } with {
                    raise io::Error => {}
                }
            }
        };
        assert!(result.unwrap_err().to_string().ends_with("an earlier write was cut short"));
        assert_only_target(&path, "old");
    });
}

#[test]
#[allow(deprecated, reason = "the block commits its goodbye, and then raises the error")]
fn a_finaliser_can_still_write_after_a_blocked_read_is_interrupted() {
    isolated(|| {
        let (stream, peer) = socket_pair();
        interrupt_when_blocked(|| {
            coop! { raises io::Error;
                using Tcp @ Tcp::adopt(stream)? run {
                    try {
                        read(&mut [0])?;
                        Ok(())
                    } with {
                        raise error: io::Error => {
                            write(b"goodbye")?;
                            Err(error)
                        }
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
                using Tcp @ Tcp::adopt(stream)? run {
                    for _ in 0..1000 {
                        write(&[b'x'; 100_000])?
                    }
                }
            }
        });
        assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
    });
}

#[cfg(target_os = "linux")]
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

coop! {
    /// Misses a write, and goes on as if it had not.
    user fn gap() uses Write raises io::Error {
        write(b"head")?;
        deliver(SIGINT);
        try {
            write(&[b'x'; 100_000])?
        } with {
            raise io::Error => {}
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_stream_that_missed_a_write_cannot_end_cleanly() {
    isolated(|| {
        let ((directory, path), (stream, peer)) = (with_old_file(), socket_pair());
        let check = |block: Box<dyn FnOnce() -> io::Result<()> + '_>| {
            let _signals = Interruptible::catch().unwrap();
            let error = block().unwrap_err();
            assert!(error.to_string().ends_with("an earlier write was cut short"), "{error}");
            assert_eq!(signal_of(Err::<(), _>(error)), SIGINT);
        };
        check(Box::new(|| {
            coop! { raises io::Error;
                using FileWriter @ FileWriter::create(&path)? run { gap()? }
            }
        }));
        assert_eq!(content(&path), "head");
        check(Box::new(|| {
            coop! { raises io::Error; using Tcp @ Tcp::adopt(stream)? run { gap()? } }
        }));
        assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
        let mut command = shell("cat >/dev/null; printf new >target");
        check(Box::new(|| {
            let child = Process::spawn(command.current_dir(&directory))?;
            coop! { raises io::Error; using Process @ child run { gap()? } }
        }));
        assert_eq!(content(&path), "head");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_just_before_the_end_resets_a_peer_and_kills_a_child() {
    isolated(|| {
        let ((directory, path), (stream, peer)) = (with_old_file(), socket_pair());
        let result = coop! { raises io::Error;
            using (Interruptible, Tcp) @ (Interruptible::catch()?, Tcp::adopt(stream)?) run {
                deliver(SIGINT)
            }
        };
        assert_eq!((signal_of(result), received(peer)), (SIGINT, Err(ErrorKind::ConnectionReset)));

        let child = Process::spawn(shell("cat >target").current_dir(&directory)).unwrap();
        wait_until(|| content(&path).is_empty());
        let _signals = Interruptible::catch().unwrap();
        deliver(SIGINT);
        assert_eq!(signal_of(child.wait()), SIGINT);
    });
}

#[test]
fn a_flush_is_interrupted_and_the_file_keeps_what_was_written() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let result = coop! { raises io::Error;
            using (Interruptible, FileWriter)
                @ (Interruptible::catch()?, FileWriter::create(&path)?)
            run {
                write(b"kept")?;
                deliver(SIGINT);
                flush()?;
                write(b", never")?;
            }
        };
        assert_eq!((signal_of(result), content(path)), (SIGINT, "kept".into()));
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_named_pipe_is_interrupted_and_its_clean_up_does_not_wait_for_ever() {
    isolated(|| {
        let (_directory, path, _silent) = named_pipe();
        interrupt_when_blocked(|| {
            coop! { raises io::Error;
                using FileReader @ FileReader::open(&path)? run { read(&mut [0])? }
            }
        });
        interrupt_when_blocked(|| {
            coop! { raises io::Error;
                using FileWriter @ FileWriter::create(&path)? run {
                    for _ in 0..1000 {
                        write(&[0; 1000])?
                    }
                }
            }
        });
    });
}

#[cfg(target_os = "linux")]
#[test]
fn other_signals_do_not_restart_a_timeout() {
    extern "C" fn nothing(_: i32) {}
    isolated(|| {
        // SAFETY: the handler does nothing.
        let reader = unsafe {
            libc::signal(libc::SIGUSR1, nothing as extern "C" fn(i32) as libc::sighandler_t);
            libc::pthread_self()
        };
        for is_watching in [false, true] {
            let _signals = is_watching.then(|| Interruptible::catch().unwrap());
            let ((stream, _peer), done) = (socket_pair(), AtomicUsize::new(0));
            stream.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
            thread::scope(|scope| {
                let pest = scope.spawn(|| {
                    // SAFETY: the reading thread outlives this scope.
                    wait_until(|| unsafe { libc::pthread_kill(reader, libc::SIGUSR1) } == 0 && done.load(SeqCst) == 1);
                });
                let result = coop! { raises io::Error;
                    using Tcp @ Tcp::adopt(stream)? run { read(&mut [0])? }
                };
                done.store(1, SeqCst);
                assert_eq!(result.unwrap_err().kind(), ErrorKind::TimedOut);
                pest.join().unwrap();
            });
        }
    });
}

/// A request that goes in two segments waits for a delayed acknowledgement of the first.
#[cfg(target_os = "linux")]
#[test]
fn watching_does_not_split_a_request() {
    isolated(|| {
        let (_signals, (stream, _peer)) = (Interruptible::catch().unwrap(), socket_pair());
        let observer = stream.try_clone().unwrap();
        stream.set_nodelay(true).unwrap();
        coop! { raises io::Error;
            using Tcp @ Tcp::adopt(stream)? run { write(&[0; 10_000])? }
        }
        .unwrap();
        // Where Linux's `tcp_info` has `tcpi_data_segs_out`.
        let (mut info, mut length, index) = ([0u32; 64], 256, 39);
        // SAFETY: the buffer has that length.
        let status = unsafe {
            let (fd, info) = (observer.as_raw_fd(), info.as_mut_ptr().cast());
            libc::getsockopt(fd, libc::IPPROTO_TCP, libc::TCP_INFO, info, &raw mut length)
        };
        assert_eq!((status, info[index]), (0, 1));
    });
}

#[test]
fn any_thread_can_ask_until_the_last_catcher_has_ended() {
    isolated(|| {
        let (outer, inner) = (Interruptible::catch().unwrap(), Interruptible::catch().unwrap());
        interrupt::check().unwrap();
        deliver(SIGTERM);
        drop(inner);
        for _ in 0..2 {
            assert_eq!(signal_of(thread::spawn(interrupt::check).join().unwrap()), SIGTERM);
        }
        drop(outer);
        interrupt::check().unwrap();
        // The program has heard of that signal, so it is not kept for the next catcher.
        Interruptible::catch().unwrap().checkpoint().unwrap();
    });
}

#[test]
fn asking_lets_clean_up_write_but_lets_nothing_commit() {
    isolated(|| {
        let ((_one, atomic), (_two, log)) = (with_old_file(), with_old_file());
        let result = coop! { raises io::Error;
            using (Interruptible, AtomicFile)
                @ (Interruptible::catch()?, AtomicFile::replace(&atomic)?)
            run {
                deliver(SIGINT);
                assert_eq!([interrupt::check(), interrupt::check()].map(signal_of), [SIGINT; 2]);
                using FileWriter @ FileWriter::create(&log)? run {
                    write(b"stopped")?;
                    flush()?;
                    write(b" early")?
                }
            }
        };
        assert_eq!((signal_of(result), content(log)), (SIGINT, "stopped early".into()));
        assert_only_target(&atomic, "old");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn every_question_finds_a_signal_that_the_main_thread_has_not_handled_yet() {
    isolated(|| {
        crate::support::with_main_thread_held(|interrupt| {
            for way in ["check", "checkpoint", "the block's end"] {
                let mut answer = None;
                let ended = coop! { raises io::Error;
                    using Interruptible @ Interruptible::catch()? run {
                        interrupt();
                        match way {
                            "check" => answer = Some(interrupt::check()),
                            "checkpoint" => answer = Some(Interruptible::catch()?.checkpoint()),
                            _ => {}
                        }
                    }
                };
                assert_eq!(signal_of(answer.unwrap_or(ended)), SIGINT);
            }
        });
    });
}
