use crate::pace::effects::{flush, read, read_to_end, write};
use crate::pace::fs::{AtomicFile, FileReader, FileWriter};
use crate::pace::{Command, process::Process, sweep};
#[cfg(target_os = "linux")]
use crate::support::limit_file_size;
use crate::support::{assert_only_target, content, entries, isolated, os_code, with_old_file};
use coop::fs::{FileLock, TempDir};
use std::{fs, io, io::ErrorKind};

#[test]
fn every_ending_closes_a_writer_and_keeps_what_was_written() {
    isolated(|| {
        sweep(3, |plan| {
            let (_directory, path) = with_old_file();
            follow_now!(
                plan,
                FileWriter,
                FileWriter::append(&path).await?,
                [write(b"a").await?, flush().await?, write(b"b").await?]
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
            follow_now!(
                plan,
                FileReader,
                FileReader::open(&path).await?,
                [read(&mut [0]).await?, assert_eq!(read_to_end().await?, b"ld")]
            );
        });
    });
}

#[test]
fn pieces_of_any_size_arrive_in_order() {
    let (_directory, path) = with_old_file();
    let pieces = [(1, 1), (2, 65_535), (3, 0), (4, 65_536), (5, 200_000), (6, 7)];
    let pieces = pieces.map(|(byte, length)| vec![byte; length]);
    let read_back = block! {
        using FileWriter @ FileWriter::create(&path).await? run {
            for piece in &pieces {
                write(piece).await?
            }
        }
        using FileReader @ FileReader::open(&path).await? run { read_to_end().await? }
    };
    assert!(read_back.unwrap() == pieces.concat());
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_of_only_the_last_flush_is_raised() {
    let result = block! {
        using FileWriter @ FileWriter::create("/dev/full").await? run { write(b"a").await? }
    };
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::StorageFull);
    assert!(error.to_string().starts_with("cannot write to \"/dev/full\": No space"), "{error}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_flush_does_not_mask_the_original_failure() {
    let result = block! {
        using FileWriter @ FileWriter::create("/dev/full").await? run {
            write(b"a").await?;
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
        let result = block! {
            using FileWriter @ FileWriter::create(&path).await? run {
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
    let error = now!(FileReader::open(&missing).await).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert!(error.to_string().starts_with(&format!("cannot open {missing:?}: ")));

    let result = block! {
        using FileReader @ FileReader::open(&directory).await? run { read_to_end().await? }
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
        now!(FileReader::open(&below).await).unwrap_err(),
        now!(FileWriter::create(&below).await).unwrap_err(),
        now!(AtomicFile::replace(&below).await).unwrap_err(),
        FileLock::shared(&below).unwrap_err(),
        TempDir::create_in(&below).unwrap_err(),
        Process::spawn(&mut Command::new(&below)).unwrap_err(),
    ];
    assert_eq!(errors.each_ref().map(os_code), [Some(libc::ENOTDIR); 6]);
}

#[test]
fn returning_commits_and_every_other_ending_leaves_the_old_content() {
    isolated(|| {
        sweep(3, |plan| {
            let (_directory, path) = with_old_file();
            follow_now!(
                plan,
                AtomicFile,
                AtomicFile::replace(&path).await?,
                [write(b"a").await?, flush().await?, write(b"b").await?]
            );
            let new = ["", "a", "a", "ab"][plan.steps];
            assert_only_target(&path, if plan.returns() { new } else { "old" });
        });
    });
}

#[test]
fn a_failed_rename_is_raised_and_leaves_no_temporary_file() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("target");
    let result = block! {
        using AtomicFile @ AtomicFile::replace(&path).await? run { fs::create_dir(&path)? }
    };
    assert!(result.unwrap_err().to_string().starts_with("cannot rename the new content to"));
    assert_eq!(entries(&directory), ["target"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_never_commits_whatever_is_caught() {
    isolated(|| {
        let (_directory, path) = with_old_file();
        limit_file_size();
        let result = block! {
            using AtomicFile @ AtomicFile::replace(&path).await? run {
                try {
                    write(&[0; 100_000]).await?
                } with {
                    raise io::Error => {}
                }
            }
        };
        assert_eq!(result.unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert_only_target(&path, "old");
    });
}
