//! A line that is cancelled halfway comes whole the next time.

use crate::connection;

#[cfg(target_os = "linux")]
use crate::support::{named_pipe, shell};
use coop::coop;
use coop::tokio::cancel::{Cancel, CancelRead, Cancelled, within};
use coop::tokio::io::{Read, Source, read_line};
use coop::tokio::{fs::FileReader, net::Tcp, process::Producer};
use std::io::{self, Write};
use std::time::Duration;
use tokio::io::{AsyncWriteExt as _, duplex};
use tokio::time::sleep;

const MOMENT: Duration = Duration::from_millis(50);

coop! {
    /// Gives up on a line twice, in both ways, before `feed` completes it.
    async user fn resume(feed: &mut (impl Write + Send)) -> String uses Read raises io::Error {
        feed.write_all(b"1")?;
        try {
            within(MOMENT, read_line(9)).await?;
            unreachable!()
        } with {
            raise Cancelled => {}
        }
        feed.write_all(b"0")?;
        let cancel = Cancel::new().idle(MOMENT);
        try {
            using CancelRead::new() @ &cancel run {
                read_line(9).await?;
                unreachable!()
            }
        } with {
            raise io::Error => {}
        }
        feed.write_all(b"5\n")?;
        read_line(9).await?.unwrap()
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn every_runner_keeps_the_start_of_a_line() {
    let ((one, mut first), (two, mut second)) = (connection(), connection());
    let ((_directory, path, mut third), (input, mut fourth)) = (named_pipe(), io::pipe().unwrap());
    let lines = tokio::spawn(coop! { async move raises io::Error;
        let child = Producer::spawn(tokio::process::Command::from(shell("exec cat")).stdin(input))?;
        [
            using Tcp @ Tcp::adopt(one)? run { resume(&mut first).await? },
            using Source::new() @ two run { resume(&mut second).await? },
            using FileReader @ FileReader::open(&path).await? run {
                resume(&mut third).await?
            },
            using Producer @ child run {
                let line = resume(&mut fourth).await?;
                drop(fourth);
                line
            },
        ]
    });
    assert_eq!(lines.await.unwrap().unwrap(), ["105"; 4]);
}

#[tokio::test(start_paused = true)]
async fn an_idle_limit_is_for_each_wait_and_not_for_the_line() {
    let ((stream, mut peer), cancel) = (duplex(9), Cancel::new().idle(2 * MOMENT));
    tokio::spawn(async move {
        for byte in *b"slow\n" {
            sleep(MOMENT).await;
            peer.write_u8(byte).await.unwrap();
        }
    });
    let line = coop! { async raises io::Error;
        using Source::new() @ stream run {
            using CancelRead::new() @ &cancel run { read_line(9).await? }
        }
    };
    assert_eq!(line.await.unwrap().unwrap(), "slow");
}
