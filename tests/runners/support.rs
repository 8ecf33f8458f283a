//! What the tests of the sync and async runners share.

#[cfg_attr(unix, path = "support/linux.rs")]
#[cfg_attr(windows, path = "support/windows.rs")]
mod system;

pub use system::*;

use std::io::{self, Read as _};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};
use tempfile::TempDir;

const ISOLATED: &str = "COOP_TEST_ISOLATED";

/// Runs `body` and gives `None` in a process that was started for it. Anywhere else, gives the
/// command that starts one. `body` must be a closure written directly in the test.
pub fn subprocess<F: FnOnce()>(body: F) -> Option<Command> {
    if env::var_os(ISOLATED).is_some() {
        reset_signals();
        body();
        return None;
    }
    let (_, path) = std::any::type_name::<F>().split_once("::").unwrap();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([path.trim_end_matches("::{{closure}}"), "--exact"]).env(ISOLATED, "1");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Some(command)
}

/// Runs a test in a process of its own, where descriptors, children and signals are all its own.
pub fn isolated(body: impl FnOnce()) {
    let Some(mut command) = subprocess(body) else { return };
    let output = command.output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("ok. 1 passed"), "{}\n{report}", output.status);
}

/// Builds an example with this test's features, and gives its path.
pub fn example(name: &str) -> PathBuf {
    // A cross-compiled test cannot run cargo.
    if let Some(directory) = env::var_os("COOP_TEST_EXAMPLES") {
        return Path::new(&directory).join(name).with_extension(env::consts::EXE_EXTENSION);
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--message-format=json", "--example", name]);
    cargo.args(cfg!(feature = "sqlite").then_some("--features=sqlite"));
    cargo.args(cfg!(feature = "tokio").then_some("--features=tokio"));
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter::<serde_json::Value>()
        .find_map(|message| message.unwrap()["executable"].as_str().map(PathBuf::from))
        .unwrap()
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "the condition never came true");
        thread::sleep(Duration::from_millis(1));
    }
}

/// A directory with one file, `target`, that holds "old".
pub fn with_old_file() -> (TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("target");
    fs::write(&path, "old").unwrap();
    (directory, path)
}

pub fn content(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

pub fn entries(directory: impl AsRef<Path>) -> Vec<String> {
    let name = |entry: io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(directory).unwrap().map(name).collect();
    names.sort();
    names
}

/// Checks the directory of [`with_old_file`].
#[track_caller]
pub fn assert_only_target(path: &Path, expected: &str) {
    assert_eq!(content(path), expected);
    assert_eq!(entries(path.parent().unwrap()), ["target"]);
}

pub fn socket_pair() -> (TcpStream, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    (TcpStream::connect(listener.local_addr().unwrap()).unwrap(), listener.accept().unwrap().0)
}

/// All that a peer receives, or how its stream fails.
pub fn received(mut peer: TcpStream) -> Result<String, io::ErrorKind> {
    let mut text = String::new();
    // Wine gives a reset that came before the read as a clean end, but tells an empty write.
    let probe =
        |peer: &mut TcpStream| if cfg!(windows) { io::Write::write(peer, &[]) } else { Ok(0) };
    peer.read_to_string(&mut text)
        .and_then(|_| probe(&mut peer))
        .map(|_| text)
        .map_err(|error| error.kind())
}

/// The code of the system's error, wherever it is among the sources.
pub fn os_code(error: &io::Error) -> Option<i32> {
    let first: &(dyn std::error::Error + 'static) = error;
    std::iter::successors(Some(first), |&error| error.source())
        .find_map(|error| error.downcast_ref::<io::Error>()?.raw_os_error())
}
