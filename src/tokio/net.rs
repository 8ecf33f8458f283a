//! Async TCP streams whose peer can tell a whole message from half of one.

use super::io::{EndWrite, Read, Write};
use super::{input::Input, output::Output};
use crate::net::{READ_AHEAD, arm, close, shut_down};
use crate::os::error::{Name, Step as _};
use crate::runner;
use core::fmt::Debug;
use std::{format, io, vec::Vec};
use tokio::io::BufWriter;
use tokio::net::{TcpStream, ToSocketAddrs};

runner! {
    /// The async twin of [`crate::net::Tcp`]. A dropped future resets the connection too.
    ///
    /// Any failure of the socket is a signal, which the block raises. Timeouts come from
    /// [`Cancel`](super::cancel::Cancel).
    pub struct Tcp @ Connection kills io::Error {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize {
                match getenv().read(buffer).await {
                    Ok(length) => length,
                    Err(error) => kill error,
                }
            }
            async fn fill_line(line: &mut Vec<u8>, limit: usize) -> bool {
                match getenv().fill_line(line, limit).await {
                    Ok(is_complete) => is_complete,
                    Err(error) => kill error,
                }
            }
        }
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error {
                getenv().0.outlet.ensure_not_ended()?;
                if let Err(error) = getenv().0.write(bytes).await {
                    kill error
                }
            }
            async fn flush() {
                if let Err(error) = getenv().0.flush().await {
                    kill error
                }
            }
        }
        impl EndWrite {
            async fn end_write() {
                if let Err(error) = getenv().end_write().await {
                    kill error
                }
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
        let name = arm(&stream, stream.peer_addr())?;
        Ok(Connection(Output::new(Input::new(BufWriter::new(stream), READ_AHEAD), name)))
    }
}

/// The state of [`Tcp`]. Dropping it resets the connection.
#[derive(Debug)]
pub struct Connection(Output<Input<BufWriter<TcpStream>>>);

impl Connection {
    async fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.flush().await?;
        self.0.writer.read(buffer).await.step("read from", &self.0.outlet.name)
    }

    async fn fill_line(&mut self, line: &mut Vec<u8>, limit: usize) -> io::Result<bool> {
        self.0.flush().await?;
        self.0.writer.fill_line(line, limit).await.step("read from", &self.0.outlet.name)
    }

    async fn end_write(&mut self) -> io::Result<()> {
        self.0.flush().await?;
        shut_down(self.0.writer.reader.get_ref().get_ref(), &mut self.0.outlet)
    }

    /// Flushes and ends the stream cleanly, as the runner does on return.
    pub async fn close(mut self) -> io::Result<()> {
        self.0.flush().await?;
        close(self.0.writer.reader.get_ref().get_ref(), &mut self.0.outlet)
    }
}
