//! What only the async states must do: be cancelled, and be split between tasks.

use crate::connection;
use crate::support::{assert_only_target, content, received, with_old_file};
use coop::tokio::fs::{AtomicFile, FileReader};
use coop::tokio::{io::Sink, net::Tcp};
use futures_util::FutureExt as _;
use std::io::{self, ErrorKind, SeekFrom};
use std::{pin::Pin, time::Duration};
use tokio::io::{AsyncRead, AsyncReadExt as _, AsyncSeek as _, AsyncWrite, AsyncWriteExt as _};
use tokio::time::timeout;

#[tokio::test]
async fn a_cancelled_write_all_keeps_a_state_from_ending_cleanly() -> io::Result<()> {
    let ((stream, peer), flood) = (connection(), vec![b'x'; 32 << 20]);
    let ((_directory, path), (narrow, _far_end)) = (with_old_file(), tokio::io::duplex(9));
    let (mut socket, mut sink) = (Tcp::adopt(stream)?, Sink::adopt(narrow));
    let mut draft = AtomicFile::replace(&path).await?;
    assert!(socket.write_all(&flood).now_or_never().is_none());
    assert!(sink.write_all(&flood).now_or_never().is_none());
    while draft.write_all(&flood).now_or_never().is_some() {}
    for result in
        [socket.shutdown().await, socket.close().await, sink.close().await, draft.commit().await]
    {
        assert!(result.unwrap_err().to_string().ends_with("an earlier write was cut short"));
    }
    assert_eq!(received(peer), Err(ErrorKind::ConnectionReset));
    assert_eq!(content(path), "old");
    Ok(())
}

/// One task writes more than all buffers hold, while another reads the echo.
async fn assert_echoes_when_split(stream: impl AsyncRead + AsyncWrite + Send + 'static) {
    let sent: Vec<u8> = (0..=250).cycle().take(8 << 20).collect();
    let ((mut reader, mut writer), input) = (tokio::io::split(stream), sent.clone());
    let writing = tokio::spawn(async move {
        for piece in input.chunks(1000) {
            writer.write_all(piece).await?;
        }
        writer.shutdown().await
    });
    let mut echo = Vec::new();
    timeout(Duration::from_secs(60), reader.read_to_end(&mut echo)).await.unwrap().unwrap();
    writing.await.unwrap().unwrap();
    assert!(echo == sent);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_halves_of_a_socket_or_a_child_work_at_the_same_time() -> io::Result<()> {
    let (stream, peer) = connection();
    std::thread::spawn(move || io::copy(&mut &peer, &mut &peer));
    assert_echoes_when_split(Tcp::adopt(stream)?).await;
    #[cfg(target_os = "linux")]
    {
        let mut cat = tokio::process::Command::new("cat");
        assert_echoes_when_split(coop::tokio::process::Process::spawn(&mut cat)?).await;
    }
    Ok(())
}

#[tokio::test]
async fn a_seek_that_is_not_awaited_comes_before_the_next_read_or_write() -> io::Result<()> {
    let ((_directory, path), mut text) = (with_old_file(), String::new());
    let mut draft = AtomicFile::replace(&path).await?;
    draft.write_all(b"abc").await?;
    Pin::new(&mut draft).start_seek(SeekFrom::Start(1))?;
    assert!(Pin::new(&mut draft).start_seek(SeekFrom::Start(2)).is_err());
    draft.write_all(b"B").await?;
    draft.shutdown().await?;
    assert_eq!(content(&path), "old");
    draft.commit().await?;
    assert_only_target(&path, "aBc");

    let mut file = FileReader::open(&path).await?;
    file.read_u8().await?;
    Pin::new(&mut file).start_seek(SeekFrom::Current(1))?;
    file.read_to_string(&mut text).await?;
    assert_eq!(text, "c");
    Ok(())
}

#[test]
fn a_commit_whose_runtime_ends_after_the_rename_says_that_it_has_replaced() {
    let (_directory, path) = with_old_file();
    let runtime =
        tokio::runtime::Builder::new_current_thread().max_blocking_threads(1).build().unwrap();
    let mut commit = Box::pin(runtime.block_on(AtomicFile::replace(&path)).unwrap().commit());
    let handle = runtime.handle().clone();
    let _inside = handle.enter();
    // The only blocking thread is kept busy, so the first poll stops at the sync of the file.
    let (open, gate) = std::sync::mpsc::channel::<()>();
    handle.spawn_blocking(move || gate.recv());
    assert!(commit.as_mut().now_or_never().is_none());
    drop(open);
    runtime.block_on(handle.spawn_blocking(|| {})).unwrap();
    runtime.shutdown_background();
    assert!(coop::fs::AtomicFile::has_replaced(&commit.now_or_never().unwrap().unwrap_err()));
    assert_only_target(&path, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_token_sees_a_signal_that_the_main_thread_has_not_handled_yet() {
    use coop::tokio::cancel::{Cancel, CtrlC};
    crate::support::isolated(|| {
        crate::support::with_main_thread_held(|interrupt| {
            crate::block_on(async {
                let ctrl_c = CtrlC::catch().unwrap();
                let cancel = Cancel::new().token(ctrl_c.token());
                interrupt();
                assert!(cancel.check().is_err() && coop::interrupt::check().is_err());
            });
        });
    });
}
