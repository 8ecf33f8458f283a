//! `archive ARCHIVE DIRECTORY FILE..` packs some files of a directory as a `.tar.gz`, reads that back,
//! and only then puts it in place. After an error, a panic or Ctrl-C the old archive stays, and no
//! draft is left.
//!
//! ```text
//! cargo run --example archive manual.tar.gz docs README.md recipes.md
//! ```

use anyhow::{Context as _, Result, bail, ensure};
use coop::fs::AtomicFile;
use coop::interrupt::{self, Interruptible};
use flate2::{Compression, CrcReader, read::GzDecoder, write::GzEncoder};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, fs::File};

/// Replaces `target` with an archive of the files `names` in `root`, and tells `log` of each step.
#[coop::scope]
pub fn publish(target: &Path, root: &Path, names: &[PathBuf], log: &mut impl Write) -> Result<()> {
    let draft = using!(AtomicFile, AtomicFile::replace(target)?);
    let mut tar = tar::Builder::new(GzEncoder::new(&mut *draft, Compression::default()));
    for name in names {
        writeln!(log, "adding {}", name.display())?;
        File::open(root.join(name))
            .and_then(|mut file| tar.append_file(name, &mut file))
            .with_context(|| format!("cannot add {}", name.display()))?;
    }
    // Dropping these writers would finish them too, but would hide their errors.
    tar.into_inner()?.finish()?.flush()?;
    verify(draft.path(), root, names, log)?;
    Ok(writeln!(log, "publishing")?)
}

/// Checks that the archive is whole, and holds what the files hold now.
fn verify(archive: &Path, root: &Path, names: &[PathBuf], log: &mut impl Write) -> Result<()> {
    let mut tar = tar::Archive::new(GzDecoder::new(File::open(archive)?));
    let mut entries = tar.entries()?;
    for name in names {
        writeln!(log, "verifying {}", name.display())?;
        interrupt::check()?;
        let packed = checksum(entries.next().context("the archive ends early")??)?;
        ensure!(
            packed == checksum(File::open(root.join(name))?)?,
            "{} has changed",
            name.display()
        );
    }
    // gzip's own checksum comes after the last entry.
    io::copy(&mut tar.into_inner(), &mut io::sink())?;
    Ok(())
}

fn checksum(content: impl Read) -> io::Result<(u64, u32)> {
    let mut reader = CrcReader::new(content);
    Ok((io::copy(&mut reader, &mut io::sink())?, reader.crc().sum()))
}

#[coop::scope]
fn main() -> Result<()> {
    using!(Interruptible, Interruptible::catch()?);
    let arguments: Vec<_> = env::args_os().skip(1).map(PathBuf::from).collect();
    let [target, root, names @ ..] = arguments.as_slice() else {
        bail!("usage: archive ARCHIVE DIRECTORY FILE..");
    };
    ensure!(!names.is_empty(), "no files were named");
    publish(target, root, names, &mut io::stdout())
}
