//! Runners that are structs.

use super::body::Goal;
use super::effect::method_body;
use super::sets::{effect_trait, nested, span_of};
use super::{Expander, at, generics};
use crate::syntax::{CoOperation, EffectRef, Forward, Impl, Mode, Runner, RunnerItem};
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use syn::visit_mut::VisitMut as _;
use syn::{Block, GenericParam, Pat};

/// What the impls for one runner share.
pub struct Shared {
    /// Its type.
    pub this: TokenStream,
    /// Its own parameters, then one for the position of each effect that it uses.
    pub params: TokenStream,
    pub predicates: TokenStream,
    pub uses: Vec<(EffectRef, Ident)>,
    /// Those positions as a list.
    pub paths: TokenStream,
    /// The declaration of `__Outer`, a context that has those effects.
    pub outer: TokenStream,
    pub signals: TokenStream,
    /// How many effects it has been given so far.
    pub effects: usize,
}

/// The effects that a runner uses, including those that it forwards.
pub fn all_uses(runner: &Runner) -> Vec<EffectRef> {
    let mut uses = runner.sets.uses.clone();
    for effect in runner.forwards.iter().flat_map(|forward| &forward.effects) {
        if uses.iter().all(|earlier| earlier.key() != effect.key()) {
            uses.push(effect.clone());
        }
    }
    uses
}

/// The span for a generated `&self`, which must have the hygiene of the `self` that `code` uses.
pub fn receiver(code: &TokenStream, otherwise: Span) -> Span {
    fn find(tokens: TokenStream) -> Option<Span> {
        tokens.into_iter().find_map(|tree| match tree {
            TokenTree::Ident(word) if word == "self" => Some(word.span()),
            TokenTree::Group(group) => find(group.stream()),
            _ => None,
        })
    }
    find(code.clone()).map_or(otherwise, |found| found.located_at(otherwise))
}

impl Expander {
    pub fn runner(&mut self, mut item: RunnerItem) -> TokenStream {
        let docs = self.runner_docs(&item);
        item.fields.iter_mut().for_each(|fields| self.visit_fields_named_mut(fields));
        self.expand_runner_types(&mut item.runner);
        let mut output = self.structure(&item, docs.as_ref());
        let RunnerItem { name, generics, runner, attrs, entered, .. } = item;
        let span = name.span();
        let c = self.core(span);
        let position =
            |(index, effect)| (effect, format_ident!("__Path{}", index, span = at(span)));
        let uses: Vec<(EffectRef, Ident)> =
            all_uses(&runner).into_iter().enumerate().map(position).collect();
        let positions: Vec<_> = uses.iter().map(|(_, position)| position).collect();
        let bounds = uses
            .iter()
            .map(|(effect, position)| self.available(effect, &position.to_token_stream()));
        let (own, (_, arguments, _)) = (generics::params(&[&generics]), generics.split_for_impl());
        let mut shared = Shared {
            this: q!(span => #name #arguments),
            params: q!(span => #own #(#positions,)*),
            predicates: generics::predicates(&generics),
            paths: nested(&positions, span),
            outer: q!(span => __Outer: #c::Context #(+ #bounds)*),
            signals: self.signals(&runner.sets.kills, span),
            uses,
            effects: 0,
        };
        let state = self.value_type(runner.sets.state.as_ref(), span);
        let mut impls = TokenStream::new();
        for implementation in runner.impls {
            impls.extend(self.implementation(&mut shared, implementation));
        }
        for forward in runner.forwards {
            impls.extend(self.forward(&mut shared, forward));
        }
        let Shared { this, params, predicates, paths, outer, signals, .. } = &shared;
        let (own_clauses, finalise) = match runner.finally {
            Some(finally) => self.own_finally(&shared, finally),
            None => (
                q!(span => type Raises = #c::Never; type Pace = #c::Immediate;),
                self.no_finally(&shared, &own, span),
            ),
        };
        let entered = entered.map(|function| {
            q!(span => #[inline] fn entered(&self, __state: &mut Self::State) { #function(self, __state) })
        });
        let lints = attrs.iter().filter(|attr| {
            ["allow", "warn", "deny", "forbid"].iter().any(|level| attr.path().is_ident(level))
        });
        output.extend(q!(span =>
            #[doc(hidden)]
            #(#lints)*
            #[allow(clippy::future_not_send)]
            const _: () = {
                #[doc(hidden)]
                impl<#own> #c::Runner for #this where #predicates { type State = #state; type Signals = #signals; #entered #own_clauses }
                #[doc(hidden)]
                impl<#params #outer> #c::Install<__Outer, #paths> for #this where #predicates {}
                #impls
                #finalise
            };
        ));
        output
    }

    /// Expands the closure types in a runner's state and effects.
    pub fn expand_runner_types(&mut self, Runner { sets, impls, forwards, .. }: &mut Runner) {
        sets.state.iter_mut().for_each(|state| self.visit_type_mut(state));
        impls.iter_mut().for_each(|found| self.visit_path_mut(&mut found.effect));
        self.expand_effects(
            sets.uses
                .iter_mut()
                .chain(forwards.iter_mut().flat_map(|forward| &mut forward.effects)),
        );
    }

    /// The struct, and its constructors if it has no fields.
    fn structure(
        &self,
        RunnerItem { attrs, vis, name, generics, fields, runner, .. }: &RunnerItem,
        docs: Option<&TokenStream>,
    ) -> TokenStream {
        let span = name.span();
        let (c, (params, arguments, predicates)) = (self.core(span), generics.split_for_impl());
        let (keyword, semi) = (syn::Token![struct](span), syn::Token![;](span));
        let head = q!(span => #(#attrs)* #docs #vis #keyword #name #generics);
        let (definition, value) = match fields {
            Some(fields) if !fields.named.is_empty() => {
                return q!(span => #head #predicates #fields);
            }
            None if generics.params.is_empty() => {
                (q!(span => #head #predicates #semi), q!(span => Self))
            }
            Some(fields) if generics.params.is_empty() => {
                (q!(span => #head #predicates #fields), q!(span => Self {}))
            }
            _ => {
                let used = generics.params.iter().filter_map(|param| match param {
                    GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => {
                        Some(q!(span => &#lifetime ()))
                    }
                    GenericParam::Type(syn::TypeParam { ident, .. }) => {
                        Some(q!(span => #c::PhantomData<#ident>))
                    }
                    GenericParam::Const(_) => None,
                });
                // Naming the state lets the compiler infer bounds such as `T: 'a`.
                let state = runner.sets.state.iter();
                (
                    q!(span => #head(#c::PhantomData<fn() -> (#(#used,)* #(#state)*)>) #predicates #semi),
                    q!(span => Self(#c::PhantomData)),
                )
            }
        };
        let derives_default = attrs.iter().any(|attr| {
            attr.path().is_ident("derive") && crate::text::of(attr).contains("Default")
        });
        let default = (!derives_default).then(|| q!(span => impl #params #c::Default for #name #arguments #predicates { fn default() -> Self { #value } }));
        q!(span =>
            #definition
            impl #params #name #arguments #predicates {
                /// Makes the runner.
                #[must_use]
                #vis const fn new() -> Self { #value }
            }
            #default
        )
    }

    /// Tells searches that the runner has `effect`, with co-operations at `part_paths`.
    fn find(
        &self,
        shared: &mut Shared,
        effect: &EffectRef,
        part_paths: &TokenStream,
    ) -> TokenStream {
        let span = span_of(&effect.path);
        let (c, name, key) = (self.core(span), Self::name_of(effect), self.key(&effect.path));
        let quiet = self.quiet(span);
        let index = Literal::usize_unsuffixed(shared.effects);
        shared.effects += 1;
        let Shared { this, params, predicates, paths, uses, .. } = shared;
        let part = uses.iter().fold(
            q!(span => Self),
            |part, (_, position)| q!(span => <#position as #c::Then<#part>>::Type),
        );
        q!(span =>
            #quiet
            impl<#params> #c::Find<#name, #key, #paths, #c::Part<#index, ()>> for #this where #predicates {
                type Part = #part;
                type PartPaths = #part_paths;
                #[inline(always)]
                fn part<'__a>(&'__a self, __state: &'__a mut Self::State) -> (&'__a Self, &'__a mut Self::State) { (self, __state) }
                #[inline(always)]
                fn lift(__signal: Self::Signals) -> Self::Signals { __signal }
            }
        )
    }

    fn implementation(
        &mut self,
        shared: &mut Shared,
        Impl { attrs, effect, co_operations }: Impl,
    ) -> TokenStream {
        let span = span_of(&effect);
        let (c, paths) = (self.core(span), &shared.paths);
        let quiet = self.quiet(span);
        let (role, written) = (q!(span => #c::Under<__Outer>), q!(span => #c::Written<#paths>));
        let methods: TokenStream = co_operations
            .into_iter()
            .map(|found| self.co_operation(shared, &effect, &role, found))
            .collect();
        let implemented = effect_trait(&effect, &role, &written);
        let find =
            self.find(shared, &EffectRef { dynamic: false, path: effect, name: None }, &written);
        let Shared { this, params, predicates, outer, .. } = shared;
        q!(span => #find #(#attrs)* #quiet impl<#params #outer> #implemented for #this where #predicates { #methods })
    }

    fn co_operation(
        &mut self,
        shared: &Shared,
        effect: &syn::Path,
        role: &TokenStream,
        CoOperation { attrs, mut signature, body }: CoOperation,
    ) -> TokenStream {
        let span = signature.name.span();
        let c = self.core(span);
        let kinds = self.expand_types(&mut signature);
        generics::name_elided(&mut signature);
        let goal =
            Goal { kills: Some(shared.signals.clone()), ..self.goal(Mode::Kernel, &signature) };
        let (bindings, body) = self.scoped(|expander| {
            (expander.bind(&signature.params, &kinds), expander.root(goal, body))
        });
        let (key, operation) = (self.key(effect), self.operation_trait(&signature, false));
        let head = self.co_operation_head(
            &signature,
            &signature.name,
            receiver(&body, span),
            role,
            &q!(span => <#key as #operation>::Raises),
        );
        let predicates = generics::predicates(&signature.generics);
        let inline =
            attrs.iter().all(|attr| !attr.path().is_ident("inline")).then(|| q!(span => #[inline]));
        let body = method_body(&signature, q!(span => { #bindings #c::subsume({ #body }) }));
        q!(span => #(#attrs)* #inline #head where #predicates #body)
    }

    /// The code of a hook, given `__operation`.
    pub fn hook(&mut self, signals: &TokenStream, mut pat: Pat, body: Block) -> TokenStream {
        let span = body.brace_token.span.join();
        let goal = Goal {
            mode: Mode::Kernel,
            is_async: false,
            value: Some(q!(span => ())),
            raises: self.exceptions(&[], span),
            kills: Some(signals.clone()),
            span,
        };
        self.scoped(|expander| {
            expander.visit_pat_mut(&mut pat);
            let body = expander.root(goal, body);
            q!(span => let #pat = __operation; #body)
        })
    }

    fn forward(&mut self, shared: &mut Shared, Forward { effects, hook }: Forward) -> TokenStream {
        let hook = hook.map(|(pat, body)| self.hook(&shared.signals, pat, body));
        let mut output = TokenStream::new();
        for effect in &effects {
            let span = span_of(&effect.path);
            let (c, name, key) = (self.core(span), Self::name_of(effect), self.key(&effect.path));
            let position = shared
                .uses
                .iter()
                .find(|(used, _)| used.key() == effect.key())
                .map(|(_, position)| position);
            let (index, paths) = (Literal::usize_unsuffixed(shared.effects), &shared.paths);
            let mark = q!(span => #c::Part<#index, #paths>);
            output.extend(self.find(
                shared,
                effect,
                &q!(span => #c::Forwarded<#mark, #name, #position>),
            ));
            let Shared { this, params, predicates, outer, .. } = &shared;
            let outer =
                if hook.is_some() { outer.clone() } else { q!(span => __Outer: #c::Context) };
            let before = hook.as_ref().map(|code| {
                let this = syn::Token![self](receiver(code, span));
                q!(span =>
                    #[inline]
                    fn before(&#this, __state: &mut Self::State, __cx: &mut __Outer, __operation: &'static #c::str)
                        -> #c::Outcome<(), #c::Never, #c::Kill<Self::Signals, <__Outer as #c::Context>::Kill>> { #code }
                )
            });
            output.extend(q!(span => #[doc(hidden)] impl<#params #outer> #c::Hook<#key, __Outer, #mark> for #this where #predicates { #before }));
        }
        output
    }
}
