//! User and kernel closures, and their types. See `coop_core::Call`.

use super::{Goal, Lowering};
use crate::expand::emit::names::carriers;
use crate::expand::emit::{covered, generics, sets};
use coop_syntax::{Closure, ClosureType, FormId, Mode, Signature};
use proc_macro2::TokenStream;

impl Lowering<'_> {
    /// A closure's signature with its sets in order, so that its type does not depend on their spelling.
    pub(super) fn ordered(&mut self, signature: &Signature) -> Signature {
        let mut signature = signature.clone();
        self.effects(&mut signature.sets.uses);
        sets::canonical(&mut signature.sets, &[]);
        signature
    }

    fn call_type(&self, signature: &Signature, uses: &TokenStream) -> TokenStream {
        let span = signature.name.span();
        let params = self.emit.tuple_of(&signature.params, span);
        self.emit.call_type(signature.sets.state.as_ref().map(|it| it as _), uses, &params, span)
    }

    /// The bound that `user Fn(..) ..` stands for.
    pub(super) fn closure_type(&mut self, closure: &ClosureType) -> TokenStream {
        let (emit, mut signature) = (self.emit, self.ordered(&closure.signature));
        self.signature(&mut signature);
        if signature.asyncness.is_some() {
            return self.async_closure_type(signature);
        }
        generics::name_elided(&mut signature);
        let (kind, sets) = (&signature.name, &signature.sets);
        let (span, c) = (kind.span(), emit.core(kind.span()));
        let uses = match &self.caller {
            Some(caller) if sets.uses.is_empty() => caller.clone(),
            _ => emit.dynamic_uses(&sets.uses, span),
        };
        let lifetimes = generics::params(&[&signature.generics]);
        let (call, kills) = (self.call_type(&signature, &uses), emit.plain_set(&sets.kills, span));
        let (value, raises) = emit.results(&signature, span);
        // In a body, `uses` may hold a `_`, which could not be inferred from a projection.
        let outer = match emit.is_in_body() {
            true => q!(span => _),
            false => q!(span => <#uses as #c::Uses>::Kill),
        };
        q!(span =>
            for<#lifetimes> #c::#kind(#call)
                -> #c::Outcome<#value, #raises, #c::Kill<#kills, #outer>>
        )
    }

    /// A closure. Unless it is standalone, it takes the sets of the type that is expected of it, and its
    /// own need only be subsets of those.
    pub(super) fn closure(&mut self, closure: &Closure, id: FormId) -> TokenStream {
        if closure.signature.asyncness.is_some() {
            return self.async_closure(closure, id);
        }
        let Closure { capture, mode, body, .. } = closure;
        let (emit, mut signature) = (self.emit, self.ordered(&closure.signature));
        let (span, c) = (signature.name.span(), emit.core(signature.name.span()));
        let is_standalone = self.locals.standalone.contains(&id);
        let params = self.signature(&mut signature);
        let (uses, narrowed) = match (signature.sets.uses.as_slice(), is_standalone) {
            ([], true) => (q!(span => #c::Caller<_>), None),
            ([], false) => (q!(span => _), None),
            (listed, true) => (emit.dynamic_uses(listed, span), None),
            (listed, false) => (q!(span => _), Some(emit.effect_list(listed, span))),
        };
        let call = self.call_type(&signature, &uses);
        let open = emit.open_call(&carriers(&signature.params), narrowed.as_ref(), span);
        let goal = Goal::of(emit, *mode, &signature);
        let (bindings, outcome) = self.captured(|this| this.nested_body(&goal, &params, body));
        let answer = match (mode, is_standalone) {
            (Mode::User, true) => q!(span => #c::answer({ #outcome })),
            (Mode::User, false) => q!(span => #c::answer(#c::subsume({ #outcome }))),
            (Mode::Kernel, true) => q!(span => { #outcome }),
            (Mode::Kernel, false) => q!(span => #c::subsume_signals(#c::subsume({ #outcome }))),
        };
        let is_guessed = self.locals.guessed.contains(&id);
        let guess = is_guessed.then(|| q!(span => #c::Guess::new(__here, __cx).same();));
        let code =
            covered(body.brace_token.span.join(), &q!(span => #open #guess #bindings #answer));
        q!(span => (#capture |__call: #call| #code))
    }
}
