//! What the tests need of Linux.

use super::{content, entries, wait_until};
pub use libc::{SIGINT, SIGTERM};
use rustix::process::{Pid, Signal, WaitOptions, kill_process};
use std::{fs, path::PathBuf, process::Command};
use tempfile::TempDir;

/// Gives a function that waits until the calling thread is blocked.
pub fn once_blocked() -> impl FnOnce() + Send {
    let status = format!("/proc/self/task/{}/status", rustix::thread::gettid().as_raw_pid());
    move || wait_until(|| content(&status).contains("(sleeping)"))
}

pub fn descriptors() -> usize {
    entries("/proc/self/fd").len()
}

/// Whether this process has a child, running or not yet reaped.
pub fn has_children() -> bool {
    rustix::process::wait(WaitOptions::NOHANG).is_ok()
}

pub fn send(process: u32, signal: Signal) {
    kill_process(Pid::from_raw(process.try_into().unwrap()).unwrap(), signal).unwrap();
}

pub fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    command
}

/// Makes writes past 1 KiB fail in this process, as they would on a full disk.
pub fn limit_file_size() {
    use rustix::process::{Resource, Rlimit, setrlimit};
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    setrlimit(Resource::Fsize, Rlimit { current: Some(1024), maximum: Some(1024) }).unwrap();
}

/// Undoes `nohup`, or a shell that has started the tests in the background.
pub fn reset_signals() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: the default action runs no code of ours.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
}

/// [`reset_signals`], in the child that `command` starts.
pub fn reset_signals_of(command: &mut Command) {
    let reset = || {
        reset_signals();
        Ok(())
    };
    // SAFETY: `signal` is async-signal-safe.
    unsafe { std::os::unix::process::CommandExt::pre_exec(command, reset) };
}

/// Has a signal handled on this thread, before returning.
pub fn deliver(signal: i32) {
    // SAFETY: the call takes no pointer.
    assert_eq!(unsafe { libc::raise(signal) }, 0);
}

/// Whether a process has ended, though its parent may not have reaped it.
pub fn has_ended(process: &str) -> bool {
    fs::read_to_string(format!("/proc/{process}/status")).map_or(true, |s| s.contains("zombie"))
}

/// A named pipe in a directory of its own, and its reading end.
pub fn named_pipe() -> (TempDir, PathBuf, fs::File) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("pipe");
    rustix::fs::mkfifoat(rustix::fs::CWD, &path, 0o600.into()).unwrap();
    let reader = fs::File::options().read(true).write(true).open(&path).unwrap();
    (directory, path, reader)
}

/// Forks without exec, and gives the id of the copy, which runs `body` and exits.
pub fn fork(body: impl FnOnce()) -> i32 {
    // SAFETY: the test is isolated, so no other thread holds a lock that the copy needs.
    let id = unsafe { libc::fork() };
    if id == 0 {
        let has_failed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(body)).is_err();
        // SAFETY: the call takes no pointer.
        unsafe { libc::_exit(has_failed.into()) }
    }
    id
}

/// Waits until a copy has ended or stopped, and gives its status.
pub fn await_copy(id: i32) -> i32 {
    let mut status = 0;
    // SAFETY: the pointer is to an integer.
    assert_eq!(unsafe { libc::waitpid(id, &raw mut status, libc::WUNTRACED) }, id);
    status
}

/// Runs `test` on a second thread of a new process, with a function that sends that process SIGINT.
/// The main thread, which Linux gives the signal to, cannot run until the test is over.
pub fn with_main_thread_held(test: impl FnOnce(&dyn Fn()) + Send) {
    use std::io::{Read as _, Write as _};
    let (mut ours, mut holders) = std::os::unix::net::UnixStream::pair().unwrap();
    let program = fork(|| {
        std::thread::scope(|scope| {
            scope.spawn(move || {
                ours.read_exact(&mut [0]).unwrap();
                let interrupt = || send(std::process::id(), Signal::INT);
                let ended =
                    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(&interrupt)));
                ours.write_all(b"!").unwrap();
                ended.unwrap();
            });
            // SAFETY: the copy has memory of its own, and makes only system calls. Its parent waits.
            unsafe {
                if libc::syscall(libc::SYS_clone, libc::CLONE_VFORK | libc::SIGCHLD, 0, 0, 0, 0)
                    == 0
                {
                    drop(holders.write_all(b"!").and_then(|()| holders.read_exact(&mut [0])));
                    libc::_exit(0)
                }
            }
        });
    });
    assert_eq!(await_copy(program), 0);
}
