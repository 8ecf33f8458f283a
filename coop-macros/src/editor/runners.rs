//! Runners, whose members become methods or, in an inline runner, closures.

use super::signatures::module;
use super::{Sketch, visible};
use crate::expand::{docs, generics};
use coop_syntax::{CoOperation, EffectRef, Inline, Runner, RunnerItem};
use proc_macro2::{Span, TokenStream};
use syn::{Attribute, Generics};

/// A co-operation, a hook or a `finally`.
#[derive(Default)]
struct Member<'a> {
    attrs: Vec<&'a Attribute>,
    generics: Generics,
    params: TokenStream,
    statements: TokenStream,
    /// Where its code is, if it has any.
    user: Option<Span>,
}

impl Sketch<'_> {
    pub fn runner(&self, item: &RunnerItem) -> TokenStream {
        let RunnerItem { attrs, vis, name, generics, fields, runner, .. } = item;
        let (c, e, docs) = (&self.core, &self.e, docs::runner(self.forms, item));
        let (params, arguments, predicates) = generics.split_for_impl();
        let this = plain!(#name #arguments #predicates);
        let state = self.type_or_unit(runner.sets.state.as_ref());
        let conditions: Vec<_> = attrs.iter().filter(|attr| attr.path().is_ident("cfg")).collect();
        let constructors =
            fields.as_ref().is_none_or(|fields| fields.named.is_empty()).then(|| {
                plain!(
                    impl #params #this {
                        /// Makes the runner.
                        #vis const fn new() -> Self { #e::any() }
                    }
                    impl #params #c::Default for #this {
                        fn default() -> Self { #e::any() }
                    }
                )
            });
        let fields = fields.as_ref().map_or_else(|| plain!(;), |fields| self.code(fields));
        let members = self.members(runner).into_iter().map(|member| {
            let Member { attrs, generics: own, params: inputs, statements, user } = member;
            let (own, bounds) = (generics::params(&[&own]), generics::predicates(&own));
            let receiver = visible("self", user.unwrap_or_else(Span::call_site));
            plain!(
                #(#attrs)*
                impl #params #e::Member for #this {
                    fn member<#own>(&#receiver, #inputs) where #bounds { #statements }
                }
            )
        });
        plain!(
            #(#attrs)* #docs
            #vis struct #name #generics #predicates #fields

            #(#conditions)*
            const _: () = {
                #constructors
                impl #params #c::Runner for #this {
                    type State = #state;
                    type Signals = ();
                    type Raises = ();
                    type Pace = #c::Immediate;
                }
                #(#members)*
            };
        )
    }

    pub fn inline(&self, Inline { runner, .. }: &Inline) -> TokenStream {
        let (c, state) = (&self.core, self.type_or_unit(runner.sets.state.as_ref()));
        let members = self.members(runner).into_iter().map(|member| {
            let Member { attrs, params, statements, .. } = member;
            plain!(#(#attrs)* let _ = |#params| { #statements };)
        });
        plain!({
            #(#members)*
            #c::Bare::<#state, ()>::NEW
        })
    }

    fn members<'a>(&self, runner: &'a Runner) -> Vec<Member<'a>> {
        let (e, state) = (&self.e, self.type_or_unit(runner.sets.state.as_ref()));
        let mut members =
            vec![Member { statements: self.mention(&runner.sets), ..Member::default() }];
        for found in &runner.impls {
            let effect = EffectRef { dynamic: false, path: found.effect.clone(), name: None };
            let (mention, module) = (self.mention_effects(&[effect]), module(&found.effect).0);
            let conditions = found.attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
            let attrs: Vec<_> = conditions.collect();
            let statements = plain!(let _: #mention;);
            members.push(Member { attrs: attrs.clone(), statements, ..Member::default() });
            for CoOperation { attrs: own, signature, body } in &found.co_operations {
                let (name, raises) = (&signature.name, self.exceptions(&signature.sets.raises));
                let code = self.body(signature, Some(state.clone()), body);
                let own = own.iter().filter(|attr| attr.path().is_ident("cfg"));
                members.push(Member {
                    attrs: attrs.iter().copied().chain(own).collect(),
                    generics: signature.generics.clone(),
                    params: self.params(&signature.params),
                    statements: plain!(
                        { use #module::*; let _ = #name; }
                        let _: #raises;
                        #code
                    ),
                    user: Some(body.brace_token.span.open()),
                });
            }
        }
        for forward in &runner.forwards {
            let mention = self.mention_effects(&forward.effects);
            let mut member = Member { statements: plain!(let _: #mention;), ..Member::default() };
            if let Some((pat, body)) = &forward.hook {
                let user = syn::spanned::Spanned::span(pat);
                let (state, body) =
                    (self.state(&plain!(#e::any::<#state>()), user), self.code(body));
                member.statements.extend(plain!(use #e::methods::*; #state #body;));
                (member.params, member.user) = (plain!(#pat: &'static str), Some(user));
            }
            members.push(member);
        }
        members.extend(runner.finally.as_ref().map(|finally| {
            let ending = plain!(#e::any::<#e::Ending<(), #state>>());
            let (raises, choice) = (
                self.exceptions(&finally.raises),
                self.awaiting(true).choice(&ending, &finally.clauses),
            );
            let statements = plain!(
                use #e::methods::*;
                let _: #raises;
                let _ = async { #choice };
            );
            Member { statements, user: Some(finally.clauses.span), ..Member::default() }
        }));
        members
    }
}
