//! Inline runners, and what each effect provides for them. See `coop_core::inline`.

use super::body::{Goal, carriers};
use super::defaults::call_default;
use super::effect::{Shared, method};
use super::erasure::is_dynamic;
use super::runner::all_uses;
use super::sets::span_of;
use super::{Expander, at, generics};
use crate::syntax::{CoOperation, Inline, Mode, Runner, Signature};
use proc_macro2::{Ident, Span, TokenStream};
use quote::format_ident;
use syn::{Lifetime, Type};

/// The code of one co-operation, hook or clause.
struct Piece {
    /// `for<..> Fn(ARGUMENT) -> RESULT`, with what the macro cannot name left to inference.
    signature: TokenStream,
    /// The type of the parameter `__call`.
    call: TokenStream,
    code: TokenStream,
}

/// What the closures of one inline runner share.
struct Parts {
    state: TokenStream,
    signals: TokenStream,
    /// The list of effects that its closures may use.
    uses: TokenStream,
    /// If one closure owns the captures of all, the pieces that it holds.
    shared: Option<Vec<Piece>>,
    capture: Option<syn::Token![move]>,
}

impl Expander {
    pub fn inline(&mut self, Inline { capture, mut runner }: Inline) -> TokenStream {
        let span = Span::call_site();
        let c = self.core(span);
        self.expand_runner_types(&mut runner);
        let co_operations: usize = runner.impls.iter().map(|found| found.co_operations.len()).sum();
        let is_alone = co_operations <= 1 && runner.forwards.is_empty() && runner.finally.is_none();
        let mut parts = Parts {
            state: self.value_type(runner.sets.state.as_ref(), span),
            signals: self.signals(&runner.sets.kills, span),
            uses: self.inline_uses(&runner, span),
            shared: (capture.is_some() && !is_alone).then(Vec::new),
            capture,
        };
        let mut steps = TokenStream::new();
        for implementation in runner.impls {
            let (span, key) = (span_of(&implementation.effect), self.key(&implementation.effect));
            steps.extend(q!(span => let __table = <#key>::__empty();));
            for co_operation in implementation.co_operations {
                let (attrs, name) = (
                    implementation
                        .attrs
                        .iter()
                        .chain(&co_operation.attrs)
                        .cloned()
                        .collect::<Vec<_>>(),
                    co_operation.signature.name.clone(),
                );
                let attrs = attrs
                    .iter()
                    .filter(|attr| !attr.path().is_ident("doc") && !attr.path().is_ident("inline"));
                let piece = self.inline_co_operation(&parts, co_operation);
                let closure = self.closure_of(&mut parts, piece, name.span());
                steps.extend(q!(name.span() => #(#attrs)* let __table = <#key>::#name(&__runner, __table, #closure);));
            }
            steps.extend(q!(span => let __runner = __runner.implementing::<#key, _>(<#key>::__complete(__table));));
        }
        for forward in runner.forwards {
            let hook = forward.hook.map(|(pat, body)| self.hook(&parts.signals, pat, body));
            for effect in &forward.effects {
                let (span, name, key) =
                    (span_of(&effect.path), Self::name_of(effect), self.key(&effect.path));
                let closure = match &hook {
                    Some(code) => {
                        let piece = self.piece(
                            &parts,
                            Mode::Kernel,
                            &[(q!(span => __name), q!(span => #c::OperationName))],
                            &q!(span => let __operation = __name.0; #code),
                            span,
                        );
                        self.closure_of(&mut parts, piece, span)
                    }
                    None => q!(span => |_, _| #c::Outcome(#c::Ok(()))),
                };
                steps.extend(
                    q!(span => let __runner = __runner.forwarding::<#name, #key, _>(#closure);),
                );
            }
        }
        if let Some(finally) = runner.finally {
            let (span, state) = (finally.clauses.span, &parts.state);
            let (raises, [finish, killed, abandon]) =
                (self.exceptions(&finally.raises, span), self.own_clauses(finally));
            let params = [
                (q!(span => __returned), q!(span => #c::bool)),
                (q!(span => __final), state.clone()),
            ];
            let pieces = [
                self.piece(&parts, Mode::User, &params, &q!(span => #c::answer({ #finish })), span),
                self.piece(
                    &parts,
                    Mode::User,
                    &[(q!(span => __signal), parts.signals.clone())],
                    &q!(span => #c::answer(#killed)),
                    span,
                ),
                Piece {
                    signature: q!(span => #c::Fn(_)),
                    call: q!(span => _),
                    code: q!(span => let __final: #state = __call; #abandon),
                },
            ];
            let closures = pieces.map(|piece| self.closure_of(&mut parts, piece, span));
            steps.extend(
                q!(span => let __runner = __runner.finalising::<#raises, _, _, _>(#(#closures),*);),
            );
        }
        let env = self.environment(&mut parts);
        let Parts { state, signals, uses: list, .. } = parts;
        q!(span => let __runner = #c::inline::<#state, #signals, #list, _, _>(#env); #steps __runner)
    }

    fn inline_uses(&self, runner: &Runner, span: Span) -> TokenStream {
        let (c, listed) = (self.core(span), &runner.sets.uses);
        all_uses(runner)[listed.len()..].iter().fold(
            self.effect_list(listed, span),
            |rest, effect| {
                let (name, key) = (Self::name_of(effect), self.key(&effect.path));
                q!(span => #c::Implied<#name, #key, #rest>)
            },
        )
    }

    /// A hook or a clause. Its parameters are typed inside, where an elided lifetime is inferred.
    fn piece(
        &self,
        parts: &Parts,
        mode: Mode,
        params: &[(TokenStream, TokenStream)],
        code: &TokenStream,
        span: Span,
    ) -> Piece {
        let (c, infer, state) = (self.core(span), q!(span => _), &parts.state);
        let (names, types): (Vec<_>, Vec<_>) = params.iter().cloned().unzip();
        let call = self.call_type(
            (mode == Mode::Kernel).then_some(&infer),
            &infer,
            &vec![&infer; params.len()],
            span,
        );
        let open = self.open_call(&names, Some(&parts.uses), span);
        let state = (mode == Mode::Kernel).then(|| q!(span => let __state: &mut #state = __state;));
        Piece {
            signature: q!(span => #c::Fn(#call) -> _),
            call,
            code: q!(span => #open #state #(let #names: #types = #names;)* #code),
        }
    }

    fn inline_co_operation(
        &mut self,
        parts: &Parts,
        CoOperation { mut signature, body, .. }: CoOperation,
    ) -> Piece {
        let span = signature.name.span();
        let (c, infer, state) = (self.core(span), q!(span => _), &parts.state);
        let kinds = self.expand_types(&mut signature);
        let call_type = |expander: &Self, signature: &Signature| {
            let types: Vec<&Type> = signature.params.iter().map(|param| &param.ty).collect();
            expander.call_type(Some(&infer), &infer, &types, span)
        };
        let mut named = signature.clone();
        generics::name_elided(&mut named);
        let (lifetimes, call, value) = (
            generics::params(&[&named.generics]),
            call_type(self, &named),
            self.value_type(named.output.as_ref(), span),
        );
        let rust_signature = q!(span => for<#lifetimes> #c::Fn(#call) -> #c::Outcome<#value, _, _>);

        // A closure cannot declare lifetimes. It gets them from the signature that is expected of it.
        let declared: Vec<_> =
            signature.generics.lifetimes().map(|param| param.lifetime.clone()).collect();
        let params = signature.params.iter_mut().map(|param| &mut param.ty);
        for ty in params.chain(&mut signature.output).chain(&mut signature.sets.raises) {
            generics::lifetimes(ty, &mut |lifetime| {
                if declared.contains(lifetime) {
                    *lifetime = Lifetime::new("'_", at(lifetime.span()));
                }
            });
        }
        let open = self.open_call(&carriers(&signature.params), Some(&parts.uses), span);
        let goal =
            Goal { kills: Some(parts.signals.clone()), ..self.goal(Mode::Kernel, &signature) };
        let (bindings, body) = self.scoped(|expander| {
            (expander.bind(&signature.params, &kinds), expander.root(goal, body))
        });
        let code =
            q!(span => #open let __state: &mut #state = __state; #bindings #c::subsume({ #body }));
        Piece { signature: rust_signature, call: call_type(self, &signature), code }
    }

    /// The closure that the runner holds for a piece.
    fn closure_of(&self, parts: &mut Parts, piece: Piece, span: Span) -> TokenStream {
        let c = self.core(span);
        let Some(shared) = &mut parts.shared else {
            let (capture, Piece { call, code, .. }) = (parts.capture, piece);
            return q!(span => #[inline] #capture |_, __call: #call| { #code });
        };
        let request =
            self.member(shared.len(), &q!(span => &mut |__code| __relay.apply(__code)), span);
        shared.push(piece);
        q!(span => #[inline(always)] |__env, __call| { let mut __relay = #c::Relay::new(__call); __env(#request); __relay.finish() })
    }

    /// The closure that owns the captures of a `move` runner, and shows each piece to whoever asks.
    fn environment(&self, parts: &mut Parts) -> TokenStream {
        let span = Span::call_site();
        let c = self.core(span);
        let Some(pieces) = parts.shared.take() else { return q!(span => ()) };
        let visitors: Vec<_> = pieces
            .iter()
            .map(|Piece { signature, .. }| q!(span => &mut dyn #c::FnMut(&dyn #signature)))
            .collect();
        let request = self.signals(&visitors, span);
        let arms = pieces.iter().enumerate().map(|(index, Piece { call, code, .. })| {
            let pat = self.member(index, &q!(span => __visit), span);
            q!(span => #pat => __visit(&|__call: #call| { #code }),)
        });
        q!(span => #[inline(always)] move |__request: #request| match __request { #(#arms)* })
    }

    /// An effect's builder of tables of co-operations, and its impl for runners that have such a table.
    pub fn inline_support(&self, shared: &Shared) -> TokenStream {
        let Shared { effect, key, params, predicates, span, operations, defaults, .. } = shared;
        let (span, c, vis) = (*span, self.core(*span), &effect.vis);
        let quiet = self.quiet(span);
        let numbered = |stem: &str| -> Vec<Ident> {
            (0..operations.len())
                .map(|index| format_ident!("__{}{}", stem, index, span = at(span)))
                .collect()
        };
        let (slots, values, traits) = (numbered("Slot"), numbered("slot"), numbered("Given"));
        let shape = |signature: &Signature| {
            let (lifetimes, types) = (
                generics::params(&[&signature.generics]),
                signature.params.iter().map(|param| &param.ty).collect::<Vec<_>>(),
            );
            let call =
                self.call_type(Some(&q!(span => __State)), &q!(span => __Uses), &types, span);
            let (value, raises) = (
                self.value_type(signature.output.as_ref(), span),
                self.exceptions(&signature.sets.raises, span),
            );
            (lifetimes, call, q!(span => #c::Answer<#value, #raises, __Signals, __Uses>))
        };
        let bound = |signature: &Signature| {
            let (lifetimes, call, answer) = shape(signature);
            q!(span => for<#lifetimes> #c::Fn(&__Env, #call) -> #answer)
        };
        let runner =
            |own| q!(span => #c::InlineRunner<__State, __Signals, __Uses, __Env, __Members, #own>);
        let setters = operations.iter().enumerate().filter(|(_, signature)| is_dynamic(signature)).map(|(index, signature)| {
            let replaced = |all: &[Ident], new: TokenStream| {
                let (before, after) = (&all[..index], &all[index + 1..]);
                q!(span => (#(#before,)* #new, #(#after,)*))
            };
            let (table, filled) = (replaced(&values, q!(span => _)), replaced(&values, q!(span => #c::Given(__code))));
            let (name, bound, runner, result) = (method(signature), bound(signature), runner(q!(span => ())), replaced(&slots, q!(span => #c::Given<__Code>)));
            q!(span =>
                #[inline(always)]
                pub fn #name<__State, __Signals, __Uses: #c::Uses, __Env, __Members, __Code: #bound, #(#slots),*>(_: &#runner, #table: (#(#slots,)*), __code: __Code) -> #result { #filled }
            )
        });
        let messages = operations.iter().map(|signature| match is_dynamic(signature) {
            true => format!("this runner has no co-operation for `{}`, an operation of `{}`", signature.name, effect.name),
            false => format!("an inline runner cannot implement `{}`, as `{}` is generic or async; define it as a `struct`", effect.name, signature.name),
        });
        let (label, note) = (
            "every operation of an implemented effect needs one",
            "a co-operation repeats its operation's signature",
        );
        let messages = messages.map(|message| self.on_unimplemented(&message, label, note, span));
        let missing = vec![q!(span => #c::Missing); operations.len()];
        // The slot of an operation that has a body may stay empty, so a trait tells which it is.
        let optional = numbered("Optional");
        let own_lifetimes = effect.generics.lifetimes().map(|param| &param.lifetime);
        let own_types = generics::arguments(&effect.generics);
        let arguments =
            q!(span => <#(#own_lifetimes,)* #(#own_types,)* __State, __Signals, __Uses, __Env>);
        let slot_params = q!(span => #params __State, __Signals, __Uses: #c::Uses, __Env);
        let may_be_empty = operations.iter().enumerate().filter(|(index, _)| defaults[*index].is_some()).map(|(index, signature)| {
            let (given, optional, bound) = (&traits[index], &optional[index], bound(signature));
            let (lifetimes, call, answer) = shape(signature);
            let head = q!(span => fn __apply<#lifetimes>(&self, __env: &__Env, __call: #call) -> #answer);
            let choice = is_dynamic(signature).then(|| q!(span =>
                #vis trait #optional<#slot_params> where #predicates {
                    const GIVEN: #c::bool;
                    #head;
                }
                impl<#slot_params> #optional #arguments for #c::Missing where #predicates {
                    const GIVEN: #c::bool = false;
                    #head { #c::ruled_out() }
                }
                impl<#slot_params, __Code: #bound> #optional #arguments for #c::Given<__Code> where #predicates {
                    const GIVEN: #c::bool = true;
                    #[inline(always)]
                    #head { self.0(__env, __call) }
                }
            ));
            q!(span => #quiet impl #given for #c::Missing {} #choice)
        });
        let can_be_served =
            |(signature, default): (_, &Option<_>)| is_dynamic(signature) || default.is_some();
        let implementation = operations.iter().zip(defaults).all(can_be_served).then(|| {
            let role = q!(span => #c::Under<__Outer>);
            let implemented = shared.as_trait(&role, &q!(span => #c::Inlined<__Paths, __Index>));
            let runner = runner(q!(span => __Own));
            let (declared, table): (Vec<_>, Vec<_>) = operations.iter().enumerate().map(|(index, signature)| {
                let (slot, optional, bound) = (&slots[index], &optional[index], bound(signature));
                match defaults[index] {
                    None => (q!(span => #slot: #bound), q!(span => #c::Given<#slot>)),
                    Some(_) if is_dynamic(signature) => (q!(span => #slot: #optional #arguments), q!(span => #slot)),
                    Some(_) => (q!(span => #slot), q!(span => #slot)),
                }
            }).unzip();
            let methods = self.relays(shared, &role, |index, signature| {
                let (field, names) = (syn::Index::from(index), carriers(&signature.params));
                let given = |code: TokenStream| q!(span =>
                    let (__env, __member) = self.member::<__Index>();
                    let __slot = &__member.0 .#field;
                    #c::call_kernel(#[inline(always)] |__call| #code, __state, __cx, (#(#names,)*))
                );
                let (slot, optional, default) = (&slots[index], &optional[index], call_default(signature, &implemented));
                match defaults[index] {
                    None => given(q!(span => __slot.0(__env, __call))),
                    Some(_) if is_dynamic(signature) => {
                        let slot = q!(span => <#slot as #optional #arguments>);
                        let given = given(q!(span => #slot::__apply(__slot, __env, __call)));
                        q!(span => if #slot::GIVEN { #given } else { #default })
                    }
                    Some(_) => default,
                }
            });
            q!(span =>
                #quiet
                impl<#params __State, __Signals, __Uses: #c::Enter<__Outer, __Paths>, __Env, __Members, __Own: #c::OwnFinally<__Env, __State>,
                    __Outer: #c::Context, __Paths, __Index, #(#declared),*> #implemented for #runner
                where #predicates __Members: #c::Nth<__Index, Member = #c::CoOperations<#key, (#(#table,)*)>> { #methods }
            )
        });
        q!(span =>
            #(
                #messages
                #vis trait #traits {}
                #quiet
                impl<__Code> #traits for #c::Given<__Code> {}
            )*
            #(#may_be_empty)*
            #[allow(clippy::unused_unit)]
            impl<#params> #key where #predicates {
                #[inline(always)]
                pub fn __empty() -> (#(#missing,)*) { (#(#missing,)*) }
                #[inline(always)]
                pub fn __complete<#(#slots: #traits),*>(__table: (#(#slots,)*)) -> (#(#slots,)*) { __table }
                #(#setters)*
            }
            #implementation
        )
    }
}
