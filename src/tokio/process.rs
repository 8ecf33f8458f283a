//! Async child processes that never outlive their block.

use super::io::{EndWrite, Read, Write};
use crate::io::restarting;
use crate::os::error::{Name, Step as _, ended};
use crate::process::piped;
use crate::process::status::{Captured, name_of};
use crate::{coop, runner};
use core::future::poll_fn;
use core::mem::MaybeUninit;
use core::pin::{Pin, pin};
use core::task::{Context, Poll, ready};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
use std::io::{self, Read as _};
use tokio::io::{AsyncRead, AsyncWriteExt as _, ReadBuf};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};

coop! {
    /// The standard error of an async child.
    pub effect ReadStderr {
        /// Like [`read`](super::io::read), from standard error.
        async fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error;
    }
}

runner! {
    /// The async twin of [`crate::process::Process`]. A bad status raises
    /// [`Failed`](crate::process::Failed).
    ///
    /// An abandoned block cannot await, so it blocks its thread until the killed child has gone.
    pub struct Process @ Running {
        impl Read {
            async fn read(buffer: &mut [u8]) -> usize raises io::Error {
                let outputs = &mut getenv().outputs;
                outputs.fill_while(|outputs| outputs.stdout.is_starved()).await?;
                outputs.stdout.unread.read(buffer)?
            }
        }
        impl ReadStderr {
            async fn read_stderr(buffer: &mut [u8]) -> usize raises io::Error {
                let outputs = &mut getenv().outputs;
                outputs.fill_while(|outputs| outputs.stderr.is_starved()).await?;
                outputs.stderr.unread.read(buffer)?
            }
        }
        impl Write {
            async fn write(bytes: &[u8]) raises io::Error { getenv().write(bytes).await? }
            async fn flush() {}
        }
        impl EndWrite {
            async fn end_write() raises io::Error { getenv().end_write()? }
        }
        async finally raises io::Error {
            return _ @ running => running.wait().await?,
            _ @ mut running => drop(running.child.kill().await),
        }
    }
}

impl Process {
    /// Starts `command` with all three of its streams piped.
    pub fn spawn(command: &mut Command) -> io::Result<Running> {
        piped(command.as_std_mut());
        Self::spawn_as_configured(command)
    }

    /// See [`crate::process::Process::spawn_as_configured`].
    pub fn spawn_as_configured(command: &mut Command) -> io::Result<Running> {
        let name = name_of(command.as_std());
        let mut child = command.spawn().step("start", &name)?;
        let (stdout, stderr) =
            (Captured::new(child.stdout.take()), Captured::new(child.stderr.take()));
        let outputs = Outputs { stdout, stderr, name };
        Ok(Running { stdin: child.stdin.take(), outputs, child, is_torn: false })
    }
}

/// The state of [`Process`]. Dropping it kills and reaps the child.
#[derive(Debug)]
pub struct Running {
    child: Child,
    stdin: Option<ChildStdin>,
    outputs: Outputs,
    /// Whether a write was cancelled, so that the child must not see a clean end of input.
    is_torn: bool,
}

impl Running {
    /// The child's process id.
    #[must_use]
    pub fn id(&self) -> Option<u32> {
        self.child.id()
    }

    /// Closes standard input and waits for the child, as the runner does on return.
    pub async fn wait(mut self) -> io::Result<()> {
        self.end_write()?;
        let status = self.outputs.beside(self.child.wait(), Outputs::forget).await;
        let Outputs { stderr, name, .. } = &mut self.outputs;
        stderr.verdict(status?.step("wait for", name)?, name)
    }

    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.outputs.name.intact(self.is_torn)?;
        let stdin = self.stdin.as_mut().ok_or_else(ended).step("write to", &self.outputs.name)?;
        self.is_torn = true;
        let written = self.outputs.beside(stdin.write_all(bytes), |_| {}).await?;
        self.is_torn = false;
        written.step("write to", &self.outputs.name)
    }

    fn end_write(&mut self) -> io::Result<()> {
        self.outputs.name.intact(self.is_torn).map(|()| self.stdin = None)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let pid = self.child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        if let Some(pid) = pid
            && self.child.start_kill().is_ok()
        {
            // This waits but does not reap, so that tokio's own record of the child stays true.
            let exited = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
            drop(restarting(|| Ok(waitid(WaitId::Pid(pid), exited)?)));
            drop(self.child.try_wait());
        }
    }
}

#[derive(Debug)]
struct Outputs {
    stdout: Captured<ChildStdout>,
    stderr: Captured<ChildStderr>,
    name: Name,
}

impl Outputs {
    /// Is ready once either pipe has given something, or ended.
    fn poll_fill(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let progress = poll_pipe(&mut self.stdout, cx)
            .and_then(|stdout| Ok(stdout | poll_pipe(&mut self.stderr, cx)?))
            .step("read from", &self.name)?;
        if progress { Poll::Ready(Ok(())) } else { Poll::Pending }
    }

    async fn fill_while(&mut self, is_starved: fn(&Self) -> bool) -> io::Result<()> {
        while is_starved(self) {
            poll_fn(|cx| self.poll_fill(cx)).await?;
        }
        Ok(())
    }

    /// Awaits `future`, and meanwhile keeps both pipes from filling up.
    async fn beside<F: Future>(&mut self, future: F, trim: fn(&mut Self)) -> io::Result<F::Output> {
        let mut future = pin!(future);
        let poll = |cx: &mut Context<'_>| loop {
            if let Poll::Ready(output) = future.as_mut().poll(cx) {
                return Poll::Ready(Ok(output));
            }
            ready!(self.poll_fill(cx))?;
            trim(self);
        };
        poll_fn(poll).await
    }

    fn forget(&mut self) {
        self.stdout.unread.clear();
        self.stderr.keep_tail();
    }
}

/// Reads a pipe once, and tells whether it was ready.
fn poll_pipe<P: AsyncRead + Unpin>(
    output: &mut Captured<P>,
    cx: &mut Context<'_>,
) -> io::Result<bool> {
    let Some(pipe) = &mut output.pipe else { return Ok(false) };
    let mut chunk = [MaybeUninit::uninit(); 16 * 1024];
    let mut chunk = ReadBuf::uninit(&mut chunk);
    let is_ready = Pin::new(pipe).poll_read(cx, &mut chunk)?.is_ready();
    if is_ready {
        output.receive(chunk.filled());
    }
    Ok(is_ready)
}
