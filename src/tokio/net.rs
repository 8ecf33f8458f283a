//! An async runner for TCP streams, whose peer can tell a complete message from part of one.

use super::io::{EndWrite, Read, Write};
use super::stream::{Driver as _, Duplex, Stream, TwoWay, reads, writes};
use crate::net::link::{Link, Socket};
use crate::os::error::{Name, Step as _};
use crate::runner;
use crate::stream::outlet::{Fragile, vital};
use crate::sys::net::AsSocket;
use core::fmt::Debug;
use std::{format, io, vec::Vec};
use tokio::net::{TcpStream, ToSocketAddrs};

runner! {
    /// Reads and writes an async TCP stream through buffers, and resets the connection unless the
    /// block succeeds.
    ///
    /// A read first flushes what has been written. For timeouts, use a
    /// [`Cancel`](super::cancel::Cancel). The runner follows [the rules for async
    /// streams](super::io#rules-for-the-async-streams).
    ///
    /// # When the block ends
    ///
    /// - **On success** it flushes and shuts the stream down, so the peer sees a clean end. If the
    ///   peer has already reset the connection, the block raises that. Like [the sync
    ///   `Tcp`](crate::net::Tcp), it does not wait for the peer.
    /// - **On an error, a panic or a cancellation, or if the future is dropped,** the peer sees a
    ///   reset.
    /// - **A failed read or write** is a [signal](crate#how-to-read-a-runners-page), so `try`
    ///   cannot catch it and the block raises it.
    ///
    /// # Examples
    ///
    /// ```
    /// use coop::tokio::net::Tcp;
    /// use std::{io, net::SocketAddr};
    /// use tokio::io::AsyncWriteExt;
    ///
    /// #[coop::scope]
    /// async fn greet(address: SocketAddr) -> io::Result<()> {
    ///     let peer = using!(Tcp, Tcp::connect(address).await?);
    ///     peer.write_all(b"hello").await
    /// }
    ///
    /// # #[tokio::main(flavor = "current_thread")] async fn main() -> io::Result<()> {
    /// let server = std::net::TcpListener::bind("127.0.0.1:0")?;
    /// greet(server.local_addr()?).await?;
    /// assert_eq!(io::read_to_string(server.accept()?.0)?, "hello");
    /// # Ok(()) }
    /// ```
    pub struct Tcp @ Connection kills io::Error {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                vital(getenv().0.flush_whole().await)?;
                vital(getenv().0.read_some(buffer).await)?
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool raises io::Error {
                vital(getenv().0.flush_whole().await)?;
                vital(getenv().0.fill_line(line, limit).await)?
            }
        }
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                vital(getenv().0.write_whole(bytes).await)?
            }
            async fn flush() raises io::Error {
                vital(getenv().0.flush_whole().await)?
            }
        }
        impl EndWrite {
            async fn end_write() raises io::Error {
                vital(getenv().end_write().await)?
            }
        }
        async finally raises io::Error {
            return _ @ connection => connection.close().await?,
            _ @ _ => {}
            kill error: io::Error => raise error,
        }
    }
}

impl Tcp {
    /// Connects to `address`.
    ///
    /// # Errors
    ///
    /// Fails when [`TcpStream::connect`] or [`adopt`](Self::adopt) does.
    pub async fn connect(address: impl ToSocketAddrs + Debug) -> io::Result<Connection> {
        let name = Name(format!("{address:?}"));
        Self::adopt(TcpStream::connect(address).await.step("connect to", &name)?)
    }

    /// Takes over a stream, such as one from `accept`.
    ///
    /// # Errors
    ///
    /// Fails if the socket's options cannot be set.
    pub fn adopt(stream: TcpStream) -> io::Result<Connection> {
        let peer = stream.peer_addr();
        Link::adopt(Stream(stream), peer).map(Duplex::new).map(Connection)
    }
}

/// The state of [`Tcp`]. It implements tokio's `AsyncRead`, `AsyncBufRead` and `AsyncWrite`.
///
/// Dropping it resets the connection. After a write that has failed or been cancelled, it accepts
/// no more.
///
/// A read also sends what has been written, but does not wait for that to finish. So the halves
/// from [`tokio::io::split`] can work at the same time, even in different tasks.
#[derive(Debug)]
pub struct Connection(Duplex<Link<Stream<TcpStream>>>);

reads!(Connection, 0);
writes!(Connection, 0);

impl Connection {
    /// Flushes, and tells the peer that no more bytes will come, as `shutdown` does. You can still
    /// read afterwards.
    ///
    /// # Errors
    ///
    /// Fails if the flush or the shutdown fails, if the connection has failed earlier, or if a
    /// write has been cancelled.
    pub async fn end_write(&mut self) -> io::Result<()> {
        self.0.end().await
    }

    /// Flushes and ends the stream cleanly, as the runner does on success.
    ///
    /// # Errors
    ///
    /// Fails when [`end_write`](Self::end_write) does, or if a reset from the peer has arrived. The
    /// connection is then reset.
    pub async fn close(mut self) -> io::Result<()> {
        self.0.input.supply.close().await
    }
}

impl Fragile for Connection {
    fn is_torn(&self) -> bool {
        self.0.input.supply.output.outlet.is_torn()
    }
}

impl Socket for Stream<TcpStream> {
    /// A server may have a great many.
    const BUFFER: usize = 8 * 1024;

    fn socket(&self) -> impl AsSocket {
        &self.0
    }
}

impl TwoWay for Link<Stream<TcpStream>> {}
