//! The paper's finalisation map, extended with `_`, `drop`, `try return` and a runner's own clauses.

use super::Rule;
use super::run::{Exit, record};
use super::term::{Scope, leave, select};
use super::tree::{End, Request, Tree};
use crate::syntax::{Clause, Head, OwnFinally, Program, Using};
use crate::trace::{Event, Snapshot};

impl<'p> Scope<'p> {
    /// Starts the one clause of a `finally` that `end` calls for, or else drops the state.
    pub fn finally(self, clauses: &'p [Clause], end: End, states: Vec<Snapshot>) -> Tree<'p, End> {
        let names = |head| clauses.iter().any(|clause| clause.head == head);
        let namesake = matches!(end, End::Abandoned(signal) if names(Head::Kill(signal)));
        let tree = match choose(clauses, end) {
            None => record(Event::Dropped, &states, Tree::Leaf(end)),
            Some((clause, payload)) if clause.is_try => {
                self.clone().start(clause, payload, &states).bind(move |result| match result {
                    End::Value(_) | End::Return(_) => {
                        record(Event::Dropped, &states, Tree::Leaf(result))
                    }
                    _ => self.finally(clauses, result, states),
                })
            }
            Some((clause, payload)) => self.start(clause, payload, &states).bind(move |result| {
                let passes = matches!(clause.head, Head::Otherwise | Head::Drop);
                let replaces = !passes || !matches!(result, End::Value(_));
                let (raised, raises) =
                    (matches!(end, End::Raise(..)), matches!(result, End::Raise(..)));
                Tree::Leaf(if replaces { result } else { end })
                    .noting(Rule::FinallyCatches, raised && !passes)
                    .noting(Rule::FinallyRaises, raises && !passes)
                    .noting(Rule::FinallyAbandoned, matches!(result, End::Abandoned(_)))
                    .noting(Rule::ExceptionPasses, raised && !replaces)
                    .noting(Rule::ExceptionReplaced, raised && passes && raises && result != end)
                    .noting(Rule::DropClause, clause.head == Head::Drop)
            }),
        };
        tree.noting(Rule::SignalPassesNamesake, namesake)
    }

    /// Runs a clause. A `kill` clause does not get the state, which is dropped first, and a
    /// `try return` clause only borrows it.
    fn start(mut self, clause: &'p Clause, payload: u32, states: &[Snapshot]) -> Tree<'p, End> {
        self.awaits &= clause.head != Head::Drop || clause.awaits;
        let sum = states.iter().map(|state| state.value).sum();
        let seen = if clause.payload.is_some() { payload } else { 0 };
        let body = self.step(clause.label, seen).bind(move |end| match end {
            End::Value(_) => {
                self.with(clause.payload, payload).with(clause.state, sum).user(&clause.body)
            }
            _ => Tree::Leaf(end),
        });
        let body = body.bind(|end| Tree::Leaf(end).after(Request::LeaveClause));
        let body = body.after(Request::EnterClause);
        if clause.is_try {
            return body;
        }
        let killed = matches!(clause.head, Head::Kill(_));
        record(if killed { Event::Dropped } else { Event::Finalised }, states, body)
    }

    /// Finalises a block that has no `finally`: each runner in turn, from right to left. On a
    /// signal the siblings are abandoned, and the sender comes last.
    pub fn own_finally(self, block: &'p Using, exit: Exit) -> Tree<'p, End> {
        let Exit { end, states, sender } = exit;
        let mut tree = Tree::Leaf(match end {
            End::Kill(signal, _) => End::Abandoned(signal),
            _ => end,
        });
        let siblings = (0..states.len()).rev().filter(|&index| Some(index) != sender);
        for index in siblings.chain(sender) {
            let (program, state) = (self.program, states[index]);
            let own = &program.runners[block.members[index].runner].finally;
            tree = tree.bind(move |so_far| {
                let is_sender =
                    Some(index) == sender && !matches!(so_far, End::Panicked | End::Dropped);
                let seen = if is_sender { end } else { so_far };
                let Some(own) = own else {
                    return record(Event::Dropped, &[state], Tree::Leaf(seen));
                };
                let has = |head| own.clauses.iter().any(|clause| clause.head == head);
                let dropped = matches!(seen, End::Abandoned(_)) && has(Head::Drop);
                let raised = matches!(seen, End::Raise(..)) && has(Head::Return);
                if choose(&own.clauses, seen).is_none() {
                    return record(Event::Dropped, &[state], Tree::Leaf(seen));
                }
                own_clause(program, own, seen, state)
                    .noting(Rule::OwnException, raised)
                    .noting(Rule::OwnKill, is_sender)
                    .noting(Rule::OwnDrop, dropped && sender.is_none())
                    .noting(Rule::SiblingAbandoned, dropped && sender.is_some())
                    .noting(Rule::SiblingSeesException, raised && matches!(end, End::Value(_)))
            });
        }
        tree
    }
}

/// Starts the one of a runner's own clauses that `seen` calls for, or else drops the state.
fn own_clause<'p>(
    program: &'p Program,
    own: &'p OwnFinally,
    seen: End,
    state: Snapshot,
) -> Tree<'p, End> {
    let Some((clause, payload)) = choose(&own.clauses, seen) else {
        return record(Event::Dropped, &[state], Tree::Leaf(seen));
    };
    Scope::new(program, own.awaits)
        .start(clause, payload, &[state])
        .bind(|result| leave(&own.raises, result))
        .bind(move |result| match (result, clause.is_try) {
            (End::Value(_), true) => record(Event::Dropped, &[state], Tree::Leaf(seen)),
            (End::Value(_), false) => Tree::Leaf(seen),
            (_, true) => own_clause(program, own, result, state),
            (_, false) => Tree::Leaf(result),
        })
        .noting(Rule::OwnReturn, clause.head == Head::Return)
}

/// The clause that names `end`, or else `_` for a value or an exception. A cancellation prefers `_`.
fn choose(clauses: &[Clause], end: End) -> Option<(&Clause, u32)> {
    let otherwise = clauses.iter().find(|it| it.is_otherwise()).map(|clause| (clause, 0));
    let named = select(clauses, end);
    match end {
        End::Value(_) | End::Raise(..) => named.or(otherwise),
        End::Cancelled => otherwise.or(named),
        End::Dropped => named.filter(|(clause, _)| !clause.awaits),
        _ => named,
    }
}
