//! No runner gives a line's tail as a line.

#[cfg(target_os = "linux")]
use crate::support::shell;
use crate::support::{socket_pair, with_old_file};
use coop::fault::{FailRead, Fault, sweep};
use coop::io::{Read, Source, read, read_line, read_line_into, read_to_string};
use coop::{coop, fs::FileReader, net::Tcp, process::Producer, runner};
use std::io::{self, ErrorKind, Write as _};
use std::time::Duration;

coop! {
    /// Every line, and `!` for each failure.
    user fn lines(limit: usize) -> Vec<String> uses Read {
        let mut all = Vec::new();
        while let Some(line) = try {
            read_line(limit)?
        } with {
            raise io::Error => Some("!".into()),
        } {
            all.push(line);
        }
        all
    }
}

/// A reader that times out at each `~`.
struct Halting(&'static [u8]);

impl io::Read for Halting {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(&mut buffer[..1])? {
            1 if buffer[0] == b'~' => Err(ErrorKind::TimedOut.into()),
            length => Ok(length),
        }
    }
}

#[test]
fn a_socket_keeps_the_start_of_a_line_over_a_timeout() {
    let (stream, mut peer) = socket_pair();
    stream.set_read_timeout(Some(Duration::from_millis(10))).unwrap();
    peer.write_all(b"pay 10").unwrap();
    let result = coop! { raises io::Error;
        using Tcp @ Tcp::adopt(stream)? run {
            try {
                read_line(99)?;
                unreachable!()
            } with {
                raise io::Error => {}
            }
            peer.write_all(b"5\n")?;
            read_line(99)?
        }
    };
    assert_eq!(result.unwrap().unwrap(), "pay 105");
}

#[test]
fn a_source_keeps_it_too_for_a_line_or_a_plain_read() {
    let all = coop! { using Source::new() @ Halting(b"1~0~5\n~6") run { lines(9)? } };
    assert_eq!(all, ["!", "!", "105", "!", "6"]);
    let rest = coop! { raises io::Error;
        using Source::new() @ Halting(b"10~5") run {
            try {
                read_line(9)?;
            } with {
                raise io::Error => {}
            }
            read_to_string()?
        }
    };
    assert_eq!(rest.unwrap(), "105");
}

#[test]
fn blocks_that_share_a_source_do_not_share_a_line() {
    let source = Source::new();
    for _ in 0..2 {
        let result = coop! { raises io::Error;
            using &source @ Halting(b"one\ntw~o\nleft~") run {
                assert_eq!(read_line(9)?.unwrap(), "one");
                try {
                    read_line(9)?;
                } with {
                    raise io::Error => {}
                }
                using &source @ Halting(b"inner") run {
                    assert_eq!(lines(9)?, ["inner"])
                }
                assert_eq!(read_line(9)?.unwrap(), "two");
                read_line(9)?
            }
        };
        assert_eq!(result.unwrap_err().kind(), ErrorKind::TimedOut);
    }
}

#[test]
fn an_injected_fault_strikes_each_byte_and_loses_none() {
    let points = sweep(|fault: &Fault| {
        let mut all = coop! {
            using Source::new() @ "ab\ncd".as_bytes() run {
                using FailRead::new() @ fault run { lines(9)? }
            }
        };
        all.retain(|line| line != "!");
        assert_eq!(all, ["ab", "cd"]);
    });
    assert_eq!(points, 7);
}

#[cfg(target_os = "linux")]
#[test]
fn the_rest_of_a_line_that_is_too_long_is_skipped() {
    let (_directory, path) = with_old_file();
    let text = format!("abc\nabcd\n{}\r\nab\r\nabc\r\n\nwxyz", "x".repeat(200_000));
    std::fs::write(&path, &text).unwrap();
    let all = coop! { raises io::Error;
        [
            using Source::new() @ text.as_bytes() run { lines(3)? },
            using FileReader @ FileReader::open(&path)? run { lines(3)? },
            using Producer @ Producer::spawn(shell("cat $0").arg(&path))? run {
                lines(3)?
            },
        ]
    };
    assert_eq!(all.unwrap(), [["abc", "!", "!", "ab", "!", "", "!"]; 3]);
}

#[test]
fn a_line_may_span_buffers_and_takes_nothing_after_it() {
    let ((_directory, path), line) = (with_old_file(), "é".repeat(100_000));
    std::fs::write(&path, format!("{line}\nrest")).unwrap();
    let result = coop! { raises io::Error;
        using FileReader @ FileReader::open(&path)? run {
            (read_line(usize::MAX)?, read_to_string()?)
        }
    };
    assert!(result.unwrap() == (Some(line), "rest".into()));
}

#[test]
fn a_runner_that_has_only_read_gives_lines() {
    let plain = runner! {
        uses Read {
            impl Read {
                fn read(buffer: &mut [u8]) -> usize raises io::Error {
                    read(buffer)?
                }
            }
        }
    };
    let all = coop! {
        using Source::new() @ "ab\r\n\nc".as_bytes() run {
            using plain run { lines(3)? }
        }
    };
    assert_eq!(all, ["ab", "", "c"]);
}

#[test]
fn a_reused_line_is_replaced_in_place() {
    let mut line = String::with_capacity(99) + "stale";
    let (address, mut seen) = (line.as_ptr(), Vec::new());
    let result = coop! { raises io::Error;
        using Source::new() @ "long\r\n\né".as_bytes() run {
            while read_line_into(&mut line, 9)? {
                seen.push((line.clone(), line.as_ptr() == address))
            }
        }
    };
    result.unwrap();
    assert_eq!(seen, ["long", "", "é"].map(|line| (line.to_owned(), true)));
    assert_eq!(line, "");
}

#[test]
fn a_block_never_gets_the_line_that_an_earlier_one_left() {
    for _ in 0..2 {
        let all = coop! { raises io::Error;
            using Source::new() @ Halting(b"one\nleft~") run {
                assert_eq!(read_line(9)?.unwrap(), "one");
                read_line(9)?
            }
        };
        assert_eq!(all.unwrap_err().kind(), ErrorKind::TimedOut);
    }
}
