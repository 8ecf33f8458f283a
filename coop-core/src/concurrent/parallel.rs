//! Any number of calls, on scoped threads.

use crate::computation::kernel::{Mode, Operand};
use crate::computation::need::IsCall;
use crate::computation::{Code, Perform, User};
use crate::concurrent::failures::{Failure, Failures};
use crate::concurrent::shared::{OnThreads, Sharer};
use crate::concurrent::{checked, lock};
use crate::context::effect::As;
use crate::context::{Context, Host};
use crate::erase::borrow::Shared;
use crate::messages::paired::Placed;
use crate::outcome::park::Parked;
use crate::outcome::{Outcome, Step, Stop, ruled_out};
use crate::poll::frame::{self, set_shields, shields};
use crate::poll::panic::Panic;
use crate::poll::unreceived::Unreceived;
use crate::set::Never;
use crate::type_hints::hidden::Unpack;
use core::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::thread::{self, Scope};
use std::vec::Vec;

/// Says that the runners around some code may be used from other threads, as [`parallel`] requires.
///
/// A function cannot see its caller's runners, so one that calls `parallel` lists `Threads` in its
/// `uses`. Nothing implements or forwards `Threads`. Code has it wherever the runners around it,
/// their states and their signals are all `Send`.
#[diagnostic::on_unimplemented(
    message = "`parallel` cannot share the runners that are in force here with other threads",
    label = "this needs `Threads`",
    note = "in a function, add `Threads` to `uses`; the runners, their states and their signals must be `Send`, and no effect `dyn`",
    note = "a runner that belongs to one thread, such as `Interruptible` or `Transaction`, goes inside each call"
)]
pub trait Threads<Role, Path>: Context<Kill: Send> + Send {}

#[diagnostic::do_not_recommend]
impl<C: Context<Kill: Send> + Send> Threads<As, ()> for C {}

/// [`Threads`], asked of the context `C` paired with the calls. The compiler cannot spell that pair, so
/// it does not advise a bound that `uses` could not hold.
#[diagnostic::on_unimplemented(
    message = "`parallel` cannot share the runners that are in force here with other threads",
    label = "this needs `Threads`",
    note = "in a function, add `Threads` to `uses`; the runners, their states and their signals must be `Send`, and no effect `dyn`",
    note = "a runner that belongs to one thread, such as `Interruptible` or `Transaction`, goes inside each call"
)]
pub trait HasThreads<C: Context> {
    /// `C` itself, now known to have `Threads`.
    type Checked: Threads<As, ()>;
    /// The same context, under that name.
    fn checked(context: &mut C) -> &mut Self::Checked;
    /// The same signal, under the name that the caller knows.
    fn lift(kill: <Self::Checked as Host>::Kill) -> C::Kill;
}

#[diagnostic::do_not_recommend]
impl<C: Context<Kill: Send> + Send, I> HasThreads<C> for (C, I) {
    type Checked = C;

    fn checked(context: &mut C) -> &mut C {
        context
    }

    fn lift(kill: C::Kill) -> C::Kill {
        kill
    }
}

/// The context of a call that runs on a thread.
pub type Threaded<'c, C> = Shared<Sharer<&'c mut C, OnThreads>>;

/// Runs sync calls on scoped threads. `parallel(calls)?` returns their values in order.
///
/// It uses one thread for each core, or at most `n` with `parallel(calls).limit(n)`. Each thread
/// takes a call from the iterator when it is free.
///
/// The calls share the caller's runners, one operation at a time, so a function that calls this
/// says [`uses Threads`](Threads). The iterator, the values and the exceptions must be `Send` too.
/// `Interruptible` and `Transaction` belong to one thread, so start those inside each call. Do
/// the same for the runner of an effect with an operation that lends.
///
/// # Errors
///
/// If a call ends with an exception or a signal, no more calls start. Each running call is
/// abandoned at its next operation, so its `drop` clauses run. A `finally` clause that has already
/// started can still perform operations to its end. The failure goes on once every call has ended.
///
/// A thread that is blocked, as in a read from a silent child process, is waited for. To stop at
/// once, use async calls and [`join_all`](crate::join_all).
///
/// # Panics
///
/// `limit(0)` panics. If a call panics, the others end as they do after an error, and the panic
/// then goes on.
///
/// # Examples
///
/// ```
/// use coop::coop;
/// use coop::state::{Count, Counter, count};
/// use coop::task::{Threads, parallel};
///
/// coop! {
///     user fn square(n: u32) -> u32 uses Count { count()?; n * n }
///
///     user fn squares(numbers: &[u32]) -> Vec<u32> uses Count, Threads {
///         parallel(numbers.iter().map(|n| square(*n))).limit(2)?
///     }
/// }
///
/// let found = coop! { using Counter @ 0 run { (squares(&[1, 2, 3])?, count()?) } };
/// assert_eq!(found, (vec![1, 4, 9], 3));
/// ```
pub fn parallel<I: IntoIterator>(calls: I) -> Parallel<I::IntoIter> {
    Parallel { calls: calls.into_iter(), limit: None }
}

/// A call of [`parallel`] that has not been performed yet.
#[must_use = "this does nothing until it is performed with `?`"]
pub struct Parallel<I> {
    calls: I,
    limit: Option<usize>,
}

impl<I> Parallel<I> {
    /// Uses at most `limit` threads.
    ///
    /// # Panics
    ///
    /// If `limit` is zero.
    #[track_caller]
    pub fn limit(self, limit: usize) -> Self {
        Self { limit: Some(checked(limit)), ..self }
    }
}

/// What the threads take calls from, and leave values in.
struct Work<I, T, E> {
    /// `None` once no more calls may start.
    calls: Option<I>,
    values: Vec<Option<T>>,
    failures: Failures<E>,
    /// How many more threads may be started.
    spare_threads: usize,
}

struct Pool<'c, C: Context, I, T, E> {
    work: Mutex<Work<I, T, E>>,
    sharer: Sharer<&'c mut C, OnThreads>,
    /// How many clauses the caller is inside. Its threads are inside them too.
    clauses: u32,
}

impl<'c, C: Threads<As, ()>, I, F, X, T: Send, E: Send> Pool<'c, C, I, T, E>
where
    I: Iterator<Item = User<Threaded<'c, C>, F, X>> + Send,
    F: Code<Threaded<'c, C>, T, E>,
{
    /// Starts a thread, and tells whether the system allowed that.
    fn spawn<'s>(&'s self, scope: &'s Scope<'s, '_>) -> bool {
        thread::Builder::new().spawn_scoped(scope, || self.serve(scope)).is_ok()
    }

    /// One thread's whole life.
    fn serve<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        set_shields(self.clauses);
        let (ended, notes) = Unreceived::during(|| Panic::catch(|| self.run_calls(scope)));
        let failure = match ended {
            Ok(Ok(())) => return,
            Ok(Err(Stop::Raise(exception))) => Some(Failure::Raise(exception)),
            Ok(Err(Stop::Kill(_))) => None,
            Err(panic) => Some(Failure::Panic(panic)),
        };
        let mut work = lock(&self.work);
        let _unstarted = work.calls.take();
        let lost = failure.map(|failure| work.failures.add(failure, notes));
        drop(work);
        self.sharer.close(self.clauses);
        lost.into_iter().for_each(Unreceived::report);
    }

    fn run_calls<'s>(&'s self, scope: &'s Scope<'s, '_>) -> Step<(), E, Parked> {
        let (mut context, mut is_new) = (self.sharer.share(), true);
        let mut work = lock(&self.work);
        while let Some(call) = work.calls.as_mut().and_then(Iterator::next) {
            let index = work.values.len();
            work.values.push(None);
            // Each thread starts the next once it has a call, so there are never many more than calls.
            let is_followed = core::mem::take(&mut is_new) && work.spare_threads > 0;
            work.spare_threads -= usize::from(is_followed);
            drop(work);
            if is_followed {
                self.spawn(scope);
            }
            let value = call.0.run(&mut context).0?;
            drop(frame::current(|frame| Unreceived::of(frame)));
            work = lock(&self.work);
            work.values[index] = Some(value);
        }
        work.calls = None;
        Ok(())
    }
}

/// The context `C`, once it is known to have `Threads`.
type Checked<C, I> = <(C, I) as HasThreads<C>>::Checked;

impl<'c, C: Context, I, F, X: Unpack, T: Send, E: Send> Perform<'c, C, Vec<T>, E> for Parallel<I>
where
    (C, I): HasThreads<C, Checked: 'c>,
    I: Iterator<Item = User<Threaded<'c, Checked<C, I>>, F, X>> + Send,
    F: Code<Threaded<'c, Checked<C, I>>, T, E>,
{
    type Need = IsCall;

    fn perform(self, context: &'c mut C) -> Step<Vec<T>, E, C::Kill> {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let work = Work {
            calls: Some(self.calls),
            values: Vec::new(),
            failures: Failures::NONE,
            spare_threads: self.limit.unwrap_or_else(cores) - 1,
        };
        let sharer = Sharer::new(<(C, I)>::checked(context));
        let pool = Pool { work: Mutex::new(work), sharer, clauses: shields() };
        thread::scope(|scope| {
            if !pool.spawn(scope) {
                pool.serve(scope);
            }
        });
        let mut work = pool.work.into_inner().unwrap_or_else(PoisonError::into_inner);
        Outcome(pool.sharer.verdict(&mut work.failures)).map_kill(<(C, I)>::lift).0?;
        Ok(work.values.into_iter().map(|value| value.unwrap_or_else(|| ruled_out())).collect())
    }
}

#[diagnostic::do_not_recommend]
impl<I> Placed for Parallel<I> {
    type Positions = ();
}

#[diagnostic::do_not_recommend]
impl<I> Operand for Parallel<I> {
    type User = Self;
    type Kernel = Never;

    fn mode(self) -> Mode<Self, Never> {
        Mode::User(self)
    }
}
