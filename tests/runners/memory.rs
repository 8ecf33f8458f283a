//! The runners that need no operating system, the bridge to `std::io`, and fault injection.

use crate::support::isolated;
use coop::coop;
use coop::fault::{FailRead, FailWrite, Fault, sweep};
use coop::io::{
    Read, Sink, Source, copy, read, read_line, read_to_string, with_reader, with_writer, write,
};
use coop::state::{Cell, Collect, Constant, Counter, ask, count, get, put, tell};
use std::io::{self, BufWriter, ErrorKind};

#[test]
fn state_reader_writer_and_counter_pair_up() {
    let states = coop! {
        using (Cell::new(), Constant::new(), Collect::new(), Counter)
            @ (1u8, 'x', String::new(), u64::MAX)
        run {
            put(get::<u8, _>()? + 1)?;
            tell(ask::<char, _>()?)?;
            assert_eq!([count()?, count()?], [u64::MAX, 0]);
        } finally {
            return () @ states => states,
        }
    };
    assert_eq!(states, (2, 'x', "x".to_owned(), 1));
}

fn lines(input: &[u8], limit: usize) -> io::Result<Vec<String>> {
    coop! { raises io::Error;
        using Source::new() @ input run {
            let mut lines = Vec::new();
            while let Some(line) = read_line(limit)? {
                lines.push(line)
            }
            lines
        }
    }
}

#[test]
fn lines_end_in_either_way_or_at_the_end() {
    assert_eq!(lines(b"ab\n\nc\r\nd", 2).unwrap(), ["ab", "", "c", "d"]);
}

#[test]
fn a_long_or_malformed_line_is_refused() {
    assert_eq!(lines(b"abc\n", 2).unwrap_err().to_string(), "a line is longer than 2 bytes");
    assert_eq!(lines(b"\xff\n", 2).unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn a_line_takes_nothing_after_it() {
    let rest = coop! { raises io::Error;
        using Source::new() @ "head\nbody".as_bytes() run {
            read_line(9)?;
            read_to_string()?
        }
    };
    assert_eq!(rest.unwrap(), "body");
}

#[test]
fn a_sink_raises_the_error_of_its_last_flush() {
    let mut room = [0; 2];
    let result = coop! { raises io::Error;
        using Sink::new() @ BufWriter::new(&mut room[..]) run { write(b"abc")? }
    };
    assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_library_reads_and_writes_through_the_effects() {
    let mut output = Vec::new();
    let result = coop! { raises io::Error;
        using (Source::new(), Sink::new()) @ ("[ 1, 2 ]".as_bytes(), &mut output) run {
            let numbers: Vec<u8> = with_reader(|reader| serde_json::from_reader(reader))??;
            with_writer(|writer| serde_json::to_writer(writer, &numbers))??
        }
    };
    result.unwrap();
    assert_eq!(output, b"[1,2]");
}

fn swallow_errors(writer: &mut dyn io::Write) {
    for piece in ["a", "bcd", "e"] {
        drop(writer.write_all(piece.as_bytes()));
    }
}

#[test]
fn a_library_cannot_swallow_an_exception() {
    let (mut output, fault) = (Vec::new(), Fault::at(1));
    let result = coop! { raises io::Error;
        using Sink::new() @ &mut output run {
            using FailWrite::new() @ &fault run { with_writer(swallow_errors)? }
        }
    };
    assert_eq!(result.unwrap_err().to_string(), "injected fault in operation 1, `write`");
    assert_eq!(output, b"a");
}

#[test]
fn a_signal_is_still_a_signal_after_a_library() {
    let mut room = [0; 2];
    let result = coop! { raises io::Error;
        using Sink::new() @ &mut room[..] run {
            try {
                with_writer(swallow_errors)?
            } with {
                raise io::Error => {}
            }
        }
    };
    assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_copy_does_not_flush_a_sinks_writer() -> io::Result<()> {
    /// Like a compressor, it marks each flush in its output.
    struct Marking(Vec<u8>);

    impl io::Write for Marking {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.write(bytes)
        }
        fn flush(&mut self) -> io::Result<()> {
            self.0.write_all(b"|")
        }
    }

    let (pieces, mut output) = (io::Read::chain(&b"ab"[..], &b"cd"[..]), Marking(Vec::new()));
    coop! { raises io::Error;
        using (Source::new(), Sink::new()) @ (pieces, &mut output) run { copy()? }
    }?;
    assert_eq!(output.0, b"abcd|");
    Ok(())
}

#[test]
fn a_hook_sees_only_the_writes_of_a_copy() -> io::Result<()> {
    use coop::io::Write;

    let watch = coop::runner! {
        @ &mut Vec<&'static str> {
            forward Write => |name| getenv().push(name);
        }
    };
    let mut seen = Vec::new();
    coop! { raises io::Error;
        using (Source::new(), Sink::new()) @ (&b"ab"[..], Vec::new()) run {
            using watch @ &mut seen forward Read run { copy()? }
        }
    }?;
    assert_eq!(seen, ["write"]);
    Ok(())
}

#[test]
fn a_sweep_fails_each_read_and_write_in_turn() {
    let mut outcomes = Vec::new();
    let points = sweep(|fault| {
        let result = coop! { raises io::Error;
            using Source::new() @ "ab".as_bytes() run {
                using Sink::new() @ Vec::new() forward Read run {
                    using (FailRead::new(), FailWrite::new()) @ (fault, fault) run {
                        copy()?
                    }
                }
            }
        };
        outcomes.push(result.map_or_else(|error| error.to_string(), |length| length.to_string()));
    });
    let failure = |index, name| format!("injected fault in operation {index}, `{name}`");
    assert_eq!(outcomes, [failure(0, "read"), failure(1, "write"), failure(2, "read"), "2".into()]);
    assert_eq!(points, 3);
}

#[test]
fn every_ending_passes_through_the_runners_in_memory() {
    isolated(|| {
        crate::sweep::sweep(2, |plan| {
            let (mut input, mut output) = ("ab".as_bytes(), Vec::new());
            follow!(plan, Source::new(), &mut input, [read(&mut [0])?, read(&mut [0])?]);
            assert_eq!(input, &b"ab"[plan.steps..]);
            follow!(plan, Sink::new(), BufWriter::new(&mut output), [write(b"a")?, write(b"b")?]);
            assert_eq!(output, b"ab"[..plan.steps]);

            // Each state is dropped, which the count of this one's owners shows.
            let owners = std::rc::Rc::new(());
            let owner = || owners.clone();
            follow!(plan, Cell::new(), owner(), [put(owner())?, put(owner())?]);
            follow!(plan, Collect::new(), vec![owner()], [tell(owner())?, tell(owner())?]);
            follow!(
                plan,
                Constant::new(),
                owner(),
                [assert_eq!(owner(), ask()?), assert_eq!(owner(), ask()?)]
            );
            follow!(plan, Counter, 7, [assert_eq!(count()?, 7), assert_eq!(count()?, 8)]);
            assert_eq!(std::rc::Rc::strong_count(&owners), 1);
        });
    });
}

#[test]
fn text_that_is_not_utf8_is_told_why() {
    for (bytes, why) in [
        (&b"caf\xe9!"[..], "byte 0xe9 at offset 3 is invalid"),
        (b"caf\xc3", "it ends in the middle of a character, at offset 3"),
        (b"\xff\xfeh\0", "it starts with the byte-order mark of UTF-16"),
        (b"\xfe\xff\0h", "it starts with the byte-order mark of UTF-16"),
        (b"\xff\xfe\0\0h\0\0\0", "it starts with the byte-order mark of UTF-32"),
    ] {
        let whole = coop! { raises io::Error;
            using Source::new() @ bytes run { read_to_string()? }
        };
        for error in [whole.unwrap_err(), lines(bytes, 99).unwrap_err()] {
            assert_eq!(error.to_string(), format!("the text is not UTF-8: {why}"));
            let source = std::error::Error::source(&error).unwrap();
            assert_eq!(
                source.downcast_ref::<std::string::FromUtf8Error>().unwrap().as_bytes(),
                bytes
            );
        }
    }
}
