//! The walk over ordinary Rust, which follows its variables and replaces each form and action.

use super::Lowering;
use super::locals::LocalKind;
use super::spans::own_edges;
use crate::check::{Access, Action, StateAccess};
use crate::expand::emit::{self, Owner, broken};
use crate::{at, messages};
use coop_syntax::{Form, FormId, Unparsed, generated, stand_in};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens as _;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Error, Expr, ExprParen, ImplItem, Item, Pat, Stmt, TraitItem, TypeParamBound, token,
};

/// Generated code as an expression that is safe in any position.
pub fn parenthesised(attrs: &[Attribute], tokens: TokenStream, span: Span) -> Expr {
    Expr::Paren(ExprParen {
        attrs: attrs.to_vec(),
        paren_token: token::Paren(at(span)),
        expr: Box::new(Expr::Verbatim(tokens)),
    })
}

impl Lowering<'_> {
    /// The expansion of the form that `call` stands for, as a member of `owner`.
    fn form(&mut self, id: FormId, call: &syn::Macro, owner: &Owner) -> TokenStream {
        match &self.emit.forms()[id] {
            Form::Effect(found) => self.emit.define(owner, emit::Item::Effect(found)),
            Form::Function(found) => self.emit.define(owner, emit::Item::Function(found)),
            Form::Closure(closure) => self.closure(closure, id),
            Form::Broken(item) => broken(item, false),
            Form::Unparsed(unparsed) => stand_in(&unparsed.error),
            Form::Disabled => plain!(
                #[cfg(false)]
                fn disabled() {}
            ),
            _ => stand_in(&Error::new(call.bang_token.span, "this cannot stand here")),
        }
    }

    fn action(&mut self, action: &Action) -> Expr {
        match action {
            Action::Perform(site, attempt) => self.perform(*site, attempt),
            Action::Settle(site, call, usage) => self.settle(*site, call, *usage),
            Action::Await(site, wait, usage) => self.settle_awaited(*site, wait, *usage, None),
            Action::Bail(site, bail) => self.bail(*site, bail),
            Action::Stop(site, stop) => self.stop(*site, stop),
            Action::Return(jump) => self.exit(jump, false),
            Action::Escape(index, jump) => self.escape(*index, jump),
            Action::Piece(piece) => self.expr(piece),
            Action::State(access) => self.state(access),
            Action::Using(site, using) => Expr::Verbatim(self.using(*site, using)),
            Action::Kernel(site, kernel) => Expr::Verbatim(self.kernel(*site, kernel)),
            Action::Handle(site, handle, jumps) => {
                Expr::Verbatim(self.handle(*site, handle, jumps))
            }
        }
    }

    fn state(&mut self, StateAccess { attrs, span, kind, .. }: &StateAccess) -> Expr {
        let tokens = match kind {
            Access::Place => q!(*span => __state),
            Access::Borrow => q!(*span => &mut *__state),
            Access::Replace(value) => {
                let value = self.expr(value);
                q!(*span => *__state = { #value })
            }
        };
        parenthesised(attrs, tokens, *span)
    }

    /// A copy of an expression, lowered.
    pub(super) fn expr(&mut self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        self.visit_expr_mut(&mut expr);
        expr
    }

    /// Visits an item, which sees nothing of the code around it.
    fn in_item(&self, owner: Owner, visit: impl FnOnce(&mut Lowering)) {
        visit(&mut Lowering { owner, ..Lowering::new(self.emit.enter_item()) });
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        if let Stmt::Expr(call, Some(_)) = stmt
            && self.is_closure_call(call)
        {
            let error = stand_in(&messages::unperformed_closure(self.start_of(call)));
            return *stmt = Stmt::Expr(Expr::Verbatim(plain!(#error;)), None);
        }
        self.emit = self.emit.under(match &*stmt {
            Stmt::Local(syn::Local { attrs, .. })
            | Stmt::Expr(
                Expr::If(syn::ExprIf { attrs, .. }) | Expr::ForLoop(syn::ExprForLoop { attrs, .. }),
                _,
            ) => attrs,
            Stmt::Expr(expr, _) => self.emit.actions().get(expr).map_or(&[][..], Action::attrs),
            Stmt::Item(_) | Stmt::Macro(_) => &[],
        });
        if let Stmt::Expr(expr, end) = stmt {
            match (self.emit.actions().get(expr), end) {
                (Some(Action::Await(site, wait, _)), Some(_)) => {
                    return *expr = self.awaited_statement(*site, wait);
                }
                (Some(Action::Return(jump)), None) => return *expr = self.exit(jump, true),
                _ => {}
            }
        }
        let Stmt::Macro(call) = stmt else { return visit_mut::visit_stmt_mut(self, stmt) };
        let Some(id) = FormId::of_macro(&call.mac) else {
            return self.visit_macro_mut(&mut call.mac);
        };
        let code = self.form(id, &call.mac, &Owner::Module);
        *stmt = match &self.emit.forms()[id] {
            // The variables still exist, so that their uses report nothing.
            Form::Unparsed(Unparsed { binds: Some(pat), .. }) => {
                Stmt::Expr(Expr::Verbatim(plain!(let #pat = #code;)), None)
            }
            Form::Closure(_) | Form::Unparsed(_) => {
                Stmt::Expr(Expr::Verbatim(code), call.semi_token)
            }
            _ => Stmt::Item(Item::Verbatim(code)),
        };
    }

    fn member_form(&mut self, id: FormId, call: &syn::Macro) -> TokenStream {
        Lowering::new(self.emit).form(id, call, &self.owner)
    }
}

impl VisitMut for Lowering<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(action) = self.emit.actions().get(expr) {
            return *expr = self.action(action);
        }
        if let Expr::Call(call) = expr
            && let Some(computation) = self.async_call(call)
        {
            return *expr = Expr::Verbatim(computation);
        }
        self.apply_under_lend(expr);
        match (FormId::of_expr(expr), &*expr) {
            (Some(id), Expr::Macro(call)) => {
                *expr = Expr::Verbatim(self.form(id, &call.mac, &Owner::Module));
            }
            (_, Expr::Closure(_) | Expr::While(_)) => {
                self.scoped(|this| visit_mut::visit_expr_mut(this, expr));
            }
            _ => {
                let forms = self.forms_at_edges(expr);
                visit_mut::visit_expr_mut(self, expr);
                own_edges(expr, forms);
                keep_precedence(expr);
            }
        }
    }

    fn visit_expr_for_loop_mut(&mut self, repeat: &mut syn::ExprForLoop) {
        self.visit_expr_mut(&mut repeat.expr);
        self.scoped(|this| {
            this.visit_pat_mut(&mut repeat.pat);
            this.visit_block_mut(&mut repeat.body);
        });
    }

    fn visit_expr_if_mut(&mut self, branch: &mut syn::ExprIf) {
        self.scoped(|this| {
            this.visit_expr_mut(&mut branch.cond);
            this.visit_block_mut(&mut branch.then_branch);
        });
        branch.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
    }

    fn visit_expr_let_mut(&mut self, binding: &mut syn::ExprLet) {
        self.visit_expr_mut(&mut binding.expr);
        self.visit_pat_mut(&mut binding.pat);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        let kind = match (&local.pat, &local.init) {
            (Pat::Type(typed), _) => self.locals.kind_of_type(&typed.ty, self.emit.forms()),
            (_, Some(init)) => self.locals.kind_of_value(&init.expr, self.emit.forms()),
            (_, None) => LocalKind::Unknown,
        };
        // Clippy's `let_unit_value` passes over `.await`, and over a generated pattern.
        if let (Pat::Wild(wild), Some(init)) = (&mut local.pat, &local.init)
            && matches!(self.emit.actions().get(&init.expr), Some(Action::Await(..)))
        {
            wild.underscore_token.span = at(wild.underscore_token.span);
        }
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
        self.locals.classify(&local.pat, kind);
    }

    fn visit_pat_ident_mut(&mut self, pat: &mut syn::PatIdent) {
        visit_mut::visit_pat_ident_mut(self, pat);
        self.locals.bind(&pat.ident);
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|this| visit_mut::visit_arm_mut(this, arm));
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    /// Attributes are visited before what they apply to, so they count until their statement ends.
    fn visit_attribute_mut(&mut self, attr: &mut Attribute) {
        self.emit = self.emit.under([&*attr]);
    }

    fn visit_stmt_mut(&mut self, stmt: &mut Stmt) {
        let outer = self.emit;
        self.statement(stmt);
        self.emit = outer;
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(call) = item
            && let Some(id) = FormId::of_macro(&call.mac)
        {
            return *item = Item::Verbatim(self.form(id, &call.mac, &Owner::Module));
        }
        let owner = match item {
            Item::Trait(item) => Owner::of_trait(item),
            Item::Impl(item) => Owner::of_impl(item),
            _ => Owner::Module,
        };
        self.in_item(owner, |inside| visit_mut::visit_item_mut(inside, item));
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        if let ImplItem::Macro(call) = item
            && let Some(id) = FormId::of_macro(&call.mac)
        {
            return *item = ImplItem::Verbatim(self.member_form(id, &call.mac));
        }
        self.scoped(|this| visit_mut::visit_impl_item_mut(this, item));
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        if let TraitItem::Macro(call) = item
            && let Some(id) = FormId::of_macro(&call.mac)
        {
            return *item = TraitItem::Verbatim(self.member_form(id, &call.mac));
        }
        self.scoped(|this| visit_mut::visit_trait_item_mut(this, item));
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if let Some(id) = FormId::of_arguments(call)
            && let Form::Arguments(arguments) = &self.emit.forms()[id]
        {
            self.macro_call(call, id, arguments);
        }
    }

    /// λcoop demands some parentheses that Rust's lint would call unnecessary.
    fn visit_type_paren_mut(&mut self, ty: &mut syn::TypeParen) {
        let kind = self.locals.kind_of_type(&ty.elem, self.emit.forms());
        if matches!(kind, LocalKind::Closure | LocalKind::AsyncClosure) {
            ty.paren_token = generated(ty.paren_token);
        }
        visit_mut::visit_type_paren_mut(self, ty);
    }

    /// Marks a type that holds a closure type as generated, so that it is not called too complex.
    fn visit_angle_bracketed_generic_arguments_mut(
        &mut self,
        arguments: &mut syn::AngleBracketedGenericArguments,
    ) {
        if arguments.args.iter().any(|argument| holds_form(argument.to_token_stream())) {
            arguments.gt_token.span = at(arguments.gt_token.span);
        }
        visit_mut::visit_angle_bracketed_generic_arguments_mut(self, arguments);
    }

    fn visit_type_param_bound_mut(&mut self, bound: &mut TypeParamBound) {
        if let TypeParamBound::Trait(found) = bound
            && let Some(id) = FormId::of_bound(&found.path)
            && let Form::ClosureType(closure) = &self.emit.forms()[id]
        {
            *bound = TypeParamBound::Verbatim(self.closure_type(closure));
        } else {
            visit_mut::visit_type_param_bound_mut(self, bound);
        }
    }
}

fn holds_form(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Ident(word) => word == coop_syntax::PLACEHOLDER,
        TokenTree::Group(group) => holds_form(group.stream()),
        _ => false,
    })
}

/// The compiler ignores the invisible brackets of a `macro_rules!` fragment that a macro has rebuilt.
pub fn keep_precedence(expr: &mut Expr) {
    if let Expr::Group(group) = expr
        && needs_brackets(&group.expr)
    {
        *expr = parenthesised(&group.attrs, group.expr.to_token_stream(), group.group_token.span);
    }
}

fn needs_brackets(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Assign(_)
            | Expr::Binary(_)
            | Expr::Break(_)
            | Expr::Cast(_)
            | Expr::Closure(_)
            | Expr::If(_)
            | Expr::Match(_)
            | Expr::Range(_)
            | Expr::RawAddr(_)
            | Expr::Reference(_)
            | Expr::Return(_)
            | Expr::Struct(_)
            | Expr::Unary(_)
    )
}
