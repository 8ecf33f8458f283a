//! User and kernel closures, and their types. See `coop_core::closure`.

use super::body::carriers;
use super::{Expander, generics, sets};
use crate::syntax::{Closure, ClosureType, FormId, Mode, Sets, Signature};
use proc_macro2::{Span, TokenStream};
use syn::Type;

impl Expander {
    /// The `Uses` of a closure that lists its effects.
    pub fn dynamic_uses(&self, sets: &Sets, span: Span) -> TokenStream {
        let (c, list) = (self.core(span), self.effect_list(&sets.uses, span));
        q!(span => #c::Dyn<#list>)
    }

    /// The type of a closure's one argument. It has a state if it is kernel code.
    pub fn call_type<T: quote::ToTokens>(
        &self,
        state: Option<&TokenStream>,
        uses: &TokenStream,
        params: &[T],
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let mode = state
            .map_or_else(|| q!(span => #c::UserMode), |state| q!(span => #c::KernelMode<#state>));
        q!(span => #c::Call<'_, '_, #mode, #uses, (#(#params,)*)>)
    }

    fn call_type_of(&self, signature: &Signature, uses: &TokenStream) -> TokenStream {
        let state = signature.sets.state.as_ref().map(quote::ToTokens::to_token_stream);
        let params: Vec<&Type> = signature.params.iter().map(|param| &param.ty).collect();
        self.call_type(state.as_ref(), uses, &params, signature.name.span())
    }

    /// The bound that `user Fn(..) ..` stands for.
    pub fn closure_type(&mut self, ClosureType { mut signature, .. }: ClosureType) -> TokenStream {
        let span = signature.name.span();
        let c = self.core(span);
        self.rewrites += 1;
        self.expand_effects(&mut signature.sets.uses);
        sets::canonical(&mut signature.sets, &[]);
        self.expand_types(&mut signature);
        generics::name_elided(&mut signature);
        let uses = self
            .caller
            .clone()
            .filter(|_| signature.sets.uses.is_empty())
            .unwrap_or_else(|| self.dynamic_uses(&signature.sets, span));
        let (kind, lifetimes, call) = (
            &signature.name,
            generics::params(&[&signature.generics]),
            self.call_type_of(&signature, &uses),
        );
        let value = self.value_type(signature.output.as_ref(), span);
        let (raises, kills) = (
            self.exceptions(&signature.sets.raises, span),
            self.signals(&signature.sets.kills, span),
        );
        // In a body, `uses` may hold a `_`, which could not be inferred from a projection.
        let outer = if self.code.coop.is_some() {
            q!(span => _)
        } else {
            q!(span => <#uses as #c::Uses>::Kill)
        };
        q!(span => for<#lifetimes> #c::#kind(#call) -> #c::Outcome<#value, #raises, #c::Kill<#kills, #outer>>)
    }

    /// Takes `__call` apart into `__state`, `__cx` and `names`. The context shows just `uses`, if given.
    pub fn open_call<T: quote::ToTokens>(
        &self,
        names: &[T],
        uses: Option<&TokenStream>,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let narrow = uses.map(|list| q!(span => let __cx = &mut #c::narrow::<#list, _, _>(__cx);));
        q!(span => let #c::Call(__state, mut __lent, (#(#names,)*)) = __call; let __cx = __lent.context(); #narrow)
    }

    /// A closure. Unless it is `standalone`, it takes the sets of the type that is expected of it, and
    /// its own need only be subsets of those.
    pub fn closure(
        &mut self,
        Closure { capture, mode, mut signature, body }: Closure,
        FormId(id): FormId,
    ) -> TokenStream {
        let standalone = self.locals.standalone.contains(&id);
        let span = signature.name.span();
        let c = self.core(span);
        self.expand_effects(&mut signature.sets.uses);
        sets::canonical(&mut signature.sets, &[]);
        let kinds = self.expand_types(&mut signature);
        let listed = Some(signature.sets.uses.as_slice()).filter(|uses| !uses.is_empty());
        let (uses, narrowed) = match listed {
            Some(_) if standalone => (self.dynamic_uses(&signature.sets, span), None),
            None if standalone => (q!(span => #c::Caller<_>), None),
            _ => (q!(span => _), listed.map(|listed| self.effect_list(listed, span))),
        };
        let (call, open) = (
            self.call_type_of(&signature, &uses),
            self.open_call(&carriers(&signature.params), narrowed.as_ref(), span),
        );
        self.locals.depth += 1;
        let (bindings, body) = self.scoped(|expander| {
            (
                expander.bind(&signature.params, &kinds),
                expander.root(expander.goal(mode, &signature), body),
            )
        });
        self.locals.depth -= 1;
        let mut outcome = q!(span => { #body });
        if !standalone {
            outcome = q!(span => #c::subsume(#outcome));
        }
        let answer = match mode {
            Mode::User => q!(span => #c::answer(#outcome)),
            Mode::Kernel if standalone => outcome,
            Mode::Kernel => q!(span => #c::subsume_signals(#outcome)),
        };
        let guess = self
            .locals
            .local
            .contains(&id)
            .then(|| q!(span => #c::Guess::new(__here, __cx).same();));
        q!(span => (#capture |__call: #call| { #open #guess #bindings #answer }))
    }
}
