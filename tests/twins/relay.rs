//! `copy` holds nothing back.

use crate::pace::effects::{Source, Write, copy, flush, write};
use crate::pace::{adopt, net::Tcp, unadopted};
use crate::support::socket_pair;
use std::io::{self, Read as _, Write as _};
use std::{net::TcpStream, thread, time::Duration};

items! {
    coop::runner! {
        /// A wrapper as a user would write it, which knows only `write` and `flush`.
        struct Shout uses Write {
            impl Write {
                async fn write(bytes: &[u8]) raises io::Error {
                    write(&bytes.to_ascii_uppercase()).await?
                }
                async fn flush() raises io::Error {
                    flush().await?
                }
            }
        }
    }
}

/// Gives what `relay` has sent on of a first piece, while more input might still come.
fn first_piece(relay: impl FnOnce(TcpStream, TcpStream) -> io::Result<u64> + Send) -> [u8; 4] {
    let ((source, mut feed), (target, mut peer)) = (socket_pair(), socket_pair());
    peer.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    thread::scope(|scope| {
        let (relay, mut piece) = (scope.spawn(|| relay(source, target)), [0; 4]);
        let arrived = feed.write_all(b"ping").and_then(|()| peer.read_exact(&mut piece));
        drop(feed);
        assert_eq!(relay.join().unwrap().unwrap(), 4);
        arrived.unwrap();
        piece
    })
}

#[test]
fn each_piece_is_sent_before_the_next_is_waited_for() {
    let to_a_socket = first_piece(|source, target| {
        block! {
            using Tcp @ adopt(target)? run {
                using (Source::new(), Shout) @ (unadopted(source)?, ()) run { copy().await? }
            }
        }
    });
    assert_eq!(&to_a_socket, b"PING");
}
