//! The checks that need no types: modes, jumps, and the shape of clauses and signatures.
//!
//! Code that fails one is replaced by a stand-in, so the expander meets only what is valid.

mod clauses;
mod code;
mod place;
mod signatures;

use crate::syntax::{Broken, Errors, Forms, Input, Mode, Program, Runner};
use place::Place;
use syn::visit_mut::VisitMut as _;

struct Checker<'a> {
    forms: &'a mut Forms,
    errors: &'a mut Errors,
    place: Place,
}

pub fn program(program: &mut Program) {
    let mut checker =
        Checker { forms: &mut program.forms, errors: &mut program.errors, place: Place::item() };
    match &mut program.input {
        Input::Items(items) => items.iter_mut().for_each(|item| checker.visit_stmt_mut(item)),
        Input::Block(header, block) => checker.body(Mode::User, header.is_async, block),
        Input::Runners(runners) => {
            for slot in runners {
                let Ok(item) = slot else { continue };
                if let Some(fields) = &mut item.fields {
                    checker.visit_fields_named_mut(fields);
                }
                if let Err(error) = checker.runner(&mut item.runner, false) {
                    checker.errors.0.push(error.clone());
                    *slot =
                        Err(Broken { vis: item.vis.clone(), name: Some(item.name.clone()), error });
                }
            }
        }
        Input::Inline(inline) => {
            if let Err(error) = checker.runner(&mut inline.runner, true) {
                program.input = Input::Broken(checker.errors.report(error));
            }
        }
        Input::Undecided(_) | Input::Broken(_) => {}
    }
}

impl Checker<'_> {
    fn runner(&mut self, runner: &mut Runner, is_inline: bool) -> syn::Result<()> {
        for co_operation in
            runner.impls.iter_mut().flat_map(|implementation| &mut implementation.co_operations)
        {
            self.signature(&mut co_operation.signature, false);
            self.body(
                Mode::Kernel,
                co_operation.signature.asyncness.is_some(),
                &mut co_operation.body,
            );
        }
        for (_, hook) in runner.forwards.iter_mut().filter_map(|forward| forward.hook.as_mut()) {
            self.body(Mode::Kernel, false, hook);
        }
        if let Some(finally) = &mut runner.finally {
            self.within(Place::body(Mode::User, finally.asyncness.is_some()), |checker| {
                checker.clause_bodies(&mut finally.clauses, false);
            });
            clauses::own_finally(&finally.clauses)?;
        }
        signatures::runner(runner, is_inline)
    }
}

/// All of the mistakes, as one error.
fn combine(mistakes: impl IntoIterator<Item = syn::Error>) -> syn::Result<()> {
    let combined = mistakes.into_iter().reduce(|mut first, next| {
        first.combine(next);
        first
    });
    combined.map_or(Ok(()), Err)
}
