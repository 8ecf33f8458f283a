//! Where the jumps of the current code go, and what they must carry.

use super::clauses::ByType;
use super::losses::InClause;
use super::questions::Unprotected;
use crate::expand::emit::Emitter;
use coop_syntax::{Mode, Shape, Signature};
use proc_macro2::{Ident, Span, TokenStream};
use syn::spanned::Spanned as _;
use syn::{Lifetime, Type};

/// The type of a body.
pub struct Goal {
    pub value: Expected,
    pub raises: Raises,
    /// Its own signals, if it is kernel code.
    pub kills: Option<TokenStream>,
    pub span: Span,
}

/// What is known of the type of a body's value.
#[derive(Clone)]
pub enum Expected {
    Nothing,
    Written(TokenStream),
    /// It is the type of this `coop_core::Witness`, which has taken what the code around it expects.
    Witnessed(Ident),
}

/// A set of exceptions.
#[derive(Clone, Default)]
pub struct Raises {
    pub set: TokenStream,
    /// Its one type, if it converts to that.
    pub sole: Option<Shape>,
}

#[derive(Clone)]
pub struct Exits {
    pub landing: Landing,
    /// The block that `return` ends.
    pub returns: Lifetime,
    pub value: Expected,
}

/// Where an exception or a signal goes first.
#[derive(Clone)]
pub struct Landing {
    pub label: Lifetime,
    /// The types that the enclosing clauses name, innermost first, and then the `raises` list.
    pub set: TokenStream,
    /// How many of them come before that list.
    pub clauses: usize,
    /// The one type of that list.
    pub(super) sole: Option<Shape>,
    /// A clause among them for that very type, which exceptions pass before they are converted to it.
    pub too_early: Option<Span>,
    /// The `finally` clause that is left on the way here.
    pub clause: Option<InClause>,
    /// The `bool` that says whether what lands here is a failure of clean-up, if anything may ask.
    pub mark: Option<Ident>,
    /// The `return` clauses around this code that skip a rollback if they raise.
    pub unprotected: Vec<Unprotected>,
}

impl Goal {
    pub fn of(emit: Emitter, mode: Mode, signature: &Signature) -> Self {
        let span = signature.name.span();
        Self {
            value: Expected::Written(emit.local_type(signature.output.as_ref(), span)),
            raises: Raises::listed(emit, &signature.sets.raises, span),
            kills: emit.kills(mode, &signature.sets.kills, span),
            span,
        }
    }
}

impl Raises {
    pub fn listed(emit: Emitter, members: &[Type], span: Span) -> Self {
        let sole = if let [only] = members { Some(Shape::of(only)) } else { None };
        Self { set: emit.exceptions(members, span), sole }
    }
}

impl Exits {
    /// For a body that `return` ends.
    pub fn of_body(landing: Landing, value: Expected) -> Self {
        Self { returns: landing.label.clone(), landing, value }
    }

    /// Whether an exception goes straight to the end of the body.
    pub fn lands_in_body(&self) -> bool {
        self.landing.clauses == 0
            && self.landing.clause.is_none()
            && self.landing.unprotected.is_empty()
            && self.landing.label == self.returns
    }
}

impl Landing {
    /// For a body with no clauses around it.
    pub fn new(label: Lifetime, Raises { set, sole }: Raises) -> Self {
        Self {
            label,
            set,
            clauses: 0,
            sole,
            too_early: None,
            clause: None,
            mark: None,
            unprotected: Vec::new(),
        }
    }

    /// For a block that has `raises`.
    pub fn converting(emit: Emitter, label: Lifetime, ty: &Type, span: Span) -> Self {
        Self::new(label, Raises::listed(emit, std::slice::from_ref(ty), span))
    }

    /// For a block with these clauses, whose other exceptions come here.
    pub fn under(&self, emit: Emitter, label: Lifetime, clauses: &ByType, span: Span) -> Self {
        let is_sole = |ty: &&&Type| self.sole.as_ref().is_some_and(|sole| *sole == Shape::of(ty));
        Self {
            label,
            set: emit.sum(&clauses.types, self.set.clone(), span),
            clauses: self.clauses + clauses.types.len(),
            sole: self.sole.clone(),
            too_early: clauses.types.iter().find(is_sole).map(|ty| ty.span()).or(self.too_early),
            clause: None,
            mark: None,
            unprotected: self.unprotected.clone(),
        }
    }
}
