//! The walk over code, which checks each expression against its place.

use super::loans::Loans;
use super::place::{Place, Target};
use super::{Access, Action, Checker, Site, StateAccess, Stop};
use crate::messages::closures;
use coop_syntax::{Form, FormId, Mode, StopWord, stand_in, unknown_type};
use proc_macro2::Span;
use std::mem::{replace, take};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Block, Error, Expr, ExprBreak, ExprCall, ExprMacro, Label, Lifetime, Local, Result, Stmt,
    StmtMacro, Type,
};

/// The word, if a call is of `getenv` or `setenv`.
fn state_word(call: &ExprCall) -> Option<(&'static str, Span)> {
    let Expr::Path(callee) = &*call.func else { return None };
    let name = callee.path.get_ident().filter(|_| callee.qself.is_none())?;
    ["getenv", "setenv"].into_iter().find(|word| name == word).map(|word| (word, name.span()))
}

impl Checker {
    /// Gives the expression that stands for an action.
    pub(super) fn act(&mut self, action: Action, span: Span) -> Expr {
        self.seen.rewrite = true;
        self.actions.add(action, span)
    }

    pub(super) fn expr(&mut self, expr: &mut Expr, is_tail: bool) {
        self.place.is_tail = is_tail;
        self.visit_expr_mut(expr);
    }

    fn block(&mut self, block: &mut Block, is_tail: bool) {
        self.place.is_tail = is_tail;
        self.visit_block_mut(block);
    }

    pub(super) fn under(&mut self, target: Target, body: &mut Block, is_tail: bool) {
        self.place.targets.push(target);
        self.block(body, is_tail);
        self.place.targets.pop();
    }

    /// Checks a loop, and gives it a label if a jump inside has come to need one.
    fn in_loop(
        &mut self,
        label: &mut Option<Label>,
        takes_value: bool,
        check: impl FnOnce(&mut Self),
    ) {
        let name = label.as_ref().map(|label| label.name.clone());
        self.place.targets.push(Target::Loop(name, takes_value));
        self.repeating(check);
        if let (Some(Target::Loop(Some(name), _)), None) = (self.place.targets.pop(), &label) {
            *label = Some(Label { colon_token: syn::Token![:](name.span()), name });
        }
    }

    /// Checks code that the compiler evaluates.
    fn constant(&mut self, check: impl FnOnce(&mut Self)) {
        let outer = replace(&mut self.place.is_as_written, true);
        check(self);
        self.place.is_as_written = outer;
    }

    fn jump(&mut self, word: &str, label: &mut Option<Lifetime>, span: Span) -> Result<()> {
        self.seen.jump = true;
        let aimed = self.place.jump(word, label.as_ref(), span);
        if let Some(name) = self.report(aimed)? {
            (*label, self.seen.rewrite) = (Some(name), true);
        }
        Ok(())
    }

    /// Checks a form, and gives the expression that takes its place if it is an action.
    fn form(&mut self, id: FormId, is_tail: bool) -> Result<Option<Expr>> {
        self.seen.rewrite = true;
        let mut form = match replace(&mut self.forms[id], Form::Disabled) {
            Form::Using(using) => return self.using(Box::new(using), is_tail).map(Some),
            Form::Kernel(kernel) => return self.kernel(Box::new(kernel), is_tail).map(Some),
            Form::Handle(handle) => return self.handle(Box::new(handle), is_tail).map(Some),
            form => form,
        };
        let awaits = self.awaits;
        match &mut form {
            Form::Closure(closure) => self.closure(closure),
            Form::Function(function) => self.function(function),
            Form::Effect(effect) => self.effect(effect),
            Form::RunnerType(runner) => {
                let message = "`impl runner` can only be the type of a parameter of a user or kernel function";
                return self.report(Err(Error::new(runner.span, message)));
            }
            _ => {}
        }
        (self.forms[id], self.awaits) = (form, awaits);
        Ok(None)
    }

    fn stop(&mut self, word: StopWord, jump: &mut ExprBreak) -> Result<Expr> {
        let span = jump.break_token.span;
        let needs = (word == StopWord::Kill).then_some(Mode::Kernel);
        let site = self.report(self.place.allows(word.text(), needs, span))?;
        let value = jump.expr.take().ok_or_else(|| Error::new(span, "expected a value after this"));
        let mut value = *self.report(value)?;
        self.visit_attributes_mut(&mut jump.attrs);
        self.expr(&mut value, false);
        let stop = Stop { attrs: take(&mut jump.attrs), word, span, value };
        Ok(self.act(Action::Stop(site, stop), span))
    }

    /// The action that a call is, if it reaches the state.
    fn state(&mut self, call: &mut ExprCall, getenv: Access) -> Result<Option<Expr>> {
        let Some((word, span)) = state_word(call) else { return Ok(None) };
        let fits = call.args.len() == usize::from(word == "setenv");
        if !self.place.has_state {
            if fits && self.place.site().is_some() {
                self.report(self.place.allows(word, Some(Mode::Kernel), span))?;
            }
            return Ok(None);
        }
        if !fits {
            let shape = match word {
                "getenv" => "`getenv()` takes no argument",
                _ => "`setenv(..)` takes one argument, the new state",
            };
            return self.report(Err(Error::new_spanned(call, shape)));
        }
        let kind = take(&mut call.args).into_iter().next().map_or(getenv, |mut value| {
            self.expr(&mut value, false);
            Access::Replace(Box::new(value))
        });
        let end = call.paren_token.span.join();
        let access = StateAccess { attrs: take(&mut call.attrs), span, end, kind };
        Ok(Some(self.act(Action::State(access), span)))
    }

    /// Checks an expression against its place. If it is an action whose parts need rules of their own,
    /// this checks them too, and gives the expression that stands for it.
    fn own_rule(&mut self, expr: &mut Expr, is_tail: bool) -> Result<Option<Expr>> {
        if let Some(id) = FormId::of_expr(expr) {
            return self.form(id, is_tail);
        }
        if self.place.leaves_commit(expr) {
            return Ok(self.escape(expr));
        }
        match expr {
            Expr::Break(jump) => match StopWord::of_break(jump) {
                Some(word) => return self.stop(word, jump).map(Some),
                None => self.jump("break", &mut jump.label, jump.break_token.span)?,
            },
            Expr::Continue(jump) => {
                self.jump("continue", &mut jump.label, jump.continue_token.span)?;
            }
            Expr::Return(jump) => {
                self.seen.jump = true;
                self.report(self.place.returns(jump.return_token.span))?;
            }
            Expr::Await(wait) => {
                self.seen.wait = true;
                self.awaits += usize::from(self.place.is_async);
                self.report(self.place.awaits(wait.await_token.span))?;
            }
            Expr::Macro(call) => return Ok(self.bail(call)),
            Expr::Try(attempt) if self.place.is_drop_clause => {
                self.report(self.place.allows("?", None, attempt.question_token.span))?;
            }
            Expr::Call(call) => {
                if let Some(access) = self.state(call, Access::Borrow)? {
                    return Ok(Some(access));
                }
            }
            _ => {}
        }
        Ok(None)
    }

    /// Applies [`Self::own_rule`], and tells whether the expression's parts are still to be checked.
    fn enter(&mut self, expr: &mut Expr, is_tail: bool) -> bool {
        let diverges = matches!(expr, Expr::Break(_) | Expr::Continue(_) | Expr::Return(_));
        *expr = match self.own_rule(expr, is_tail) {
            Ok(None) => return FormId::of_expr(expr).is_none(),
            Ok(Some(action)) => action,
            Err(error) => {
                let value = stand_in(&error);
                self.seen.rewrite = true;
                Expr::Verbatim(if diverges { plain!(match #value {}) } else { value })
            }
        };
        false
    }

    /// Makes an action of a `?` or a `return` whose operand has been checked.
    fn leave(&mut self, expr: &mut Expr, is_discarded: bool) {
        let (Some(site), Expr::Try(_) | Expr::Return(_)) = (self.place.site(), &expr) else {
            return;
        };
        *expr = match replace(expr, Expr::PLACEHOLDER) {
            Expr::Try(attempt) => {
                let span = attempt.question_token.span;
                let site = Site { may_hold_a_loan: self.loans == Loans::Possible, ..site };
                if !is_discarded {
                    self.performs(&attempt.expr);
                }
                self.act(Action::Perform(site, attempt), span)
            }
            Expr::Return(jump) => {
                let span = jump.return_token.span;
                self.act(Action::Return(jump), span)
            }
            other => other,
        };
    }

    /// Cuts a long chain such as `a + b + c` into pieces. The expander copies one piece at a time, and
    /// copying the whole would overflow the stack.
    fn cut_chain(&mut self, expr: &mut Expr) {
        // Two depths in a row, since every other link may be one that the expander must see whole.
        if self.depth % 64 < 62 {
            return;
        }
        let rest = match expr {
            Expr::Binary(link) => &mut link.left,
            Expr::Call(link) if !matches!(*link.func, Expr::Path(_) | Expr::Paren(_)) => {
                &mut link.func
            }
            Expr::Cast(link) => &mut link.expr,
            Expr::Field(link) => &mut link.base,
            Expr::Index(link) => &mut link.expr,
            Expr::MethodCall(link) if link.method != "on" => &mut link.receiver,
            Expr::Await(link) if matches!(*link.base, Expr::Await(_)) => &mut link.base,
            Expr::If(syn::ExprIf { else_branch: Some((_, rest)), .. }) => rest,
            _ => return,
        };
        if !matches!(**rest, Expr::Path(_) | Expr::Group(_)) {
            let piece = replace(&mut **rest, Expr::PLACEHOLDER);
            **rest = self.actions.add(Action::Piece(piece), Span::call_site());
        }
    }

    fn closure_like(&mut self, expr: &mut Expr) {
        let mut place = self.place.closure();
        place.is_as_written |= matches!(expr, Expr::Const(_));
        let is_in_code = place.is_closure_in_code();
        self.within(place, |checker| visit_mut::visit_expr_mut(checker, expr));
        if let (Expr::Closure(closure), true) = (expr, is_in_code) {
            closures::ask_if_last(&mut closure.body);
        }
    }

    fn children(&mut self, expr: &mut Expr, is_tail: bool) {
        let attrs = match expr {
            Expr::Block(syn::ExprBlock { attrs, .. })
            | Expr::Unsafe(syn::ExprUnsafe { attrs, .. })
            | Expr::Paren(syn::ExprParen { attrs, .. })
            | Expr::Return(syn::ExprReturn { attrs, .. })
            | Expr::If(syn::ExprIf { attrs, .. })
            | Expr::Match(syn::ExprMatch { attrs, .. })
            | Expr::Loop(syn::ExprLoop { attrs, .. })
            | Expr::While(syn::ExprWhile { attrs, .. })
            | Expr::ForLoop(syn::ExprForLoop { attrs, .. }) => attrs.as_mut_slice(),
            _ => &mut [],
        };
        attrs.iter_mut().for_each(|attr| self.visit_attribute_mut(attr));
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
                    self.visit_attributes_mut(&mut arm.attrs);
                    self.visit_pat_mut(&mut arm.pat);
                    self.expr(&mut arm.body, is_tail);
                }
            }
            Expr::Loop(repeat) => {
                self.in_loop(&mut repeat.label, true, |checker| {
                    checker.block(&mut repeat.body, false)
                });
            }
            Expr::While(repeat) => self.in_loop(&mut repeat.label, false, |checker| {
                checker.expr(&mut repeat.cond, false);
                checker.block(&mut repeat.body, false);
            }),
            Expr::ForLoop(repeat) => {
                self.visit_pat_mut(&mut repeat.pat);
                self.expr(&mut repeat.expr, false);
                self.in_loop(&mut repeat.label, false, |checker| {
                    checker.block(&mut repeat.body, false)
                });
            }
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) => self.closure_like(expr),
            Expr::Repeat(array) => {
                self.expr(&mut array.expr, false);
                self.constant(|checker| checker.expr(&mut array.len, false));
            }
            Expr::Try(attempt) => {
                self.visit_attributes_mut(&mut attempt.attrs);
                self.is_performed = true;
                self.expr(&mut attempt.expr, false);
                if self.place.is_closure_in_code() {
                    closures::ask_if_declared(attempt);
                }
            }
            Expr::MethodCall(syn::ExprMethodCall { receiver: base, .. })
            | Expr::Field(syn::ExprField { base, .. })
            | Expr::Index(syn::ExprIndex { expr: base, .. })
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: base, .. }) => {
                if let Expr::Call(call) = &mut **base
                    && self.place.has_state
                    && matches!(state_word(call), Some(("getenv", _)) if call.args.is_empty())
                    && let Ok(Some(place)) = self.state(call, Access::Place)
                {
                    **base = place;
                }
                visit_mut::visit_expr_mut(self, expr);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

impl VisitMut for Checker {
    /// This recurses once for each link of a chain, so what needs much stack is in `enter` and `leave`.
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let is_tail = take(&mut self.place.is_tail);
        let is_discarded = take(&mut self.is_discarded);
        let is_performed = take(&mut self.is_performed) && matches!(expr, Expr::Await(_));
        if self.enter(expr, is_tail) {
            self.depth += 1;
            self.children(expr, is_tail);
            self.depth -= 1;
            if !is_performed {
                self.settle_within(expr);
            }
            self.cut_chain(expr);
            self.leave(expr, is_discarded);
        }
        self.place.is_tail = false;
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let is_tail = take(&mut self.place.is_tail);
        let count = block.stmts.len();
        for (index, stmt) in block.stmts.iter_mut().enumerate() {
            let was_certain = self.place.is_certain;
            self.place.is_tail =
                is_tail && index + 1 == count && matches!(stmt, Stmt::Expr(_, None));
            self.visit_stmt_mut(stmt);
            self.place.is_certain = was_certain;
        }
    }

    /// Attributes are visited before what they apply to, so a `cfg` counts until its statement ends.
    fn visit_attribute_mut(&mut self, attr: &mut syn::Attribute) {
        self.place.is_certain &= !attr.path().is_ident("cfg") && !attr.path().is_ident("cfg_attr");
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        self.within(Place::item(), |checker| visit_mut::visit_item_mut(checker, item));
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if let Some(id) = FormId::of_macro(call) {
            // Only an expression can be an action, and any mistake has been recorded.
            _ = self.form(id, false);
        } else {
            self.awaits += usize::from(self.place.is_async && coop_syntax::Callee::awaits(call));
            self.macro_call(call);
        }
    }

    fn visit_stmt_mut(&mut self, stmt: &mut Stmt) {
        if let Stmt::Macro(StmtMacro { attrs, mac, semi_token }) = stmt
            && self.bailer(mac).is_some()
        {
            let call = Expr::Macro(ExprMacro { attrs: take(attrs), mac: mac.clone() });
            *stmt = Stmt::Expr(call, *semi_token);
        }
        self.is_discarded = matches!(stmt, Stmt::Expr(Expr::Try(_), Some(_)));
        visit_mut::visit_stmt_mut(self, stmt);
        if let Stmt::Local(Local { pat, init: Some(init), .. }) = stmt {
            self.settle_against(pat, &mut init.expr);
        }
    }

    fn visit_generic_argument_mut(&mut self, argument: &mut syn::GenericArgument) {
        self.constant(|checker| visit_mut::visit_generic_argument_mut(checker, argument));
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        let form = if let Type::Macro(call) = ty { FormId::of_macro(&call.mac) } else { None };
        match form.map(|id| self.form(id, false)) {
            Some(Err(error)) => *ty = Type::Verbatim(unknown_type(&error)),
            Some(Ok(_)) => {}
            None => self.constant(|checker| visit_mut::visit_type_mut(checker, ty)),
        }
    }

    fn visit_trait_bound_mut(&mut self, bound: &mut syn::TraitBound) {
        self.seen.rewrite |= FormId::of_bound(&bound.path).is_some();
        visit_mut::visit_trait_bound_mut(self, bound);
    }
}
