//! The ready-made runners, on real files, processes, sockets and databases.
#![cfg(target_os = "linux")]

#[macro_use]
mod sweep;

mod access;
mod atomic;
mod console;
mod defer;
mod file;
mod interrupt;
mod lines;
mod lock;
mod memory;
mod process;
mod producer;
mod signals;
mod sponge;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(feature = "sqlite")]
mod sqlite_overlap;
mod support;
mod tcp;
mod temp;
