//! Blocks, each of which becomes a `match` on its value and its state.

use super::Sketch;
use coop_syntax::{Clause, ClauseKind, Clauses, Handle, Header, KernelBlock, Using};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::{Block, Expr};

impl Sketch<'_> {
    /// `coop!` as an expression.
    pub fn top_level(&self, header: &Header, block: &TokenStream) -> TokenStream {
        let (e, block) = (&self.e, self.awaiting(header.is_async).sealed(block));
        let mut value = plain!({ use #e::methods::*; #block });
        if let Some(raises) = &header.raises {
            value = plain!(::core::result::Result::<_, #raises>::Ok(#value));
        }
        let capture = header.capture;
        if header.is_async { plain!(async #capture { #value }) } else { value }
    }

    /// A block that `return` ends. It is a closure even with no `return`, because a half-typed line can
    /// make a clause look like one.
    fn sealed(&self, block: &dyn ToTokens) -> TokenStream {
        let (e, block) = (&self.e, self.code(block));
        if self.is_async {
            plain!(#e::sealed_async(#e::any(), async || #block))
        } else {
            plain!(#e::sealed(#e::any(), || #block))
        }
    }

    pub fn using(&self, using: &Using) -> TokenStream {
        let (e, runner) = (&self.e, self.runners(&using.runner));
        let init = using.init.as_ref().map_or_else(|| plain!(#e::any()), |init| self.code(init));
        let (state, body) = (plain!(#e::entered(#runner, #init)), &using.body);
        let forward = self.mention_effects(&using.forward);
        let block = match &using.finally {
            Some(clauses) => self.finalised(&state, body, clauses),
            None => {
                let body = self.code(body);
                plain!(if #e::started(#state) { #e::any() } else #body)
            }
        };
        let raises = &using.raises;
        plain!(let _: (#forward, #raises); #block)
    }

    /// A runner expression, without the casts that name its parts.
    fn runners(&self, runner: &Expr) -> TokenStream {
        match runner {
            Expr::Tuple(pair) => {
                let parts = pair.elems.pairs().map(|part| {
                    let (runner, comma) = (self.runners(part.value()), part.punct());
                    plain!(#runner #comma)
                });
                plain!((#(#parts)*))
            }
            Expr::Call(call) if crate::union::is_spelt(runner) => {
                let (union, parts) = (&call.func, call.args.iter().map(|part| self.runners(part)));
                plain!(#union(#(#parts),*))
            }
            Expr::Cast(cast) => {
                let (c, runner, name) = (&self.core, self.code(&cast.expr), &cast.ty);
                plain!(#c::named::<#name, _>(#runner))
            }
            Expr::Paren(inner) => {
                let inner = self.runners(&inner.expr);
                plain!((#inner))
            }
            other => self.code(other),
        }
    }

    pub fn kernel(&self, KernelBlock { body, init, finally, .. }: &KernelBlock) -> TokenStream {
        let (e, user) = (&self.e, body.brace_token.span.open());
        let (words, getenv) = (self.state(&self.code(init), user), super::visible("getenv", user));
        let block = self.finalised(&plain!(#e::taken(#getenv())), body, finally);
        plain!(#words #block)
    }

    pub fn handle(&self, Handle { raises, body, has_with, clauses, .. }: &Handle) -> TokenStream {
        let (body, mention) = (self.code(body), raises.iter());
        if !has_with {
            return plain!(::core::result::Result::<_, #raises>::Ok(#body));
        }
        // Jumps leave this body, so it is never sealed.
        let block = self.with_clauses(&plain!(()), &body, clauses);
        plain!(#(let _: #mention;)* #block)
    }

    fn finalised(&self, state: &TokenStream, body: &Block, clauses: &Clauses) -> TokenStream {
        let body = if clauses.has_return() { self.sealed(body) } else { self.code(body) };
        self.with_clauses(state, &body, clauses)
    }

    fn with_clauses(
        &self,
        state: &TokenStream,
        body: &TokenStream,
        clauses: &Clauses,
    ) -> TokenStream {
        let e = &self.e;
        if clauses.has_return() {
            return self.choice(&plain!(#e::ending(#state, #body)), clauses);
        }
        let choice = self.choice(&plain!(#e::ending(#state, ())), clauses);
        plain!(if #e::any() { #choice } else #body)
    }

    /// The `match` of an `Ending` against some clauses.
    pub fn choice(&self, ending: &TokenStream, clauses: &Clauses) -> TokenStream {
        let (e, arms) = (&self.e, clauses.list.iter().map(|clause| self.arm(clause)));
        plain!(match #ending { #(#arms)* _ => #e::any() })
    }

    fn arm(&self, clause: &Clause) -> TokenStream {
        let Clause { attrs, kind, pat, state, guard, body, .. } = clause;
        let (c, e) = (&self.core, &self.e);
        let mut state = state.as_ref().map_or_else(|| plain!(_), |state| plain!(#state));
        let (value, condition) = match kind {
            ClauseKind::Raise(ty) | ClauseKind::Kill(ty) => {
                (plain!(_), plain!(let #c::Some::<#ty>(#pat) = #e::any()))
            }
            _ if clause.is_try => {
                let owned = Ident::new("state", Span::mixed_site());
                let lent = std::mem::replace(&mut state, plain!(ref #owned));
                (plain!(#pat), plain!(let #lent = #e::lent(#owned)))
            }
            _ => (plain!(#pat), plain!(true)),
        };
        let guard = guard.iter();
        let body = match kind {
            ClauseKind::Return | ClauseKind::Raise(_) | ClauseKind::Kill(_) => plain!({ #body }),
            _ => plain!({ #body; #e::any() }),
        };
        self.code(&plain!(
            #(#attrs)* #e::Ending(#value, #state) if #condition #(&& #guard)* => #body
        ))
    }
}
