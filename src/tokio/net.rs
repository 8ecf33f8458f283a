//! Async TCP streams whose peer can tell a whole message from half of one.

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
    /// The async twin of [`crate::net::Tcp`]. A dropped future resets the connection too.
    ///
    /// Any failure of the socket is a signal, which the block raises. Timeouts come from
    /// [`Cancel`](super::cancel::Cancel).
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
    pub async fn connect(address: impl ToSocketAddrs + Debug) -> io::Result<Connection> {
        let name = Name(format!("{address:?}"));
        Self::adopt(TcpStream::connect(address).await.step("connect to", &name)?)
    }

    /// Takes over a stream, such as one from `accept`.
    pub fn adopt(stream: TcpStream) -> io::Result<Connection> {
        let peer = stream.peer_addr();
        Link::adopt(Stream(stream), peer).map(Duplex::new).map(Connection)
    }
}

/// The state of [`Tcp`], and the twin of [`crate::net::Connection`]. Dropping it resets the
/// connection.
///
/// A write that is cancelled counts as one that has failed. A read sends on what was written, and
/// goes on meanwhile, so the halves from [`tokio::io::split`] can work at the same time.
#[derive(Debug)]
pub struct Connection(Duplex<Link<Stream<TcpStream>>>);

reads!(Connection, 0);
writes!(Connection, 0);

impl Connection {
    /// Flushes, and tells the peer that no more bytes will come, as `shutdown` does. Reading goes on.
    pub async fn end_write(&mut self) -> io::Result<()> {
        self.0.end().await
    }

    /// Flushes and ends the stream cleanly, as the runner does on return.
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
