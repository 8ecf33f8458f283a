//! `using`, `kernel`, `try` and `user` blocks, and their clauses.

use super::loans::Loans;
use super::place::{AMBIGUOUS, Code, LEAVES_BLOCK, Place, Target};
use super::{Action, Checker, HiddenJumps, clauses, parsed, signatures};
use crate::messages::warnings;
use coop_syntax::{ClauseKind, Clauses, Handle, KernelBlock, Mode, Using};
use syn::visit_mut::VisitMut as _;
use syn::{Block, Expr, Result};

impl Checker {
    pub(super) fn using(&mut self, mut using: Box<Using>, is_tail: bool) -> Result<Expr> {
        parsed(using.mistake.as_ref())?;
        parsed(using.finally.as_ref().and_then(|finally| finally.mistake.as_ref()))?;
        let span = using.span;
        let mut site = self.report(self.place.allows("using", Some(Mode::User), span))?;
        self.expr(&mut using.runner, false);
        using.init.iter_mut().for_each(|init| self.expr(init, false));
        let awaits = self.awaits;
        self.with_loans(Loans::NotYet, |checker| {
            checker.finalised(Mode::User, &mut using.body, using.finally.as_ref(), is_tail);
        });
        if let Some(finally) = &mut using.finally {
            self.clause_bodies(finally, is_tail);
            self.report(clauses::finally(finally, site.is_async))?;
        }
        self.report(signatures::pairing(&using.runner))?;
        site.awaits = self.awaits > awaits;
        Ok(self.act(Action::Using(site, using), span))
    }

    pub(super) fn kernel(&mut self, mut kernel: Box<KernelBlock>, is_tail: bool) -> Result<Expr> {
        parsed(kernel.finally.mistake.as_ref())?;
        let span = kernel.span;
        let mut site = self.report(self.place.allows("kernel", Some(Mode::User), span))?;
        self.expr(&mut kernel.init, false);
        let awaits = self.awaits;
        self.finalised(Mode::Kernel, &mut kernel.body, Some(&kernel.finally), is_tail);
        self.clause_bodies(&mut kernel.finally, is_tail);
        self.report(clauses::finally(&kernel.finally, site.is_async))?;
        site.awaits = self.awaits > awaits;
        Ok(self.act(Action::Kernel(site, kernel), span))
    }

    pub(super) fn handle(&mut self, mut handle: Box<Handle>, is_tail: bool) -> Result<Expr> {
        parsed(handle.clauses.mistake.as_ref())?;
        let span = handle.span;
        let (word, needs) =
            if handle.switches { ("user", Some(Mode::Kernel)) } else { ("try", None) };
        let site = self.report(self.place.allows(word, needs, span))?;
        let targets = std::mem::take(&mut self.place.targets);
        let mut place = Place { targets, ..self.place.clone() };
        if handle.switches {
            (place.code, place.has_state) = (Code::Coop(Mode::User), false);
        }
        let has_return = handle.clauses.has_return();
        if has_return {
            place.no_return = Some(AMBIGUOUS);
        }
        let (is_tail_of_body, mut jumps) =
            (is_tail && !has_return && handle.has_with, HiddenJumps::default());
        self.place.targets = self.within(place, |checker| {
            let body = |it: &mut Self| it.under(Target::Handled, &mut handle.body, is_tail_of_body);
            if checker.watching(body).foreign_macro {
                jumps.from_body = checker.place.innermost_loop(span);
            }
            std::mem::take(&mut checker.place.targets)
        });
        self.place.targets.push(Target::Handled);
        let seen = self.watching(|checker| checker.clause_bodies(&mut handle.clauses, is_tail));
        self.place.targets.pop();
        jumps.from_clauses = seen.foreign_macro && self.place.is_in_loop();
        self.report(clauses::with(&handle.clauses))?;
        Ok(self.act(Action::Handle(site, handle, jumps), span))
    }

    /// The body of a `using` or `kernel` block.
    fn finalised(
        &mut self,
        mode: Mode,
        body: &mut Block,
        clauses: Option<&Clauses>,
        is_tail: bool,
    ) {
        let no_return = match (clauses.is_some_and(Clauses::has_return), is_tail) {
            (true, _) => None,
            (false, true) => self.place.no_return,
            (false, false) => Some(LEAVES_BLOCK),
        };
        let place = Place {
            no_return,
            targets: vec![Target::Finalised],
            is_certain: self.place.is_certain,
            ..Place::body(mode, self.place.is_async)
        };
        self.within(place, |checker| checker.visit_block_mut(body));
    }

    pub(super) fn clause_bodies(&mut self, clauses: &mut Clauses, is_tail: bool) {
        warnings::survey(clauses);
        for clause in &mut clauses.list {
            let is_tail = is_tail && !matches!(clause.kind, ClauseKind::Otherwise);
            let (awaits, mut may_hide_break) = (self.awaits, false);
            let mut check = |checker: &mut Self| {
                checker.visit_pat_mut(&mut clause.pat);
                clause.state.iter_mut().for_each(|state| checker.visit_pat_mut(state));
                clause.guard.iter_mut().for_each(|guard| checker.expr(guard, false));
                checker.expr(&mut clause.body, is_tail);
            };
            match clause.kind {
                _ if clause.is_try => self.commit(&mut clauses.jumps, check),
                ClauseKind::Drop => self.within(self.place.drop_clause(false), check),
                ClauseKind::AsyncDrop => self.within(self.place.drop_clause(true), check),
                // In async code it may expand to a labelled block.
                ClauseKind::Otherwise if self.place.is_async => {
                    self.place.targets.push(Target::Handled);
                    may_hide_break = self.watching(check).foreign_macro && self.place.is_in_loop();
                    self.place.targets.pop();
                }
                _ => check(self),
            }
            (clause.awaits, clause.may_hide_break) = (self.awaits > awaits, may_hide_break);
        }
        clauses.jumps.iter_mut().for_each(|(_, jump)| self.expr(jump, false));
    }
}
