//! The reference interpreter.
//!
//! It follows the paper's denotational semantics: a computation denotes a tree of requests, and
//! `using` is a fold over the tree of its body. The real implementation captures no continuation,
//! so the two have neither code nor method in common.

mod finally;
mod rule;
mod run;
mod term;
mod tree;
mod waits;

pub use rule::Rule;

use crate::syntax::Program;
use crate::trace::{Ending, Event, Injection, Snapshot, Trace};
use term::Scope;
use tree::{End, Request, Tree};

/// Runs a well-typed program, and gives its trace and the rules that applied.
///
/// # Panics
///
/// If the program is ill-typed and gets stuck.
pub fn interpret(program: &Program, injection: Injection) -> (Trace, Vec<Rule>) {
    let (mut events, mut rules) = (Vec::new(), Vec::new());
    let (mut steps, mut states) = (0, 0..);
    let (mut clauses, mut is_cancelled) = (0, false);
    let mut tree = Scope::new(program, true).user(&program.main);
    let end = loop {
        let (request, rest) = match tree {
            Tree::Leaf(end) => break end,
            Tree::Node(request, rest) => (request, rest),
        };
        tree = rest(match request {
            Request::Operation(effect, _) => panic!("{effect:?} has no runner"),
            Request::Step { label, value, awaits } => {
                events.push(Event::Step(label, value));
                let step = steps;
                steps += 1;
                match injection {
                    Injection::PanicAt(at) if at == step => End::Panicked,
                    Injection::DropAt(at) if at == step && awaits => End::Dropped,
                    Injection::CancelAt(at) if awaits => {
                        is_cancelled = steps >= at;
                        if is_cancelled && clauses == 0 {
                            End::Cancelled
                        } else {
                            End::Value(value)
                        }
                    }
                    _ => End::Value(value),
                }
            }
            Request::StartBody if is_cancelled && clauses == 0 => End::Cancelled,
            Request::StartBody => End::Value(0),
            Request::EnterClause => {
                clauses += 1;
                End::Value(0)
            }
            Request::LeaveClause => {
                clauses -= 1;
                End::Value(0)
            }
            Request::Create { block, value } => {
                let id = states.next().expect("the range is endless");
                events.push(Event::Created(Snapshot { id, block, value }));
                End::Value(id)
            }
            Request::Record(event) => {
                events.push(event);
                End::Value(0)
            }
            Request::Note(rule) => {
                rules.push(rule);
                End::Value(0)
            }
        });
    };
    let ending = match end {
        End::Value(value) | End::Return(value) => Ending::Returned(value),
        End::Raise(exception, payload) => Ending::Raised(exception as u8, payload),
        End::Panicked | End::Dropped | End::Cancelled => Ending::Interrupted,
        End::Kill(signal, _) | End::Abandoned(signal) => panic!("{signal:?} has no block"),
    };
    (Trace { events, ending }, rules)
}
