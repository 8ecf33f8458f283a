//! What async code carries from one poll to the next, and the way of each poll.

mod request;

use crate::poll::frame::{self, Mode, Stance, Tracked, set_shields, shields};
use crate::poll::presence::{Away, Stamp};
use crate::poll::role::Role;
use crate::poll::roll::Ticket;
use crate::poll::unreceived::Unreceived;
use core::mem::take;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};

pub(crate) use frame::stay_cancelled;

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
    record: Tracked,
    stance: Stance,
    ticket: Ticket,
    away: Away,
    phase: Phase,
    /// Counts its polls in one round while it is doubtful, and later those that were silent.
    polls: u8,
    /// Whether its own driver has made a request.
    is_requested: bool,
    /// Whether requests from further out are not for it.
    is_exempt: bool,
    /// Whether its output may be thrown away although no request has come.
    is_detached: bool,
    has_called_roll: bool,
    /// Whether this poll began with none of the executor's budget left, so that silence means nothing.
    is_starved: bool,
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
            record: Tracked::NEW,
            stance: Stance::NEW,
            ticket: Ticket::default(),
            away: Away::default(),
            phase: Phase::Fresh,
            polls: 0,
            is_requested: false,
            is_exempt: false,
            is_detached: false,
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
        self.stance.mode == Mode::Cancelling
    }

    /// Whether anything is live inside.
    #[inline]
    pub(crate) fn is_busy(&self) -> bool {
        !self.record.is_blank() && (self.record.shields != 0 || self.record.has_live())
    }

    #[inline]
    pub(crate) fn is_requested(&self) -> bool {
        self.is_requested
    }

    /// Whether no request has come. One from further out must not be taken for its driver's own.
    #[inline]
    pub(crate) fn is_undisturbed(&self) -> bool {
        !self.is_requested
            && !self.record.is_struck
            && (self.is_exempt || frame::request() == Mode::Running)
    }

    /// Makes its driver's request.
    #[inline]
    pub(crate) fn request(&mut self) {
        self.is_requested = true;
    }

    /// Says that its output may be thrown away although no request has come.
    #[inline]
    pub(crate) fn detach(&mut self) {
        self.is_detached = true;
    }

    /// The failures of clean-up that its output may hold, if it is a driver or a member.
    #[inline]
    pub(crate) fn unreceived(&mut self) -> Unreceived {
        if self.record.rare.is_none() {
            return Unreceived::NONE;
        }
        self.record.rare.take().map_or(Unreceived::NONE, |mut rare| take(&mut rare.failures))
    }

    #[inline(always)]
    fn admit(&mut self, role: Role, waker: &Waker) -> Turn {
        let (request, is_at_risk) = frame::current(|outer| (outer.request(), outer.is_at_risk(0)));
        self.stance.is_at_risk = is_at_risk && role != Role::Action
            || self.is_requested
            || self.is_detached
            || role == Role::Member;
        self.is_exempt |= role == Role::Action;
        let request = if self.is_exempt { Mode::Running } else { request };
        if request == Mode::Running && !self.is_requested && !self.record.is_struck {
            self.is_exempt |= role == Role::Shield;
            return Turn::Poll(Mode::Running);
        }
        self.admit_to_request(role, request, waker)
    }

    /// Puts back what the suspended code took along.
    #[inline(always)]
    fn resume(&mut self, mode: Mode, waker: &Waker) -> frame::Entered<'_> {
        self.phase = Phase::Polling;
        self.away.resume();
        (self.stance.round, self.stance.mode) = (self.stance.round.wrapping_add(1), mode);
        let raised = if self.record.shields == 0 { 0 } else { take(&mut self.record.shields) };
        let entered = self.record.enter(self.stance, waker);
        if raised != 0 {
            set_shields(shields() + raised);
        }
        entered
    }

    /// Call when the code is pending. Tells whether it is to be kept.
    #[inline(always)]
    fn suspend(&mut self, stamp: Stamp, outside: u32, role: Role, waker: &Waker) -> bool {
        self.away.suspend(stamp);
        if shields() != outside {
            self.record.shields = shields() - outside;
            set_shields(outside);
        }
        self.phase = Phase::Waiting;
        self.stance.mode == Mode::Running && self.record.rare.is_none()
            || self.is_worth_keeping(role, waker)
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
        if self.record.rare.is_some() {
            self.unreceived().pass_on();
        }
    }
}
