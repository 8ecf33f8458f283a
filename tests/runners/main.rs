//! The ready-made runners, on real files, processes, sockets and databases.
#![cfg(target_os = "linux")]

#[macro_use]
mod sweep;

mod atomic;
mod console;
mod file;
mod interrupt;
mod lock;
mod memory;
mod process;
mod sponge;
#[cfg(feature = "sqlite")]
mod sqlite;
mod support;
mod tcp;
mod temp;
