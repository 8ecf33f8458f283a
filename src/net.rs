//! TCP streams whose peer can tell a whole message from half of one.

use crate::io::{EndWrite, Read, Write};
use crate::os::error::{Name, Step as _, vital};
use crate::os::watch::{check, interruptibly};
use crate::os::{input::Input, interrupted::Interrupted, outlet::Outlet, output::Output};
use crate::sys::net::{self, AsSocket};
use crate::{coop, runner};
use core::{fmt::Debug, time::Duration};
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::{format, sync::Arc, vec::Vec};

/// The size of a socket's read buffer.
pub(crate) const READ_AHEAD: usize = 8 * 1024;

coop! {
    /// Sends the request, and then reads.
    kernel fn receive<T>(
        read: impl FnOnce(&mut Input<Socket>) -> io::Result<T>,
    ) -> T @ Connection raises io::Error kills io::Error {
        vital(Connection::flush)?;
        let Connection { input, output } = getenv();
        match read(input) {
            Ok(value) => value,
            Err(error) if is_passing(&error) => raise output.outlet.name.blame("read from", error),
            Err(error) => kill output.outlet.name.blame("read from", error),
        }
    }
}

runner! {
    /// Reads and writes a TCP stream through buffers. A read first flushes what was written.
    ///
    /// On return it flushes and shuts down, so the peer sees a clean end. On any other ending, and
    /// even if the process is killed, the peer sees a reset. A read that times out is an exception;
    /// any other failure is a signal, which the block raises.
    pub struct Tcp @ Connection kills io::Error {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                receive(|input| input.read(buffer))?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                receive(|input| input.fill_line(line, limit))?
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                getenv().output.outlet.ensure_not_ended()?;
                vital(|connection: &mut Connection| connection.output.write(bytes))?
            }
            fn flush() raises io::Error {
                vital(Connection::flush)?
            }
            fn before_copy_waits() raises io::Error {
                vital(Connection::flush)?
            }
        }
        impl EndWrite {
            fn end_write() raises io::Error {
                vital(Connection::end_write)?
            }
        }
        finally raises io::Error {
            return _ @ connection => connection.close()?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

/// Whether the stream is still usable after a failed read. `ETIMEDOUT` means that it is dead.
fn is_passing(error: &io::Error) -> bool {
    let is_read_timeout = error.kind() == ErrorKind::TimedOut && error.raw_os_error().is_none();
    is_read_timeout || Interrupted::is(error).is_some()
}

impl Tcp {
    /// Connects to `address`.
    pub fn connect(address: impl ToSocketAddrs + Debug) -> io::Result<Connection> {
        Self::adopt(TcpStream::connect(&address).step("connect to", &Name(format!("{address:?}")))?)
    }

    /// Takes over a blocking stream, such as one from `accept`. Its timeouts are kept.
    pub fn adopt(stream: TcpStream) -> io::Result<Connection> {
        let name = arm(&stream, stream.peer_addr())?;
        let stream = Arc::new(stream);
        let half = |timeout: io::Result<_>| {
            timeout
                .step("configure", &name)
                .map(|timeout| Socket { stream: stream.clone(), timeout })
        };
        let (reader, writer) = (half(stream.read_timeout())?, half(stream.write_timeout())?);
        Ok(Connection { input: Input::new(reader, READ_AHEAD), output: Output::new(writer, name) })
    }
}

/// The state of [`Tcp`]. Dropping it resets the connection.
#[derive(Debug)]
pub struct Connection {
    input: Input<Socket>,
    output: Output<Socket>,
}

impl Connection {
    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn end_write(&mut self) -> io::Result<()> {
        self.flush()?;
        shut_down(&self.output.writer.stream, &mut self.output.outlet)
    }

    /// Flushes and ends the stream cleanly, as the runner does on return.
    pub fn close(mut self) -> io::Result<()> {
        self.output.finish()?;
        close(&self.output.writer.stream, &mut self.output.outlet)
    }
}

/// One half of a stream, whose waits can be interrupted.
#[derive(Debug)]
struct Socket {
    stream: Arc<TcpStream>,
    timeout: Option<Duration>,
}

impl io::Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interruptibly(self.timeout, |wait| net::receive(&self.stream, buffer, wait))
    }
}

impl io::Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        interruptibly(self.timeout, |wait| net::send(&self.stream, bytes, wait))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Makes the peer see a reset unless [`close`] is called, and names the connection.
pub(crate) fn arm(socket: impl AsSocket, peer: io::Result<SocketAddr>) -> io::Result<Name> {
    let name = Name(match peer {
        Ok(peer) => format!("the connection to {peer}"),
        Err(_) => "a lost connection".into(),
    });
    net::arm(socket).step("configure", &name)?;
    Ok(name)
}

/// Ends the writing half, which has been flushed.
pub(crate) fn shut_down(socket: impl AsSocket, outlet: &mut Outlet) -> io::Result<()> {
    if outlet.is_open() {
        // Ctrl-C ends a whole pipeline, so what seemed a whole message may have been cut short.
        check()?;
        net::shut_down(socket).step("shut down", &outlet.name)?;
        outlet.end();
    }
    Ok(())
}

/// Makes the end of a flushed stream a clean one, unless the peer has reset it.
pub(crate) fn close(socket: impl AsSocket, outlet: &mut Outlet) -> io::Result<()> {
    shut_down(&socket, outlet)?;
    net::take_error(&socket).and_then(|()| net::disarm(socket)).step("close", &outlet.name)
}
