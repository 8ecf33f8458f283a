//! The meaning of terms: a kernel computation maps a state to a tree of ends and final states.

use super::Rule;
use super::tree::{End, Request, Tree};
use crate::syntax::{Abstraction, Clause, Exception, Head, Label, Program, Term, Value, Var};

/// What a term is evaluated in.
#[derive(Clone)]
pub(super) struct Scope<'p> {
    pub program: &'p Program,
    /// Whether the steps here await in an async program.
    pub awaits: bool,
    variables: Vec<(Var, u32)>,
}

impl<'p> Scope<'p> {
    pub fn new(program: &'p Program, awaits: bool) -> Self {
        Self { program, awaits, variables: Vec::new() }
    }

    pub fn with(mut self, variable: Option<Var>, value: u32) -> Self {
        self.variables.extend(variable.map(|variable| (variable, value)));
        self
    }

    fn value(&self, Value(constant, variable): Value) -> u32 {
        let look_up = |name| self.variables.iter().find(|it| it.0 == name).expect("unbound").1;
        constant + variable.map_or(0, look_up)
    }

    pub fn step(&self, label: Label, value: u32) -> Tree<'p, End> {
        Tree::request(Request::Step { label, value, awaits: self.awaits })
    }

    /// A user computation is a kernel computation that never touches the state.
    pub fn user(self, term: &'p Term) -> Tree<'p, End> {
        self.kernel(term, 0).map(|(end, _)| end)
    }

    pub fn kernel(self, term: &'p Term, state: u32) -> Tree<'p, (End, u32)> {
        let leaf = |end| Tree::Leaf((end, state));
        let stateless = |tree: Tree<'p, End>| tree.map(move |end| (end, state));
        match term {
            Term::Value(value) => leaf(End::Value(self.value(*value))),
            Term::Raise(exception, value) => leaf(End::Raise(*exception, self.value(*value))),
            Term::Kill(signal, value) => leaf(End::Kill(*signal, self.value(*value))),
            Term::Return(value) => leaf(End::Return(self.value(*value))),
            Term::Getenv => leaf(End::Value(state)),
            Term::Setenv(value, rest) => {
                let state = self.value(*value);
                self.kernel(rest, state)
            }
            Term::Step(label, value) => stateless(self.step(*label, self.value(*value))),
            Term::Operation(effect, value) => {
                stateless(Tree::request(Request::Operation(*effect, self.value(*value))))
            }
            Term::Let(variable, first, rest) => {
                self.clone().kernel(first, state).bind(|(end, state)| match end {
                    End::Value(value) => self.with(Some(*variable), value).kernel(rest, state),
                    _ => Tree::Leaf((end, state)),
                })
            }
            Term::IfEven(value, even, odd) => {
                let branch = if self.value(*value).is_multiple_of(2) { even } else { odd };
                self.kernel(branch, state)
            }
            Term::Apply(index, value) => {
                let function = &self.program.functions[*index];
                Scope::new(self.program, function.awaits)
                    .apply(&function.code, self.value(*value), state)
                    .bind(move |it| Tree::Leaf(it).noting(Rule::KernelFunction, it.1 != state))
                    .noting(Rule::UserFunction, function.kills.is_none())
            }
            Term::Try(body, clauses) => (self.clone().kernel(body, state))
                .bind(|(end, state)| self.handle(clauses, end, state, Rule::TryCatches)),
            Term::Converting(body) => (self.kernel(body, state))
                .bind(|(end, state)| leave(&[Exception::E2], end).map(move |end| (end, state))),
            Term::User(body, clauses) => (self.clone().user(body))
                .bind(move |end| self.handle(clauses, end, state, Rule::UserCatches)),
            Term::Kernel(block) => stateless(self.switch_to_kernel(block)),
            Term::Using(block) => stateless(self.using(block)),
        }
    }

    pub fn apply(self, code: &'p Abstraction, argument: u32, state: u32) -> Tree<'p, (End, u32)> {
        (self.with(Some(code.parameter), argument).kernel(&code.body, state))
            .bind(|(end, state)| leave(&code.raises, end).map(move |end| (end, state)))
    }

    /// Applies the clauses of a `with` to the way that its block ended.
    fn handle(self, with: &'p [Clause], end: End, state: u32, rule: Rule) -> Tree<'p, (End, u32)> {
        let Some((clause, payload)) = select(with, end) else {
            return Tree::Leaf((end, state))
                .noting(Rule::SignalPassesTry, matches!(end, End::Kill(..)));
        };
        self.step(clause.label, payload)
            .bind(move |end| match end {
                End::Value(_) => self.with(clause.payload, payload).kernel(&clause.body, state),
                _ => Tree::Leaf((end, state)),
            })
            .bind(|(end, state)| {
                let named = matches!(end, End::Raise(..)) && select(with, end).is_some();
                Tree::Leaf((end, state)).noting(Rule::RaisePastSibling, named)
            })
            .noting(rule, clause.head != Head::Return)
            .noting(Rule::GuardFails, !clause.guarded && has_guard(with, clause.head))
    }
}

/// How a body with this `raises` list ends, as its caller sees it.
pub(super) fn leave<'p>(raises: &[Exception], end: End) -> Tree<'p, End> {
    match (end, raises) {
        (End::Return(value), _) => Tree::Leaf(End::Value(value)),
        (End::Raise(raised, payload), &[only]) => {
            Tree::Leaf(End::Raise(only, payload)).noting(Rule::Conversion, raised != only)
        }
        _ => Tree::Leaf(end),
    }
}

/// The first clause that names `end`, and the payload that it gets.
pub(super) fn select(clauses: &[Clause], end: End) -> Option<(&Clause, u32)> {
    let (head, payload) = match end {
        End::Value(value) => (Head::Return, value),
        End::Raise(exception, payload) => (Head::Raise(exception), payload),
        End::Kill(signal, payload) => (Head::Kill(signal), payload),
        End::Abandoned(_) | End::Panicked | End::Dropped | End::Cancelled => (Head::Drop, 0),
        End::Return(_) => return None,
    };
    let fits = |it: &&Clause| it.head == head && (!it.guarded || payload.is_multiple_of(2));
    clauses.iter().find(fits).map(|clause| (clause, payload))
}

fn has_guard(clauses: &[Clause], head: Head) -> bool {
    clauses.iter().any(|clause| clause.head == head && clause.guarded)
}
