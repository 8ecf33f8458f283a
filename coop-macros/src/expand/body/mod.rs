//! Bodies. Each is a labelled block that gives a `Step`; `?`, `raise` and `return` break out of it.

mod application;
mod async_closure;
mod blocks;
mod calls;
mod clauses;
mod closure;
mod commits;
mod exits;
mod handle;
mod jumps;
mod locals;
mod losses;
mod macros;
mod operands;
mod own_clauses;
mod perform;
mod questions;
mod spans;
mod walk;

pub use exits::{Expected, Goal, Raises};
pub use own_clauses::OwnClauses;
#[cfg(feature = "scope")]
pub use walk::keep_precedence;

use super::emit::names::{carriers, numbered};
use super::emit::{Emitter, Owner};
use crate::at;
use coop_syntax::{EffectRef, Param, Signature};
use exits::{Exits, Landing};
use locals::{LocalKind, Locals};
use proc_macro2::{Ident, Span, TokenStream};
use std::mem::{replace, take};
use syn::visit_mut::VisitMut as _;
use syn::{Block, Lifetime, Pat};

/// Turns one function's code into Rust, closures and blocks included. An item inside gets its own.
pub struct Lowering<'a> {
    emit: Emitter<'a>,
    locals: Locals,
    exits: Exits,
    /// What a closure type with no `uses` may use here.
    caller: Option<TokenStream>,
    /// What a function that is found here is a member of.
    owner: Owner,
    /// The variables that the current body must declare first, each with the statement that fixes its
    /// type. Those come after the body, where the compiler knows the most.
    deferred: Vec<(TokenStream, TokenStream)>,
    /// How many names have been made.
    names: usize,
    boxes_a_call: bool,
    /// Whether the innermost `finally` is one whose clauses may await.
    is_in_async_finally: bool,
    /// The exceptions that wait for the `_` clauses around the current code.
    passing: Vec<losses::Passing>,
    /// The label of each body that has a [`Self::shortcut`], and that shortcut.
    shortcuts: Vec<(Lifetime, Lifetime)>,
    /// Each `return` so far that ends the current body, and whether its warning is wanted.
    returns: Vec<(Span, bool)>,
}

/// A parameter, with what its type said before that was expanded.
pub struct Binding {
    param: Param,
    kind: LocalKind,
}

/// A body as Rust, and what was learned of it.
pub struct Lowered {
    /// The statements that bind the parameters' patterns.
    pub bindings: TokenStream,
    /// Statements that end in its `Outcome`.
    pub outcome: TokenStream,
    pub braces: Span,
    /// Whether it has `Box::pin(..).await?`, which marks a function that may be recursive.
    pub boxes_a_call: bool,
}

impl<'a> Lowering<'a> {
    /// A lowering for ordinary Rust, until it is given a body.
    pub fn new(emit: Emitter<'a>) -> Self {
        // The checker puts no action that jumps outside a body, so nothing refers to this label.
        let nowhere = Lifetime::new("'__nowhere", Span::mixed_site());
        Self {
            emit,
            locals: Locals::default(),
            exits: Exits::of_body(Landing::new(nowhere, Raises::default()), Expected::Nothing),
            caller: None,
            owner: Owner::Module,
            deferred: Vec::new(),
            names: 0,
            boxes_a_call: false,
            is_in_async_finally: false,
            passing: Vec::new(),
            shortcuts: Vec::new(),
            returns: Vec::new(),
        }
    }

    /// The same, where some type parameters are in scope.
    pub fn with_type_params(mut self, type_params: Vec<Ident>) -> Self {
        self.locals.type_params = type_params;
        self
    }

    /// The same, for the function `name`, whose closure parameters have the effects of `caller`.
    pub fn in_function(mut self, name: &Ident, caller: TokenStream) -> Self {
        (self.locals.function, self.caller) = (Some(name.clone()), Some(caller));
        self
    }

    /// Expands the closure types among the type arguments of some effects.
    pub fn effects(&mut self, effects: &mut [EffectRef]) {
        effects.iter_mut().for_each(|effect| self.visit_path_mut(&mut effect.path));
    }

    /// Expands the closure types in a signature, and gives its parameters.
    pub fn signature(&mut self, signature: &mut Signature) -> Vec<Binding> {
        let binding = |param: &Param| {
            let kind = match self.emit.forms().runner_type(&param.ty) {
                Some(_) => LocalKind::Runner,
                None => self.locals.kind_of_type(&param.ty, self.emit.forms()),
            };
            Binding { param: param.clone(), kind }
        };
        let bindings = signature.params.iter().map(binding).collect();
        let params = signature.params.iter_mut().map(|param| &mut param.ty);
        let types = params.chain(&mut signature.output).chain(&mut signature.sets.state);
        types.for_each(|ty| self.visit_type_mut(ty));
        bindings
    }

    pub fn body(mut self, goal: &Goal, params: &[Binding], block: &Block) -> Lowered {
        let (bindings, outcome) = self.nested_body(goal, params, block);
        let braces = block.brace_token.span.join();
        Lowered { bindings, outcome, braces, boxes_a_call: self.boxes_a_call }
    }

    /// The code of a `forward` hook, given `__operation`.
    pub fn hook(mut self, signals: &TokenStream, pat: &Pat, block: &Block) -> TokenStream {
        let (span, mut pat) = (block.brace_token.span.join(), pat.clone());
        let (value, raises) =
            (Expected::Written(q!(span => ())), Raises::listed(self.emit, &[], span));
        let goal = Goal { value, raises, kills: Some(signals.clone()), span };
        self.visit_pat_mut(&mut pat);
        let outcome = self.body(&goal, &[], block).outcome;
        q!(span => let #pat = __operation; #outcome)
    }

    /// The bindings and the outcome of a body that sees the current locals.
    fn nested_body(
        &mut self,
        goal: &Goal,
        params: &[Binding],
        block: &Block,
    ) -> (TokenStream, TokenStream) {
        self.scoped(|this| (this.bind(params), this.root(goal, |this| this.user_block(block))))
    }

    /// Binds the patterns of parameters. Moving each whole argument in first keeps Rust's drop order.
    fn bind(&mut self, params: &[Binding]) -> TokenStream {
        let mut bindings = TokenStream::new();
        let names = carriers(params.iter().map(|binding| &binding.param));
        for (Binding { param, kind }, name) in params.iter().zip(names) {
            let (attrs, mut pat) = (&param.attrs, param.pat.clone());
            self.visit_pat_mut(&mut pat);
            self.locals.classify(&pat, *kind);
            let is_whole =
                matches!(&pat, Pat::Ident(pat) if pat.by_ref.is_none() && pat.subpat.is_none());
            let whole = (!is_whole).then(|| q!(name.span() => let mut #name = #name;));
            let allow = matches!(&pat, Pat::Ident(pat) if pat.ident.to_string().starts_with('_'))
                .then(|| q!(name.span() => #[allow(clippy::no_effect_underscore_binding)]));
            bindings.extend(q!(name.span() => #whole #(#attrs)* #allow let #pat = #name;));
        }
        bindings
    }

    /// A whole body, as statements that end in its `Outcome`.
    fn root(&mut self, goal: &Goal, value: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let span = goal.span;
        let (emit, import) = self.emit.enter_body(span);
        let (c, label) = (emit.core(span), self.label(span));
        let exits =
            Exits::of_body(Landing::new(label.clone(), goal.raises.clone()), goal.value.clone());
        let outer_emit = replace(&mut self.emit, emit);
        let outer_caller = self.caller.replace(q!(span => #c::Caller<_>));
        let outer_deferred = take(&mut self.deferred);
        let outer_returns = take(&mut self.returns);
        let value = self.with_exits(exits, value);
        self.returns = outer_returns;
        let (mut first, mut last) = (TokenStream::new(), TokenStream::new());
        for (declaration, statement) in replace(&mut self.deferred, outer_deferred) {
            first.extend(declaration);
            last.extend(statement);
        }
        let outcome = self.outcome(goal, &label, &value, &last);
        (self.emit, self.caller) = (outer_emit, outer_caller);
        q!(span => #import #first #outcome)
    }

    /// The `Outcome` of the code that gives `value`.
    fn outcome(
        &self,
        Goal { value: expected, raises: Raises { set, .. }, kills, span }: &Goal,
        label: &Lifetime,
        value: &TokenStream,
        then: &TokenStream,
    ) -> TokenStream {
        let (span, c) = (*span, self.emit.core(*span));
        let kill = match kills {
            Some(kills) => q!(span => #c::Kill<#kills, _>),
            None => q!(span => _),
        };
        let (ty, value) = match expected {
            Expected::Nothing => (None, value),
            Expected::Written(ty) => (Some(ty), value),
            // The `if` keeps a body that diverges from making the call unreachable.
            Expected::Witnessed(witness) => {
                (None, &q!(span => #witness.is(if true { #value } else { #witness.any() })))
            }
        };
        let step = match self.shortcuts.iter().rfind(|(body, _)| body == label) {
            None => self.step(label, ty, value, then, span),
            Some((_, shortcut)) => {
                let ty = ty.map(|ty| q!(span => : #ty));
                q!(span =>
                    #label: {
                        #c::Err(#shortcut: {
                            #[allow(clippy::diverging_sub_expression)]
                            let __value #ty = #value;
                            #[allow(unreachable_code)]
                            { #then break #label #c::Ok(__value) }
                        })
                    }
                )
            }
        };
        q!(span => #c::Outcome::<_, #set, #kill>(#step))
    }

    /// A statement that takes the type of `subject`, so that `question` can be put to it after the body. To
    /// ask about a type that is still open would decide it. Neither runs.
    fn ask_later(
        &mut self,
        subject: &TokenStream,
        question: &dyn Fn(&TokenStream) -> TokenStream,
        span: Span,
    ) -> TokenStream {
        let (c, asked) = (self.emit.core(span), self.fresh("asked", span));
        let question = self.emit.unreached(&question(&q!(span => #asked.any())), span);
        self.deferred.push((q!(span => let #asked = #c::Witness::NEW;), question));
        self.emit.unreached(&q!(span => #asked.is(#subject);), span)
    }

    /// A label just inside the current body's, which takes a `Stop`. It spares the compiler an `Err`
    /// for each `?`. Some jump to it must be compiled, or what follows its block is unreachable.
    fn shortcut(&mut self) -> Lifetime {
        let body = &self.exits.returns;
        if let Some((_, shortcut)) = self.shortcuts.iter().rfind(|(known, _)| known == body) {
            return shortcut.clone();
        }
        let (body, shortcut) = (body.clone(), self.label(body.apostrophe));
        self.shortcuts.push((body, shortcut.clone()));
        shortcut
    }

    /// The labelled block around the code that gives `value`.
    fn step(
        &self,
        label: &Lifetime,
        ty: Option<&TokenStream>,
        value: &TokenStream,
        then: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let (c, ty) = (self.emit.core(span), ty.map(|ty| q!(span => : #ty)));
        q!(span =>
            #label: {
                #[allow(clippy::diverging_sub_expression)]
                let __value #ty = #value;
                #[allow(unreachable_code)]
                { #then #c::Ok(__value) }
            }
        )
    }

    /// A block of the user's. The label keeps `unused_braces` quiet about it, and has the user's span,
    /// as that decides the block's edition.
    fn user_block(&mut self, block: &Block) -> TokenStream {
        let mut block = block.clone();
        self.visit_block_mut(&mut block);
        let (span, mut label) = (block.brace_token.span.open(), self.label(Span::call_site()));
        label.set_span(span);
        spanned!(span => #label: #block)
    }

    fn with_exits<T>(&mut self, exits: Exits, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.exits, exits);
        let lowered = lower(self);
        self.exits = outer;
        lowered
    }

    /// Lowers code whose variables are not seen after it.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.locals.mark();
        let lowered = lower(self);
        self.locals.forget(mark);
        lowered
    }

    /// Lowers code that goes into a generated closure.
    fn captured<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.locals.depth += 1;
        let lowered = lower(self);
        self.locals.depth -= 1;
        lowered
    }

    fn fresh(&mut self, stem: &str, span: Span) -> Ident {
        self.names += 1;
        numbered(stem, self.names, span)
    }

    fn label(&mut self, span: Span) -> Lifetime {
        Lifetime { apostrophe: at(span), ident: self.fresh("block", span) }
    }
}
