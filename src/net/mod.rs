//! A runner for TCP streams, whose peer can tell a complete message from part of one.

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
    /// Reads and writes a TCP stream through buffers, and resets the connection unless the block
    /// succeeds.
    ///
    /// A read first flushes what has been written. The runner follows [the rules for all
    /// streams](crate::io#rules-for-the-ready-made-streams).
    ///
    /// # When the block ends
    ///
    /// - **On success** it flushes and shuts the stream down, so the peer sees a clean end. If the
    ///   peer has already reset the connection, the block raises that.
    /// - **On an error, a panic or a cancellation** the peer sees a reset. So it does if the
    ///   process is killed.
    /// - **A failed read or write** is a [signal](crate#how-to-read-a-runners-page), so `try`
    ///   cannot catch it and the block raises it. A read timeout and Ctrl-C are exceptions, which
    ///   the body can catch.
    ///
    /// The runner does not wait for the peer. If more input arrives after the block has ended, the
    /// system answers with a reset. Where that matters, call `end_write()?` and read to the end
    /// first.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::net::Tcp;
    /// use std::io::{self, Write};
    /// use std::net::{SocketAddr, TcpListener};
    ///
    /// #[coop::scope]
    /// fn send(address: SocketAddr, number: &str) -> io::Result<()> {
    ///     let peer = using!(Tcp, Tcp::connect(address)?);
    ///     write!(peer, "number ")?;
    ///     write!(peer, "{}", number.parse::<u32>().map_err(io::Error::other)?)
    /// }
    ///
    /// let server = TcpListener::bind("127.0.0.1:0")?;
    /// send(server.local_addr()?, "7")?;
    /// assert_eq!(io::read_to_string(server.accept()?.0)?, "number 7");
    ///
    /// // The server sees an error, and not a short message.
    /// assert!(send(server.local_addr()?, "seven").is_err());
    /// assert!(server.accept().and_then(|(peer, _)| io::read_to_string(peer)).is_err());
    /// # io::Result::Ok(())
    /// ```
    ///
    /// # On Windows
    ///
    /// - A wait notices Ctrl-C within 25 ms.
    /// - A reset that comes after `end_write` may go unnoticed.
    /// - If the stream has a write timeout or Ctrl-C is being caught, a write of more than 8 KiB
    ///   makes the socket non-blocking during that call. A clone of the socket can see this.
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
    /// Connects to `address`. Ctrl-C does not interrupt the attempt.
    ///
    /// To set timeouts, connect a [`TcpStream`] yourself and [`adopt`](Self::adopt) it.
    ///
    /// # Errors
    ///
    /// Fails when [`TcpStream::connect`] or [`adopt`](Self::adopt) does.
    pub fn connect(address: impl ToSocketAddrs + Debug) -> io::Result<Connection> {
        Self::adopt(TcpStream::connect(&address).step("connect to", &Name(format!("{address:?}")))?)
    }

    /// Takes over a blocking stream, such as one from `accept`. Its read and write timeouts are
    /// kept.
    ///
    /// # Errors
    ///
    /// Fails if the socket's options cannot be read or set.
    pub fn adopt(stream: TcpStream) -> io::Result<Connection> {
        let name = Name("a connection".into());
        let read_timeout = stream.read_timeout().step("configure", &name)?;
        let write_timeout = stream.write_timeout().step("configure", &name)?;
        let peer = stream.peer_addr();
        Link::adopt(Blocking { stream, read_timeout, write_timeout }, peer).map(Connection)
    }
}

/// The state of [`Tcp`]. It implements [`io::Read`], [`io::BufRead`] and [`io::Write`].
///
/// Dropping it resets the connection. A read first flushes what has been written. After a failed
/// write, or a read that failed for another reason than a timeout or Ctrl-C, every call fails and
/// the peer sees a reset.
#[derive(Debug)]
pub struct Connection(Input<Link<Blocking>>);

reads!(Connection, 0);
writes!(Connection, 0.supply);

impl Connection {
    /// Flushes, and tells the peer that no more bytes will come. You can still read afterwards.
    ///
    /// # Errors
    ///
    /// Fails if the flush or the shutdown fails, if the connection has failed earlier, or if Ctrl-C
    /// has been caught and not yet raised.
    pub fn end_write(&mut self) -> io::Result<()> {
        at_once(|cx| self.0.supply.poll_end(cx))
    }

    /// Flushes and ends the stream cleanly, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails when [`end_write`](Self::end_write) does, or if a reset from the peer has arrived. The
    /// connection is then reset.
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
