//! The table of forms, and the placeholders that stand for them inside syn's nodes.

use crate::{Form, RunnerType};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::{Expr, ExprBreak, GenericArgument, Lit, Path, PathArguments, Type};

/// The name of every placeholder: `__coop_form!(7)`, or `__coop_form<7>` among trait bounds. The parser
/// refuses input that holds it, so a form never contains itself.
pub const PLACEHOLDER: &str = "__coop_form";

/// Where a form stands in the source, attributes and visibility included.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// Its first token.
    pub first: Span,
    /// Its last token, which may be a whole group.
    pub last: Span,
}

/// The forms of a program. Each comes after those that it contains.
#[derive(Default)]
pub struct Forms {
    list: Vec<(Form, Extent)>,
    /// Each `raise` or `kill` that stands before a value or a type, and so is not a name.
    pub stops: Vec<Span>,
}

/// The index of a form in [`Forms`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FormId(pub(crate) usize);

impl Forms {
    pub(crate) fn add(&mut self, form: Form, extent: Extent) -> FormId {
        self.list.push((form, extent));
        FormId(self.list.len() - 1)
    }

    /// Every form, with its place in the source.
    pub fn iter(&self) -> impl Iterator<Item = (&Form, Extent)> {
        self.list.iter().map(|(form, extent)| (form, *extent))
    }

    /// The `impl runner` type that `ty` is, with or without parentheses.
    pub fn runner_type(&self, ty: &Type) -> Option<&RunnerType> {
        match ty {
            Type::Paren(inner) => self.runner_type(&inner.elem),
            Type::Group(inner) => self.runner_type(&inner.elem),
            Type::Macro(call) => match &self[FormId::of_macro(&call.mac)?] {
                Form::RunnerType(runner) => Some(runner),
                _ => None,
            },
            _ => None,
        }
    }
}

impl std::ops::Index<FormId> for Forms {
    type Output = Form;

    fn index(&self, id: FormId) -> &Form {
        &self.list[id.0].0
    }
}

impl std::ops::IndexMut<FormId> for Forms {
    fn index_mut(&mut self, id: FormId) -> &mut Form {
        &mut self.list[id.0].0
    }
}

impl FormId {
    fn of_index(index: TokenTree) -> Option<Self> {
        match index {
            TokenTree::Group(group) => Self::of_index(group.stream().into_iter().next()?),
            index => index.to_string().parse().ok().map(Self),
        }
    }

    /// The form that a placeholder stands for, given the tokens after its name. It consumes the rest of
    /// the placeholder.
    pub fn after_name(trees: &mut impl Iterator<Item = TokenTree>) -> Option<Self> {
        let index = trees.nth(1)?;
        if matches!(index, TokenTree::Literal(_)) {
            trees.next();
        }
        Self::of_index(index)
    }

    /// The form that a macro call stands for.
    pub fn of_macro(call: &syn::Macro) -> Option<Self> {
        if !call.path.is_ident(PLACEHOLDER) {
            return None;
        }
        Self::of_index(call.tokens.clone().into_iter().next()?)
    }

    /// The form that an expression stands for.
    pub fn of_expr(expr: &Expr) -> Option<Self> {
        if let Expr::Macro(expr) = expr { Self::of_macro(&expr.mac) } else { None }
    }

    /// The form that the arguments of a macro call stand for.
    pub fn of_arguments(call: &syn::Macro) -> Option<Self> {
        Self::of_tokens(call.tokens.clone())
    }

    /// The form whose placeholder starts some tokens.
    pub(crate) fn of_tokens(tokens: TokenStream) -> Option<Self> {
        let mut trees = tokens.into_iter();
        match trees.next()? {
            TokenTree::Ident(word) if word == PLACEHOLDER => Self::after_name(&mut trees),
            _ => None,
        }
    }

    /// The form that a trait bound stands for.
    pub fn of_bound(path: &Path) -> Option<Self> {
        let segment = path.segments.first().filter(|segment| segment.ident == PLACEHOLDER)?;
        let PathArguments::AngleBracketed(arguments) = &segment.arguments else { return None };
        let Some(GenericArgument::Const(Expr::Lit(index))) = arguments.args.first() else {
            return None;
        };
        let Lit::Int(index) = &index.lit else { return None };
        index.base10_parse().ok().map(Self)
    }
}

/// `raise` or `kill`. The tree holds `raise VALUE` as `break 'LABEL VALUE`, which has the same grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopWord {
    /// `raise`
    Raise,
    /// `kill`
    Kill,
}

impl StopWord {
    /// The word as it is written.
    pub fn text(self) -> &'static str {
        match self {
            Self::Raise => "raise",
            Self::Kill => "kill",
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Raise => "__coop_raise",
            Self::Kill => "__coop_kill",
        }
    }

    /// The word that the name of a label stands for.
    pub fn of_label(name: &Ident) -> Option<Self> {
        [Self::Raise, Self::Kill].into_iter().find(|word| name == word.label())
    }

    /// The word that a `break` stands for.
    pub fn of_break(jump: &ExprBreak) -> Option<Self> {
        Self::of_label(&jump.label.as_ref()?.ident)
    }
}
