//! The plain Rust that a printed program calls, which records its [`Trace`].
//!
//! This file is also compiled into the generated crate, so it uses only `std` and `coop`.

use std::cell::RefCell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use coop::task::until;

pub use crate::trace::Injection;
use crate::trace::{Ending, Event, Snapshot, Trace};

/// An exception.
pub struct E0(pub u32);
/// An exception.
pub struct E1(pub u32);
/// An exception.
pub struct E2(pub u32);
/// A signal.
pub struct S0(pub u32);
/// A signal.
pub struct S1(pub u32);

impl From<E0> for E2 {
    fn from(E0(payload): E0) -> Self {
        Self(payload)
    }
}

/// Any exception that leaves a program.
pub struct Escaped(Ending);

macro_rules! escapes {
    ($($exception:ident = $number:literal),*) => {$(
        impl From<$exception> for Escaped {
            fn from($exception(payload): $exception) -> Self {
                Self(Ending::Raised($number, payload))
            }
        }
    )*};
}
escapes!(E0 = 0, E1 = 1, E2 = 2);

/// What a program gives.
pub type Output = Result<u32, Escaped>;

struct Recorder {
    injection: Injection,
    events: Vec<Event>,
    steps: usize,
    states: u32,
    /// How many `finally` clauses have started and not ended.
    clauses: usize,
}

impl Recorder {
    const fn new(injection: Injection) -> Self {
        Self { injection, events: Vec::new(), steps: 0, states: 0, clauses: 0 }
    }
}

thread_local! {
    static RECORDER: RefCell<Recorder> = const { RefCell::new(Recorder::new(Injection::None)) };
}

/// The payload of an injected panic.
struct Injected;

fn record(event: Event) {
    RECORDER.with_borrow_mut(|recorder| recorder.events.push(event));
}

/// Whether `injection` of the step just taken is the one that this run asks for.
fn is_due(injection: fn(usize) -> Injection) -> bool {
    RECORDER.with_borrow(|it| it.steps.checked_sub(1).map(injection) == Some(it.injection))
}

/// Records `value` and gives it back, unless a panic is injected here.
pub fn step(label: u32, value: u32) -> u32 {
    record(Event::Step(label, value));
    RECORDER.with_borrow_mut(|recorder| recorder.steps += 1);
    if is_due(Injection::PanicAt) {
        // Unlike `panic!`, this prints nothing.
        resume_unwind(Box::new(Injected));
    }
    value
}

/// A [`step`] that is then pending once, so that its future can be dropped or cancelled there.
pub async fn pause(label: u32, value: u32) -> u32 {
    step(label, value);
    let (waiting, mut polls) = (Waiting, [Poll::Pending, Poll::Ready(value)].into_iter());
    let value = poll_fn(|_| polls.next().expect("a finished step was polled")).await;
    std::mem::forget(waiting);
    value
}

/// Is dropped if a [`pause`] is. Cancellation must not do that inside a clause.
struct Waiting;

impl Drop for Waiting {
    fn drop(&mut self) {
        let (injection, clauses) = RECORDER.with_borrow(|it| (it.injection, it.clauses));
        let is_cut = matches!(injection, Injection::CancelAt(_)) && clauses > 0;
        assert!(!is_cut, "a clause that had started was cancelled, with {injection:?}");
    }
}

/// Lives as long as a `finally` clause runs.
pub struct InClause(());

impl InClause {
    /// Notes that a clause has started.
    pub fn start() -> Self {
        RECORDER.with_borrow_mut(|recorder| recorder.clauses += 1);
        Self(())
    }
}

impl Drop for InClause {
    fn drop(&mut self) {
        RECORDER.with_borrow_mut(|recorder| recorder.clauses -= 1);
    }
}

/// Kernel state that records how it ends. It is neither `Clone` nor `Default`.
pub struct State(Option<Snapshot>);

impl State {
    /// Makes a state for the block with this label.
    pub fn new(block: u32, value: u32) -> Self {
        let id = RECORDER.with_borrow_mut(|recorder| {
            recorder.states += 1;
            recorder.states - 1
        });
        record(Event::Created(Snapshot { id, block, value }));
        Self(Some(Snapshot { id, block, value }))
    }

    /// What it holds.
    pub fn value(&self) -> u32 {
        self.0.expect("a replaced state was read").value
    }

    /// Moves its identity to a state that holds `value`, so that `setenv` does not end it.
    pub fn with(&mut self, value: u32) -> Self {
        Self(Some(Snapshot { value, ..self.take() }))
    }

    fn take(&mut self) -> Snapshot {
        self.0.take().expect("a replaced state was used")
    }
}

impl Drop for State {
    fn drop(&mut self) {
        if let Some(state) = self.0 {
            record(Event::Dropped(state));
        }
    }
}

/// Records that a clause has received the parts of a state, and gives their sum.
pub fn finalise<const N: usize>(parts: [State; N]) -> u32 {
    let parts = parts.map(|mut part| part.take());
    parts.iter().for_each(|&part| record(Event::Finalised(part)));
    parts.iter().map(|part| part.value).sum()
}

/// The sum of the parts of a state that a clause has borrowed.
pub fn inspect<const N: usize>(parts: [&mut State; N]) -> u32 {
    parts.iter().map(|part| part.value()).sum()
}

/// Runs `program`, which gives `None` if it is dropped or cancelled.
fn observe(injection: Injection, program: &dyn Fn() -> Option<Output>) -> Trace {
    RECORDER.set(Recorder::new(injection));
    let ending = match catch_unwind(AssertUnwindSafe(program)) {
        Ok(Some(Ok(value))) => Ending::Returned(value),
        Ok(Some(Err(Escaped(ending)))) => ending,
        Ok(None) => Ending::Interrupted,
        Err(panic) if panic.is::<Injected>() => Ending::Interrupted,
        Err(panic) => resume_unwind(panic),
    };
    Trace { events: RECORDER.replace(Recorder::new(Injection::None)).events, ending }
}

/// The future of an async program.
pub type Task = std::pin::Pin<Box<dyn Future<Output = Output> + Send>>;

/// A compiled program.
#[derive(Clone, Copy)]
pub enum Compiled {
    /// In its synchronous form.
    Sync(fn() -> Output),
    /// In its async form.
    Async(fn() -> Task),
}

impl Compiled {
    /// Runs it once.
    pub fn trace(self, injection: Injection) -> Trace {
        observe(injection, &|| match self {
            Self::Sync(program) => Some(program()),
            Self::Async(program) => drive(program(), injection),
        })
    }

    /// Runs it under each of [`Injection::all`], and prints a line for each trace.
    pub fn print_traces(self) {
        // The traces show what each dropped future loses.
        coop::lost::set_hook(|_| {});
        let steps = self.trace(Injection::None).steps();
        for injection in Injection::all(steps, matches!(self, Self::Async(_))) {
            println!("{}", self.trace(injection));
        }
    }
}

/// Polls `task` to its end, unless it is dropped or cancelled.
fn drive(task: Task, injection: Injection) -> Option<Output> {
    let stop = poll_fn(|_| match injection {
        Injection::CancelAt(at) if RECORDER.with_borrow(|it| it.steps) >= at => Poll::Ready(()),
        _ => Poll::Pending,
    });
    let mut task = pin!(until(stop, task));
    loop {
        let before = RECORDER.with_borrow(|recorder| recorder.steps);
        match task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => return output,
            Poll::Pending if is_due(Injection::DropAt) => return None,
            Poll::Pending => {
                let after = RECORDER.with_borrow(|recorder| recorder.steps);
                assert!(after > before, "the future is pending, but not at a step");
            }
        }
    }
}
