//! Runs the tests of `tests/twins` on the sync runners.

use std::{io, net::TcpStream};

#[cfg(target_os = "linux")]
pub use crate::support::shell;
pub use crate::sweep::sweep;
pub use coop::{fs, io as effects, net, process};
pub use std::io::{BufRead as _, Read as _, Seek as _, Write as _};
pub use std::process::Command;

pub fn unadopted(stream: TcpStream) -> io::Result<TcpStream> {
    stream.set_nonblocking(false).map(|()| stream)
}

pub fn adopt(stream: TcpStream) -> io::Result<net::Connection> {
    net::Tcp::adopt(unadopted(stream)?)
}

/// Drops every `.await`, and the `async` of a function. It takes the groups that are open, the tokens that are done, and the rest.
macro_rules! unawaited {
    ($open:tt $done:tt .await $($rest:tt)*) => { unawaited! { $open $done $($rest)* } };
    ($open:tt $done:tt async fn $($rest:tt)*) => { unawaited! { $open $done fn $($rest)* } };
    ($open:tt $done:tt ($($inner:tt)*) $($rest:tt)*) => {
        unawaited! { [() $open $done $($rest)*] [] $($inner)* }
    };
    ($open:tt $done:tt [$($inner:tt)*] $($rest:tt)*) => {
        unawaited! { [[] $open $done $($rest)*] [] $($inner)* }
    };
    ($open:tt $done:tt {$($inner:tt)*} $($rest:tt)*) => {
        unawaited! { [{} $open $done $($rest)*] [] $($inner)* }
    };
    ($open:tt [$($done:tt)*] $next:tt $($rest:tt)*) => {
        unawaited! { $open [$($done)* $next] $($rest)* }
    };
    ([() $open:tt [$($done:tt)*] $($rest:tt)*] [$($inner:tt)*]) => {
        unawaited! { $open [$($done)* ($($inner)*)] $($rest)* }
    };
    ([[] $open:tt [$($done:tt)*] $($rest:tt)*] [$($inner:tt)*]) => {
        unawaited! { $open [$($done)* [$($inner)*]] $($rest)* }
    };
    ([{} $open:tt [$($done:tt)*] $($rest:tt)*] [$($inner:tt)*]) => {
        unawaited! { $open [$($done)* {$($inner)*}] $($rest)* }
    };
    ([] [$($done:tt)*]) => { $($done)* };
}

macro_rules! items {
    ($($code:tt)*) => { unawaited! { [] [] $($code)* } };
}

macro_rules! now {
    ($($code:tt)*) => { unawaited!([] [] $($code)*) };
}

macro_rules! block {
    ($($code:tt)*) => { now!(coop::coop! { raises std::io::Error; $($code)* }) };
}

macro_rules! follow_now {
    ($($arguments:tt)*) => { now!(follow!($($arguments)*)) };
}
