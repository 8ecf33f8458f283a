// What the generated programs call. Everything that they do is noted, and so is the depth of the stack.

use std::cell::{Cell, RefCell};
use std::future::Future;
use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

thread_local! {
    static NOTES: RefCell<String> = const { RefCell::new(String::new()) };
    static DEEPEST: Cell<usize> = const { Cell::new(0) };
}

const LARGE: usize = 16 * 1024;

fn depth() -> usize {
    std::ptr::from_ref(black_box(&mut 0_u8)).addr()
}

pub fn note(what: impl std::fmt::Display) {
    DEEPEST.set(DEEPEST.get().min(depth()));
    NOTES.with_borrow_mut(|notes| *notes += &format!("{what},"));
}

/// Notes its making and its end.
#[derive(Debug)]
pub struct Noisy(pub u32);

impl Drop for Noisy {
    fn drop(&mut self) {
        note(format!("-{}", self.0));
    }
}

#[derive(Debug)]
pub struct Borrower<'a>(pub Noisy, &'a Noisy);

impl Drop for Borrower<'_> {
    fn drop(&mut self) {
        note(format!("borrowed {}", self.1.0));
    }
}

pub fn noisy(n: u32) -> Noisy {
    note(n);
    Noisy(n)
}

impl Noisy {
    pub fn make(&self, n: u32) -> Self {
        noisy(n)
    }
    pub fn borrower(&self, n: u32) -> Borrower<'_> {
        Borrower(noisy(n), self)
    }
    pub fn size(&self) -> u32 {
        self.0
    }
    pub fn touch(&self) {
        note("touch");
    }
    pub fn good(&self, n: u32) -> Result<Self, Self> {
        Ok(noisy(n))
    }
    pub fn bad(&self, n: u32) -> Result<Self, Self> {
        Err(noisy(n))
    }
    pub fn some(&self, n: u32) -> Option<Self> {
        Some(noisy(n))
    }
    pub fn context(&self, n: u32) -> Result<Self, Self> {
        self.good(n)
    }
    pub fn large(&self) -> Result<[u8; LARGE], ()> {
        Ok([1; LARGE])
    }
    #[must_use]
    pub fn needed(&self) -> bool {
        self.0 % 2 == 0
    }
    #[deprecated]
    pub fn old(&self) -> Option<u32> {
        Some(self.0)
    }
    pub async fn later(&self, n: u32) -> Self {
        let buffer = [0_u8; LARGE];
        Pause(false).await;
        black_box(&buffer);
        noisy(n)
    }
    pub async fn tried(&self, n: u32) -> Result<Self, Self> {
        self.good(n)
    }
    #[must_use]
    pub async fn saved(&self) -> bool {
        self.needed()
    }
}

pub fn zero() -> Option<u32> {
    Some(0)
}

pub fn fresh<T: Default>(_: &[T]) -> T {
    T::default()
}

#[derive(Default)]
pub struct Own;

pub enum Reply {
    Ok(u32),
    Err(u32),
}

impl From<u32> for Reply {
    fn from(n: u32) -> Self {
        if n % 2 == 0 { Self::Ok(n) } else { Self::Err(n) }
    }
}

struct Pause(bool);

impl Future for Pause {
    type Output = ();
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        note("poll");
        if std::mem::replace(&mut self.0, true) { Poll::Ready(()) } else { Poll::Pending }
    }
}

pub type Task = Pin<Box<dyn Future<Output = u32>>>;

/// Prints a line for each program: the stack that it took, and then all that it did.
pub fn run(programs: &[fn() -> Task]) {
    panic::set_hook(Box::new(|info| {
        let text = info.payload().downcast_ref::<String>().map(String::as_str);
        let text = text.or(info.payload().downcast_ref::<&str>().copied());
        note(format!("panic at {}: {text:?}", info.location().unwrap().line()));
    }));
    for program in programs {
        let (mut task, base) = (program(), depth());
        DEEPEST.set(base);
        let mut poll = || task.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        let ending = panic::catch_unwind(AssertUnwindSafe(|| std::iter::repeat_with(&mut poll).find(Poll::is_ready)));
        println!("{} {:?} {:?}", base - DEEPEST.get(), NOTES.take(), ending.ok());
    }
}
