use crate::pace::effects::{end_write, flush, read_line, read_to_string, write};
use crate::pace::{adopt, net::Tcp, sweep};
use crate::support::{isolated, received, socket_pair};
use std::io::{self, ErrorKind, Read as _, Write as _};
use std::{net::TcpListener, thread};

#[test]
fn returning_ends_cleanly_and_every_other_ending_resets() {
    isolated(|| {
        sweep(3, |plan| {
            let (stream, peer) = socket_pair();
            follow_now!(
                plan,
                Tcp,
                adopt(stream)?,
                [write(b"a").await?, flush().await?, write(b"b").await?]
            );
            let whole = Ok(["", "a", "a", "ab"][plan.steps].to_owned());
            assert_eq!(
                received(peer),
                if plan.returns() { whole } else { Err(ErrorKind::ConnectionReset) }
            );
        });
    });
}

#[test]
fn a_read_sends_the_request_and_the_writing_half_can_end_first() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let echo = thread::spawn(move || {
        let (peer, _) = listener.accept().unwrap();
        io::copy(&mut &peer, &mut &peer).unwrap()
    });
    let replies = block! {
        using Tcp @ Tcp::connect(address).await? run {
            write(b"one\n").await?;
            let first = read_line(9).await?.unwrap();
            write(b"two").await?;
            end_write().await?;
            let late = try {
                write(b"three").await?;
                None
            } with {
                raise error: io::Error => Some(error.kind()),
            };
            assert_eq!(late, Some(ErrorKind::BrokenPipe));
            [first, read_to_string().await?]
        }
    };
    assert_eq!(replies.unwrap(), ["one", "two"]);
    assert_eq!(echo.join().unwrap(), 7);
}

#[test]
fn unread_input_does_not_cost_the_peer_its_reply() {
    let (stream, mut peer) = socket_pair();
    peer.write_all(b"unread").unwrap();
    stream.peek(&mut [0]).unwrap();
    // The peer reads nothing yet, so most of this is still queued when the block ends.
    let mut queued = 0;
    stream.set_nonblocking(true).unwrap();
    while let Ok(length) = (&stream).write(&[b'x'; 65536]) {
        queued += length;
    }
    block! { using Tcp @ adopt(stream)? run {} }.unwrap();
    assert_eq!(peer.read_to_end(&mut Vec::new()).unwrap(), queued);
}

#[test]
fn a_reset_that_has_arrived_is_raised_even_after_the_writing_half_has_ended() {
    // Wine cannot tell once the writing half has ended.
    for ends_early in [false, cfg!(unix)] {
        let (stream, peer) = socket_pair();
        let observer = stream.try_clone().unwrap();
        let result = block! {
            using Tcp @ adopt(stream)? run {
                if ends_early {
                    end_write().await?
                }
                drop(coop::net::Tcp::adopt(peer)?);
                crate::support::wait_until(|| observer.peer_addr().is_err());
            }
        };
        assert_eq!(result.unwrap_err().kind(), ErrorKind::ConnectionReset);
    }
}
