//! Inline runners, which are built from closures one step at a time. See `coop_core::InlineRunner`.

use super::Interface;
use crate::expand::body::{Goal, Lowered, Lowering, OwnClauses};
use crate::expand::emit::names::carriers;
use crate::expand::emit::sets::{name_of, span_of};
use crate::expand::emit::{Emitter, covered, generics, is_one_of};
use crate::expand::instrument;
use coop_syntax::{CoOperation, EffectRef, Impl, Inline, Instrument, Mode, OwnFinally, Signature};
use proc_macro2::{Span, TokenStream};
use syn::{Lifetime, Path};

/// The code of one co-operation, hook or clause.
struct Piece {
    /// `for<..> Fn(ARGUMENT) -> RESULT`, with what the macro cannot name left to inference.
    signature: TokenStream,
    /// The type of the parameter `__call`.
    call: TokenStream,
    /// The body of its closure.
    code: TokenStream,
}

/// What the closures of one inline runner have in common.
struct Builder<'a> {
    emit: Emitter<'a>,
    state: TokenStream,
    signals: TokenStream,
    /// The list of effects that its closures may use.
    uses: TokenStream,
    capture: Option<syn::Token![move]>,
    /// If one closure owns the captures of all, the pieces that it holds.
    held: Option<Vec<Piece>>,
}

pub fn inline(emit: Emitter, Inline { capture, runner }: &Inline) -> TokenStream {
    let (span, interface) = (Span::call_site(), Interface::of(emit, runner));
    let c = emit.core(span);
    let co_operations: usize = runner.impls.iter().map(|found| found.co_operations.len()).sum();
    let is_alone = co_operations <= 1 && runner.forwards.is_empty() && runner.finally.is_none();
    let mut signatures =
        runner.impls.iter().flat_map(|it| &it.co_operations).map(|it| &it.signature);
    // A future cannot be lent out of the one closure, so such a runner's closures each capture alone.
    let awaits = signatures.any(|signature| signature.asyncness.is_some());
    let (listed, implied) = interface.uses.split_at(runner.sets.uses.len());
    let uses = implied.iter().fold(emit.effect_list(listed, span), |rest, effect| {
        let (name, key) = (name_of(effect), emit.key(&effect.path));
        q!(span => #c::Implied<#name, #key, #rest>)
    });
    let mut builder = Builder {
        emit,
        state: emit.value_type(interface.state.as_ref(), span),
        signals: emit.plain_set(&runner.sets.kills, span),
        uses,
        capture: *capture,
        held: (capture.is_some() && !is_alone && !awaits).then(Vec::new),
    };
    let mut steps = TokenStream::new();
    for (found, effect) in runner.impls.iter().zip(&interface.implements) {
        steps.extend(builder.implementing(effect, found));
    }
    for (forward, effects) in runner.forwards.iter().zip(&interface.forwards) {
        let hook = forward.hook.as_ref();
        let hook = hook.map(|(pat, body)| {
            (Lowering::new(emit).hook(&builder.signals, pat, body), body.brace_token.span.join())
        });
        steps.extend(effects.iter().map(|(effect, _)| builder.forwarding(effect, hook.as_ref())));
    }
    steps.extend(runner.finally.as_ref().map(|finally| builder.finalising(finally)));
    let (env, Builder { state, signals, uses, .. }) = (builder.environment(), &builder);
    let start = if awaits { q!(span => inline_async) } else { q!(span => inline) };
    q!(span =>
        let __runner = #c::#start::<#state, #signals, #uses, _, _>(#env);
        #steps
        __runner
    )
}

impl Builder<'_> {
    fn implementing(&mut self, effect: &Path, found: &Impl) -> TokenStream {
        let (span, key) = (span_of(effect), self.emit.key(effect));
        let slots = found.co_operations.iter().map(|co_operation| {
            let attrs = found.attrs.iter().chain(&co_operation.attrs);
            let attrs = attrs.filter(|attr| {
                !is_one_of(attr, &["doc", "inline"]) && Instrument::names(attr).is_none()
            });
            let name = &co_operation.signature.name;
            let (piece, span) = (self.co_operation(co_operation), name.span());
            let closure = match co_operation.signature.asyncness {
                Some(_) => {
                    let (capture, Piece { call, code, .. }) = (self.capture, piece);
                    q!(span => async #capture |_, __call: #call| #code)
                }
                None => self.closure(piece, span),
            };
            q!(name.span() =>
                #(#attrs)*
                let __table = <#key>::#name(&__runner, __table, #closure);
            )
        });
        q!(span =>
            let __table = <#key>::__EMPTY;
            #(#slots)*
            let __runner = __runner.implementing::<#key, _>(__table);
        )
    }

    fn forwarding(
        &mut self,
        effect: &EffectRef,
        hook: Option<&(TokenStream, Span)>,
    ) -> TokenStream {
        let span = span_of(&effect.path);
        let (c, name, key) = (self.emit.core(span), name_of(effect), self.emit.key(&effect.path));
        let closure = match hook {
            Some((code, braces)) => {
                let params = [(q!(span => __name), q!(span => #c::OperationName))];
                let code = q!(span => let __operation = __name.0; #code);
                self.closure(self.piece(Mode::Kernel, &params, &code, *braces), span)
            }
            None => q!(span => |_, _| #c::Outcome(#c::Ok(()))),
        };
        q!(span => let __runner = __runner.forwarding::<#name, #key, _>(#closure);)
    }

    fn finalising(&mut self, finally: &OwnFinally) -> TokenStream {
        let (span, braces, state) = (finally.clauses.span, finally.clauses.braces, &self.state);
        let (c, raises) = (self.emit.core(span), self.emit.exceptions(&finally.raises, span));
        let OwnClauses { finish, killed, abandon, text, .. } =
            Lowering::new(self.emit).own_clauses(finally);
        let ending =
            [(q!(span => __returned), q!(span => #c::bool)), (q!(span => __final), state.clone())];
        let signal = [(q!(span => __signal), self.signals.clone())];
        let pieces = [
            self.piece(Mode::User, &ending, &q!(span => #c::answer({ #finish })), braces),
            self.piece(Mode::User, &signal, &q!(span => #c::answer(#killed)), braces),
            Piece {
                signature: q!(span => #c::Fn(_)),
                call: q!(span => _),
                code: covered(braces, &q!(span => let __final: #state = __call; #abandon)),
            },
        ];
        let closures = pieces.map(|piece| self.closure(piece, span));
        let commits = super::commits(Some(finally), span);
        q!(span => let __runner = __runner.finalising::<#raises, #c::#commits, _, _, _>(#(#closures,)* #text);)
    }

    /// A hook or a clause, whose braces are at `span`. Its parameters are typed inside, where an elided lifetime is inferred.
    fn piece(
        &self,
        mode: Mode,
        params: &[(TokenStream, TokenStream)],
        code: &TokenStream,
        span: Span,
    ) -> Piece {
        let (emit, infer, state) = (self.emit, q!(span => _), &self.state);
        let (c, is_kernel) = (emit.core(span), mode == Mode::Kernel);
        let (names, types): (Vec<_>, Vec<_>) = params.iter().cloned().unzip();
        let inferred = params.iter().map(|_| &infer);
        let inferred = q!(span => (#(#inferred,)*));
        let call = emit.call_type(is_kernel.then_some(&infer), &infer, &inferred, span);
        let open = emit.open_call(&names, Some(&self.uses), span);
        let state = is_kernel.then(|| q!(span => let __state: &mut #state = __state;));
        let code = q!(span =>
            #open
            #state
            #(let #names: #types = #names;)*
            #code
        );
        Piece { signature: q!(span => #c::Fn(#call) -> _), call, code: covered(span, &code) }
    }

    fn co_operation(&self, CoOperation { attrs, signature, body }: &CoOperation) -> Piece {
        let (emit, span, mut signature) = (self.emit, signature.name.span(), signature.clone());
        let (c, state) = (emit.core(span), &self.state);
        let mut lowering = Lowering::new(emit.under(attrs));
        let params = lowering.signature(&mut signature);
        let call_type = |signature: &Signature| {
            let (lent, params) =
                (generics::lent(signature), emit.tuple_of(&signature.params, span));
            q!(span => #c::Call<#lent, '_, #c::KernelMode<_>, _, #params>)
        };
        let mut named = signature.clone();
        generics::name_lent(&mut named);
        let (lifetimes, call) = (generics::params(&[&named.generics]), call_type(&named));
        let value = emit.value_type(named.output.as_ref(), span);
        let bound = q!(span => for<#lifetimes> #c::Fn(#call) -> #c::Outcome<#value, _, _>);

        elide_own_lifetimes(&mut signature);
        let open = emit.open_call(&carriers(&signature.params), Some(&self.uses), span);
        let kills = Some(self.signals.clone());
        let goal = Goal { kills, ..Goal::of(emit, Mode::Kernel, &signature) };
        let mut body = lowering.body(&goal, &params, body);
        instrument::apply(emit, &mut attrs.iter().collect(), &signature, &mut body);
        let Lowered { bindings, outcome, braces, .. } = body;
        let code = q!(span =>
            #open
            let __state: &mut #state = __state;
            #bindings
            #c::subsume({ #outcome })
        );
        Piece { signature: bound, call: call_type(&signature), code: covered(braces, &code) }
    }

    /// The closure that the runner holds for a piece.
    fn closure(&mut self, piece: Piece, span: Span) -> TokenStream {
        let Some(held) = &mut self.held else {
            let (capture, Piece { call, code, .. }) = (self.capture, piece);
            return q!(span => #[inline] #capture |_, __call: #call| #code);
        };
        let (c, visitor) = (self.emit.core(span), q!(span => &mut |__code| __errand.apply(__code)));
        let request = self.emit.member(held.len(), &visitor, span);
        held.push(piece);
        q!(span =>
            #[inline(always)]
            |__env, __call| {
                let mut __errand = #c::Errand::new(__call);
                __env(#request);
                __errand.finish()
            }
        )
    }

    /// The closure that owns the captures of a `move` runner, and shows each piece to whoever asks.
    fn environment(&self) -> TokenStream {
        let (emit, span) = (self.emit, Span::call_site());
        let (c, Some(pieces)) = (emit.core(span), &self.held) else { return q!(span => ()) };
        let visitor =
            |Piece { signature, .. }: &Piece| q!(span => &mut dyn #c::FnMut(&dyn #signature));
        let request = emit.plain_set(&pieces.iter().map(visitor).collect::<Vec<_>>(), span);
        let arms = pieces.iter().enumerate().map(|(index, Piece { call, code, .. })| {
            let pat = emit.member(index, &q!(span => __visit), span);
            q!(span => #pat => __visit(&|__call: #call| #code),)
        });
        q!(span => #[inline(always)] move |__request: #request| match __request { #(#arms)* })
    }
}

/// A closure cannot declare lifetimes. It gets them from the signature that is expected of it.
fn elide_own_lifetimes(signature: &mut Signature) {
    let own: Vec<_> = signature.generics.lifetimes().map(|param| param.lifetime.clone()).collect();
    let params = signature.params.iter_mut().map(|param| &mut param.ty);
    for ty in params.chain(&mut signature.output).chain(&mut signature.sets.raises) {
        generics::lifetimes(ty, &mut |lifetime| {
            if own.contains(lifetime) {
                *lifetime = Lifetime::new("'_", crate::at(lifetime.span()));
            }
        });
    }
}
