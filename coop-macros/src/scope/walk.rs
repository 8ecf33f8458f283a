//! The walk over a function, which finds its scopes, their statements, and the jumps.

use super::jumps::{Code, Frame, Mark};
use super::survey::{self, Survey};
use crate::expand::keep_precedence;
use crate::messages::warnings::warning;
use coop_syntax::scope::{Word, statement_call};
use coop_syntax::stand_in;
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use std::mem::{replace, take};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Error, Expr, ImplItemFn, Local, Pat, ReturnType, Stmt, Type};

pub struct Walk<'a> {
    facade: &'a TokenStream,
    pub scope: Scope,
    /// Whether the next expression gives the scope's result.
    is_tail: bool,
    /// How many things have been rewritten.
    pub changes: usize,
}

/// A function, a closure or an `async` block.
#[derive(Default)]
pub struct Scope {
    pub is_async: bool,
    pub is_const: bool,
    /// Whether it is a function whose signature has no result.
    is_unit: bool,
    pub discards: bool,
    /// What a jump would cross, innermost last.
    pub frames: Vec<Frame>,
}

impl Scope {
    /// The innermost code that becomes a closure or an `async` block.
    pub fn code(&mut self) -> Option<&mut Code> {
        self.frames
            .iter_mut()
            .rev()
            .find_map(|it| if let Frame::Code(code) = it { Some(code) } else { None })
    }
}

pub fn verbatim(tokens: TokenStream) -> Stmt {
    Stmt::Expr(Expr::Verbatim(tokens), None)
}

pub fn function(facade: &TokenStream, ImplItemFn { attrs, sig, block, .. }: &mut ImplItemFn) {
    let mut walk = Walk { facade, scope: Scope::default(), is_tail: false, changes: 0 };
    let scope = Scope {
        is_async: sig.asyncness.is_some(),
        is_const: sig.constness.is_some(),
        is_unit: matches!(sig.output, ReturnType::Default),
        ..Scope::default()
    };
    let is_known =
        !matches!(&sig.output, ReturnType::Type(_, ty) if matches!(**ty, Type::ImplTrait(_)));
    let has_statement = walk.enter(scope, is_known, block);
    let mut tracks =
        attrs.iter().filter_map(|it| it.path().get_ident().filter(|it| *it == "track_caller"));
    if let Some(span) = tracks.next().filter(|_| has_statement).map(syn::Ident::span) {
        let call = quote_spanned!(span => __coop::track_caller_before_a_statement());
        block.stmts.insert(0, verbatim(warning(&call, false, span)));
    }
}

/// The body in `let __ret: T = BODY; __ret`, which is how `#[async_trait]` leaves it, and that type.
fn returned_by_async_trait(stmt: &mut Stmt) -> Option<(&mut Expr, &Type)> {
    let Stmt::Local(Local { pat: Pat::Type(typed), init: Some(init), .. }) = stmt else {
        return None;
    };
    matches!(&*typed.pat, Pat::Ident(it) if it.ident == "__ret")
        .then(|| (&mut *init.expr, &*typed.ty))
}

impl Walk<'_> {
    /// Rewrites the body of a scope, and tells whether it has a statement. The type of its result
    /// `is_known` if it is written out.
    fn enter(&mut self, scope: Scope, is_known: bool, body: &mut Block) -> bool {
        let Survey { statement, judge, discards, tries, .. } =
            Survey::of(|it| it.visit_block_mut(body));
        let written =
            body.stmts.iter_mut().find_map(returned_by_async_trait).map(|it| it.1.clone());
        let outer = replace(&mut self.scope, Scope { discards, ..scope });
        self.block(body, true);
        let is_const = replace(&mut self.scope, outer).is_const;
        let Some(span) = statement.filter(|_| !is_const) else { return false };
        let kind = match (is_known || written.is_some(), tries) {
            (true, _) => q!(span => __result.ask().kind()),
            (false, true) => q!(span => 0_i32),
            (false, false) => q!(span => 0),
        };
        let (facade, written) = (self.facade, written.map(|ty| q!(span => ::<#ty>)));
        let check = judge.map(|span| q!(span => __coop::can_fail(__result);));
        let start = q!(span =>
            use #facade::__private as __coop;
            let __result = __coop::Witness #written::NEW;
            #[allow(unreachable_code)]
            if false { return __result.any(); }
            let __scope = __coop::statements(__result, #kind, 0);
            #check
        );
        // A lint would call the items that start the body late, if they came after this.
        let items = body.stmts.iter().take_while(|it| matches!(it, Stmt::Item(_))).count();
        body.stmts.insert(items, verbatim(start));
        true
    }

    pub fn block(&mut self, block: &mut Block, is_tail: bool) {
        self.unbinding(|this| this.stmts(block, is_tail));
    }

    fn stmts(&mut self, block: &mut Block, is_tail: bool) {
        let count = block.stmts.len();
        for index in 0..count {
            if statement_call(&mut block.stmts[index]).is_some() && !self.scope.is_const {
                self.changes += 1;
                return self.statement(block, index, is_tail);
            }
            match (&mut block.stmts[index], index + 1 == count) {
                (Stmt::Expr(last, None), true) => self.expr(last, is_tail),
                (stmt @ Stmt::Macro(_), is_last) => self.macro_statement(stmt, is_tail && is_last),
                (stmt, _) => match returned_by_async_trait(stmt) {
                    Some((body, _)) => self.expr(body, is_tail),
                    None => self.visit_stmt_mut(stmt),
                },
            }
        }
    }

    pub fn expr(&mut self, expr: &mut Expr, is_tail: bool) {
        self.is_tail = is_tail;
        self.visit_expr_mut(expr);
    }

    fn macro_statement(&mut self, stmt: &mut Stmt, is_tail: bool) {
        let Stmt::Macro(call) = stmt else { return };
        if Word::of(&call.mac).is_none() {
            return self.visit_macro_mut(&mut call.mac);
        }
        let mut expr =
            Expr::Macro(syn::ExprMacro { attrs: take(&mut call.attrs), mac: call.mac.clone() });
        self.expr(&mut expr, is_tail);
        *stmt = Stmt::Expr(expr, call.semi_token);
    }

    pub fn mistake(&mut self, span: Span, message: &str) -> Expr {
        self.changes += 1;
        Expr::Verbatim(stand_in(&Error::new(span, message)))
    }

    /// One of our macros, where it is not a statement of a block.
    fn own_macro(&mut self, word: Word, span: Span, call: &syn::ExprMacro) -> Expr {
        let name = crate::text::of(&call.mac.path);
        if !word.is_mark() {
            let message = match (self.scope.is_const, word) {
                (true, _) => format!("`{name}!` cannot run at compile time, so it cannot stand in a constant or a `const fn`"),
                (_, Word::Using) => "`using!` is a statement of a block: write `let state = using!(..);` or `using!(..);`".to_owned(),
                _ => format!("`{name}!` acts when the rest of its block is left, so it must be a statement of that block"),
            };
            return self.mistake(span, &message);
        }
        let Ok(mut jump @ (Expr::Return(_) | Expr::Break(_) | Expr::Continue(_))) =
            call.mac.parse_body()
        else {
            let message = format!(
                "`{name}!` marks an early exit: write `{name}!(return ..)`, `{name}!(break)` or `{name}!(continue)`"
            );
            return self.mistake(span, &message);
        };
        let is_discarded = word == Word::Discard;
        self.changes += 1;
        self.written_jump(&mut jump, &Mark::Written(q!(span => #is_discarded)));
        let attrs = &call.attrs;
        Expr::Verbatim(q!(span => #(#attrs)* (#jump)))
    }

    fn written_jump(&mut self, jump: &mut Expr, mark: &Mark) {
        match jump {
            Expr::Return(it) => it.expr.iter_mut().for_each(|value| self.expr(value, false)),
            Expr::Break(it) => it.expr.iter_mut().for_each(|value| self.expr(value, false)),
            _ => {}
        }
        self.jump(jump, mark);
    }

    fn under(&mut self, frame: Frame, body: &mut Block) {
        self.scope.frames.push(frame);
        self.block(body, false);
        self.scope.frames.pop();
    }

    fn closure(&mut self, closure: &mut syn::ExprClosure) {
        let scope = Scope { is_async: closure.asyncness.is_some(), ..Scope::default() };
        let is_known =
            matches!(&closure.output, ReturnType::Type(_, ty) if !matches!(**ty, Type::Infer(_)));
        if let Expr::Block(syn::ExprBlock { label: None, block, .. }) = &mut *closure.body {
            self.enter(scope, is_known, block);
            return;
        }
        let (body, span) =
            (replace(&mut *closure.body, Expr::PLACEHOLDER), crate::at(closure.inputs_end.span));
        let mut block =
            Block { brace_token: syn::token::Brace(span), stmts: vec![Stmt::Expr(body, None)] };
        *closure.body = match (self.enter(scope, is_known, &mut block), block.stmts.as_mut_slice())
        {
            (false, [Stmt::Expr(body, None)]) => replace(body, Expr::PLACEHOLDER),
            _ => Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block }),
        };
    }

    /// Visits an expression that has a rule of its own, and tells whether it has.
    fn own_rule(&mut self, expr: &mut Expr, is_tail: bool) -> bool {
        let label = |label: &Option<syn::Label>| label.as_ref().map(|it| it.name.clone());
        match expr {
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => {
                self.written_jump(expr, &Mark::None)
            }
            Expr::Macro(call) => match Word::of(&call.mac) {
                Some((word, span)) => *expr = self.own_macro(word, span, call),
                None => return false,
            },
            Expr::Block(it) => match label(&it.label) {
                Some(name) => self.under(Frame::Block(name), &mut it.block),
                None => self.block(&mut it.block, is_tail),
            },
            Expr::Unsafe(it) => self.block(&mut it.block, is_tail),
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                self.expr(expr, is_tail)
            }
            Expr::If(it) => {
                self.unbinding(|this| {
                    this.expr(&mut it.cond, false);
                    this.block(&mut it.then_branch, is_tail);
                });
                it.else_branch.iter_mut().for_each(|(_, other)| self.expr(other, is_tail));
            }
            Expr::Match(it) => {
                self.expr(&mut it.expr, false);
                for arm in &mut it.arms {
                    self.unbinding(|this| {
                        this.visit_pat_mut(&mut arm.pat);
                        this.expr(&mut arm.body, is_tail);
                    });
                }
            }
            Expr::Loop(it) => self.under(Frame::Loop(label(&it.label)), &mut it.body),
            Expr::While(it) => self.unbinding(|this| {
                this.scope.frames.push(Frame::Loop(label(&it.label)));
                this.expr(&mut it.cond, false);
                this.scope.frames.pop();
                this.under(Frame::Loop(label(&it.label)), &mut it.body);
            }),
            Expr::Assign(it) => {
                visit_mut::visit_expr_assign_mut(self, it);
                self.advance_slice(it);
            }
            Expr::Try(it) if self.scope.is_unit && self.scope.code().is_some() => {
                let message = "this function gives `()`, so `?` cannot be used in it; make it give a `Result`, or handle the error here";
                *expr = self.mistake(it.question_token.span, message);
            }
            Expr::ForLoop(it) => self.unbinding(|this| {
                this.expr(&mut it.expr, false);
                this.visit_pat_mut(&mut it.pat);
                this.under(Frame::Loop(label(&it.label)), &mut it.body);
            }),
            Expr::Closure(it) => self.closure(it),
            Expr::Async(it) => {
                _ = self.enter(Scope { is_async: true, ..Scope::default() }, false, &mut it.block)
            }
            Expr::Const(it) => {
                _ = self.enter(Scope { is_const: true, ..Scope::default() }, false, &mut it.block)
            }
            _ => return false,
        }
        true
    }
}

impl VisitMut for Walk<'_> {
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    fn visit_pat_ident_mut(&mut self, pat: &mut syn::PatIdent) {
        self.scope.code().into_iter().for_each(|code| code.bound.push(pat.ident.clone()));
        visit_mut::visit_pat_ident_mut(self, pat);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.block(block, false);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let is_tail = take(&mut self.is_tail);
        if !self.own_rule(expr, is_tail) {
            visit_mut::visit_expr_mut(self, expr);
        }
        keep_precedence(expr);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let Some(mut arguments) = survey::arguments(call) else { return };
        let (before, mut expressions) = (self.changes, take(&mut arguments.expressions));
        expressions.iter_mut().for_each(|argument| self.expr(argument, false));
        if self.changes > before {
            call.tokens = arguments.with(&expressions);
        }
    }
}
