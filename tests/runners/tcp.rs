//! What only the sync socket has.

use crate::support::socket_pair;
use coop::{coop, io::read, net::Tcp};
use std::io::{self, BufRead as _, ErrorKind, Write as _};
use std::time::Duration;

#[test]
fn a_timeout_is_an_exception_and_a_reset_is_a_signal() {
    let (stream, peer) = socket_pair();
    let address = stream.peer_addr().unwrap();
    stream.set_read_timeout(Some(Duration::from_millis(10))).unwrap();
    let (mut peer, mut caught) = (Some(Tcp::adopt(peer).unwrap()), Vec::new());
    let result = coop! { raises io::Error;
        using Tcp @ Tcp::adopt(stream)? run {
            for _ in 0..1000 {
                try {
                    read(&mut [0])?;
                } with {
                    raise error: io::Error => caught.push(error.kind()),
                }
                drop(peer.take());
            }
        }
    };
    caught.dedup();
    assert_eq!(caught, [ErrorKind::TimedOut]);
    let expected = format!("cannot read from the connection to {address}: Connection reset");
    assert!(result.unwrap_err().to_string().starts_with(&expected));
}

#[test]
fn the_lines_of_a_state_never_give_a_tail_after_a_timeout() {
    let (stream, mut peer) = socket_pair();
    stream.set_read_timeout(Some(Duration::from_millis(10))).unwrap();
    let mut connection = Tcp::adopt(stream).unwrap();
    peer.write_all(b"pay 10").unwrap();
    let mut lines = (&mut connection).lines();
    assert_eq!(lines.next().unwrap().unwrap_err().kind(), ErrorKind::TimedOut);
    peer.write_all(b"5\nha").unwrap();
    assert_eq!(lines.find_map(Result::ok).unwrap(), "pay 105");
    assert!(lines.next().unwrap().is_err());
    assert_eq!(connection.fill_buf().unwrap(), b"ha");
    connection.close().unwrap();
}
