//! Writes 256 MiB in 64-byte pieces through `FileWriter`, and through a `BufWriter` with the same
//! buffer. The two take turns, so that a change in load falls on both.

use coop::{coop, fs::FileWriter, io::write};
use cpu_time::ProcessTime;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, BufWriter, Write as _};
use std::{path::Path, time::Instant};

const PIECE: [u8; 64] = [b'x'; 64];
const TOTAL: usize = 256 << 20;
const ROUNDS: usize = 31;

fn runner(path: &Path) -> io::Result<()> {
    coop! { raises io::Error;
        using FileWriter @ FileWriter::create(path)? run {
            for _ in 0..TOTAL / PIECE.len() { write(black_box(&PIECE[..]))? }
        }
    }
}

fn buf_writer(path: &Path) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(64 * 1024, File::create(path)?);
    for _ in 0..TOTAL / PIECE.len() {
        writer.write_all(black_box(&PIECE[..]))?;
    }
    writer.flush()
}

/// The CPU time and the elapsed time of one run.
fn measure(contender: fn(&Path) -> io::Result<()>, path: &Path) -> io::Result<[f64; 2]> {
    let (cpu, start) = (ProcessTime::now(), Instant::now());
    contender(path)?;
    let times = [cpu.elapsed().as_secs_f64(), start.elapsed().as_secs_f64()];
    assert_eq!(fs::metadata(path)?.len(), TOTAL as u64);
    fs::remove_file(path)?;
    Ok(times)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> io::Result<()> {
    let directory = tempfile::tempdir()?;
    let path = directory.path().join("output");
    let mut rounds = Vec::new();
    for round in 0..ROUNDS {
        rounds.push(if round % 2 == 0 {
            (measure(runner, &path)?, measure(buf_writer, &path)?)
        } else {
            let theirs = measure(buf_writer, &path)?;
            (measure(runner, &path)?, theirs)
        });
    }
    println!("medians of {ROUNDS} rounds  FileWriter  BufWriter  ratio");
    for (index, clock) in ["CPU time", "elapsed time"].into_iter().enumerate() {
        let ours = median(rounds.iter().map(|(ours, _)| ours[index] * 1e3));
        let theirs = median(rounds.iter().map(|(_, theirs)| theirs[index] * 1e3));
        let ratio = median(rounds.iter().map(|(ours, theirs)| ours[index] / theirs[index]));
        println!("{clock:20}  {ours:7.1} ms  {theirs:6.1} ms  {ratio:.3}");
    }
    Ok(())
}
