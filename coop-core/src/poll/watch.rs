//! What async code carries from one poll to the next, and its part in [cancellation](super).

use crate::poll::frame::{self, Frame, Mode, Seen, set_shields, shields};
use crate::poll::presence::{Away, Stamp};
use crate::poll::role::Role;
use crate::poll::roll::Ticket;
use crate::poll::unreceived::Unreceived;
use core::mem::{replace, take};
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

pub(crate) use frame::stay_cancelled;

/// How many polls in a row may reach nothing that is live before it is taken to be out of reach, as a
/// block is behind `&mut` while a handler of `select!` waits.
const SILENT_POLLS: u8 = 8;

/// How often a new root may be polled within one poll of the frame around it. Only another executor,
/// such as a nested `block_on`, goes on for so long, and that would hang if its future were cancelled.
const NESTED_POLLS: u8 = 64;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Fresh,
    /// A root that was first polled under a request, in the given round of the frame around it.
    Doubtful(u16),
    /// It is being polled, or has panicked.
    Polling,
    Waiting,
    Ended,
}

/// What is to be done with the code.
enum Turn {
    Poll(Mode),
    Wait,
    Drop,
}

/// The state of one body.
pub(crate) struct Watch {
    frame: Frame,
    ticket: Ticket,
    away: Away,
    /// The shields that are up in the suspended code.
    shields: u32,
    phase: Phase,
    /// Counts up to [`NESTED_POLLS`] while it is doubtful, and later to [`SILENT_POLLS`].
    polls: u8,
    /// Whether its own driver has made a request.
    is_requested: bool,
    /// Whether requests from further out are not for it.
    is_exempt: bool,
    has_called_roll: bool,
    /// Whether this poll began with none of the executor's budget left, so that silence means nothing.
    is_starved: bool,
}

/// Whether tokio's `select!` would poll no branch.
fn is_starved() -> bool {
    #[cfg(feature = "tokio")]
    return !tokio::task::coop::has_budget_remaining();
    #[cfg(not(feature = "tokio"))]
    return false;
}

/// Drops a future. In a debug build, the `None` that replaces it takes as much stack as the future, so
/// there this must not be inlined into a poll.
#[cfg_attr(not(debug_assertions), inline(always))]
fn empty<F>(mut slot: Pin<&mut Option<F>>) {
    slot.set(None);
}

impl Watch {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            frame: Frame::NEW,
            ticket: Ticket::default(),
            away: Away::default(),
            shields: 0,
            phase: Phase::Fresh,
            polls: 0,
            is_requested: false,
            is_exempt: false,
            has_called_roll: false,
            is_starved: false,
        }
    }

    /// Polls the code, unless it is cancelled. Gives `None` once it has been cancelled and dropped.
    ///
    /// An output that `is_value` may be what a cancelled block left behind, and so may not count.
    #[inline(always)]
    pub(crate) fn advance<F: Future>(
        &mut self,
        mut slot: Pin<&mut Option<F>>,
        context: &mut Context<'_>,
        role: Role,
        is_value: impl FnOnce(&F::Output) -> bool,
    ) -> Poll<Option<F::Output>> {
        let waker = context.waker();
        let Some(code) = slot.as_mut().as_pin_mut() else { return self.cancelled(waker) };
        match self.admit(role, waker) {
            Turn::Wait => return Poll::Pending,
            Turn::Drop => {}
            Turn::Poll(mode) => {
                let (stamp, outside) = (Stamp::now(), shields());
                let relay = self.ticket.relay(waker);
                let inner = relay.as_ref().unwrap_or(waker);
                let entered = self.resume(mode, inner);
                let poll = code.poll(&mut Context::from_waker(inner));
                drop(entered);
                match poll {
                    Poll::Ready(output) => {
                        empty(slot.as_mut());
                        if mode != Mode::Cancelling || !is_value(&output) || self.counts(role) {
                            self.end(role);
                            return Poll::Ready(Some(output));
                        }
                    }
                    Poll::Pending if self.suspend(stamp, outside, role, inner) => {
                        self.answer(role, waker);
                        return Poll::Pending;
                    }
                    Poll::Pending => {}
                }
            }
        }
        self.discard(slot);
        self.end_cancelled();
        self.cancelled(waker)
    }

    /// The answer once it has been cancelled. Another owner, who is going to panic, waits until the
    /// canceller has let go, or the panic would poison a shared future for that one too. An owner inside
    /// the canceller's own code cannot wait for that.
    #[cold]
    fn cancelled<T>(&self, waker: &Waker) -> Poll<Option<T>> {
        let canceller = self.frame.rare.as_ref().and_then(|rare| rare.canceller.as_ref());
        let canceller =
            canceller.filter(|roll| roll.is_listening() && frame::request() == Mode::Running);
        if canceller.is_some_and(|roll| roll.owe(waker)) {
            Poll::Pending
        } else {
            Poll::Ready(None)
        }
    }

    /// Drops the code, in the surroundings that it was suspended in.
    #[inline(always)]
    pub(crate) fn discard<F>(&mut self, slot: Pin<&mut Option<F>>) {
        if slot.is_some() {
            self.drop_code(slot);
        }
    }

    fn drop_code<F>(&mut self, slot: Pin<&mut Option<F>>) {
        let _entered = self.resume(Mode::Dropping, Waker::noop());
        empty(slot);
    }

    /// Whether it has neither ended nor panicked.
    #[inline]
    pub(crate) fn is_unfinished(&self) -> bool {
        !matches!(self.phase, Phase::Polling | Phase::Ended)
    }

    #[inline]
    pub(crate) fn is_fresh(&self) -> bool {
        self.phase == Phase::Fresh
    }

    /// Whether its last poll was part of a cancellation.
    #[inline]
    pub(crate) fn is_cancelling(&self) -> bool {
        self.frame.head.mode == Mode::Cancelling
    }

    /// Whether anything is live inside.
    #[inline]
    pub(crate) fn is_busy(&self) -> bool {
        self.shields != 0 || self.frame.has_live()
    }

    #[inline]
    pub(crate) fn is_requested(&self) -> bool {
        self.is_requested
    }

    /// Whether no request has come. One from further out must not be taken for its driver's own.
    #[inline]
    pub(crate) fn is_undisturbed(&self) -> bool {
        !self.is_requested
            && !self.frame.is_struck
            && (self.is_exempt || frame::request() == Mode::Running)
    }

    /// Makes its driver's request.
    #[inline]
    pub(crate) fn request(&mut self) {
        self.is_requested = true;
    }

    /// The failures of clean-up that its output may hold, if it is a driver or a member.
    #[inline]
    pub(crate) fn unreceived(&mut self) -> Unreceived {
        if self.frame.rare.is_none() {
            return Unreceived::NONE;
        }
        self.frame.rare.take().map_or(Unreceived::NONE, |mut rare| take(&mut rare.failures))
    }

    #[inline(always)]
    fn admit(&mut self, role: Role, waker: &Waker) -> Turn {
        let (request, is_at_risk) =
            frame::current(|outer| (outer.request(), outer.head.is_at_risk && outer.depth() == 0));
        self.frame.head.is_at_risk = is_at_risk || self.is_requested || role == Role::Member;
        let request = if self.is_exempt { Mode::Running } else { request };
        if request == Mode::Running && !self.is_requested && !self.frame.is_struck {
            self.is_exempt |= role == Role::Shield;
            return Turn::Poll(Mode::Running);
        }
        self.admit_to_request(role, request, waker)
    }

    #[cold]
    fn admit_to_request(&mut self, role: Role, request: Mode, waker: &Waker) -> Turn {
        let round = frame::current(|outer| outer.head.round);
        match self.phase {
            Phase::Fresh => return self.start(role, request, round, waker),
            Phase::Doubtful(first) if first == round && request != Mode::Running => {
                self.polls += 1;
                if self.polls < NESTED_POLLS {
                    return self.hold(role, waker);
                }
                self.is_exempt = true;
                return Turn::Poll(Mode::Running);
            }
            _ => {}
        }
        let is_intact = !self.is_requested && !self.frame.is_struck;
        if is_intact && request == Mode::Holding {
            return self.hold(role, waker);
        }
        let has_news = self.frame.roll().is_some_and(|roll| roll.take_news());
        if !self.is_busy() && !has_news {
            let is_root = matches!(role, Role::Root | Role::Driver);
            let may_be_shared = is_root && frame::current(|outer| !outer.has_waker(waker));
            if role == Role::Shield || is_intact && may_be_shared {
                // It is left as it is, for its owner to drop and for any other owner to resume.
                self.ticket.leave(false);
                frame::current(|outer| outer.is_tainted = true);
                frame::owe(waker);
                return Turn::Wait;
            }
            return Turn::Drop;
        }
        if !replace(&mut self.has_called_roll, true) {
            (self.polls, self.frame.has_gone_on, self.frame.is_tainted) = (0, false, false);
            self.frame.roll().into_iter().for_each(|roll| roll.call());
        }
        self.frame.has_gone_on |= has_news || self.shields != 0;
        (self.frame.head.is_at_risk, self.is_starved) = (true, is_starved());
        Turn::Poll(Mode::Cancelling)
    }

    /// The first poll, after a request.
    fn start(&mut self, role: Role, request: Mode, round: u16, waker: &Waker) -> Turn {
        match (role, request) {
            (_, Mode::Running) => Turn::Poll(Mode::Running),
            (Role::Block { awaits: true, .. }, Mode::Holding) => self.hold(role, waker),
            (Role::Block { awaits: true, .. }, _) => frame::current(|outer| {
                outer.is_tainted = true;
                // A second one means that a clause has jumped back, as it would for ever.
                if replace(&mut outer.has_refused, true) { Turn::Wait } else { Turn::Drop }
            }),
            (Role::Block { .. } | Role::Member, _) => {
                (self.has_called_roll, self.frame.has_gone_on) =
                    (request == Mode::Cancelling, true);
                Turn::Poll(request)
            }
            (Role::Shield, _) => {
                self.phase = Phase::Doubtful(round);
                self.hold(role, waker)
            }
            (Role::Root | Role::Driver, _) => Turn::Poll(Mode::Holding),
        }
    }

    /// Puts off the decision until the next poll.
    fn hold(&mut self, role: Role, waker: &Waker) -> Turn {
        waker.wake_by_ref();
        self.answer(role, waker);
        Turn::Wait
    }

    /// Puts back what the suspended code took along.
    #[inline(always)]
    fn resume(&mut self, mode: Mode, waker: &Waker) -> frame::Entered<'_> {
        self.phase = Phase::Polling;
        self.away.resume();
        let entered = self.frame.enter(mode, waker);
        if self.shields != 0 {
            set_shields(shields() + take(&mut self.shields));
        }
        entered
    }

    /// Call when the code is pending. Tells whether it is to be kept.
    #[inline(always)]
    fn suspend(&mut self, stamp: Stamp, outside: u32, role: Role, waker: &Waker) -> bool {
        self.away.suspend(stamp);
        self.shields = shields() - outside;
        set_shields(outside);
        self.phase = Phase::Waiting;
        self.frame.head.mode == Mode::Running && self.frame.rare.is_none()
            || self.is_worth_keeping(role, waker)
    }

    fn is_worth_keeping(&mut self, role: Role, waker: &Waker) -> bool {
        match self.frame.head.mode {
            Mode::Cancelling => return self.waits_for_clauses(waker),
            Mode::Holding => {
                waker.wake_by_ref();
                if matches!(role, Role::Root | Role::Driver) {
                    self.phase = Phase::Doubtful(frame::current(|outer| outer.head.round));
                }
            }
            // Any exception has been caught, unless it is passing through a clause.
            _ if self.shields == 0 => drop(Unreceived::of(&mut self.frame)),
            _ => {}
        }
        true
    }

    /// Whether cancelled code has anything inside that will still end.
    #[cold]
    fn waits_for_clauses(&mut self, waker: &Waker) -> bool {
        if self.frame.is_struck {
            self.strike_outer();
        }
        let has_sleeper = self.frame.roll().is_some_and(|roll| roll.listen(waker));
        if !self.is_busy() {
            return false;
        }
        let Seen { answer, departure, .. } = self.frame.seen;
        if self.shields != 0 || answer || has_sleeper {
            self.polls = 0;
            return true;
        }
        // Nothing is sure to wake the task, and what is still enrolled may be out of reach.
        self.polls = if departure { 0 } else { self.polls + u8::from(!self.is_starved) };
        if self.polls > SILENT_POLLS {
            return false;
        }
        if self.polls > 0 {
            self.frame.roll().into_iter().for_each(|roll| roll.call());
        }
        waker.wake_by_ref();
        true
    }

    #[inline(always)]
    fn answer(&mut self, role: Role, waker: &Waker) {
        let has_clauses = matches!(role, Role::Block { has_clauses: true, .. });
        if has_clauses || self.is_exempt || self.is_busy() {
            self.ticket.answer((role != Role::Member).then_some(waker));
        } else {
            self.ticket.leave(false);
        }
    }

    /// Whether the value of code that was polled under a request is its own work. An output that may
    /// hold the failure of a clause is better given than lost.
    #[cold]
    fn counts(&self, role: Role) -> bool {
        let has_failure = self.frame.rare.as_ref().is_some_and(|rare| !rare.failures.is_empty());
        self.frame.has_gone_on && !self.frame.is_tainted || role == Role::Driver && has_failure
    }

    #[inline(always)]
    fn end(&mut self, role: Role) {
        self.phase = Phase::Ended;
        self.ticket.leave(true);
        if !matches!(role, Role::Driver | Role::Member) {
            self.pass_on();
        }
    }

    /// Says that its output goes to the code around it.
    #[inline(always)]
    pub(crate) fn pass_on(&mut self) {
        if self.frame.rare.is_some() {
            self.unreceived().pass_on();
        }
    }

    #[cold]
    fn end_cancelled(&mut self) {
        self.phase = Phase::Ended;
        let canceller = self.ticket.canceller().filter(|_| !self.is_requested);
        self.ticket.leave(canceller.is_none());
        self.strike_outer();
        self.unreceived().report_held();
        if canceller.is_some() {
            self.frame.rare().canceller = canceller;
        }
    }

    /// Tells the frame outside that its request has cancelled something.
    fn strike_outer(&self) {
        if !self.is_requested && !self.is_exempt {
            frame::current(|outer| outer.is_struck |= outer.request() == Mode::Cancelling);
        }
    }
}
