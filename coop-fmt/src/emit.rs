//! Writes, prints or compares a formatted file.

use crate::options::{Emit, Options};
use anyhow::{Context as _, Result};
use coop::{coop, fs::AtomicFile, io::write};
use similar::{Algorithm, DiffTag};
use std::io::{self, IsTerminal as _, Write};
use std::path::Path;
use std::time::{Duration, Instant};

/// The lines that a diff shows around each change.
const CONTEXT: usize = 3;
/// After this, a diff may show more lines as changed than it need.
const DIFF_TIME: Duration = Duration::from_millis(200);

/// Does what the options ask with a file, or with standard input. Tells whether that is a success.
pub fn emit(options: &Options, path: Option<&Path>, old: &str, new: &str) -> Result<bool> {
    let name = path.unwrap_or(Path::new("<stdin>")).display();
    let mut out = io::BufWriter::new(io::stdout().lock());
    if options.verbose && path.is_some() {
        writeln!(out, "Formatting {name}")?;
    }
    match (options.emit, path) {
        (Emit::Stdout, Some(_)) if !options.quiet => write!(out, "{name}:\n\n{new}")?,
        (Emit::Stdout, _) => write!(out, "{new}")?,
        _ if old == new => {}
        (Emit::Files, Some(path)) => {
            if options.backup {
                replace(&path.with_extension("bk"), old)?;
            }
            replace(path, new)?;
            if options.lists_files {
                writeln!(out, "{name}")?;
            }
        }
        _ if options.lists_files => writeln!(out, "{name}")?,
        _ if old.lines().eq(new.lines()) && old.ends_with('\n') => {
            writeln!(out, "Incorrect newline style in {name}")?;
        }
        _ => {
            let color = options.color.unwrap_or_else(|| io::stdout().is_terminal());
            diff(&mut out, &name.to_string(), old, new, color)?;
        }
    }
    out.flush()?;
    Ok(options.emit != Emit::Check || old == new)
}

fn replace(path: &Path, text: &str) -> Result<()> {
    let replaced = coop! { raises io::Error;
        // An atomic replacement would go through, where rustfmt's write does not.
        if path.metadata().is_ok_and(|file| file.permissions().readonly()) {
            raise io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only")
        }
        using AtomicFile @ AtomicFile::replace(path)? run { write(text.as_bytes())? }
    };
    replaced.with_context(|| format!("cannot write {}", path.display()))
}

/// Prints the changes in rustfmt's format.
fn diff(out: &mut impl Write, name: &str, old: &str, new: &str, color: bool) -> io::Result<()> {
    let [old, new] = [old, new].map(|text| {
        text.split('\n').map(|line| line.strip_suffix('\r').unwrap_or(line)).collect::<Vec<_>>()
    });
    let deadline = Some(Instant::now() + DIFF_TIME);
    let changes = similar::capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline);
    let [red, green, plain] = if color { ["\x1b[31m", "\x1b[32m", "\x1b[0m"] } else { [""; 3] };
    for hunk in similar::group_diff_ops(changes, CONTEXT) {
        writeln!(out, "Diff in {name}:{}:", hunk[0].old_range().start + 1)?;
        for (tag, removed, added) in hunk.iter().map(similar::DiffOp::as_tag_tuple) {
            if tag == DiffTag::Equal {
                old[removed].iter().try_for_each(|line| writeln!(out, " {line}"))?;
            } else {
                old[removed].iter().try_for_each(|line| writeln!(out, "{red}-{line}{plain}"))?;
                new[added].iter().try_for_each(|line| writeln!(out, "{green}+{line}{plain}"))?;
            }
        }
    }
    Ok(())
}
