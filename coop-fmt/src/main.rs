//! `coopfmt` is rustfmt, and formats the code inside `coop!` and `runner!` too.
//!
//! It prints no Rust itself. Each of λcoop's forms gets a stand-in that is valid Rust, rustfmt lays
//! that out, and the form's own words are put back.
//!
//! | module | job |
//! |---|---|
//! | `options`, `run`, `source`, `emit` | the command line, and files in and out |
//! | `modules` | the files that rustfmt does not find |
//! | `rustfmt` | running the real one |
//! | `format` | the steps for a batch of files |
//! | `tokens`, `calls` | finding the macro calls, which `coop-syntax` parses |
//! | `stand_in`, `swap`, `restore` | choosing stand-ins, putting them in, and taking them out |
//! | `literals` | guarding literals from rustfmt, and checking that none has changed |
#![forbid(unsafe_code)]

mod calls;
mod emit;
mod format;
mod literals;
mod modules;
mod options;
mod restore;
mod run;
mod rustfmt;
mod source;
mod stand_in;
mod swap;
mod tokens;

use anyhow::{Result, anyhow};
use options::Request;
use rustfmt::Rustfmt;
use std::io::{self, Write as _};
use std::{env, process, thread};

/// Enough for the deepest nesting that the parser accepts, on any system.
const STACK: usize = 64 << 20;

const ABOUT: &str = "coopfmt is rustfmt, and formats the code inside `coop!` and `runner!` too.
Run it as `RUSTFMT=coopfmt cargo fmt`, or with rustfmt's own arguments:

";

fn main() {
    let worker = thread::Builder::new().stack_size(STACK).spawn(status);
    let status = worker.map_err(Into::into).and_then(|worker| worker.join().unwrap_or(Ok(101)));
    process::exit(status.unwrap_or_else(|error| {
        report(&error);
        1
    }));
}

fn status() -> Result<i32> {
    let mut arguments = env::args_os()
        .skip(1)
        .map(|argument| argument.into_string().map_err(|it| anyhow!("{it:?} is not UTF-8")))
        .collect::<Result<Vec<_>>>()?;
    let has_toolchain = arguments.first().is_some_and(|first| first.starts_with('+'));
    let rustfmt = Rustfmt::new(has_toolchain.then(|| arguments.remove(0)))?;
    let preface = match options::parse(&arguments)? {
        Request::Format(options) => return run::run(&rustfmt, &options),
        Request::Help => ABOUT,
        Request::Version => concat!("coopfmt ", env!("CARGO_PKG_VERSION"), ", on "),
        Request::Other => "",
    };
    write!(io::stdout(), "{preface}").and_then(|()| io::stdout().flush())?;
    rustfmt.hand_over(&arguments)
}

fn report(error: &anyhow::Error) {
    let _ = writeln!(io::stderr(), "error: {error:#}");
}
