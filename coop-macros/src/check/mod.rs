//! The checks that need no types: modes, jumps, and the shape of clauses and signatures.
//!
//! Code that fails one is replaced by a stand-in. Code whose meaning depends on its place becomes an
//! [`Action`]. So the expander meets only what is valid, and never works out a mode for itself.

mod action;
mod blocks;
mod callees;
mod calls;
mod clauses;
mod code;
mod commits;
mod items;
mod loans;
mod macros;
mod place;
mod signatures;

pub use action::{Access, Action, Actions, AsResult, Bail, HiddenJumps, Site, StateAccess, Stop};
pub use calls::callee;

use coop_syntax::{Broken, Forms, Input, Mode, Program};
use loans::Loans;
use place::Place;
use syn::visit_mut::VisitMut as _;
use syn::{Error, Expr, Pat, Result};

/// A program that is ready to expand.
pub struct Checked {
    /// An error here stands for an inline runner that failed a check.
    pub input: Result<Input>,
    pub forms: Forms,
    pub actions: Actions,
    pub errors: Vec<Error>,
}

struct Checker {
    forms: Forms,
    actions: Actions,
    errors: Vec<Error>,
    place: Place,
    seen: Seen,
    /// Whether the next expression is the operand of a `?`.
    is_performed: bool,
    /// Whether the next expression is a statement, whose value is dropped.
    is_discarded: bool,
    loans: Loans,
    /// How many expressions are around the current one.
    depth: usize,
    /// How many awaits the current function or closure has had so far.
    awaits: usize,
    /// The jumps so far that leave the `try return` clauses of the current `finally`.
    escapes: Vec<(Pat, Expr)>,
}

/// What some code holds.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// Something that will expand to something else.
    rewrite: bool,
    /// A macro that might hide a jump.
    foreign_macro: bool,
    /// `break`, `continue` or `return`.
    jump: bool,
    /// `.await`
    wait: bool,
}

pub fn program(Program { mut input, forms, errors, .. }: Program) -> Checked {
    let actions = Actions::default();
    let mut checker = Checker {
        forms,
        actions,
        errors,
        place: Place::item(),
        seen: Seen::default(),
        is_performed: false,
        is_discarded: false,
        loans: Loans::NotYet,
        depth: 0,
        awaits: 0,
        escapes: Vec::new(),
    };
    let input = checker.input(&mut input).map(|()| input);
    let Checker { forms, actions, errors, .. } = checker;
    Checked { input, forms, actions, errors }
}

impl Checker {
    fn input(&mut self, input: &mut Input) -> Result<()> {
        match input {
            Input::Items(items) => items.iter_mut().for_each(|item| self.visit_stmt_mut(item)),
            Input::Block(header, block) => {
                self.loans = Loans::Impossible;
                self.body(Mode::User, header.is_async, block);
            }
            Input::Inline(inline) => return self.runner(&mut inline.runner, true),
            Input::Runners(runners) => {
                for slot in runners {
                    let Ok(item) = slot else { continue };
                    item.fields.iter_mut().for_each(|fields| self.visit_fields_named_mut(fields));
                    if let Err(error) = self.runner(&mut item.runner, false) {
                        let (vis, name) = (item.vis.clone(), Some(item.name.clone()));
                        *slot = Err(Broken { vis, name, error });
                    }
                }
            }
        }
        Ok(())
    }

    /// Records the mistake, if there is one.
    fn report<T>(&mut self, checked: Result<T>) -> Result<T> {
        checked.inspect_err(|error| self.errors.push(error.clone()))
    }

    /// Checks some code, and tells what it holds.
    fn watching(&mut self, check: impl FnOnce(&mut Self)) -> Seen {
        let outer = std::mem::take(&mut self.seen);
        check(self);
        let seen = self.seen;
        self.seen = Seen {
            rewrite: seen.rewrite || outer.rewrite,
            foreign_macro: seen.foreign_macro || outer.foreign_macro,
            jump: seen.jump || outer.jump,
            wait: seen.wait || outer.wait,
        };
        seen
    }

    fn within<T>(&mut self, place: Place, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let checked = check(self);
        self.place = outer;
        checked
    }
}

/// All of the mistakes, as one error.
fn combine(mistakes: impl IntoIterator<Item = Error>) -> Result<()> {
    let combined = mistakes.into_iter().reduce(|mut first, next| {
        first.combine(next);
        first
    });
    combined.map_or(Ok(()), Err)
}

/// Fails with a mistake that the parser has recorded.
fn parsed(mistake: Option<&Error>) -> Result<()> {
    mistake.cloned().map_or(Ok(()), Err)
}
