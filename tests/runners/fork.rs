//! Processes that are forked without exec, and so share our descriptors.

use crate::interrupt::{interrupt_when_blocked, signal_of};
use crate::support::{
    SIGINT, SIGTERM, await_copy, content, deliver, fork, isolated, once_blocked, send, shell,
    socket_pair, wait_until, with_old_file,
};
use coop::interrupt::{self, Interruptible};
use coop::{console::Stdin, coop, fs::FileLock, io::read_line, net::Tcp, process::Producer};
use rustix::process::Signal;
use std::io::{self, Read as _, Write as _};
use std::os::unix::fs::MetadataExt as _;
use std::{ptr, thread};

fn hear_a_child() -> io::Result<String> {
    io::read_to_string(Producer::spawn(&mut shell("sleep 0.05; echo hi"))?)
}

/// A copy that does nothing until this is dropped.
struct Bystander(i32);

impl Bystander {
    fn new() -> Self {
        Self(fork(|| {
            loop {
                thread::park()
            }
        }))
    }
}

impl Drop for Bystander {
    fn drop(&mut self) {
        send(self.0.cast_unsigned(), Signal::KILL);
    }
}

#[test]
fn a_signal_interrupts_only_the_process_that_it_is_sent_to() {
    isolated(|| {
        let signals = Interruptible::catch().unwrap();
        let worker = fork(|| {
            let (stream, _peer) = socket_pair();
            interrupt_when_blocked(|| Tcp::adopt(stream)?.read(&mut [0]));
        });
        assert_eq!(await_copy(worker), 0);
        assert_eq!(hear_a_child().unwrap(), "hi\n");

        let (mut go, mut tell) = io::pipe().unwrap();
        let worker = fork(|| {
            go.read_exact(&mut [0]).unwrap();
            assert_eq!(hear_a_child().unwrap(), "hi\n");
            interrupt::check().unwrap();
        });
        deliver(SIGTERM);
        tell.write_all(b"!").unwrap();
        assert_eq!((await_copy(worker), signal_of(signals.checkpoint())), (0, SIGTERM));
    });
}

#[test]
fn a_copy_neither_holds_up_a_lock_nor_lets_it_go() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let inode = format!(":{} ", path.metadata().unwrap().ino());
        let await_records = |count| {
            wait_until(|| {
                content("/proc/locks").lines().filter(|l| l.contains(&inode)).count() == count
            })
        };
        let mut held = FileLock::exclusive(&path).ok();
        assert_eq!(await_copy(fork(|| drop(held.take()))), 0);
        assert!(FileLock::try_shared(&path).is_err());

        // The copy is made while a watching thread waits for the lock.
        let _signals = Interruptible::catch().unwrap();
        let (_bystander, taken) = thread::scope(|scope| {
            let forker = scope.spawn(|| {
                await_records(2);
                (Bystander::new(), drop(held)).0
            });
            let taken = FileLock::exclusive(&path).unwrap();
            (forker.join().unwrap(), taken)
        });

        // This time the waiter gives up, and the lock comes to nobody.
        let _bystander = thread::scope(|scope| {
            let blocked = once_blocked();
            let forker = scope.spawn(|| {
                await_records(2);
                blocked();
                (Bystander::new(), deliver(SIGINT)).0
            });
            assert_eq!(signal_of(FileLock::exclusive(&path)), SIGINT);
            forker.join().unwrap()
        });
        drop(taken);
        await_records(0);
        wait_until(|| FileLock::try_exclusive(&path).is_ok());
    });
}

#[test]
fn a_background_job_stops_for_input_with_the_terminal_blocking_and_goes_on_in_the_foreground() {
    // SAFETY: every pointer is valid or may be null, and the descriptors are this test's own.
    isolated(|| unsafe {
        let (mut keyboard, mut terminal) = (0, 0);
        let (name, settings, size) = (ptr::null_mut(), ptr::null(), ptr::null());
        assert_eq!(libc::openpty(&raw mut keyboard, &raw mut terminal, name, settings, size), 0);
        let shell = fork(|| {
            libc::setsid();
            libc::ioctl(terminal, libc::TIOCSCTTY, 0);
            let job = fork(|| {
                libc::setpgid(0, 0);
                libc::signal(libc::SIGTTIN, libc::SIG_DFL);
                libc::dup2(terminal, 0);
                libc::alarm(60);
                let _signals = Interruptible::catch().unwrap();
                let line = coop! { raises io::Error; using Stdin run { read_line(9)? } };
                assert_eq!(line.unwrap().unwrap(), "typed");
            });
            assert!(libc::WIFSTOPPED(await_copy(job)));
            assert_eq!(libc::fcntl(terminal, libc::F_GETFL) & libc::O_NONBLOCK, 0);
            libc::tcsetpgrp(terminal, job);
            libc::kill(job, libc::SIGCONT);
            libc::write(keyboard, b"typed\n".as_ptr().cast(), 6);
            assert_eq!(await_copy(job), 0);
        });
        assert_eq!(await_copy(shell), 0);
    });
}
