//! A blocking call, made on another thread so that its caller can stop waiting.

use super::{lock, park};
use crate::sys::Wait;
use core::task::{Context, Poll, Waker};
use core::time::Duration;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::{boxed::Box, io, vec::Vec};

type Job = Box<dyn FnOnce() + Send>;

/// Threads that have finished a call. A stream makes one for each piece, so they are used again.
static IDLE: Mutex<Vec<(ThreadId, Sender<Job>)>> = Mutex::new(Vec::new());
/// How long one of them waits for another.
const LINGER: Duration = Duration::from_secs(1);

fn work(jobs: &Receiver<Job>, own: &Sender<Job>) {
    let id = thread::current().id();
    loop {
        match jobs.recv_timeout(LINGER) {
            Ok(job) => {
                job();
                lock(&IDLE).push((id, own.clone()));
            }
            // If it is no longer listed, a job is on its way.
            Err(_) if lock(&IDLE).extract_if(.., |(idle, _)| *idle == id).count() > 0 => return,
            Err(_) => {}
        }
    }
}

fn worker() -> io::Result<Sender<Job>> {
    if let Some((_, idle)) = lock(&IDLE).pop() {
        return Ok(idle);
    }
    let (sender, jobs) = mpsc::channel();
    let own = sender.clone();
    thread::Builder::new().spawn(move || work(&jobs, &own))?;
    Ok(sender)
}

#[derive(Debug)]
struct Slot<T> {
    value: Option<T>,
    waker: Option<Waker>,
}

/// A call that is under way. If this is dropped first, the call's value is dropped when it comes.
#[derive(Debug)]
pub(crate) struct Background<T>(Arc<Mutex<Slot<T>>>);

impl<T: Send + 'static> Background<T> {
    pub(crate) fn start(call: impl FnOnce() -> T + Send + 'static) -> io::Result<Self> {
        let slot = Arc::new(Mutex::new(Slot { value: None, waker: None }));
        let theirs = Arc::clone(&slot);
        let job = move || {
            let value = call();
            let waker = {
                let mut slot = lock(&theirs);
                slot.value = Some(value);
                slot.waker.take()
            };
            waker.into_iter().for_each(Waker::wake);
        };
        worker()?.send(Box::new(job)).map_err(|_| io::Error::other("a helper thread has gone"))?;
        Ok(Self(slot))
    }

    /// Is ready once there is a value to [`take`](Self::take).
    pub(super) fn poll(&self, cx: &Context<'_>) -> Poll<()> {
        let mut slot = lock(&self.0);
        if slot.value.is_some() {
            return Poll::Ready(());
        }
        slot.waker = Some(cx.waker().clone());
        Poll::Pending
    }

    pub(super) fn take(&self) -> Option<T> {
        lock(&self.0).value.take()
    }

    pub(crate) fn finish(&self, wait: Wait<'_>) -> io::Result<T> {
        park::until(wait, |cx| self.poll(cx).map(|()| self.take()))?
            .ok_or_else(|| io::Error::other("the call has already been answered"))
    }
}
