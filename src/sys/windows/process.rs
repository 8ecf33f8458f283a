//! Children, and pipes to them that never block.

use super::{Background, lock, park, relay::Relay};

use crate::sys::{Direction, Pipes, Wait};
use core::fmt::Debug;
use core::task::{Context, Poll};
use std::io::{self, ErrorKind, Read};
use std::os::windows::io::{AsHandle as _, AsRawHandle as _};
use std::process::{self, ChildStdin, Command, ExitStatus};
use std::{boxed::Box, sync::Mutex, time::Instant, vec::Vec};
use windows_sys::Win32::System::Threading::{INFINITE, WaitForSingleObject};

/// How long the last output of a child that has ended may take to come.
const SETTLING: core::time::Duration = core::time::Duration::from_millis(250);

trait Output: Read + Send + Debug {}

impl<T: Read + Send + Debug> Output for T {}

/// Our end of a pipe, or a notice that becomes ready when a child ends.
#[derive(Debug)]
pub(crate) struct Pipe(Kind);

#[derive(Debug)]
enum Kind {
    Input(Mutex<Relay<ChildStdin, usize>>),
    Output(Mutex<Relay<Box<dyn Output>, Vec<u8>>>),
    Exit(Background<()>),
}

impl Pipe {
    fn output(pipe: impl Output + 'static) -> Self {
        Self(Kind::Output(Mutex::new(Relay::new(Box::new(pipe)))))
    }

    /// Is ready unless the last try was in vain and would be so again.
    pub(crate) fn poll(&self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        match &self.0 {
            Kind::Input(relay) => lock(relay).poll(cx),
            Kind::Output(relay) => lock(relay).poll(cx),
            Kind::Exit(notice) => notice.poll(cx),
        }
        .map(Ok)
    }
}

/// A [`Pipe`], or one that a runtime watches.
pub(crate) trait End {
    fn pipe(&self) -> &Pipe;

    /// Adds to `bytes` what has come from the pipe.
    fn try_read(&self, bytes: &mut Vec<u8>) -> io::Result<usize> {
        let Kind::Output(relay) = &self.pipe().0 else { return Err(ErrorKind::Unsupported.into()) };
        let mut relay = lock(relay);
        relay.start_read(usize::MAX)?;
        let piece = relay.try_finish()?;
        bytes.extend_from_slice(&piece);
        Ok(piece.len())
    }

    /// Takes a piece for the pipe. As with the pipe's own buffer, the next call hears how it fared.
    fn try_write(&self, bytes: &[u8]) -> io::Result<usize> {
        let Kind::Input(relay) = &self.pipe().0 else { return Err(ErrorKind::Unsupported.into()) };
        let mut relay = lock(relay);
        if !relay.is_idle() {
            relay.try_finish()?;
        }
        relay.start_write(bytes)
    }

    /// Lets what a child wrote before its end reach [`try_read`](Self::try_read). It takes long only
    /// if a grandchild holds the pipe.
    fn settle(&self) {
        if let Kind::Output(relay) = &self.pipe().0
            && lock(relay).start_read(usize::MAX).is_ok()
        {
            let wait = Wait { bell: None, deadline: Some(Instant::now() + SETTLING) };
            drop(park::until(wait, |cx| self.pipe().poll(cx)));
        }
    }
}

impl End for Pipe {
    fn pipe(&self) -> &Pipe {
        self
    }
}

/// Waits until one of the pipes is ready.
pub(crate) fn wait_for_any<'a>(
    pipes: impl Iterator<Item = (&'a Pipe, Direction)>,
    wait: Wait<'a>,
) -> io::Result<()> {
    let pipes: Vec<_> = pipes.map(|(pipe, _)| pipe).collect();
    park::until(wait, |cx| {
        pipes.iter().map(|pipe| pipe.poll(cx)).find(Poll::is_ready).unwrap_or(Poll::Pending)
    })?
}

/// A child. Dropping it kills the child, and waits until it has gone.
#[derive(Debug)]
pub(crate) struct Child(process::Child);

impl Child {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<(Self, Pipes<Pipe>)> {
        let mut child = Self(command.spawn()?);
        let pipes = Pipes {
            stdin: child.0.stdin.take().map(|pipe| Pipe(Kind::Input(Relay::new(pipe).into()))),
            stdout: child.0.stdout.take().map(Pipe::output),
            stderr: child.0.stderr.take().map(Pipe::output),
            exit: child.exit_notice().ok(),
        };
        Ok((child, pipes))
    }

    #[expect(unsafe_code, reason = "std waits only on a child that it has to itself")]
    fn exit_notice(&self) -> io::Result<Pipe> {
        let handle = self.0.as_handle().try_clone_to_owned()?;
        // SAFETY: the closure owns the handle.
        let wait = move || _ = unsafe { WaitForSingleObject(handle.as_raw_handle(), INFINITE) };
        Ok(Pipe(Kind::Exit(Background::start(wait)?)))
    }

    pub(crate) fn id(&self) -> u32 {
        self.0.id()
    }

    /// How the child ended, if it has.
    pub(crate) fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }

    /// The console sends its events to the child itself, and none can be sent to one process alone.
    pub(crate) fn pass_on(&mut self, _: i32) -> bool {
        false
    }

    /// Kills the child, and tells whether it is going to end.
    pub(crate) fn kill(&mut self) -> bool {
        self.0.kill().is_ok()
    }

    /// Leaves what the child has started alone, as every ending does here.
    pub(crate) fn release(&mut self) {}
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.kill() {
            drop(self.0.wait());
        }
    }
}
