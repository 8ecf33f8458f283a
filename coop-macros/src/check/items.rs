//! Effects, functions, closures and runners, whose bodies start afresh.

use super::loans::Loans;
use super::place::Place;
use super::{Checker, clauses, parsed, signatures};
use crate::messages;
use coop_syntax::{Broken, Closure, Effect, Function, Mode, Runner, Signature};
use syn::visit_mut::VisitMut as _;
use syn::{Block, Result, Type};

impl Checker {
    pub(super) fn body(&mut self, mode: Mode, is_async: bool, body: &mut Block) {
        self.within(Place::body(mode, is_async), |checker| checker.visit_block_mut(body));
    }

    fn signature(&mut self, signature: &mut Signature, takes_runners: bool) {
        for param in &mut signature.params {
            if !(takes_runners && self.forms.runner_type(&param.ty).is_some()) {
                self.visit_type_mut(&mut param.ty);
            }
        }
        let types = signature.output.iter_mut().chain(&mut signature.sets.state);
        types.for_each(|ty| self.visit_type_mut(ty));
    }

    fn body_of(&mut self, mode: Mode, signature: &Signature, loans: Loans, body: &mut Block) {
        let is_unit = |ty: &Type| matches!(ty, Type::Tuple(ty) if ty.elems.is_empty());
        let gives_value = !signature.output.as_ref().is_none_or(is_unit);
        let place = Place { gives_value, ..Place::body(mode, signature.asyncness.is_some()) };
        self.with_loans(loans, |checker| checker.within(place, |it| it.visit_block_mut(body)));
    }

    pub(super) fn closure(&mut self, Closure { mode, signature, body, .. }: &mut Closure) {
        self.signature(signature, false);
        self.body_of(*mode, signature, Loans::NotYet, body);
    }

    pub(super) fn function(&mut self, function: &mut Function) {
        let Function { attrs, mode, signature, body, .. } = function;
        self.errors.extend(messages::test_attribute(attrs).err());
        self.signature(signature, true);
        let loans = if signature.sets.uses.is_empty() { Loans::Impossible } else { Loans::NotYet };
        if let Some(body) = body {
            self.body_of(*mode, signature, loans, body);
            messages::scope_attribute(attrs, body);
        }
    }

    pub(super) fn effect(&mut self, effect: &mut Effect) {
        for mut operation in std::mem::take(&mut effect.operations) {
            let signature = &mut operation.signature;
            self.signature(signature, false);
            if let Some(body) = &mut operation.body {
                self.body_of(Mode::User, signature, Loans::NotYet, body);
                messages::scope_attribute(&mut operation.attrs, body);
            }
            match self.report(signatures::operation(signature, operation.body.is_some())) {
                Ok(()) => effect.operations.push(operation),
                Err(error) => {
                    let (vis, name) = (effect.vis.clone(), Some(operation.signature.name));
                    effect.broken.push(Broken { vis, name, error });
                }
            }
        }
    }

    pub(super) fn runner(&mut self, runner: &mut Runner, is_inline: bool) -> Result<()> {
        parsed(runner.finally.as_ref().and_then(|finally| finally.clauses.mistake.as_ref()))?;
        for co_operation in runner.impls.iter_mut().flat_map(|found| &mut found.co_operations) {
            self.signature(&mut co_operation.signature, false);
            self.body_of(
                Mode::Kernel,
                &co_operation.signature,
                Loans::NotYet,
                &mut co_operation.body,
            );
            messages::scope_attribute(&mut co_operation.attrs, &mut co_operation.body);
        }
        for (_, hook) in runner.forwards.iter_mut().filter_map(|forward| forward.hook.as_mut()) {
            self.body(Mode::Kernel, false, hook);
        }
        if let Some(finally) = &mut runner.finally {
            self.within(Place::body(Mode::User, finally.asyncness.is_some()), |checker| {
                checker.clause_bodies(&mut finally.clauses, false);
            });
            self.report(clauses::own_finally(&finally.clauses, finally.asyncness.is_some()))?;
        }
        self.report(signatures::runner(runner, is_inline))
    }
}
