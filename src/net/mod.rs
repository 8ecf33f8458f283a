//! TCP streams whose peer can tell a whole message from half of one.

pub(crate) mod link;

use crate::io::{CHUNK, EndWrite, Read, Write};
use crate::os::error::{Name, Step as _};
use crate::os::watch::{check, interruptibly};
use crate::runner;
use crate::stream::blocking::{reads, writes};
use crate::stream::device::{Readable, Writable};
use crate::stream::outlet::{Fragile, Writer as _, vital};
use crate::stream::{Polled, at_once, input::Input, to_end};
use crate::sys::net::{self, AsSocket};
use core::task::{Context, Poll};
use core::{fmt::Debug, time::Duration};
use link::{Link, Socket};
use std::io::{self, Read as _, Write as _};
use std::net::{TcpStream, ToSocketAddrs};
use std::{format, vec::Vec};

runner! {
    /// Reads and writes a TCP stream through buffers. A read first flushes what was written.
    ///
    /// On return it flushes and shuts down, so the peer sees a clean end. On any other ending, and
    /// even if the process is killed, the peer sees a reset. A read that times out is an exception;
    /// any other failure is a signal, which the block raises.
    pub struct Tcp @ Connection kills io::Error {
        impl Read {
            fn read(buffer: &mut [u8]) -> usize raises io::Error {
                vital(getenv().read(buffer))?
            }
            fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                vital(getenv().0.fill_line(line, limit))?
            }
        }
        impl Write {
            #[inline]
            fn write(bytes: &[u8]) raises io::Error {
                vital(getenv().write_all(bytes))?
            }
            fn flush() raises io::Error {
                vital(getenv().flush())?
            }
        }
        impl EndWrite {
            fn end_write() raises io::Error {
                vital(getenv().end_write())?
            }
        }
        finally raises io::Error {
            return _ @ connection => connection.close()?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl Tcp {
    /// Connects to `address`.
    pub fn connect(address: impl ToSocketAddrs + Debug) -> io::Result<Connection> {
        Self::adopt(TcpStream::connect(&address).step("connect to", &Name(format!("{address:?}")))?)
    }

    /// Takes over a blocking stream, such as one from `accept`. Its timeouts are kept.
    pub fn adopt(stream: TcpStream) -> io::Result<Connection> {
        let name = Name("a connection".into());
        let read_timeout = stream.read_timeout().step("configure", &name)?;
        let write_timeout = stream.write_timeout().step("configure", &name)?;
        let peer = stream.peer_addr();
        Link::adopt(Blocking { stream, read_timeout, write_timeout }, peer).map(Connection)
    }
}

/// The state of [`Tcp`], and a buffered stream in its own right. Dropping it resets the connection.
///
/// A read first flushes what was written. After a failed write, or a failed read other than a timeout
/// or an interruption, every call fails, and the peer sees a reset.
#[derive(Debug)]
pub struct Connection(Input<Link<Blocking>>);

reads!(Connection, 0);
writes!(Connection, 0.supply);

impl Connection {
    /// Flushes, and tells the peer that no more bytes will come. Reading goes on.
    pub fn end_write(&mut self) -> io::Result<()> {
        at_once(|cx| self.0.supply.poll_end(cx))
    }

    /// Flushes and ends the stream cleanly, as the runner does on return.
    pub fn close(mut self) -> io::Result<()> {
        to_end(self.0.supply.close())
    }
}

impl Fragile for Connection {
    fn is_torn(&self) -> bool {
        self.0.supply.output.outlet.is_torn()
    }
}

/// A socket whose calls block, and whose waits a signal cuts short.
#[derive(Debug)]
struct Blocking {
    stream: TcpStream,
    read_timeout: Option<Duration>,
    write_timeout: Option<Duration>,
}

impl Readable for Blocking {
    fn poll_read(&mut self, _: &mut Context<'_>, buffer: &mut [u8]) -> Polled<usize> {
        Poll::Ready(interruptibly(self.read_timeout, |wait| {
            net::receive(&self.stream, buffer, wait)
        }))
    }
}

impl Writable for Blocking {
    fn poll_write(&mut self, _: &mut Context<'_>, bytes: &[u8]) -> Polled<usize> {
        Poll::Ready(interruptibly(self.write_timeout, |wait| net::send(&self.stream, bytes, wait)))
    }

    fn check_signals() -> io::Result<()> {
        Ok(check()?)
    }
}

impl Socket for Blocking {
    const BUFFER: usize = CHUNK;

    fn socket(&self) -> impl AsSocket {
        &self.stream
    }
}
