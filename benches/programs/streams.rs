//! Reading lines, writing pieces and copying. Each baseline has a buffer as large as ours.

use crate::{Comparison, Job, Program, block_on};
use coop::fs::{FileReader, FileWriter};
use coop::io::{Read, copy, read_line, read_line_into, write};
use coop::{console::Stdin, coop, interrupt::Interruptible};
use std::fs::File;
use std::hint::black_box;
use std::io::{self, BufRead, BufReader, BufWriter, Write as _};
use std::path::Path;
use tokio::io::AsyncBufReadExt as _;

const BUFFER: usize = 64 * 1024;
const LIMIT: usize = 1 << 20;
const PIECE: [u8; 64] = [b'x'; 64];

const fn reading(name: &'static str, programs: [Program; 2], target: f64) -> Comparison {
    Comparison { name, size: 1_000_000, has_input: true, programs, target }
}

pub(crate) const ALL: &[Comparison] = &[
    reading("lines_file", [file_lines, |job| lines(open(job)?)], 1.2),
    reading("lines_stdin", [stdin_lines, |_| lines(io::stdin().lock())], 1.2),
    reading("lines_stdin_watched", [watched_stdin_lines, |_| lines(io::stdin().lock())], 1.2),
    reading("lines_stdin_reused", [reused_stdin_lines, |_| plain_reused(io::stdin().lock())], 1.2),
    reading(
        "lines_state",
        [|job| lines(FileReader::open(job.input)?), |job| lines(open(job)?)],
        1.2,
    ),
    reading("lines_tokio", [tokio_lines, plain_tokio_lines], 1.2),
    reading("lines_reused", [reused_lines, |job| lines(open(job)?)], 1.0),
    reading("lines_both_reused", [reused_lines, |job| plain_reused(open(job)?)], 1.2),
    reading("copy", [copy_file, plain_copy], 1.2),
    Comparison { has_input: false, ..reading("write", [write_pieces, plain_pieces], 1.05) },
];

/// Lines of 10 to 80 bytes.
pub fn write_lines(path: &Path, count: u64) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for n in 0..count {
        writeln!(file, "{n:>width$}", width = 10 + (n * 37 % 71) as usize)?;
    }
    file.into_inner()?.sync_all()
}

fn length(line: &str) -> u64 {
    black_box(line).len() as u64
}

coop! {
    user fn total_length() -> u64 uses Read raises io::Error {
        let mut total = 0;
        while let Some(line) = read_line(LIMIT)? {
            total += length(&line)
        }
        total
    }

    user fn total_length_reusing() -> u64 uses Read raises io::Error {
        let (mut total, mut line) = (0, String::new());
        while read_line_into(&mut line, LIMIT)? {
            total += length(&line)
        }
        total
    }
}

fn open(job: &Job<'_>) -> io::Result<BufReader<File>> {
    Ok(BufReader::with_capacity(BUFFER, File::open(job.input)?))
}

fn lines(reader: impl BufRead) -> io::Result<u64> {
    let mut total = 0;
    for line in reader.lines() {
        total += length(&line?);
    }
    Ok(total)
}

fn file_lines(job: &Job<'_>) -> io::Result<u64> {
    coop! { raises io::Error;
        using FileReader @ FileReader::open(job.input)? run { total_length()? }
    }
}

fn stdin_lines(_: &Job<'_>) -> io::Result<u64> {
    coop! { raises io::Error; using Stdin run { total_length()? } }
}

fn watched_stdin_lines(job: &Job<'_>) -> io::Result<u64> {
    let _signals = Interruptible::catch()?;
    stdin_lines(job)
}

fn reused_stdin_lines(_: &Job<'_>) -> io::Result<u64> {
    coop! { raises io::Error; using Stdin run { total_length_reusing()? } }
}

fn reused_lines(job: &Job<'_>) -> io::Result<u64> {
    coop! { raises io::Error;
        using FileReader @ FileReader::open(job.input)? run { total_length_reusing()? }
    }
}

fn plain_reused(mut reader: impl BufRead) -> io::Result<u64> {
    let (mut total, mut line) = (0, String::new());
    while reader.read_line(&mut line)? > 0 {
        total += length(line.strip_suffix('\n').unwrap_or(&line));
        line.clear();
    }
    Ok(total)
}

fn tokio_lines(job: &Job<'_>) -> io::Result<u64> {
    use coop::tokio::{fs::FileReader, io::read_line};
    block_on(coop! { async raises io::Error;
        using FileReader @ FileReader::open(job.input).await? run {
            let mut total = 0;
            while let Some(line) = read_line(LIMIT).await? {
                total += length(&line)
            }
            total
        }
    })
}

fn plain_tokio_lines(job: &Job<'_>) -> io::Result<u64> {
    block_on(async {
        let file = tokio::fs::File::open(job.input).await?;
        let (mut lines, mut total) = (tokio::io::BufReader::with_capacity(BUFFER, file).lines(), 0);
        while let Some(line) = lines.next_line().await? {
            total += length(&line);
        }
        Ok(total)
    })
}

fn copy_file(job: &Job<'_>) -> io::Result<u64> {
    coop! { raises io::Error;
        using (FileReader, FileWriter)
            @ (FileReader::open(job.input)?, FileWriter::create(job.output)?)
        run {
            copy()?
        }
    }
}

/// On Linux this copies inside the kernel.
fn plain_copy(job: &Job<'_>) -> io::Result<u64> {
    io::copy(&mut File::open(job.input)?, &mut File::create(job.output)?)
}

fn write_pieces(job: &Job<'_>) -> io::Result<u64> {
    coop! { raises io::Error;
        using FileWriter @ FileWriter::create(job.output)? run {
            for _ in 0..job.size {
                write(black_box(&PIECE[..]))?
            }
        }
    }?;
    Ok(job.output.metadata()?.len())
}

fn plain_pieces(job: &Job<'_>) -> io::Result<u64> {
    let mut writer = BufWriter::with_capacity(BUFFER, File::create(job.output)?);
    for _ in 0..job.size {
        writer.write_all(black_box(&PIECE[..]))?;
    }
    drop(writer.into_inner()?);
    Ok(job.output.metadata()?.len())
}
