//! `upload_server DIRECTORY [MAX_BYTES [IDLE_SECONDS]]` stores uploads, each whole or not at all.
//!
//! It listens on a free loopback port, which it prints. A client sends the line `NAME LENGTH` and
//! then that many bytes. It hears `stored` or `refused: WHY`, and then `goodbye`. On Ctrl-C the
//! server stops accepting, refuses the uploads that it is waiting for, and lets every finaliser end.
//!
//! ```text
//! cargo run --example upload_server --features tokio /tmp
//! printf 'hello.txt 5\nhello' | nc 127.0.0.1 PORT
//! ```

use anyhow::{Context as _, bail, ensure};
use coop::coop;
use coop::tokio::cancel::{Cancel, CancelRead, CancellationToken, Cancelled, CtrlC, within};
use coop::tokio::fs::AtomicFile;
use coop::tokio::io::{EndWrite, Read, Write, end_write, read, read_line, write};
use coop::tokio::net::Tcp;
use std::io::{self, Write as _};
use std::net::Ipv4Addr;
use std::{env, ffi::OsString, path::PathBuf, sync::Arc, time::Duration};
use tokio::net::{TcpSocket, TcpStream};
use tokio::task::JoinSet;

/// Further clients wait in the listener's queue, so that descriptors never run out.
const MAX_CONNECTIONS: usize = 256;
const GOODBYE_LIMIT: Duration = Duration::from_secs(1);

struct Settings {
    directory: PathBuf,
    max_bytes: usize,
    idle: Duration,
}

coop! {
    async user fn receive(settings: &Settings) uses Read raises io::Error {
        let header = read_line(300).await?.unwrap_or_default();
        let (name, mut left) = parse(&header, settings.max_bytes).map_err(io::Error::other)?;
        using AtomicFile
            @ AtomicFile::replace(settings.directory.join(name)).await?
            forward Read
        run {
            let mut chunk = vec![0; left.min(16 * 1024)];
            while left > 0 {
                let wanted = left.min(chunk.len());
                let length = read(&mut chunk[..wanted]).await?;
                if length == 0 {
                    raise io::Error::other(format!("{left} bytes are missing"))
                }
                write(&chunk[..length]).await?;
                left -= length;
            }
        }
    }

    async user fn say_goodbye(verdict: &str) uses Write, EndWrite raises io::Error {
        write(format!("{verdict}\ngoodbye\n").as_bytes()).await?;
        end_write().await?
    }

    /// Closing while the client still sends would reset the connection, and could lose the reply.
    async user fn linger() uses Read raises io::Error {
        let mut ignored = vec![0; 4096];
        while read(&mut ignored).await? > 0 {}
    }
}

fn parse(header: &str, max_bytes: usize) -> Result<(&str, usize), String> {
    let (name, length) = (header.rsplit_once(' '))
        .and_then(|(name, length)| Some((name, length.parse().ok()?)))
        .ok_or("the first line must be NAME LENGTH")?;
    if name.is_empty() || name.starts_with('.') || name.contains('/') {
        return Err(format!("{name:?} is not a plain file name"));
    }
    if length > max_bytes {
        return Err(format!("{length} bytes is over the limit of {max_bytes}"));
    }
    Ok((name, length))
}

fn refusal(error: &io::Error) -> String {
    match Cancelled::of(error) {
        Some(Cancelled::Token) => "refused: the server is shutting down".to_owned(),
        _ => format!("refused: {error}"),
    }
}

async fn serve(stream: TcpStream, settings: &Settings, stop: CancellationToken) -> io::Result<()> {
    let cancel = Cancel::new().token(stop).idle(settings.idle);
    coop! { async raises io::Error;
        using Tcp @ Tcp::adopt(stream)? run {
            using CancelRead::new() @ &cancel run {
                receive(settings).await?
            } finally {
                return () @ _ => within(GOODBYE_LIMIT, say_goodbye("stored")).await?,
                raise error: io::Error @ _ => {
                    within(GOODBYE_LIMIT, say_goodbye(&refusal(&error))).await?;
                    try {
                        within(GOODBYE_LIMIT, linger()).await?
                    } with {
                        raise Cancelled => {}
                    }
                }
            }
        }
    }
    .await
}

fn settings() -> anyhow::Result<Settings> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    if !(1..=3).contains(&arguments.len()) {
        bail!("usage: upload_server DIRECTORY [MAX_BYTES [IDLE_SECONDS]]");
    }
    let number = |text: &OsString| {
        let number = text.to_str().and_then(|text| text.parse::<usize>().ok());
        number.with_context(|| format!("{text:?} is not a whole number"))
    };
    let directory = PathBuf::from(&arguments[0]);
    ensure!(directory.is_dir(), "{directory:?} is not a directory");
    let max_bytes = arguments.get(1).map_or(Ok(16 << 20), number)?;
    let idle = Duration::from_secs(arguments.get(2).map_or(Ok(10), number)? as u64);
    Ok(Settings { directory, max_bytes, idle })
}

/// Unlike `eprintln!`, this cannot panic.
fn log(error: &io::Error) {
    let _ = writeln!(io::stderr(), "upload_server: {error}");
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let (settings, ctrl_c) = (Arc::new(settings()?), CtrlC::catch()?);
    let socket = TcpSocket::new_v4()?;
    socket.bind((Ipv4Addr::LOCALHOST, 0).into())?;
    let listener = socket.listen(4096)?;
    writeln!(io::stdout(), "{}", listener.local_addr()?)?;

    let (stop, mut tasks) = (ctrl_c.token(), JoinSet::new());
    loop {
        tokio::select! {
            biased;
            () = stop.cancelled() => break,
            Some(ended) = tasks.join_next() => ended?,
            accepted = listener.accept(), if tasks.len() < MAX_CONNECTIONS => match accepted {
                Ok((stream, _)) => {
                    let (settings, stop) = (Arc::clone(&settings), stop.clone());
                    tasks.spawn(async move {
                        serve(stream, &settings, stop).await.unwrap_or_else(|error| log(&error));
                    });
                }
                Err(error) => {
                    log(&error);
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            },
        }
    }
    drop(listener);
    tasks.join_all().await;
    Ok(())
}
