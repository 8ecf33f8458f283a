//! The ready-made runners, on real files, processes, sockets and databases.
#![cfg(any(target_os = "linux", windows))]
#![cfg_attr(windows, allow(dead_code, unused_imports, reason = "some tests need Linux"))]

#[macro_use]
mod sweep;

#[cfg(target_os = "linux")]
mod access;
mod atomic;
#[cfg(target_os = "linux")]
mod console;
mod defer;
mod file;
mod interrupt;
mod lines;
mod lock;
mod memory;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
mod producer;
#[cfg(target_os = "linux")]
mod signals;
mod sponge;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(feature = "sqlite")]
mod sqlite_overlap;
mod support;
mod tcp;
mod temp;
#[cfg(windows)]
mod windows;
