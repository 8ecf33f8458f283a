//! Runs the tests of `tests/twins` on the tokio runners.

use crate::sweep::Plan;
use std::{io, net::TcpStream, sync::LazyLock};
use tokio::runtime::{Builder, Runtime};

pub use coop::tokio::{fs, io as effects, net, process};
pub use tokio::io::{
    AsyncBufReadExt as _, AsyncReadExt as _, AsyncSeekExt as _, AsyncWriteExt as _,
};
pub use tokio::process::Command;

pub static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap());

#[cfg(target_os = "linux")]
pub fn shell(script: &str) -> Command {
    crate::support::shell(script).into()
}

pub fn unadopted(stream: TcpStream) -> io::Result<tokio::net::TcpStream> {
    let _inside = RUNTIME.enter();
    stream.set_nonblocking(true)?;
    stream.try_into()
}

pub fn adopt(stream: TcpStream) -> io::Result<net::Connection> {
    net::Tcp::adopt(unadopted(stream)?)
}

pub fn sweep(length: usize, mut test: impl FnMut(Plan)) {
    LazyLock::force(&RUNTIME);
    #[cfg(target_os = "linux")]
    let before = crate::support::descriptors();
    crate::sweep::sweep(length, |plan| {
        test(plan);
        // A blocking thread may still hold the file of a call that has been answered.
        #[cfg(target_os = "linux")]
        crate::support::wait_until(|| crate::support::descriptors() == before);
    });
}

macro_rules! items {
    ($($code:tt)*) => { $($code)* };
}

macro_rules! now {
    ($($code:tt)*) => { $crate::pace::RUNTIME.block_on(async { $($code)* }) };
}

macro_rules! block {
    ($($code:tt)*) => {
        $crate::pace::RUNTIME.block_on(coop::coop! { async raises std::io::Error; $($code)* })
    };
}

macro_rules! follow_now {
    ($($arguments:tt)*) => {{
        let runtime = &$crate::pace::RUNTIME;
        follow!(runtime => $($arguments)*)
    }};
}
