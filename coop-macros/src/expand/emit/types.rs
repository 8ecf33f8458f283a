//! The types of values, parameters and the calls of closures. See `coop_core::Call`.

use super::names::carriers;
use super::{Emitter, generics};
use coop_syntax::{EffectRef, Param, Signature};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::Type;

impl Emitter<'_> {
    /// A return type, as a type argument.
    pub fn value_type(self, output: Option<&Type>, span: Span) -> TokenStream {
        match output {
            None => q!(span => ()),
            Some(Type::Never(_)) => {
                let c = self.core(span);
                q!(span => #c::Diverges)
            }
            Some(ty) => ty.to_token_stream(),
        }
    }

    /// A return type, as the type of a `let`.
    pub fn local_type(self, output: Option<&Type>, span: Span) -> TokenStream {
        let mut output = output.cloned();
        if let Some(ty) = &mut output {
            generics::opaque_types(ty, &mut |opaque| *opaque = Type::Verbatim(q!(span => _)));
        }
        self.value_type(output.as_ref(), span)
    }

    /// The value and the exceptions of a signature, as type arguments.
    pub fn results(self, signature: &Signature, span: Span) -> (TokenStream, TokenStream) {
        let value = self.value_type(signature.output.as_ref(), span);
        (value, self.exceptions(&signature.sets.raises, span))
    }

    /// The declarations of the names that carry parameters.
    pub fn parameters(self, params: &[Param], span: Span) -> TokenStream {
        let (names, types) = (carriers(params), params.iter().map(|param| &param.ty));
        q!(span => #(#names: #types),*)
    }

    /// The `Uses` of a closure that lists its effects.
    pub fn dynamic_uses(self, uses: &[EffectRef], span: Span) -> TokenStream {
        let (c, list) = (self.core(span), self.effect_list(uses, span));
        q!(span => #c::Dyn<#list>)
    }

    /// The type of a closure's one argument. It has a state if it is kernel code.
    pub fn call_type(
        self,
        state: Option<&dyn ToTokens>,
        uses: &TokenStream,
        params: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let mode = match state {
            Some(state) => q!(span => #c::KernelMode<#state>),
            None => q!(span => #c::UserMode),
        };
        q!(span => #c::Call<'_, '_, #mode, #uses, #params>)
    }

    /// The types of parameters, as a tuple.
    pub fn tuple_of(self, params: &[Param], span: Span) -> TokenStream {
        let types = params.iter().map(|param| &param.ty);
        q!(span => (#(#types,)*))
    }

    /// Takes `__call` apart into `__state`, `__cx` and `names`. The context shows just `uses`, if given.
    pub fn open_call<T: ToTokens>(
        self,
        names: &[T],
        uses: Option<&TokenStream>,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let narrow = uses.map(|list| q!(span => let __cx = &mut #c::narrow::<#list, _, _>(__cx);));
        q!(span =>
            let #c::Call(__state, mut __lent, (#(#names,)*)) = __call;
            let __cx = __lent.context();
            #narrow
        )
    }
}
