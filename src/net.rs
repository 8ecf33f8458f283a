//! TCP streams whose peer can tell a whole message from half of one.

use crate::interrupt::Interrupted;
use crate::io::{EndWrite, Read, Write, restarting};
use crate::os::error::{Name, Step as _, ended, vital};
use crate::os::{output::Output, wait};
use crate::runner;
use core::{fmt::Debug, time::Duration};
use rustix::net::{RecvFlags, recv, sockopt};
use std::io::{self, BufReader, ErrorKind, Read as _};
use std::net::{Shutdown, SocketAddr, TcpStream, ToSocketAddrs};
use std::os::fd::AsFd;
use std::{format, sync::Arc};

runner! {
    /// Reads and writes a TCP stream through buffers. A read first flushes what was written.
    ///
    /// On return it flushes and shuts down, so the peer sees a clean end. On any other ending, and
    /// even if the process is killed, the peer sees a reset. A read that times out is an exception;
    /// any other failure is a signal, which the block raises.
    pub struct Tcp @ Connection kills io::Error {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                vital(Connection::flush)?;
                let Connection { reader, output } = getenv();
                match restarting(|| reader.read(buffer)) {
                    Ok(length) => length,
                    Err(error) if is_passing(&error) => raise output.name.blame("read from", error),
                    Err(error) => kill output.name.blame("read from", error),
                }
            }
        }
        impl Write {
            fn write(bytes: &[u8]) raises io::Error {
                getenv().ensure_open()?;
                vital(|connection: &mut Connection| connection.output.write(bytes))?
            }
            fn flush() raises io::Error { vital(Connection::flush)? }
        }
        impl EndWrite {
            fn end_write() raises io::Error { vital(Connection::end_write)? }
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
    is_read_timeout || Interrupted::of(error).is_some()
}

impl Tcp {
    /// Connects to `address`.
    pub fn connect(address: impl ToSocketAddrs + Debug) -> io::Result<Connection> {
        Self::adopt(TcpStream::connect(&address).step("connect to", &Name(format!("{address:?}")))?)
    }

    /// Takes over a blocking stream, such as one from `accept`. Its timeouts are kept.
    pub fn adopt(stream: TcpStream) -> io::Result<Connection> {
        let name = peer(stream.peer_addr());
        arm(&stream, &name)?;
        let socket = Socket {
            read_timeout: stream.read_timeout().step("configure", &name)?,
            write_timeout: stream.write_timeout().step("configure", &name)?,
            stream: Arc::new(stream),
            is_open: true,
        };
        Ok(Connection { reader: BufReader::new(socket.clone()), output: Output::new(socket, name) })
    }
}

/// The state of [`Tcp`]. Dropping it resets the connection.
#[derive(Debug)]
pub struct Connection {
    reader: BufReader<Socket>,
    output: Output<Socket>,
}

impl Connection {
    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn ensure_open(&self) -> io::Result<()> {
        let is_open = self.output.writer.get_ref().is_open;
        if is_open { Ok(()) } else { Err(self.output.name.blame("write to", ended())) }
    }

    fn end_write(&mut self) -> io::Result<()> {
        self.flush()?;
        let socket = self.output.writer.get_mut();
        if core::mem::take(&mut socket.is_open) {
            socket.stream.shutdown(Shutdown::Write).step("shut down", &self.output.name)?;
        }
        Ok(())
    }

    /// Flushes and ends the stream cleanly, as the runner does on return.
    pub fn close(mut self) -> io::Result<()> {
        self.end_write()?;
        disarm(&self.reader.get_ref().stream, &self.output.name)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // Otherwise the buffer would flush itself, and might wait for ever.
        self.output.writer.get_mut().is_open = false;
    }
}

/// One half of a stream, whose waits can be interrupted.
#[derive(Clone, Debug)]
struct Socket {
    stream: Arc<TcpStream>,
    read_timeout: Option<Duration>,
    write_timeout: Option<Duration>,
    is_open: bool,
}

impl io::Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        wait::readable(&self.stream, self.read_timeout)?;
        (&*self.stream).read(buffer).map_err(timed_out)
    }
}

impl io::Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_open {
            return Err(ended());
        }
        let piece = wait::writable(&self.stream, bytes, self.write_timeout)?;
        (&*self.stream).write(piece).map_err(timed_out)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Unix reports the timeout of a blocking socket as `EAGAIN`.
fn timed_out(error: io::Error) -> io::Error {
    if error.kind() == ErrorKind::WouldBlock { ErrorKind::TimedOut.into() } else { error }
}

pub(crate) fn peer(address: io::Result<SocketAddr>) -> Name {
    Name(
        address.map_or_else(
            |_| "a lost connection".into(),
            |peer| format!("the connection to {peer}"),
        ),
    )
}

/// Makes closing the socket send a reset.
pub(crate) fn arm(socket: impl AsFd, name: &Name) -> io::Result<()> {
    sockopt::set_socket_linger(socket, Some(Duration::ZERO)).step("configure", name)
}

/// Makes closing the socket deliver what was written. Unread input would still cause a reset, so
/// what has arrived is discarded; a peer that never stops sending is not waited for.
pub(crate) fn disarm(socket: impl AsFd, name: &Name) -> io::Result<()> {
    let mut unread = rustix::io::ioctl_fionread(&socket).step("close", name)?;
    while unread > 0 {
        match recv(&socket, &mut [0; 8192], RecvFlags::DONTWAIT) {
            Ok((length @ 1.., _)) => unread = unread.saturating_sub(length as u64),
            _ => break,
        }
    }
    sockopt::set_socket_linger(socket, None).step("close", name)
}
