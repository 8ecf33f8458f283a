//! The command line, which is rustfmt's.

use anyhow::{Result, bail};
use std::path::PathBuf;

/// What to do with a formatted file.
#[derive(Clone, Copy, PartialEq)]
pub enum Emit {
    Files,
    Stdout,
    Check,
}

pub enum Request {
    Format(Options),
    Help,
    Version,
    /// Something that is rustfmt's alone to do.
    Other,
}

pub struct Options {
    /// None means standard input.
    pub files: Vec<PathBuf>,
    pub emit: Emit,
    /// Whether only some lines are to be formatted, which rustfmt does alone.
    pub is_partial: bool,
    pub backup: bool,
    pub lists_files: bool,
    pub verbose: bool,
    pub quiet: bool,
    pub color: Option<bool>,
    pub edition: Option<String>,
    /// The other options that decide the layout, to pass on.
    pub layout: Vec<String>,
}

pub fn parse(arguments: &[String]) -> Result<Request> {
    let mut known = getopts::Options::new();
    let unstable = ["unstable-features", "skip-children", "error-on-unformatted"];
    for name in ["check", "backup"].into_iter().chain(unstable) {
        known.optflag("", name, "");
    }
    for (short, name) in
        [("l", "files-with-diff"), ("v", "verbose"), ("q", "quiet"), ("V", "version")]
    {
        known.optflag(short, name, "");
    }
    for name in
        ["emit", "config-path", "edition", "style-edition", "color", "print-config", "file-lines"]
    {
        known.optopt("", name, "", "");
    }
    let found =
        known.optmulti("", "config", "", "").optflagopt("h", "help", "", "").parse(arguments)?;
    if found.opt_present("help") && found.opt_str("help").is_none() {
        return Ok(Request::Help);
    }
    if found.opt_present("version") {
        return Ok(Request::Version);
    }
    // With `minimal`, what follows the path of the configuration is a list of files to format.
    let is_minimal = found.opt_str("print-config").is_some_and(|kind| kind == "minimal");
    let only_prints =
        found.opt_present("check") || found.opt_str("emit").is_some_and(|it| it != "files");
    if is_minimal && found.free.len() > 1 && !only_prints {
        bail!("`--print-config minimal` needs `--check`, or rustfmt would write the files itself");
    }
    if ["help", "print-config"].iter().any(|name| found.opt_present(name)) {
        return Ok(Request::Other);
    }

    let mut layout: Vec<_> =
        unstable.iter().filter(|it| found.opt_present(it)).map(|it| format!("--{it}")).collect();
    layout.extend(found.opt_str("style-edition").map(|it| format!("--style-edition={it}")));
    layout.extend(found.opt_str("file-lines").map(|it| format!("--file-lines={it}")));
    if let Some(path) = found.opt_str("config-path") {
        // rustfmt is not always run in this directory.
        layout.push(format!("--config-path={}", std::path::absolute(path)?.display()));
    }
    let (mut emit, mut edition) = (found.opt_str("emit"), found.opt_str("edition"));
    let (mut backup, mut lists_files) = (found.opt_present("backup"), found.opt_present("l"));
    for pair in found.opt_strs("config").iter().flat_map(|pairs| pairs.split(',')) {
        // rustfmt must never write a file itself, nor print anything but code.
        match pair.split_once('=') {
            Some(("emit_mode", mode)) => emit = Some(mode.to_lowercase()),
            Some(("edition", year)) => edition = Some(year.to_owned()),
            Some(("make_backup", value)) => backup = value == "true",
            Some(("print_misformatted_file_names", value)) => lists_files = value == "true",
            _ => layout.push(format!("--config={pair}")),
        }
    }

    let files: Vec<_> = found.free.iter().map(PathBuf::from).collect();
    let emit = match (emit.as_deref(), found.opt_present("check")) {
        (Some(_), true) => bail!("`--emit` and `--check` cannot be used together"),
        (Some("diff"), _) | (None, true) => Emit::Check,
        (Some("files"), _) if files.is_empty() => {
            bail!("`--emit files` needs files, not standard input")
        }
        (None, _) if files.is_empty() => Emit::Stdout,
        (Some("files") | None, _) => Emit::Files,
        (Some("stdout"), _) => Emit::Stdout,
        (Some(_), _) => return Ok(Request::Other),
    };
    let color = match found.opt_str("color").map(|when| when.to_lowercase()).as_deref() {
        None | Some("auto") => None,
        Some("always") => Some(true),
        Some("never") => Some(false),
        Some(other) => bail!("`--color` takes `always`, `never` or `auto`, not `{other}`"),
    };
    let (verbose, quiet) = (found.opt_present("verbose"), found.opt_present("quiet"));
    if verbose && quiet {
        bail!("`--verbose` and `--quiet` cannot be used together");
    }
    let is_partial = found.opt_present("file-lines");
    let options = Options {
        files,
        emit,
        is_partial,
        backup,
        lists_files,
        verbose,
        quiet,
        color,
        edition,
        layout,
    };
    Ok(Request::Format(options))
}
