use crate::support::{content, entries, isolated, os_code, with_old_file};
use crate::sweep::sweep;
use coop::coop;
use coop::fs::{AtomicFile, FileLock, FileReader, FileWriter, TempDir};
use coop::io::{flush, read, read_to_end, write};
use std::{fs, io, io::ErrorKind};

#[test]
fn every_ending_closes_a_writer_and_keeps_what_was_written() {
    isolated(|| {
        sweep(3, |plan| {
            let (_directory, path) = with_old_file();
            follow!(
                plan,
                FileWriter,
                FileWriter::append(&path)?,
                [write(b"a")?, flush()?, write(b"b")?]
            );
            assert_eq!(content(path), ["old", "olda", "olda", "oldab"][plan.steps]);
        });
    });
}

#[test]
fn every_ending_closes_a_reader() {
    isolated(|| {
        sweep(2, |plan| {
            let (_directory, path) = with_old_file();
            follow!(
                plan,
                FileReader,
                FileReader::open(&path)?,
                [read(&mut [0])?, assert_eq!(read_to_end()?, b"ld")]
            );
        });
    });
}

#[test]
fn pieces_of_any_size_arrive_in_order() {
    let (_directory, path) = with_old_file();
    let pieces = [(1, 1), (2, 65_535), (3, 0), (4, 65_536), (5, 200_000), (6, 7)];
    let pieces = pieces.map(|(byte, length)| vec![byte; length]);
    let read_back = coop! { raises io::Error;
        using FileWriter @ FileWriter::create(&path)? run {
            for piece in &pieces {
                write(piece)?
            }
        }
        using FileReader @ FileReader::open(&path)? run { read_to_end()? }
    };
    assert!(read_back.unwrap() == pieces.concat());
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_of_only_the_last_flush_is_raised() {
    let result = coop! { raises io::Error;
        using FileWriter @ FileWriter::create("/dev/full")? run { write(b"a")? }
    };
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
    assert!(error.to_string().starts_with("cannot write to \"/dev/full\": No space"), "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_flush_does_not_mask_the_original_failure() {
    let result = coop! { raises io::Error;
        using FileWriter @ FileWriter::create("/dev/full")? run {
            write(b"a")?;
            raise io::Error::other("original")
        }
    };
    assert_eq!(result.unwrap_err().to_string(), "original");
}

/// A second close would abort a debug build, in which `File` checks its descriptor as it drops.
#[cfg(target_os = "linux")]
#[test]
fn a_failed_close_is_raised_and_not_repeated() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        let is_target = |fd: &String| {
            fs::read_link(format!("/proc/self/fd/{fd}")).is_ok_and(|link| link.ends_with("target"))
        };
        let result = coop! { raises io::Error;
            using FileWriter @ FileWriter::create(&path)? run {
                let fd = entries("/proc/self/fd").into_iter().find(is_target).unwrap();
                // SAFETY: nothing in this process opens a descriptor before the runner closes it.
                unsafe { libc::close(fd.parse().unwrap()) };
            }
        };
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with(&format!("cannot close {path:?}: Bad file")), "{message}");
    });
}

#[cfg(target_os = "linux")]
#[test]
fn errors_name_the_path_and_the_step() {
    let (directory, _) = with_old_file();
    let missing = directory.path().join("missing");
    let error = FileReader::open(&missing).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert!(error.to_string().starts_with(&format!("cannot open {missing:?}: ")));

    let result = coop! { raises io::Error;
        using FileReader @ FileReader::open(&directory)? run { read_to_end()? }
    };
    let expected = format!("cannot read {:?}: Is a directory", directory.path());
    assert!(result.unwrap_err().to_string().starts_with(&expected));
}

#[cfg(target_os = "linux")]
#[test]
fn the_system_error_is_among_the_sources() {
    let (_directory, path) = with_old_file();
    let below = path.join("below");
    let errors = [
        FileReader::open(&below).unwrap_err(),
        FileWriter::create(&below).unwrap_err(),
        AtomicFile::replace(&below).unwrap_err(),
        FileLock::shared(&below).unwrap_err(),
        TempDir::create_in(&below).unwrap_err(),
        coop::process::Process::spawn(&mut std::process::Command::new(&below)).unwrap_err(),
    ];
    assert_eq!(errors.each_ref().map(os_code), [Some(libc::ENOTDIR); 6]);
}
