//! Calls of other macros whose arguments have changed, and `bail!` and `ensure!`.

use super::Lowering;
use super::walk::parenthesised;
use crate::check::{Bail, Site};
use coop_syntax::Arguments;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens as _, quote, quote_spanned};
use syn::Expr;

/// The text of each argument. Only the tokens as a whole keep their spacing, so their text is cut up.
fn texts(arguments: &Arguments) -> Vec<String> {
    let (whole, count) = (arguments.original.to_string(), arguments.expressions.len());
    let trees: Vec<_> = arguments.original.clone().into_iter().collect();
    let is_comma = |tree: &TokenTree| matches!(tree, TokenTree::Punct(it) if it.as_char() == ',');
    let parts: Vec<_> = trees.split(is_comma).filter(|part| !part.is_empty()).collect();
    if parts.len() != count {
        return vec![whole; count];
    }
    let mut pieces = whole.split(',');
    let text = |part: &[TokenTree]| {
        let commas: usize = part.iter().map(|tree| tree.to_string().matches(',').count()).sum();
        pieces.by_ref().take(commas + 1).collect::<Vec<_>>().join(",").trim().to_owned()
    };
    parts.into_iter().map(text).collect()
}

impl Lowering<'_> {
    /// Rewrites a call whose arguments are `arguments`.
    pub(super) fn macro_call(&mut self, call: &mut syn::Macro, arguments: &Arguments) {
        let Arguments { is_repeat, prefixes, rest, original, .. } = arguments;
        let (span, mut expressions) = (call.bang_token.span, arguments.expressions.clone());
        expressions.iter_mut().for_each(|argument| *argument = self.expr(argument));
        let name = call.path.segments.last().map(|last| last.ident.to_string());
        let each = expressions.iter();
        call.tokens = match name.as_deref() {
            _ if *is_repeat => q!(span => #(#each);*),
            _ if !prefixes.is_empty() => quote!(#(#prefixes #each)* #rest),
            // These would quote the expansion.
            Some("assert" | "debug_assert") if expressions.len() == 1 => q!(span =>
                #(#each)*, "{}", ::core::concat!("assertion failed: ", ::core::stringify!(#original))
            ),
            Some("dbg") => {
                let (c, texts, dbg) = (self.emit.core(span), texts(arguments), &call.path);
                let start = dbg.segments.first().map_or(span, |first| first.ident.span());
                let place =
                    quote_spanned!(start => ::core::file!(), ::core::line!(), ::core::column!());
                let tokens = q!(span => [#dbg] [#place] #(#texts #each),*);
                call.path = syn::parse_quote_spanned!(crate::at(span) => #c::debug_as_written);
                tokens
            }
            _ => q!(span => #expressions #rest),
        };
    }

    /// The macro's own code runs in a closure, where its `return` is caught. See `coop_core::bailing`.
    pub(super) fn bail(&mut self, site: Site, bail: &Bail) -> Expr {
        let Bail { attrs, call, arguments, is_ensure, is_plain } = bail;
        let (span, path, c) =
            (call.bang_token.span, &call.path, self.emit.core(call.bang_token.span));
        let mut expressions: Vec<_> =
            arguments.expressions.iter().map(|it| self.expr(it)).collect();
        let has_message = expressions.len() > 1;
        let condition = (*is_ensure && !expressions.is_empty() && (has_message || !is_plain))
            .then(|| expressions.remove(0));
        let (names, values) =
            if *is_plain { Default::default() } else { hoist(&mut expressions, span) };
        let original = &arguments.original;
        let code = match &condition {
            None if *is_plain => quote_spanned!(span => #path!(#original)),
            None => quote_spanned!(span => #path!(#(#expressions),*)),
            Some(_) if has_message => quote_spanned!(span => #path!(false, #(#expressions),*)),
            Some(_) => quote_spanned!(span =>
                #path!(false, ::core::concat!("Condition failed: `", ::core::stringify!(#original), "`"))
            ),
        };
        let (code, passed) = match (is_ensure, &condition) {
            (false, _) => (q!(span => -> #c::Result<#c::Never, _> { #code }), None),
            (true, None) => (q!(span => { #code; #c::Ok(()) }), Some(q!(span => {}))),
            (true, Some(_)) => {
                (q!(span => { #code; #c::Ok(()) }), Some(q!(span => { __kind.went_on(); })))
            }
        };
        let passed = passed.iter();
        let throw = self.throw(site, &q!(span => __kind.stop(__error)), span);
        let mut tokens = q!(span =>
            match (#(#values,)*) {
                (#(#names,)*) => {
                    let __result = #c::bailing(|| #code);
                    let __kind = #c::ask(&__result).bails();
                    #[allow(unreachable_code)]
                    match __result {
                        #c::Err(__error) => #throw,
                        #(#c::Ok(()) => #passed)*
                    }
                }
            }
        );
        if let Some(condition) = condition {
            tokens = q!(span => if !(#condition) { #tokens });
        }
        parenthesised(attrs, tokens, span)
    }
}

/// Moves a message and its arguments, which may perform, out of the closure. Gives their new names, and
/// their values.
fn hoist(expressions: &mut [Expr], span: Span) -> (Vec<syn::Ident>, Vec<TokenStream>) {
    let (mut names, mut values) = (Vec::new(), Vec::new());
    for (index, expression) in expressions.iter_mut().enumerate() {
        let value = match expression {
            Expr::Assign(named) => &mut *named.right,
            other => other,
        };
        if matches!(value, Expr::Lit(_) | Expr::Path(_))
            || index == 0 && matches!(value, Expr::Macro(_))
        {
            continue;
        }
        let name = crate::expand::emit::names::numbered("argument", index, span);
        // As in `format!`, the arguments are borrowed.
        let (held, used) = match index {
            0 => (value.to_token_stream(), q!(span => #name)),
            _ => (q!(span => &(#value)), q!(span => *#name)),
        };
        *value = Expr::Verbatim(used);
        names.push(name);
        values.push(held);
    }
    (names, values)
}
