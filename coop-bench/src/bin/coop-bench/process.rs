//! Running other programs.

use anyhow::{Context as _, Result, ensure};
use std::path::{Path, PathBuf};
use std::{env, process::Command};

/// Runs a command to its end, and gives what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot start `{program}`"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "`{program}` failed ({}):\n{errors}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The seconds of CPU time, user and system, that a command and its descendants take.
#[cfg(unix)]
pub fn cpu_seconds(command: &mut Command) -> Result<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike as _;
    let spent = || {
        getrusage(UsageWho::RUSAGE_CHILDREN)
            .map(|usage| (usage.user_time() + usage.system_time()).num_microseconds())
    };
    let before = spent()?;
    output(command)?;
    Ok((spent()? - before) as f64 / 1e6)
}

/// Other systems do not add up the time of a command's descendants.
#[cfg(not(unix))]
pub fn cpu_seconds(_: &mut Command) -> Result<f64> {
    anyhow::bail!("compile times are measured only on Unix")
}

/// A cargo command for the package in a directory.
pub fn cargo(subcommand: &str, package: &Path, target_dir: &Path) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(package).args([subcommand, "--quiet"]).env("CARGO_TARGET_DIR", target_dir);
    command
}

/// The checkout that this tool was built from.
pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this package is inside the workspace")
}

/// The target directory that this tool was built into.
pub fn target_dir() -> Result<PathBuf> {
    let tool = env::current_exe()?;
    let dir = tool.ancestors().nth(2).context("this tool is not in a target directory")?;
    Ok(dir.to_owned())
}

/// A directory for generated files. They are kept, for a profiler to use.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let dir = target_dir()?.join("coop-bench").join(name);
    std::fs::create_dir_all(&dir).with_context(|| format!("cannot create {}", dir.display()))?;
    Ok(dir)
}
