//! The walk over code, which checks each form and jump against its place.

use super::place::{AMBIGUOUS, Code, LEAVES_BLOCK, Place, Target};
use super::{Checker, clauses, signatures};
use crate::syntax::{ClauseKind, Clauses, Form, FormId, Mode, Signature, Word, unknown_type};
use syn::spanned::Spanned as _;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Error, Expr, Label, Result, Stmt, Type};

impl Checker<'_> {
    pub(super) fn within(&mut self, place: Place, check: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.place, place);
        check(self);
        self.place = outer;
    }

    pub(super) fn body(&mut self, mode: Mode, is_async: bool, body: &mut Block) {
        self.within(Place::body(mode, is_async), |checker| checker.visit_block_mut(body));
    }

    pub(super) fn signature(&mut self, signature: &mut Signature, takes_runners: bool) {
        for param in &mut signature.params {
            if !(takes_runners && self.forms.runner_type(&param.ty).is_some()) {
                self.visit_type_mut(&mut param.ty);
            }
        }
        signature
            .output
            .iter_mut()
            .chain(&mut signature.sets.state)
            .for_each(|ty| self.visit_type_mut(ty));
    }

    fn expr(&mut self, expr: &mut Expr, is_tail: bool) {
        self.place.is_tail = is_tail;
        self.visit_expr_mut(expr);
    }

    fn block(&mut self, block: &mut Block, is_tail: bool) {
        self.place.is_tail = is_tail;
        self.visit_block_mut(block);
    }

    fn under(&mut self, target: Target, body: &mut Block, is_tail: bool) {
        self.place.targets.push(target);
        self.block(body, is_tail);
        self.place.targets.pop();
    }

    fn in_loop(&mut self, label: Option<&Label>, body: &mut Block) {
        self.under(Target::Loop(label.map(|label| label.name.clone())), body, false);
    }

    pub(super) fn clause_bodies(&mut self, clauses: &mut Clauses, is_tail: bool) {
        for clause in &mut clauses.list {
            let is_tail = is_tail && !matches!(clause.kind, ClauseKind::Otherwise);
            let mut check = |checker: &mut Self| {
                clause.guard.iter_mut().for_each(|guard| checker.expr(guard, false));
                checker.expr(&mut clause.body, is_tail);
            };
            if matches!(clause.kind, ClauseKind::Drop) {
                let reason = "a `drop` clause may run during a panic, so it performs nothing and raises nothing";
                self.within(Place { is_drop_clause: true, ..self.place.ordinary(reason) }, check);
            } else {
                check(self);
            }
        }
    }

    /// The body of a `using` or `kernel` block.
    fn finalised(&mut self, mode: Mode, body: &mut Block, has_return: bool, is_tail: bool) {
        let no_return = if has_return {
            None
        } else if is_tail {
            self.place.no_return
        } else {
            Some(LEAVES_BLOCK)
        };
        let place = Place {
            no_return,
            targets: vec![Target::Finalised],
            ..Place::body(mode, self.place.is_async)
        };
        self.within(place, |checker| checker.visit_block_mut(body));
    }

    fn form(&mut self, form: &mut Form, is_tail: bool) -> Result<()> {
        match form {
            Form::Using(using) => {
                self.place.allows("using", Some(Mode::User), using.span)?;
                self.expr(&mut using.runner, false);
                using.init.iter_mut().for_each(|init| self.expr(init, false));
                let has_return = using.finally.as_ref().is_some_and(Clauses::has_return);
                self.finalised(Mode::User, &mut using.body, has_return, is_tail);
                if let Some(finally) = &mut using.finally {
                    self.clause_bodies(finally, is_tail);
                    clauses::finally(finally)?;
                }
                signatures::pairing(&using.runner)
            }
            Form::Kernel(kernel) => {
                self.place.allows("kernel", Some(Mode::User), kernel.span)?;
                self.expr(&mut kernel.init, false);
                self.finalised(
                    Mode::Kernel,
                    &mut kernel.body,
                    kernel.finally.has_return(),
                    is_tail,
                );
                self.clause_bodies(&mut kernel.finally, is_tail);
                clauses::finally(&kernel.finally)
            }
            Form::Handle(handle) => {
                let mut place = Place { is_tail, ..self.place.clone() };
                if handle.switches {
                    self.place.allows("user", Some(Mode::Kernel), handle.span)?;
                    (place.code, place.has_state) = (Code::Coop(Mode::User), false);
                } else {
                    self.place.allows("try", None, handle.span)?;
                }
                if handle.clauses.has_return() {
                    (place.no_return, place.is_tail) = (Some(AMBIGUOUS), false);
                }
                self.within(place, |checker| checker.visit_block_mut(&mut handle.body));
                self.clause_bodies(&mut handle.clauses, is_tail);
                clauses::with(&handle.clauses)
            }
            Form::Closure(closure) => {
                self.signature(&mut closure.signature, false);
                self.body(closure.mode, false, &mut closure.body);
                Ok(())
            }
            Form::Function(function) => {
                self.signature(&mut function.signature, true);
                if let Some(body) = &mut function.body {
                    self.body(function.mode, function.signature.asyncness.is_some(), body);
                }
                Ok(())
            }
            Form::Effect(effect) => {
                for mut operation in std::mem::take(&mut effect.operations) {
                    self.signature(&mut operation.signature, false);
                    if let Some(body) = &mut operation.body {
                        self.body(Mode::User, operation.signature.asyncness.is_some(), body);
                    }
                    match signatures::operation(&mut operation.signature) {
                        Ok(()) => effect.operations.push(operation),
                        Err(error) => {
                            self.errors.0.push(error.clone());
                            let name = Some(operation.signature.name);
                            effect.broken.push(crate::syntax::Broken {
                                vis: effect.vis.clone(),
                                name,
                                error,
                            });
                        }
                    }
                }
                Ok(())
            }
            Form::Arguments(arguments) => {
                // Ordinary Rust keeps the arguments as they were written.
                if self.place.has_state || matches!(self.place.code, Code::Coop(_)) {
                    arguments
                        .expressions
                        .iter_mut()
                        .for_each(|argument| self.expr(argument, false));
                }
                Ok(())
            }
            Form::RunnerType(runner) => Err(Error::new(
                runner.span,
                "`impl runner` can only be the type of a parameter of a user or kernel function",
            )),
            Form::ClosureType(_) | Form::Broken(_) | Form::Disabled => Ok(()),
        }
    }

    fn form_at(&mut self, id: FormId, is_tail: bool) -> Result<()> {
        let Some(mut form) = self.forms.take(id) else { return Ok(()) };
        let checked = self.form(&mut form, is_tail);
        self.forms.put(id, form);
        checked
    }

    /// Checks an expression that is, or may be, one of λcoop's, before what is inside it.
    fn own_rule(&mut self, expr: &Expr) -> Result<()> {
        let place = &self.place;
        let is_coop = matches!(place.code, Code::Coop(_));
        match expr {
            Expr::Break(jump) => match Word::of_break(jump) {
                Some(Word::Raise) => place.allows("raise", None, jump.break_token.span).map(drop),
                Some(_) => {
                    place.allows("kill", Some(Mode::Kernel), jump.break_token.span).map(drop)
                }
                None => place.jump("break", jump.label.as_ref(), jump.break_token.span),
            },
            Expr::Continue(jump) => {
                place.jump("continue", jump.label.as_ref(), jump.continue_token.span)
            }
            Expr::Return(jump) => place
                .no_return
                .map_or(Ok(()), |reason| Err(Error::new(jump.return_token.span, reason))),
            Expr::Await(wait) if is_coop && !place.is_async => Err(Error::new(
                wait.await_token.span,
                "this code is not async, so it cannot await; write `async` before `user fn`, `kernel fn`, `fn` or `finally`, or open the block with `coop! { async; .. }`",
            )),
            Expr::Await(wait) if place.is_drop_clause => Err(Error::new(
                wait.await_token.span,
                "a `drop` clause runs in a destructor, so it cannot await; await in a `_` clause",
            )),
            Expr::Try(attempt) if place.is_drop_clause => {
                place.allows("?", None, attempt.question_token.span).map(drop)
            }
            Expr::Call(call) if is_coop || place.has_state => {
                let (word, arity, shape) = match Word::of_call(call) {
                    Some(Word::Getenv) => ("getenv", 0, "`getenv()` takes no argument"),
                    Some(_) => ("setenv", 1, "`setenv(..)` takes one argument, the new state"),
                    None => return Ok(()),
                };
                match (call.args.len() == arity, place.has_state) {
                    (true, false) => {
                        place.allows(word, Some(Mode::Kernel), call.func.span()).map(drop)
                    }
                    (false, true) => Err(Error::new_spanned(call, shape)),
                    _ => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    fn children(&mut self, expr: &mut Expr, is_tail: bool) {
        match expr {
            Expr::Block(block) => match &block.label {
                Some(label) => {
                    self.under(Target::Block(label.name.clone()), &mut block.block, is_tail)
                }
                None => self.block(&mut block.block, is_tail),
            },
            Expr::Unsafe(block) => self.block(&mut block.block, is_tail),
            Expr::Paren(inner) => self.expr(&mut inner.expr, is_tail),
            Expr::Group(inner) => self.expr(&mut inner.expr, is_tail),
            Expr::Return(jump) => jump.expr.iter_mut().for_each(|value| self.expr(value, true)),
            Expr::If(branch) => {
                self.expr(&mut branch.cond, false);
                self.block(&mut branch.then_branch, is_tail);
                branch.else_branch.iter_mut().for_each(|(_, other)| self.expr(other, is_tail));
            }
            Expr::Match(choice) => {
                self.expr(&mut choice.expr, false);
                for arm in &mut choice.arms {
                    self.visit_pat_mut(&mut arm.pat);
                    self.expr(&mut arm.body, is_tail);
                }
            }
            Expr::Loop(repeat) => self.in_loop(repeat.label.as_ref(), &mut repeat.body),
            Expr::While(repeat) => {
                self.place
                    .targets
                    .push(Target::Loop(repeat.label.as_ref().map(|label| label.name.clone())));
                self.expr(&mut repeat.cond, false);
                self.place.targets.pop();
                self.in_loop(repeat.label.as_ref(), &mut repeat.body);
            }
            Expr::ForLoop(repeat) => {
                self.expr(&mut repeat.expr, false);
                self.in_loop(repeat.label.as_ref(), &mut repeat.body);
            }
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) => {
                let reason = "a closure or an `async` block cannot perform; use a loop, or a `user fn(..) { .. }` closure";
                self.within(self.place.ordinary(reason), |checker| {
                    visit_mut::visit_expr_mut(checker, expr)
                });
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

impl VisitMut for Checker<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let is_tail = std::mem::take(&mut self.place.is_tail);
        let checked = match FormId::of_expr(expr) {
            Some(id) => self.form_at(id, is_tail),
            None => self.own_rule(expr).map(|()| self.children(expr, is_tail)),
        };
        self.place.is_tail = false;
        if let Err(error) = checked {
            let stand_in = self.errors.report(error);
            let diverges = matches!(expr, Expr::Break(_) | Expr::Continue(_) | Expr::Return(_));
            *expr =
                if diverges { Expr::Verbatim(quote::quote!(match #stand_in {})) } else { stand_in };
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let is_tail = std::mem::take(&mut self.place.is_tail);
        let count = block.stmts.len();
        for (index, stmt) in block.stmts.iter_mut().enumerate() {
            self.place.is_tail =
                is_tail && index + 1 == count && matches!(stmt, Stmt::Expr(_, None));
            self.visit_stmt_mut(stmt);
        }
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        self.within(Place::item(), |checker| visit_mut::visit_item_mut(checker, item));
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let id = FormId::of_macro(call).or_else(|| FormId::of_arguments(call));
        if let Some(Err(error)) = id.map(|id| self.form_at(id, false)) {
            self.errors.0.push(error);
        }
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        let Type::Macro(call) = ty else { return visit_mut::visit_type_mut(self, ty) };
        if let Some(Err(error)) = FormId::of_macro(&call.mac).map(|id| self.form_at(id, false)) {
            *ty = Type::Verbatim(unknown_type(&error));
            self.errors.0.push(error);
        }
    }

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}
