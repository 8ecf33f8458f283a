//! Sockets.

use super::poll;
use crate::sys::{Direction, Wait};
use core::time::Duration;
use rustix::net::{RecvFlags, SendFlags, Shutdown, sockopt};
use std::io;
/// What the sync and the async stream have in common.
pub(crate) use std::os::fd::AsFd as AsSocket;

/// Apple has a socket option in place of this flag, and `std` sets it.
#[cfg(target_vendor = "apple")]
const NO_SIGPIPE: SendFlags = SendFlags::empty();
#[cfg(not(target_vendor = "apple"))]
const NO_SIGPIPE: SendFlags = SendFlags::NOSIGNAL;

/// Apple's `send` waits for room despite `MSG_DONTWAIT`, but not with `MSG_NBIO`.
#[cfg(target_vendor = "apple")]
const SEND_NOW: SendFlags = SendFlags::DONTWAIT.union(SendFlags::from_bits_retain(0x2_0000));
#[cfg(not(target_vendor = "apple"))]
const SEND_NOW: SendFlags = SendFlags::DONTWAIT;

pub(crate) fn receive(
    socket: impl AsSocket,
    buffer: &mut [u8],
    wait: Wait<'_>,
) -> io::Result<usize> {
    let flags = if wait.is_endless() { RecvFlags::empty() } else { RecvFlags::DONTWAIT };
    let receive = || Ok(rustix::net::recv(&socket, &mut *buffer, flags)?.0);
    poll::until_done(&socket, Direction::Read, wait, receive)
}

/// Sends as much as fits in one call: a request sent in pieces would wait for a delayed ACK.
pub(crate) fn send(socket: impl AsSocket, bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    let flags = if wait.is_endless() { NO_SIGPIPE } else { NO_SIGPIPE | SEND_NOW };
    let send = || Ok(rustix::net::send(&socket, bytes, flags)?);
    poll::until_done(&socket, Direction::Write, wait, send)
}

/// Fails if the peer has reset the connection and no call has reported that yet.
pub(crate) fn take_error(socket: impl AsSocket) -> io::Result<()> {
    Ok(sockopt::socket_error(socket)??)
}

/// Tells the peer that no more bytes will come. Unlike tokio's, it fails on a dead connection.
pub(crate) fn shut_down(socket: impl AsSocket) -> io::Result<()> {
    take_error(&socket)?;
    Ok(rustix::net::shutdown(socket, Shutdown::Write)?)
}

/// Makes closing the socket send a reset.
pub(crate) fn arm(socket: impl AsSocket) -> io::Result<()> {
    #[cfg(target_vendor = "apple")]
    match super::apple::allow_options_after_shutdown(socket.as_fd()) {
        // It has been reset already. The first read or write says so.
        Err(error) if error.raw_os_error() == Some(libc::EINVAL) => return Ok(()),
        allowed => allowed?,
    }
    Ok(sockopt::set_socket_linger(socket, Some(Duration::ZERO))?)
}

/// Makes closing the socket deliver what was written. Unread input would still cause a reset, so
/// what has arrived is discarded; a peer that never stops sending is not waited for.
pub(crate) fn disarm(socket: impl AsSocket) -> io::Result<()> {
    let mut unread = rustix::io::ioctl_fionread(&socket)?;
    while unread > 0 {
        match rustix::net::recv(&socket, &mut [0; 8192], RecvFlags::DONTWAIT) {
            Ok((length @ 1.., _)) => unread = unread.saturating_sub(length as u64),
            _ => break,
        }
    }
    Ok(sockopt::set_socket_linger(socket, None)?)
}
