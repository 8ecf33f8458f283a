//! The `upload_server` example, with real clients on loopback.

use crate::support::{content, entries, example, received, reset_signals_of, send, wait_until};
use rustix::process::{Resource, Rlimit, Signal, getrlimit, setrlimit};
use std::io::{BufRead as _, BufReader, Write as _};
use std::net::{Shutdown, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::{sync::LazyLock, time::Duration};
use tempfile::TempDir;

static SERVER: LazyLock<PathBuf> = LazyLock::new(|| example("upload_server"));

struct Server {
    child: Child,
    address: String,
    directory: TempDir,
}

impl Server {
    fn start(idle_seconds: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let mut command = Command::new(&*SERVER);
        command.arg(directory.path()).args(["100000", idle_seconds]);
        reset_signals_of(&mut command);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, address, directory }
    }

    fn client(&self, message: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(message.as_bytes()).unwrap();
        stream
    }

    fn descriptors(&self) -> usize {
        entries(format!("/proc/{}/fd", self.child.id())).len()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop((self.child.kill(), self.child.wait()));
    }
}

fn body(client: usize) -> String {
    format!("{client:04},").repeat(1 + client * 4)
}

#[test]
fn of_a_thousand_uploads_only_the_whole_ones_are_stored() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).unwrap();
    let server = Server::start("3");
    let before = server.descriptors();

    let (mut waiting, mut whole) = (Vec::new(), Vec::new());
    for client in 0..1000 {
        let (name, body) = (format!("{client:04}"), body(client));
        let missing = if client % 10 < 4 { body.len() / 2 } else { 0 };
        let stream = server.client(&format!("{name} {}\n{}", body.len(), &body[missing..]));
        let verdict = match client % 10 {
            // These two vanish, with a reset and without.
            0 => {
                rustix::net::sockopt::set_socket_linger(&stream, Some(Duration::ZERO)).unwrap();
                continue;
            }
            1 => continue,
            2 => {
                stream.shutdown(Shutdown::Write).unwrap();
                format!("refused: {missing} bytes are missing")
            }
            3 => "refused: idle for too long".to_owned(),
            _ => {
                whole.push(name);
                "stored".to_owned()
            }
        };
        waiting.push((stream, verdict));
    }
    for (stream, verdict) in waiting {
        assert_eq!(received(stream).unwrap(), format!("{verdict}\ngoodbye\n"));
    }

    wait_until(|| server.descriptors() == before);
    assert_eq!(entries(&server.directory), whole);
    for name in whole {
        assert!(content(server.directory.path().join(&name)) == body(name.parse().unwrap()));
    }
}

#[test]
fn ctrl_c_stops_accepting_and_lets_every_finaliser_finish() {
    let mut server = Server::start("1000");
    assert_eq!(received(server.client("done 2\nok")).unwrap(), "stored\ngoodbye\n");
    let stalled: Vec<_> = (0..50).map(|n| server.client(&format!("{n} 10\nhalf"))).collect();
    wait_until(|| entries(&server.directory).len() == 51);

    send(server.child.id(), Signal::INT);
    for stream in stalled {
        assert_eq!(received(stream).unwrap(), "refused: the server is shutting down\ngoodbye\n");
    }
    assert!(server.child.wait().unwrap().success());
    assert_eq!(entries(&server.directory), ["done"]);
}

#[test]
fn a_bad_upload_is_refused_with_its_cause() {
    let server = Server::start("1000");
    for (message, cause) in [
        (
            format!("big 100001\n{}", "x".repeat(100_001)),
            "100001 bytes is over the limit of 100000",
        ),
        ("sub/file 1\nx".into(), "\"sub/file\" is not a plain file name"),
        ("hello\n".into(), "the first line must be NAME LENGTH"),
        ("n".repeat(400), "a line is longer than 300 bytes"),
    ] {
        let reply = received(server.client(&message)).unwrap();
        assert_eq!(reply, format!("refused: {cause}\ngoodbye\n"));
    }
    assert_eq!(entries(&server.directory), [""; 0]);
}
