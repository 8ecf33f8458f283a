//! The `sponge` example, as a user runs it.

use crate::support::{assert_only_target, content, entries, example, wait_until, with_old_file};
#[cfg(target_os = "linux")]
use crate::support::{send, shell};
#[cfg(target_os = "linux")]
use rustix::process::Signal;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::{fs, thread, time::Duration};

static SPONGE: LazyLock<PathBuf> = LazyLock::new(|| example("sponge"));

/// Starts a command, and feeds it `input` without ending it.
fn feed(command: &mut Command, input: &[u8]) -> Child {
    #[cfg(target_os = "linux")]
    crate::support::reset_signals_of(command);
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // One that fails may stop reading.
    drop(child.stdin.as_mut().unwrap().write_all(input));
    child
}

fn start(path: &Path, input: &[u8]) -> Child {
    feed(Command::new(&*SPONGE).arg(path), input)
}

#[track_caller]
fn assert_fails(child: Child, status: i32, start: &str) {
    let output = child.wait_with_output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.starts_with(start) && message.lines().count() == 1, "{message}");
    assert_eq!(output.status.code(), Some(status));
}

#[test]
#[cfg_attr(windows, ignore = "it needs cargo, or COOP_TEST_EXAMPLES")]
fn any_name_takes_any_input() {
    let binary: Vec<u8> = (0..=255).cycle().take(300_000).collect();
    for (name, input) in [("bare", &b""[..]), (&"n".repeat(255), b"text\n"), ("żółć 海綿", &binary)]
    {
        let directory = tempfile::tempdir().unwrap();
        let mut child = feed(Command::new(&*SPONGE).arg(name).current_dir(&directory), input);
        assert!(child.wait().unwrap().success());
        assert!(fs::read(directory.path().join(name)).unwrap() == input);
        assert_eq!(entries(&directory), [name]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_input() {
    let (_directory, path) = with_old_file();
    let mut child = start(&path, &vec![0; 64 << 20]);
    let status = content(format!("/proc/{}/status", child.id()));
    let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    assert!(peak.parse::<u32>().unwrap() < 16 << 10, "{peak} KiB");
    assert!(child.wait().unwrap().success());
    assert_eq!(fs::metadata(path).unwrap().len(), 64 << 20);
}

#[cfg(target_os = "linux")]
#[test]
fn bad_arguments_get_one_line() {
    let (directory, path) = with_old_file();
    assert_fails(feed(&mut Command::new(&*SPONGE), b""), 2, "usage: sponge PATH");
    assert_fails(start(Path::new(""), b""), 1, "sponge: cannot replace \"\": ");
    let orphan = directory.path().join("missing/file");
    let expected =
        format!("sponge: cannot create a temporary file beside {orphan:?}: No such file");
    assert_fails(start(&orphan, b"new"), 1, &expected);
    assert_only_target(&path, "old");
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_room_leaves_the_old_content() {
    for length in [10_000, 1_000_000] {
        let (_directory, path) = with_old_file();
        let mut limited = shell("trap '' XFSZ; ulimit -f 1; exec \"$0\" \"$1\"");
        let child = feed(limited.arg(&*SPONGE).arg(&path), &vec![0; length]);
        assert_fails(child, 1, &format!("sponge: cannot write to {path:?}: File too large"));
        assert_only_target(&path, "old");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_leaves_the_old_content_whether_or_not_the_input_ends_with_it() {
    for (signal, name) in
        [(Signal::INT, "SIGINT"), (Signal::TERM, "SIGTERM"), (Signal::HUP, "SIGHUP")]
    {
        for input_ends in [false, true] {
            let (directory, path) = with_old_file();
            let mut child = start(&path, b"half");
            wait_until(|| entries(&directory).len() == 2);
            send(child.id(), signal);
            let _input = child.stdin.take().filter(|_| !input_ends);
            assert_fails(child, 128 + signal.as_raw(), &format!("sponge: interrupted by {name}\n"));
            assert_only_target(&path, "old");
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "it needs cargo, or COOP_TEST_EXAMPLES")]
fn after_sigkill_at_any_point_the_target_is_wholly_old_or_wholly_new() {
    let new = "0123456789abcdef".repeat(1 << 15);
    let survivor = |length: usize, pause: Option<Duration>| {
        let (_directory, path) = with_old_file();
        let mut child = start(&path, &new.as_bytes()[..length]);
        if let Some(pause) = pause {
            drop(child.stdin.take());
            thread::sleep(pause);
        }
        child.kill().unwrap();
        child.wait().unwrap();
        content(path)
    };
    for length in (0..=new.len()).step_by(new.len() / 32) {
        assert_eq!(survivor(length, None), "old");
    }
    // The pause moves the kill through the commit, until it has come too late ten times.
    let (mut pause, mut late) = (Duration::from_micros(10), 0);
    while late < 10 {
        let left = survivor(new.len(), Some(pause));
        assert!(left == "old" || left == new);
        late += usize::from(left == new);
        pause = pause.mul_f32(1.1);
        assert!(pause < Duration::from_secs(10), "it never commits");
    }
}
