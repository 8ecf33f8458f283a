//! What a watch decides once there is a request: its part in [cancellation](crate::poll).

use super::{Phase, Turn, Watch};
use crate::poll::frame::{self, Mode, Seen};
use crate::poll::role::Role;
use crate::poll::unreceived::Unreceived;
use core::mem::replace;
use core::task::{Poll, Waker};

/// How many polls in a row may reach nothing that is live before it is taken to be out of reach, as a
/// block is behind `&mut` while a handler of `select!` waits.
const SILENT_POLLS: u8 = 8;

/// How often a new root may be polled within one poll of the frame around it. Only another executor,
/// such as a nested `block_on`, goes on for so long, and that would hang if its future were cancelled.
const NESTED_POLLS: u8 = 64;

/// Whether tokio's `select!` would poll no branch.
fn is_starved() -> bool {
    #[cfg(feature = "tokio")]
    return !tokio::task::coop::has_budget_remaining();
    #[cfg(not(feature = "tokio"))]
    return false;
}

impl Watch {
    #[cold]
    pub(super) fn admit_to_request(&mut self, role: Role, request: Mode, waker: &Waker) -> Turn {
        let round = frame::current(|outer| outer.head.stance.round);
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
        let is_intact = !self.is_requested && !self.record.is_struck;
        if is_intact && request == Mode::Holding {
            return self.hold(role, waker);
        }
        let has_news = self.record.roll().is_some_and(|roll| roll.take_news());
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
            (self.polls, self.record.has_gone_on, self.record.is_tainted) = (0, false, false);
            self.record.roll().into_iter().for_each(|roll| roll.call());
        }
        self.record.has_gone_on |= has_news || self.record.shields != 0;
        (self.stance.is_at_risk, self.is_starved) = (true, is_starved());
        Turn::Poll(Mode::Cancelling)
    }

    /// The first poll, after a request.
    fn start(&mut self, role: Role, request: Mode, round: u16, waker: &Waker) -> Turn {
        match (role, request) {
            (_, Mode::Running) | (Role::Action, _) => Turn::Poll(Mode::Running),
            (Role::Block { awaits: true, .. }, Mode::Holding) => self.hold(role, waker),
            (Role::Block { awaits: true, .. }, _) => frame::current(|outer| {
                outer.is_tainted = true;
                // A second one means that a clause has jumped back, as it would for ever.
                if replace(&mut outer.has_refused, true) { Turn::Wait } else { Turn::Drop }
            }),
            (Role::Block { .. } | Role::Member, _) => {
                (self.has_called_roll, self.record.has_gone_on) =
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

    pub(super) fn is_worth_keeping(&mut self, role: Role, waker: &Waker) -> bool {
        match self.stance.mode {
            Mode::Cancelling => return self.waits_for_clauses(waker),
            Mode::Holding => {
                waker.wake_by_ref();
                if matches!(role, Role::Root | Role::Driver) {
                    self.phase = Phase::Doubtful(frame::current(|outer| outer.head.stance.round));
                }
            }
            // Any exception has been caught, unless it is passing through a clause.
            _ if self.record.shields == 0 => drop(Unreceived::of(&mut self.record)),
            _ => {}
        }
        true
    }

    /// Whether cancelled code has anything inside that will still end.
    #[cold]
    fn waits_for_clauses(&mut self, waker: &Waker) -> bool {
        if self.record.is_struck {
            self.strike_outer();
        }
        let has_sleeper = self.record.roll().is_some_and(|roll| roll.listen(waker));
        if !self.is_busy() {
            return false;
        }
        let Seen { answer, departure, .. } = self.record.seen;
        if self.record.shields != 0 || answer || has_sleeper {
            self.polls = 0;
            return true;
        }
        // Nothing is sure to wake the task, and what is still enrolled may be out of reach.
        self.polls = if departure { 0 } else { self.polls + u8::from(!self.is_starved) };
        if self.polls > SILENT_POLLS {
            return false;
        }
        if self.polls > 0 {
            self.record.roll().into_iter().for_each(|roll| roll.call());
        }
        waker.wake_by_ref();
        true
    }

    /// Whether the value of code that was polled under a request is its own work. An output that may
    /// hold the failure of a clause is better given than lost.
    #[cold]
    pub(super) fn counts(&self, role: Role) -> bool {
        let has_failure = self.record.rare.as_ref().is_some_and(|rare| !rare.failures.is_empty());
        self.record.has_gone_on && !self.record.is_tainted || role == Role::Driver && has_failure
    }

    /// The answer once it has been cancelled. Another owner, who is going to panic, waits until the
    /// canceller has let go, or the panic would poison a shared future for that one too. An owner inside
    /// the canceller's own code cannot wait for that.
    #[cold]
    pub(super) fn cancelled<T>(&self, waker: &Waker) -> Poll<Option<T>> {
        let canceller = self.record.rare.as_ref().and_then(|rare| rare.canceller.as_ref());
        let canceller =
            canceller.filter(|roll| roll.is_listening() && frame::request() == Mode::Running);
        if canceller.is_some_and(|roll| roll.owe(waker)) {
            Poll::Pending
        } else {
            Poll::Ready(None)
        }
    }

    #[cold]
    pub(super) fn end_cancelled(&mut self) {
        self.phase = Phase::Ended;
        let canceller = self.ticket.canceller().filter(|_| !self.is_requested);
        self.ticket.leave(canceller.is_none());
        self.strike_outer();
        self.unreceived().report_held();
        if canceller.is_some() {
            self.record.rare().canceller = canceller;
        }
    }

    /// Tells the frame outside that its request has cancelled something.
    fn strike_outer(&self) {
        if !self.is_requested && !self.is_exempt {
            frame::current(|outer| outer.is_struck |= outer.request() == Mode::Cancelling);
        }
    }
}
