//! The walk over ordinary Rust, which rewrites jumps and hands each form to its expander.

use super::body::Code;
use super::locals::Kind;
use super::{Expander, Owner, at};
use crate::syntax::{Arguments, Form, FormId, Word, generated};
use crate::text;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Expr, ExprParen, GenericArgument, ImplItem, Item, Label, Lifetime, Pat,
    PathArguments, Stmt, TraitItem, TypeParamBound, token,
};

/// Generated code as an expression that is safe in any position.
pub fn parenthesised(attrs: Vec<Attribute>, tokens: TokenStream, span: Span) -> Expr {
    Expr::Paren(ExprParen {
        attrs,
        paren_token: token::Paren(at(span)),
        expr: Box::new(Expr::Verbatim(tokens)),
    })
}

impl Expander {
    fn form(&mut self, id: FormId) -> TokenStream {
        self.rewrites += 1;
        match self.forms.take(id) {
            Some(Form::Effect(effect)) => self.item(|expander| expander.effect(effect)),
            Some(Form::Function(function)) => self.item(|expander| expander.function(function)),
            Some(Form::Using(using)) => self.using(using),
            Some(Form::Kernel(kernel)) => self.kernel(kernel),
            Some(Form::Handle(handle)) => self.handle(handle),
            Some(Form::Closure(closure)) => self.closure(closure, id),
            Some(Form::Broken(item)) => super::broken(&item, false),
            _ => TokenStream::new(),
        }
    }

    /// Expands an item, which sees nothing of the code around it.
    fn item<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, caller) = (std::mem::take(&mut self.locals), self.caller.take());
        let in_body = std::mem::take(&mut self.in_body);
        let expanded = self.with_code(Code::default(), expand);
        (self.locals, self.caller, self.in_body) = (locals, caller, in_body);
        expanded
    }

    pub fn scoped<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.locals.mark();
        let expanded = expand(self);
        self.locals.forget(mark);
        expanded
    }

    /// Visits a loop, and gives it a label if a jump inside has come to need one.
    fn in_loop(&mut self, label: &mut Option<Label>, visit: impl FnOnce(&mut Self)) {
        let hidden = self.code.coop.as_mut().map(|coop| std::mem::take(&mut coop.hides_loop));
        let outer = std::mem::replace(
            &mut self.innermost_loop,
            label.as_ref().map(|label| label.name.clone()),
        );
        self.scoped(visit);
        let name = std::mem::replace(&mut self.innermost_loop, outer);
        if label.is_none() {
            *label = name.map(|name| Label { colon_token: syn::Token![:](name.span()), name });
        }
        if let (Some(coop), Some(hidden)) = (&mut self.code.coop, hidden) {
            coop.hides_loop = hidden;
        }
    }

    /// Rust refuses a bare `break` or `continue` inside a labelled block, so one there names its loop.
    fn name_loop(&mut self, label: &mut Option<Lifetime>, span: Span) {
        if label.is_none() && self.code.coop.as_ref().is_some_and(|coop| coop.hides_loop) {
            let name = self.innermost_loop.take().unwrap_or_else(|| self.label(span));
            (self.innermost_loop, *label) = (Some(name.clone()), Some(name));
            self.rewrites += 1;
        }
    }

    /// `getenv()` or `setenv(..)`. As a receiver or operand, the state is not reborrowed first, so
    /// that `getenv().push(getenv().len())` works.
    fn state(&mut self, expr: &mut Expr, is_place: bool) -> bool {
        let Expr::Call(call) = expr else { return false };
        let Some(word) = Word::of_call(call).filter(|_| self.code.has_state) else { return false };
        let span = syn::spanned::Spanned::span(&call.func);
        call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        let value = &call.args;
        let tokens = match word {
            Word::Getenv if is_place => q!(span => __state),
            Word::Getenv => q!(span => &mut *__state),
            _ => value.first().map(|value| q!(span => *__state = { #value })).unwrap_or_default(),
        };
        *expr = parenthesised(std::mem::take(&mut call.attrs), tokens, span);
        self.rewrites += 1;
        true
    }

    fn arguments(&mut self, call: &mut syn::Macro, mut arguments: Arguments) {
        let before = self.rewrites;
        self.undeferred(|expander| {
            arguments.expressions.iter_mut().for_each(|argument| expander.visit_expr_mut(argument))
        });
        let Arguments { expressions, is_repeat, rest, original } = arguments;
        let span = call.bang_token.span;
        let is_assertion = call
            .path
            .segments
            .last()
            .is_some_and(|last| last.ident == "assert" || last.ident == "debug_assert");
        let each = expressions.iter();
        call.tokens = if self.rewrites == before {
            original
        } else if is_repeat {
            q!(span => #(#each);*)
        } else if is_assertion && expressions.len() == 1 {
            // The default message would quote the expansion.
            q!(span => #(#each)*, "{}", ::core::concat!("assertion failed: ", ::core::stringify!(#original)))
        } else {
            q!(span => #expressions #rest)
        };
    }

    /// Expands code that the compiler may see twice, or never.
    fn undeferred(&mut self, expand: impl FnOnce(&mut Self)) {
        self.keeping_deferral(|expander| {
            expander.code.coop.iter_mut().for_each(|coop| coop.can_defer = false);
            expand(expander);
        });
    }

    fn keeping_deferral(&mut self, expand: impl FnOnce(&mut Self)) {
        let could = self.code.coop.as_ref().map(|coop| coop.can_defer);
        expand(self);
        if let (Some(coop), Some(could)) = (&mut self.code.coop, could) {
            coop.can_defer = could;
        }
    }

    fn owned_by<T>(&mut self, owner: Owner, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.owner, owner);
        let expanded = expand(self);
        self.owner = outer;
        expanded
    }

    fn jump_or_form(&mut self, expr: &mut Expr) -> bool {
        if let Some(id) = FormId::of_expr(expr) {
            *expr = Expr::Verbatim(self.form(id));
            return true;
        }
        let is_coop = self.code.coop.is_some();
        match expr {
            Expr::Try(attempt) if is_coop => *expr = self.perform(attempt),
            Expr::Return(jump) if is_coop => *expr = self.exit(jump),
            Expr::Break(jump) if is_coop && Word::of_break(jump).is_some() => self.stop(jump),
            _ => return self.state(expr, false),
        }
        self.rewrites += 1;
        true
    }
}

impl VisitMut for Expander {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.jump_or_form(expr) {
            return;
        }
        match expr {
            Expr::MethodCall(syn::ExprMethodCall { receiver: base, .. })
            | Expr::Field(syn::ExprField { base, .. })
            | Expr::Index(syn::ExprIndex { expr: base, .. })
            | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr: base, .. })
                if matches!(&**base, Expr::Call(call) if call.args.is_empty()) =>
            {
                self.state(base, true);
            }
            Expr::Break(jump) => self.name_loop(&mut jump.label, jump.break_token.span),
            Expr::Continue(jump) => self.name_loop(&mut jump.label, jump.continue_token.span),
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) => {
                let code = Code { coop: None, has_state: self.code.has_state };
                return self.with_code(code, |expander| {
                    expander.scoped(|expander| visit_mut::visit_expr_mut(expander, expr))
                });
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
        keep_precedence(expr);
    }

    fn visit_expr_loop_mut(&mut self, repeat: &mut syn::ExprLoop) {
        self.visit_attributes_mut(&mut repeat.attrs);
        self.in_loop(&mut repeat.label, |expander| expander.visit_block_mut(&mut repeat.body));
    }

    fn visit_expr_while_mut(&mut self, repeat: &mut syn::ExprWhile) {
        self.visit_attributes_mut(&mut repeat.attrs);
        self.in_loop(&mut repeat.label, |expander| {
            expander.visit_expr_mut(&mut repeat.cond);
            expander.visit_block_mut(&mut repeat.body);
        });
    }

    fn visit_expr_for_loop_mut(&mut self, repeat: &mut syn::ExprForLoop) {
        self.visit_attributes_mut(&mut repeat.attrs);
        self.visit_expr_mut(&mut repeat.expr);
        self.in_loop(&mut repeat.label, |expander| {
            expander.visit_pat_mut(&mut repeat.pat);
            expander.visit_block_mut(&mut repeat.body);
        });
    }

    fn visit_expr_if_mut(&mut self, branch: &mut syn::ExprIf) {
        self.visit_attributes_mut(&mut branch.attrs);
        self.scoped(|expander| {
            expander.visit_expr_mut(&mut branch.cond);
            expander.visit_block_mut(&mut branch.then_branch);
        });
        branch.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
    }

    fn visit_expr_let_mut(&mut self, binding: &mut syn::ExprLet) {
        self.visit_expr_mut(&mut binding.expr);
        self.visit_pat_mut(&mut binding.pat);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        self.visit_attributes_mut(&mut local.attrs);
        let kind = match (&local.pat, &local.init) {
            (Pat::Type(typed), _) => self.locals.kind_of_type(&typed.ty),
            (_, Some(init)) => self.locals.kind_of_value(&init.expr, &self.forms),
            (_, None) => Kind::Unknown,
        };
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
        self.locals.classify(&local.pat, kind);
    }

    fn visit_pat_ident_mut(&mut self, pat: &mut syn::PatIdent) {
        visit_mut::visit_pat_ident_mut(self, pat);
        self.locals.bind(&pat.ident);
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|expander| visit_mut::visit_arm_mut(expander, arm));
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|expander| visit_mut::visit_block_mut(expander, block));
    }

    /// Attributes are visited before what they apply to, so a `cfg` takes effect until its statement ends.
    fn visit_attribute_mut(&mut self, attr: &mut Attribute) {
        if attr.path().is_ident("cfg") {
            self.code.coop.iter_mut().for_each(|coop| coop.can_defer = false);
        }
    }

    fn visit_stmt_mut(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::Macro(call) if let Some(id) = FormId::of_macro(&call.mac) => {
                let semi = call
                    .semi_token
                    .filter(|_| matches!(self.forms.get(id), Some(Form::Closure(_))));
                *stmt = Stmt::Expr(
                    Expr::Verbatim(self.owned_by(Owner::Module, |expander| expander.form(id))),
                    semi,
                );
            }
            _ => self.keeping_deferral(|expander| visit_mut::visit_stmt_mut(expander, stmt)),
        }
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        match item {
            Item::Macro(call) if let Some(id) = FormId::of_macro(&call.mac) => {
                *item = Item::Verbatim(self.owned_by(Owner::Module, |expander| expander.form(id)))
            }
            _ => self.item(|expander| visit_mut::visit_item_mut(expander, item)),
        }
    }

    fn visit_item_trait_mut(&mut self, item: &mut syn::ItemTrait) {
        let params = item.generics.type_params().map(|param| param.ident.to_string());
        let open = params.chain(["Self".to_owned()]).collect();
        self.owned_by(Owner::Trait(open), |expander| {
            visit_mut::visit_item_trait_mut(expander, item)
        });
    }

    fn visit_item_impl_mut(&mut self, item: &mut syn::ItemImpl) {
        let open = item.trait_.as_ref().map(|(path, _)| {
            let mut open = vec!["Self".to_owned(), text::of(&item.self_ty)];
            if let Some(PathArguments::AngleBracketed(arguments)) =
                path.segments.last().map(|last| &last.arguments)
            {
                open.extend(
                    arguments
                        .args
                        .iter()
                        .filter(|argument| matches!(argument, GenericArgument::Type(_)))
                        .map(text::of),
                );
            }
            open.extend(item.items.iter().filter_map(|item| {
                if let ImplItem::Type(item) = item { Some(text::of(&item.ty)) } else { None }
            }));
            open
        });
        let owner = open.map_or_else(|| Owner::Impl(item.generics.clone()), Owner::Trait);
        self.owned_by(owner, |expander| visit_mut::visit_item_impl_mut(expander, item));
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        match item {
            ImplItem::Macro(call) if let Some(id) = FormId::of_macro(&call.mac) => {
                *item = ImplItem::Verbatim(self.form(id))
            }
            _ => self.scoped(|expander| visit_mut::visit_impl_item_mut(expander, item)),
        }
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        match item {
            TraitItem::Macro(call) if let Some(id) = FormId::of_macro(&call.mac) => {
                *item = TraitItem::Verbatim(self.form(id))
            }
            _ => self.scoped(|expander| visit_mut::visit_trait_item_mut(expander, item)),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if let Some(Form::Arguments(arguments)) =
            FormId::of_arguments(call).and_then(|id| self.forms.take(id))
        {
            self.arguments(call, arguments);
        }
    }

    /// λcoop demands some parentheses that Rust's lint would call unnecessary.
    fn visit_type_paren_mut(&mut self, ty: &mut syn::TypeParen) {
        if self.locals.kind_of_type(&ty.elem) == Kind::Closure {
            ty.paren_token = generated(ty.paren_token);
        }
        visit_mut::visit_type_paren_mut(self, ty);
    }

    /// Marks a type that holds a closure type as generated, so that it is not called too complex.
    fn visit_angle_bracketed_generic_arguments_mut(
        &mut self,
        arguments: &mut syn::AngleBracketedGenericArguments,
    ) {
        let before = self.rewrites;
        visit_mut::visit_angle_bracketed_generic_arguments_mut(self, arguments);
        if self.rewrites > before {
            arguments.gt_token.span = at(arguments.gt_token.span);
        }
    }

    fn visit_type_param_bound_mut(&mut self, bound: &mut TypeParamBound) {
        let id = if let TypeParamBound::Trait(found) = bound {
            FormId::of_bound(&found.path)
        } else {
            None
        };
        match id.and_then(|id| self.forms.get(id)) {
            Some(Form::ClosureType(closure)) => {
                *bound = TypeParamBound::Verbatim(self.closure_type(closure.clone()))
            }
            _ => visit_mut::visit_type_param_bound_mut(self, bound),
        }
    }
}

/// The compiler ignores the invisible brackets of a `macro_rules!` fragment that a macro has rebuilt.
fn keep_precedence(expr: &mut Expr) {
    if let Expr::Group(group) = expr
        && needs_brackets(&group.expr)
    {
        *expr = parenthesised(
            std::mem::take(&mut group.attrs),
            group.expr.to_token_stream(),
            group.group_token.span,
        );
    }
}

fn needs_brackets(expr: &Expr) -> bool {
    use Expr::{
        Assign, Binary, Break, Cast, Closure, If, Match, Range, RawAddr, Reference, Return, Struct,
        Unary,
    };
    matches!(
        expr,
        Assign(_)
            | Binary(_)
            | Break(_)
            | Cast(_)
            | Closure(_)
            | If(_)
            | Match(_)
            | Range(_)
            | RawAddr(_)
            | Reference(_)
            | Return(_)
            | Struct(_)
            | Unary(_)
    )
}
