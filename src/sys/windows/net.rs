//! Sockets.
#![expect(unsafe_code, reason = "socket2 does not wrap `WSAPoll` or `FIONREAD`")]

use crate::sys::Wait;
use core::time::Duration;
use socket2::SockRef;
use std::io::{self, ErrorKind, Read as _};
use std::net::Shutdown;
use std::os::windows::io::AsRawSocket as _;
/// What the sync and the async stream have in common.
pub(crate) use std::os::windows::io::AsSocket;
use windows_sys::Win32::Networking::WinSock::{
    FIONREAD, POLLERR, POLLRDNORM, POLLWRNORM, SOCKET, WSAPOLLFD, WSAPoll, ioctlsocket,
};

/// `WSAPoll` takes only sockets, so it looks up this often to listen for the bell.
const GLANCE: Duration = Duration::from_millis(25);
/// A socket that is writable takes this much without blocking.
const SMALL: usize = 8 * 1024;
/// The most that Windows lets a peer send ahead by default.
const LARGEST_WINDOW: u64 = 16 << 20;

fn raw(socket: &impl AsSocket) -> SOCKET {
    socket.as_socket().as_raw_socket() as SOCKET
}

fn wait_for(socket: &impl AsSocket, events: i16, wait: Wait<'_>) -> io::Result<()> {
    loop {
        if wait.bell.is_some_and(|bell| bell.has_rung()) {
            return Err(ErrorKind::Interrupted.into());
        }
        let left = wait.time_left();
        let limit = left.into_iter().chain(wait.bell.map(|_| GLANCE)).min();
        let milliseconds = limit
            .map_or(-1, |limit| limit.as_micros().div_ceil(1000).try_into().unwrap_or(i32::MAX));
        match poll(socket, events, milliseconds)? {
            0 if left.is_some_and(|left| left.is_zero()) => return Err(ErrorKind::TimedOut.into()),
            0 => {}
            _ => return Ok(()),
        }
    }
}

/// Gives the events that have come, which are none after a timeout.
fn poll(socket: &impl AsSocket, events: i16, milliseconds: i32) -> io::Result<i16> {
    let mut entry = WSAPOLLFD { fd: raw(socket), events, revents: 0 };
    // SAFETY: the pointer is to one entry, whose socket is borrowed.
    match unsafe { WSAPoll(&raw mut entry, 1, milliseconds) } {
        0.. => Ok(entry.revents),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Makes `call` once the socket is ready. A timeout of the socket's own would leave it unusable.
fn when_ready(
    socket: &impl AsSocket,
    events: i16,
    wait: Wait<'_>,
    mut call: impl FnMut(SockRef<'_>) -> io::Result<usize>,
) -> io::Result<usize> {
    let mut must_wait = !wait.is_endless();
    loop {
        if must_wait {
            wait_for(socket, events, wait)?;
        }
        match call(SockRef::from(socket)) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => must_wait = true,
            result => return result,
        }
    }
}

pub(crate) fn receive(
    socket: impl AsSocket,
    buffer: &mut [u8],
    wait: Wait<'_>,
) -> io::Result<usize> {
    match when_ready(&socket, POLLRDNORM, wait, |socket| (&*socket).read(buffer))? {
        // Wine gives a reset that came before the call as a clean end.
        0 => take_error(socket).map(|()| 0),
        length => Ok(length),
    }
}

pub(crate) fn send(socket: impl AsSocket, bytes: &[u8], wait: Wait<'_>) -> io::Result<usize> {
    when_ready(&socket, POLLWRNORM, wait, |socket| {
        if wait.is_endless() || bytes.len() <= SMALL {
            return socket.send(bytes);
        }
        // No flag does this for one call.
        socket.set_nonblocking(true)?;
        let sent = socket.send(bytes);
        socket.set_nonblocking(false).and(sent)
    })
}

/// Fails if the peer has reset the connection and no call has reported that yet.
pub(crate) fn take_error(socket: impl AsSocket) -> io::Result<()> {
    SockRef::from(&socket).take_error()?.map_or(Ok(()), Err)?;
    // `SO_ERROR` need not tell of a reset, but an empty send does. It would wait for room.
    if poll(&socket, POLLWRNORM, 0)? & (POLLWRNORM | POLLERR) == 0 {
        return Ok(());
    }
    let is_reset = |error: &io::Error| error.kind() == ErrorKind::ConnectionReset;
    SockRef::from(&socket).send(&[]).err().filter(is_reset).map_or(Ok(()), Err)
}

/// Tells the peer that no more bytes will come.
pub(crate) fn shut_down(socket: impl AsSocket) -> io::Result<()> {
    take_error(&socket)?;
    SockRef::from(&socket).shutdown(Shutdown::Write)
}

/// Makes closing the socket send a reset.
pub(crate) fn arm(socket: impl AsSocket) -> io::Result<()> {
    SockRef::from(&socket).set_linger(Some(Duration::ZERO))
}

/// Makes closing the socket deliver what was written. Unread input would still cause a reset, so
/// what has arrived is discarded; a peer that never stops sending is not waited for.
pub(crate) fn disarm(socket: impl AsSocket) -> io::Result<()> {
    let (raw, socket) = (raw(&socket), SockRef::from(&socket));
    let mut discarded = 0;
    // One answer need not count all that has arrived.
    while discarded < LARGEST_WINDOW {
        let mut unread = 0;
        // SAFETY: this command writes one `u32`.
        if unsafe { ioctlsocket(raw, FIONREAD, &raw mut unread) } != 0 {
            return Err(io::Error::last_os_error());
        }
        match io::copy(&mut (&*socket).take(unread.into()), &mut io::sink()) {
            Ok(length @ 1..) => discarded += length,
            _ => break,
        }
    }
    socket.set_linger(None)
}
