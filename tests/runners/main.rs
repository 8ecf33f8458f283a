//! The ready-made runners, on real files, processes, sockets and databases.
#![cfg(any(target_os = "linux", windows))]
#![cfg_attr(windows, allow(dead_code, unused_imports, reason = "some tests need Linux"))]
#![recursion_limit = "1024"]

#[macro_use]
mod sweep;
#[macro_use]
mod pace;

#[cfg(target_os = "linux")]
mod access;
mod archive;
mod atomic;
#[cfg(target_os = "linux")]
mod console;
mod defer;
#[cfg(target_os = "linux")]
mod failing;
#[cfg(target_os = "linux")]
mod fork;
mod interrupt;
mod lines;
mod lock;
#[cfg(target_os = "linux")]
mod lost;
mod memory;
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
#[path = "../twins/mod.rs"]
mod twins;
#[cfg(windows)]
mod windows;
