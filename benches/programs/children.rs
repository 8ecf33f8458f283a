//! Short children, whose output is collected. The CPU time is the parent's alone.

use crate::{Comparison, Job};
use coop::{coop, io::read_to_end, process::Producer};
use std::io;
use std::process::{Command, Stdio};

pub(crate) const ALL: &[Comparison] = &[Comparison {
    name: "children",
    size: 1000,
    has_input: false,
    programs: [|job| each(job, produced), |job| each(job, output)],
    target: 1.2,
}];

fn each(job: &Job<'_>, run: fn(&mut Command) -> io::Result<Vec<u8>>) -> io::Result<u64> {
    let length = |n: u64| run(Command::new("echo").arg(n.to_string()).stdin(Stdio::null()));
    (0..job.size).map(|n| Ok(length(n)?.len() as u64)).sum()
}

fn produced(command: &mut Command) -> io::Result<Vec<u8>> {
    coop! { raises io::Error;
        using Producer @ Producer::spawn(command)? run { read_to_end()? }
    }
}

fn output(command: &mut Command) -> io::Result<Vec<u8>> {
    let output = command.output()?;
    if output.status.success() { Ok(output.stdout) } else { Err(io::Error::other("it failed")) }
}
