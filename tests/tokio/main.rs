//! The tokio runners and graceful cancellation, on real files, processes and sockets.
#![cfg(any(target_os = "linux", windows))]
#![cfg_attr(windows, allow(dead_code, unused_imports, reason = "some tests need Linux"))]
#![allow(deprecated, reason = "these tests include the code that the macros warn of")]

#[macro_use]
#[path = "../runners/sweep.rs"]
mod sweep;
#[macro_use]
mod pace;

mod cancel;
mod cancelled;
#[cfg(target_os = "linux")]
mod children;
mod combinators;
#[cfg(target_os = "linux")]
mod dropped;
mod endings;
mod files;
mod fixtures;
mod graceful;
mod lines;
mod lost;
mod replaced;
mod requests;
mod settle;
mod shared;
mod statement_model;
mod statements;
mod states;
mod streams;
#[allow(dead_code, unused_imports, reason = "some of it serves only the sync runners")]
#[path = "../runners/support.rs"]
mod support;
#[path = "../twins/mod.rs"]
mod twins;
#[cfg(target_os = "linux")]
mod upload_server;
mod worker;

fn block_on<F: Future>(future: F) -> F::Output {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}

/// A loopback connection: our end for a runner, and the peer's.
fn connection() -> (tokio::net::TcpStream, std::net::TcpStream) {
    let (stream, peer) = support::socket_pair();
    stream.set_nonblocking(true).unwrap();
    (stream.try_into().unwrap(), peer)
}
