//! Runs the real rustfmt.

use crate::literals::Respelled;
use crate::options::Options;
use crate::tokens::Tokens;
use anyhow::{Context as _, Result, bail, ensure};
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, thread};

/// Names the program to run. `RUSTFMT` cannot, since under `cargo fmt` it names this one.
const PROGRAM: &str = "COOPFMT_RUSTFMT";
/// Set for that program, so that it stops if it turns out to be this one.
const INSIDE: &str = "COOPFMT_INSIDE";

/// The settings that ask rustfmt to rewrite doc comments.
const DOC_SETTINGS: [&str; 4] = [
    "format_code_in_doc_comments",
    "normalize_comments",
    "normalize_doc_attributes",
    "wrap_comments",
];

/// The program, and rustup's `+TOOLCHAIN` if one was given.
pub struct Rustfmt {
    program: PathBuf,
    toolchain: Option<String>,
}

impl Rustfmt {
    pub fn new(toolchain: Option<String>) -> Result<Self> {
        ensure!(
            env::var_os(INSIDE).is_none(),
            "the rustfmt that coopfmt runs is coopfmt itself; set {PROGRAM} to the real one"
        );
        let mut program = PathBuf::from(env::var_os(PROGRAM).unwrap_or("rustfmt".into()));
        if program.components().count() > 1 {
            program = std::path::absolute(program)?;
        }
        Ok(Self { program, toolchain })
    }

    /// Lets it do the whole job, and gives its exit status.
    pub fn hand_over(&self, arguments: &[String]) -> Result<i32> {
        Ok(self
            .command()
            .args(arguments)
            .status()
            .with_context(|| self.missing())?
            .code()
            .unwrap_or(1))
    }

    fn missing(&self) -> String {
        let advice = "install it with `rustup component add rustfmt`";
        format!("cannot run `{}` ({advice}, or set {PROGRAM})", self.program.display())
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.toolchain).env(INSIDE, "1");
        command
    }

    fn run(&self, command: &mut Command, input: &str) -> Result<Output> {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().with_context(|| self.missing())?;
        let stdin = child.stdin.take();
        thread::scope(|scope| {
            // If it stops reading, its status says why.
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
            Ok(child.wait_with_output()?)
        })
    }
}

/// rustfmt, with the configuration that holds in one directory.
pub struct Configured<'a> {
    rustfmt: &'a Rustfmt,
    options: &'a Options,
    directory: &'a Path,
}

/// The settings that matter outside rustfmt too.
pub struct Settings {
    /// One level of indentation.
    pub unit: String,
    /// Whether lines end in CRLF, unless each file decides.
    pub crlf: Option<bool>,
    pub is_2015: bool,
    /// The macros to leave alone. `*` is all of them.
    pub skipped: Vec<String>,
    pub skips_modules: bool,
    pub respelled: Respelled,
}

impl<'a> Configured<'a> {
    pub fn new(rustfmt: &'a Rustfmt, options: &'a Options, directory: &'a Path) -> Self {
        Self { rustfmt, options, directory }
    }

    fn command(&self, edition: Option<&str>) -> Command {
        let mut command = self.rustfmt.command();
        let edition = edition.or(self.options.edition.as_deref());
        command.args(&self.options.layout).args(edition.map(|year| format!("--edition={year}")));
        command
    }

    /// Runs it in the directory, which is where it looks for the configuration of standard input.
    fn run_here(&self, edition: Option<&str>, arguments: &[&str], input: &str) -> Result<Output> {
        self.rustfmt.run(self.command(edition).args(arguments).current_dir(self.directory), input)
    }

    pub fn settings(&self) -> Result<Settings> {
        let output = self.run_here(None, &["--print-config", "current", "./lib.rs"], "")?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
        let text = String::from_utf8(output.stdout)?;
        let value = |key: &str| {
            let (_, rest) = text
                .split_once(&format!("\n{key} = "))
                .or_else(|| text.strip_prefix(&format!("{key} = ")).map(|rest| ("", rest)))?;
            rest.split(if rest.starts_with('[') { ']' } else { '\n' }).next().map(str::trim)
        };
        let number = |key| {
            value(key)
                .and_then(|it| it.parse().ok())
                .with_context(|| format!("rustfmt gives no `{key}`"))
        };
        let names =
            value("skip_macro_invocations").unwrap_or_default().split('"').skip(1).step_by(2);
        let is_on = |key| value(key).is_some_and(|it| !matches!(it, "false" | "\"Preserve\""));
        let is_off = is_on("disable_all_formatting");
        Ok(Settings {
            unit: match value("hard_tabs") {
                Some("true") => "\t".to_owned(),
                _ => " ".repeat(number("tab_spaces")?),
            },
            crlf: match value("newline_style").map(|style| style.trim_matches('"')) {
                Some("Unix") => Some(false),
                Some("Windows") => Some(true),
                Some("Native") => Some(cfg!(windows)),
                _ => None,
            },
            is_2015: value("edition") == Some("\"2015\""),
            skipped: names.chain(is_off.then_some("*")).map(str::to_owned).collect(),
            skips_modules: is_on("skip_children"),
            respelled: Respelled {
                strings: is_on("format_strings"),
                numbers: is_on("hex_literal_case") || is_on("float_literal_trailing_zero"),
                docs: DOC_SETTINGS.into_iter().any(is_on),
            },
        })
    }

    /// Formats a text. Nothing is printed, and no module is followed.
    pub fn text(&self, text: &str, edition: Option<&str>) -> Result<Output> {
        self.run_here(edition, &["--emit=stdout", "--config=newline_style=Unix"], text)
    }

    /// Formats files and their modules, and gives the path and the new text of each. Nothing is
    /// written.
    pub fn files(&self, roots: &[PathBuf]) -> Result<(Output, Vec<(PathBuf, String)>)> {
        let mut command = self.command(None);
        command.args(["--emit=stdout", "--config=newline_style=Unix", "--"]).args(roots);
        let mut output = self.rustfmt.run(&mut command, "")?;
        // A crash may have cut the last file short.
        let is_whole = matches!(output.status.code(), Some(0 | 1));
        let text = String::from_utf8(std::mem::take(&mut output.stdout))?;
        Ok((output, split(if is_whole { &text } else { "" })?))
    }
}

/// Splits a series of `PATH:`, an empty line and a text.
fn split(output: &str) -> Result<Vec<(PathBuf, String)>> {
    let mut files: Vec<(PathBuf, String)> = Vec::new();
    let mut lines = output.split_inclusive('\n').peekable();
    while let Some(line) = lines.next() {
        let path = line.strip_suffix(":\n").map(Path::new).filter(|path| {
            path.is_absolute()
                && lines.peek() == Some(&"\n")
                && path.is_file()
                // A string or a comment may hold such a line too.
                && files.last().is_none_or(|(_, text)| !Tokens::new(text).is_cut_short)
        });
        match (path, files.last_mut()) {
            (Some(path), _) => {
                lines.next();
                files.push((path.to_owned(), String::new()));
            }
            (None, Some((_, text))) => text.push_str(line),
            (None, None) => bail!("expected a file's name from rustfmt, not `{}`", line.trim()),
        }
    }
    Ok(files)
}
