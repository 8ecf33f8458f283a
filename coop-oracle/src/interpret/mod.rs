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
    let (mut steps, mut states) = (0.., 0..);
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
                match (injection, steps.next()) {
                    (Injection::PanicAt(at), Some(step)) if at == step => End::Interrupted,
                    (Injection::CancelAt(at), Some(step)) if at == step && awaits => {
                        End::Interrupted
                    }
                    _ => End::Value(value),
                }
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
        End::Interrupted => Ending::Interrupted,
        End::Kill(signal, _) | End::Abandoned(signal) => panic!("{signal:?} has no block"),
    };
    (Trace { events, ending }, rules)
}
