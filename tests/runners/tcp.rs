use crate::support::{isolated, received, socket_pair};
use crate::sweep::sweep;
use coop::coop;
use coop::io::{Source, Write, copy, end_write, flush, read, read_line, read_to_string, write};
use coop::net::Tcp;
use std::io::{self, ErrorKind, Read as _, Write as _};
use std::{net::TcpListener, thread, time::Duration};

#[test]
fn returning_ends_cleanly_and_every_other_ending_resets() {
    isolated(|| {
        sweep(3, |plan| {
            let (stream, peer) = socket_pair();
            follow!(plan, Tcp, Tcp::adopt(stream)?, [write(b"a")?, flush()?, write(b"b")?]);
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
    let replies = coop! { raises io::Error;
        using Tcp @ Tcp::connect(address)? run {
            write(b"one\n")?;
            let first = read_line(9)?.unwrap();
            write(b"two")?;
            end_write()?;
            let late = try {
                write(b"three")?;
                None
            } with {
                raise error: io::Error => Some(error.kind()),
            };
            assert_eq!(late, Some(ErrorKind::BrokenPipe));
            [first, read_to_string()?]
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
    stream.set_nonblocking(false).unwrap();
    coop! { raises io::Error; using Tcp @ Tcp::adopt(stream)? run {} }.unwrap();
    assert_eq!(peer.read_to_end(&mut Vec::new()).unwrap(), queued);
}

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
fn a_relay_sends_each_piece_before_it_waits_for_the_next() {
    let ((stream, mut peer), (source, mut feed)) = (socket_pair(), io::pipe().unwrap());
    let relay = thread::spawn(|| {
        coop! { raises io::Error;
            using Tcp @ Tcp::adopt(stream)? run {
                using Source::new() @ source forward Write run { copy()? }
            }
        }
    });
    peer.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    feed.write_all(b"ping").unwrap();
    peer.read_exact(&mut [0; 4]).unwrap();
    drop(feed);
    assert_eq!(relay.join().unwrap().unwrap(), 4);
}

#[test]
fn a_reset_that_has_arrived_is_raised_even_after_the_writing_half_has_ended() {
    // Wine cannot tell once the writing half has ended.
    for ends_early in [false, cfg!(unix)] {
        let (stream, peer) = socket_pair();
        let observer = stream.try_clone().unwrap();
        let result = coop! { raises io::Error;
            using Tcp @ Tcp::adopt(stream)? run {
                if ends_early {
                    end_write()?
                }
                drop(Tcp::adopt(peer)?);
                crate::support::wait_until(|| observer.peer_addr().is_err());
            }
        };
        assert_eq!(result.unwrap_err().kind(), ErrorKind::ConnectionReset);
    }
}
