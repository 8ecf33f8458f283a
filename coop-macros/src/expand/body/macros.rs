//! Calls of other macros whose arguments have changed, and `bail!` and `ensure!`.

use super::Lowering;
use super::walk::parenthesised;
use crate::check::{Bail, Site};
use coop_syntax::{Arguments, FormId, Mode};
use proc_macro2::{Span, TokenStream, TokenTree};
use std::mem::take;
use syn::{Expr, ExprAssign};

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

fn is_literal(expr: &Expr) -> bool {
    match expr {
        Expr::Group(inner) => is_literal(&inner.expr),
        other => matches!(other, Expr::Lit(_)),
    }
}

/// Whether a message is one value, or a format string with its arguments. miette has other forms too.
fn is_plain_message(message: &[Expr]) -> bool {
    message.len() <= 1 || is_literal(&message[0])
}

impl Lowering<'_> {
    /// Rewrites a call whose arguments are the form `id`.
    pub(super) fn macro_call(&mut self, call: &mut syn::Macro, id: FormId, arguments: &Arguments) {
        let (span, original) = (call.bang_token.span, &arguments.original);
        let expressions: Vec<_> = arguments.expressions.iter().map(|it| self.expr(it)).collect();
        let last = call.path.segments.last().filter(|_| !self.emit.actions().foreign.contains(&id));
        call.tokens = match (last.map(|it| it.ident.to_string()).as_deref(), &*expressions) {
            // These would quote the expansion.
            (Some("assert" | "debug_assert"), [condition]) => q!(span =>
                #condition, "{}", ::core::concat!("assertion failed: ", ::core::stringify!(#original))
            ),
            (Some("dbg"), _) => {
                let (texts, dbg) = (texts(arguments), &call.path);
                let start = dbg.segments.first().map_or(span, |first| first.ident.span());
                let place = spanned!(start => ::core::file!(), ::core::line!(), ::core::column!());
                let tokens = q!(span => [#dbg] [#place] #(#texts #expressions),*);
                call.path = syn::parse_quote_spanned!(start => __coop::debug_as_written);
                tokens
            }
            _ => arguments.with(&expressions),
        };
    }

    /// The values in the message of a library's macro and a name for each, as the members of two tuples.
    /// `arguments` gets the message with those names. As in the macro, what is formatted is only borrowed.
    fn evaluated(
        &mut self,
        message: &[Expr],
        arguments: &mut Vec<Expr>,
        span: Span,
    ) -> (TokenStream, TokenStream) {
        let (mut values, mut names) = (TokenStream::new(), TokenStream::new());
        let is_formatted = message.len() > 1;
        for (index, argument) in message.iter().enumerate() {
            if index == 0 && is_literal(argument) {
                arguments.push(self.expr(argument));
                continue;
            }
            let (key, value) = match argument {
                Expr::Assign(ExprAssign { left, right, .. }) if is_formatted => {
                    (Some(q!(span => #left =)), &**right)
                }
                value => (None, value),
            };
            let (name, value) = (self.fresh("argument", span), self.expr(value));
            let (borrow, place) = is_formatted.then(|| (q!(span => &), q!(span => *))).unzip();
            values.extend(q!(span => #borrow (#value),));
            names.extend(q!(span => #name,));
            arguments.push(Expr::Verbatim(q!(span => #key #place #name)));
        }
        (values, names)
    }

    /// The macro runs in a closure, where its `return` is caught. See `coop_core::bailing`.
    pub(super) fn bail(&mut self, site: Site, bail: &Bail) -> Expr {
        let Bail { attrs, call, arguments, .. } = bail;
        let (span, c) = (call.bang_token.span, self.emit.core(call.bang_token.span));
        let mut rest = arguments.expressions.iter();
        // A `?` in the closure would make it borrow the context and any state, even if the operand is a `Result`.
        let spares = (site.may_hold_a_loan || site.mode == Mode::Kernel) && bail.is_rewritten;
        let tests_first = bail.tests_first || spares && bail.is_guard;
        let condition = tests_first.then(|| rest.next()).flatten().map(|it| self.expr(it));
        let mut expressions: Vec<_> =
            condition.iter().map(|_| Expr::Verbatim(q!(span => false))).collect();
        let early = (spares && bail.is_from_library && is_plain_message(rest.as_slice()))
            .then(|| self.evaluated(take(&mut rest).as_slice(), &mut expressions, span));
        let mut exits = self.exits.clone();
        (exits.landing.label, exits.landing.clause) = (self.label(span), None);
        let (label, set) = (exits.landing.label.clone(), exits.landing.set.clone());
        self.with_exits(exits, |this| {
            expressions.extend(rest.map(|it| this.captured(|this| this.expr(it))))
        });

        let (mut call, original) = (call.clone(), &arguments.original);
        call.tokens = match bail.is_rewritten || condition.is_some() {
            _ if bail.needs_message => spanned!(span =>
                #(#expressions,)* ::core::concat!("Condition failed: `", ::core::stringify!(#original), "`")
            ),
            true => arguments.with(&expressions),
            false => original.clone(),
        };
        let (ty, passed) = match (bail.is_ensure, &condition) {
            (false, _) => (q!(span => #c::Never), q!(span => match __value {})),
            (true, None) => (q!(span => ()), q!(span => {})),
            (true, Some(_)) => (q!(span => ()), q!(span => #c::ruled_out())),
        };
        let step = self.step(&label, Some(&ty), &q!(span => { #call; }), &TokenStream::new(), span);
        let code = q!(span => {
            let __step = #step;
            #[allow(unreachable_code)]
            #c::Ok(#c::Outcome::<_, #set, _>(__step))
        });
        let result = match early {
            Some((values, names)) => {
                q!(span => match (#values) { (#names) => #c::bailing(|| #code) })
            }
            None if bail.awaits => q!(span => async #code.await),
            None => q!(span => #c::bailing(|| #code)),
        };
        let stop = self.leave(&q!(span => __stop), span);
        let throw = self.throw(site, &q!(span => __kind.stop(__error)), span);
        let mut tokens = q!(span => {
            let __result = #result;
            let __kind = #c::error_of::<#set, _, _, _>(&__result).bails();
            #[allow(unreachable_code)]
            match #c::reached(__result) {
                #c::Ok(#c::Outcome(#c::Ok(__value))) => #passed,
                #c::Ok(#c::Outcome(#c::Err(__stop))) => #stop,
                #c::Err(__error) => #throw,
            }
        });
        if let Some(condition) = condition {
            tokens = q!(span => if !(#condition) #tokens);
        }
        parenthesised(attrs, tokens, span)
    }
}
