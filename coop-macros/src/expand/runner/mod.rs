//! Runners: those that are structs, and inline ones.

mod effects;
mod inline;
mod own_finally;
mod structure;

pub use inline::inline;

use super::body::Lowering;
use super::emit::names::numbered;
use super::emit::sets::nested;
use super::emit::{Emitter, LINT_LEVELS, generics, is_one_of};
use coop_syntax::{EffectRef, OwnFinally, Runner, RunnerItem, Shape};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Path, Type};

/// A runner's state and effects, with the closure types in them expanded.
struct Interface {
    state: Option<Type>,
    /// The effects in its `uses`, and then any others that it forwards.
    uses: Vec<EffectRef>,
    /// The effect of each `impl`.
    implements: Vec<Path>,
    /// The effects of each `forward`, each with its position in `uses`.
    forwards: Vec<Vec<(EffectRef, usize)>>,
}

impl Interface {
    fn of(emit: Emitter, runner: &Runner) -> Self {
        let mut lowering = Lowering::new(emit);
        let (mut state, mut uses) = (runner.sets.state.clone(), runner.sets.uses.clone());
        state.iter_mut().for_each(|state| lowering.visit_type_mut(state));
        lowering.effects(&mut uses);
        let mut implements: Vec<_> = runner.impls.iter().map(|it| it.effect.clone()).collect();
        implements.iter_mut().for_each(|path| lowering.visit_path_mut(path));
        let mut forwarded = |effect: &EffectRef| {
            let mut effect = effect.clone();
            lowering.visit_path_mut(&mut effect.path);
            let shape = Shape::of_effect(&effect);
            let position = uses.iter().position(|used| Shape::of_effect(used) == shape);
            let position = position.unwrap_or_else(|| {
                uses.push(effect.clone());
                uses.len() - 1
            });
            (effect, position)
        };
        let forwards = runner.forwards.iter();
        let forwards = forwards.map(|it| it.effects.iter().map(&mut forwarded).collect()).collect();
        Self { state, uses, implements, forwards }
    }
}

/// A runner that is a struct, as its impls refer to it.
struct Implementor<'a> {
    emit: Emitter<'a>,
    /// Its type.
    this: TokenStream,
    /// Its own parameters.
    own: TokenStream,
    /// Its own parameters, then its `positions`.
    params: TokenStream,
    predicates: TokenStream,
    /// A parameter for the position of each effect that it uses.
    positions: Vec<Ident>,
    /// Those positions as a list.
    paths: TokenStream,
    /// The declaration of `__Outer`, a context that has those effects.
    outer: TokenStream,
    signals: TokenStream,
}

/// A generated `self`, which must have the hygiene of the one that `code` uses.
fn receiver(code: &TokenStream, otherwise: Span) -> syn::Token![self] {
    fn find(tokens: TokenStream) -> Option<Span> {
        tokens.into_iter().find_map(|tree| match tree {
            TokenTree::Ident(word) if word == "self" => Some(word.span()),
            TokenTree::Group(group) => find(group.stream()),
            _ => None,
        })
    }
    syn::Token![self](find(code.clone()).map_or(otherwise, |found| found.located_at(otherwise)))
}

/// The core's word for whether a runner's own clauses commit.
fn commits(finally: Option<&OwnFinally>, span: Span) -> TokenStream {
    if finally.is_some_and(|it| it.clauses.commits) { q!(span => Yes) } else { q!(span => No) }
}

pub fn item(emit: Emitter, item: &RunnerItem) -> TokenStream {
    let RunnerItem { attrs, name, generics, entered, exited, runner, .. } = item;
    let emit = emit.under(attrs);
    let (span, c, interface) = (name.span(), emit.core(name.span()), Interface::of(emit, runner));
    let definition = structure::definition(emit, item, interface.state.as_ref());
    let positions: Vec<_> =
        (0..interface.uses.len()).map(|it| numbered("Path", it, span)).collect();
    let bounds = interface.uses.iter().zip(&positions);
    let bounds = bounds.map(|(effect, path)| emit.available(effect, &path.to_token_stream()));
    let (own, (_, arguments, _)) = (generics::params(&[generics]), generics.split_for_impl());
    let implementor = Implementor {
        emit,
        this: q!(span => #name #arguments),
        params: q!(span => #own #(#positions,)*),
        own,
        predicates: generics::predicates(generics),
        paths: nested(&positions, span),
        outer: q!(span => __Outer: #c::Context #(+ #bounds)*),
        positions,
        signals: emit.plain_set(&runner.sets.kills, span),
    };
    let Implementor { this, own, params, predicates, paths, outer, signals, .. } = &implementor;
    let state = emit.value_type(interface.state.as_ref(), span);
    let effects = effects::impls(&implementor, runner, &interface);
    let (own_clauses, finalise) = match &runner.finally {
        Some(finally) => own_finally::written(&implementor, finally),
        None => own_finally::absent(&implementor, span),
    };
    let entered = entered.as_ref().map(|function| {
        q!(span =>
            #[inline]
            fn entered(&self, __state: &mut Self::State) { #function(self, __state) }
        )
    });
    let exited = exited.as_ref().map(|function| {
        q!(span =>
            #[inline]
            fn exited(&self, __state: &Self::State) { #function(self, __state) }
        )
    });
    let commits = commits(runner.finally.as_ref(), span);
    let has_clauses = if runner.finally.is_some() { q!(span => Yes) } else { q!(span => No) };
    let lints = attrs.iter().filter(|attr| is_one_of(attr, &LINT_LEVELS));
    q!(span =>
        #definition

        #[doc(hidden)]
        #(#lints)*
        #[allow(clippy::future_not_send)]
        const _: () = {
            #[doc(hidden)]
            impl<#own> #c::Runner for #this where #predicates {
                type State = #state;
                type Signals = #signals;
                #entered
                #exited
                #own_clauses
            }

            #[doc(hidden)]
            impl<#params #outer> #c::Install<__Outer, #paths> for #this where #predicates {}

            #[doc(hidden)]
            impl<#own> #c::Committing for #this where #predicates { type Commits = #c::#commits; }

            #[doc(hidden)]
            impl<#own> #c::Finalising for #this where #predicates { type HasClauses = #c::#has_clauses; }

            #effects
            #finalise
        };
    )
}
