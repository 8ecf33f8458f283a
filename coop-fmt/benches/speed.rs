//! coopfmt's CPU time beside rustfmt's: `cargo bench -p coopfmt`.

#[cfg(not(unix))]
fn main() {
    eprintln!("This benchmark reads CPU time in a way that needs Unix.");
}

#[cfg(unix)]
fn main() -> anyhow::Result<()> {
    measure::report()
}

#[cfg(unix)]
mod measure {
    use anyhow::{Result, ensure};
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike as _;
    use std::process::{Command, Stdio};
    use std::{env, fs, path::Path};

    const RUNS: usize = 5;

    /// The median milliseconds, user and system, of a command and its descendants.
    fn cpu_time(command: &mut Command) -> Result<f64> {
        let so_far = || {
            getrusage(UsageWho::RUSAGE_CHILDREN)
                .map(|usage| (usage.user_time() + usage.system_time()).num_microseconds())
        };
        let mut times = Vec::new();
        for _ in 0..RUNS {
            let start = so_far()?;
            let output = command.stdout(Stdio::null()).output()?;
            times.push(so_far()? - start);
            ensure!(output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
        }
        times.sort_unstable();
        Ok(times[RUNS / 2] as f64 / 1000.0)
    }

    fn row(input: &str, command: impl Fn(&str) -> Command) -> Result<()> {
        let coopfmt = env::var("CARGO_BIN_EXE_coopfmt")?;
        let (theirs, ours) =
            (cpu_time(&mut command("rustfmt"))?, cpu_time(&mut command(&coopfmt))?);
        println!("| {input} | {theirs:.0} ms | {ours:.0} ms | {:.1} |", ours / theirs);
        Ok(())
    }

    pub fn report() -> Result<()> {
        println!("| input | rustfmt | coopfmt | ratio |\n|---|---|---|---|");
        row("`cargo fmt --all --check` on this repository", |formatter| {
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args(["fmt", "--all", "--check"]).env("RUSTFMT", formatter);
            cargo
        })?;

        let folder = tempfile::tempdir()?;
        let file = folder.path().join("large.rs");
        let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/coopfmt/layouts");
        let sample = fs::read_to_string(samples.join("blocks.before"))?;
        for copies in [1, 30, 300] {
            fs::write(&file, sample.repeat(copies))?;
            let input =
                format!("{:.0} kB of unformatted blocks", (sample.len() * copies) as f64 / 1e3);
            row(&input, |formatter| {
                let mut command = Command::new(formatter);
                command.args(["--edition=2024", "--emit=stdout"]).arg(&file);
                command
            })?;
        }
        Ok(())
    }
}
