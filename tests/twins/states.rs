//! The states as ordinary values, with no block.

use crate::pace::fs::{AtomicFile, FileReader, FileWriter};
use crate::pace::*;
use crate::support::{assert_only_target, content, isolated, received, socket_pair, with_old_file};
#[cfg(target_os = "linux")]
use crate::support::{limit_file_size, os_code};
use coop::process::Failed;
use std::io::{self, ErrorKind, SeekFrom};
use std::panic::UnwindSafe;

#[test]
fn they_can_go_to_another_thread() {
    fn check<T: Send + Sync + Unpin + 'static>() {}
    fn check_unwinding<T: UnwindSafe>() {}
    check::<(fs::Staged, fs::Writing, fs::Reading)>();
    check::<(net::Connection, process::Running, process::Producing)>();
    check_unwinding::<net::Connection>();
}

#[test]
fn a_draft_can_be_patched_and_read_before_it_is_committed() -> io::Result<()> {
    let (_directory, path) = with_old_file();
    now!({
        let mut draft = AtomicFile::replace(&path).await?;
        draft.write_all(b"?:body").await?;
        assert_eq!(draft.stream_position().await?, 6);
        draft.rewind().await?;
        draft.write_all(b"4").await?;
        assert!(draft.seek(SeekFrom::Current(-9)).await.is_err());
        assert_eq!(draft.seek(SeekFrom::End(-1)).await?, 5);
        draft.write_all(b"e").await?;
        draft.flush().await?;
        assert_eq!([content(draft.path()), content(&path)], ["4:bode", "old"]);
        draft.commit().await
    })?;
    assert_only_target(&path, "4:bode");
    Ok(())
}

#[test]
fn a_writer_seeks_and_flushes_when_it_is_dropped() -> io::Result<()> {
    let (_directory, path) = with_old_file();
    now!({
        let mut file = FileWriter::create(&path).await?;
        file.write_all(b"abc").await?;
        file.seek(SeekFrom::Current(-2)).await?;
        file.write_all(b"B").await
    })?;
    assert_eq!(content(path), "aBc");
    Ok(())
}

#[test]
fn a_readers_position_counts_only_what_it_has_given() -> io::Result<()> {
    let ((_directory, path), mut text) = (with_old_file(), String::new());
    std::fs::write(&path, "one\ntwo\nthree")?;
    now!({
        let mut file = FileReader::open(&path).await?;
        assert_eq!((file.read_line(&mut text).await?, file.stream_position().await?), (4, 4));
        assert!(file.seek(SeekFrom::Current(i64::MIN)).await.is_err());
        assert_eq!(file.fill_buf().await?, b"two\nthree");
        assert_eq!(file.seek(SeekFrom::Current(4)).await?, 8);
        assert_eq!((file.read_line(&mut text).await?, file.read_line(&mut text).await?), (5, 0));
        file.seek(SeekFrom::End(-2)).await?;
        file.read_to_string(&mut text).await?;
        assert_eq!(text, "one\nthreeee");
        file.close().await
    })
}

#[test]
fn a_state_goes_on_where_its_block_stopped() {
    let (_directory, path) = with_old_file();
    std::fs::write(&path, "one\ntwo").unwrap();
    let rest = block! {
        let mut file = FileReader::open(&path).await?;
        file.read_exact(&mut [0]).await?;
        using FileReader @ file run { effects::read_line(9).await?.unwrap() } override finally {
            return line @ mut file => (line, file.stream_position().await?),
            raise error: io::Error @ _ => raise error,
        }
    };
    assert_eq!(rest.unwrap(), ("ne".into(), 4));
}

#[cfg(target_os = "linux")]
#[test]
fn after_a_failure_that_was_swallowed_nothing_commits_or_closes() {
    isolated(|| {
        limit_file_size();
        // The failure comes in a write, in a flush, or in the flush before a seek.
        for (length, seeks) in [(100_000, false), (2000, false), (2000, true)] {
            let ((_one, atomic), (_two, plain)) = (with_old_file(), with_old_file());
            let errors = now!({
                let mut draft = AtomicFile::replace(&atomic).await.unwrap();
                let mut file = FileWriter::create(&plain).await.unwrap();
                drop((
                    draft.write_all(&vec![0; length]).await,
                    file.write_all(&vec![0; length]).await,
                ));
                if seeks {
                    drop((draft.rewind().await, file.rewind().await));
                } else {
                    drop((draft.flush().await, file.flush().await));
                }
                [draft.write_all(b"!").await, draft.commit().await, file.close().await]
            });
            for error in errors.map(Result::unwrap_err) {
                assert_eq!(
                    (error.kind(), os_code(&error)),
                    (ErrorKind::FileTooLarge, Some(libc::EFBIG))
                );
            }
            assert_only_target(&atomic, "old");
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_draft_whose_directory_has_moved_is_removed() {
    let (root, mut names) = (tempfile::tempdir().unwrap(), ["before", "after"].into_iter());
    let [before, after] = [(); 2].map(|()| root.path().join(names.next().unwrap()));
    std::fs::create_dir(&before).unwrap();
    let draft = now!(AtomicFile::replace(before.join("file")).await).unwrap();
    std::fs::rename(&before, &after).unwrap();
    assert_eq!(now!(draft.commit().await).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(crate::support::entries(after), [""; 0]);
}

#[test]
fn a_connection_sends_its_request_with_a_read_and_ends_its_writing_half() -> io::Result<()> {
    let ((stream, peer), mut text) = (socket_pair(), String::new());
    let echo = std::thread::spawn(move || io::copy(&mut &peer, &mut &peer).unwrap());
    now!({
        let mut connection = adopt(stream)?;
        connection.write_all(b"one\n").await?;
        connection.read_line(&mut text).await?;
        connection.write_all(b"two").await?;
        connection.end_write().await?;
        assert_eq!(connection.write_all(b"!").await.unwrap_err().kind(), ErrorKind::BrokenPipe);
        connection.read_to_string(&mut text).await?;
        connection.close().await
    })?;
    assert_eq!((text.as_str(), echo.join().unwrap()), ("one\ntwo", 7));
    Ok(())
}

#[test]
fn a_connection_that_is_dropped_is_reset() {
    let (stream, peer) = socket_pair();
    now!({
        let mut connection = adopt(stream).unwrap();
        connection.write_all(b"half").await.unwrap();
        connection.flush().await.unwrap();
    });
    assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
}

#[cfg(target_os = "linux")]
#[test]
fn a_connection_that_was_reset_never_gives_a_clean_end() {
    let (stream, peer) = socket_pair();
    drop(coop::net::Tcp::adopt(peer).unwrap());
    let mut connection = adopt(stream).unwrap();
    for _ in 0..2 {
        assert_eq!(
            now!(connection.read(&mut [0]).await).unwrap_err().kind(),
            ErrorKind::ConnectionReset
        );
    }
    assert_eq!(now!(connection.close().await).unwrap_err().kind(), ErrorKind::ConnectionReset);
}

#[cfg(target_os = "linux")]
#[test]
fn a_child_is_fed_and_heard_with_full_pipes() -> io::Result<()> {
    let (input, mut output, mut words) = (vec![b'x'; 1 << 20], Vec::new(), [0; 9]);
    now!({
        let mut child = process::Process::spawn(&mut shell("echo first; cat; echo bye >&2"))?;
        assert_eq!(child.read_line(&mut String::new()).await?, 6);
        child.write_all(&input).await?;
        child.end_write().await?;
        child.read_to_end(&mut output).await?;
        assert_eq!(child.read_stderr(&mut words).await?, 4);
        child.wait().await
    })?;
    assert!(output == input && words.starts_with(b"bye\n"));
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn the_output_of_a_producer_that_fails_has_no_end() {
    let errors = now!({
        let mut child =
            process::Producer::spawn(&mut shell("printf 'whole\\nha'; exit 3")).unwrap();
        assert_eq!(child.read_line(&mut String::new()).await.unwrap(), 6);
        [
            child.read_line(&mut String::new()).await.map(drop),
            child.read_to_end(&mut Vec::new()).await.map(drop),
            child.fill_buf().await.map(drop),
            child.wait().await,
        ]
    });
    for error in errors.map(Result::unwrap_err) {
        assert_eq!(Failed::of(&error).unwrap().status().code(), Some(3));
    }
}

#[test]
fn a_constant_can_refer_to_a_runner() {
    const SOURCE: &effects::Source<&[u8]> = &effects::Source::new();
    const _: (&effects::Sink<Vec<u8>>, &coop::fault::FailRead<'_>) =
        (&effects::Sink::new(), &coop::fault::FailRead::new());
    let text = block! { using SOURCE @ &b"a"[..] run { effects::read_to_string().await? } };
    assert_eq!(text.unwrap(), "a");
}
