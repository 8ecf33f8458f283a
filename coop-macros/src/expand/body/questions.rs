//! The warnings that a type decides. Each asks about what has been inferred so far, and so changes no
//! program. See `coop_core::Subject`.

use super::Lowering;
use super::blocks::Run;
use crate::check::{AsResult, Site};
use crate::expand::emit::Emitter;
use crate::messages::warnings::value_of;
use crate::template::concat;
use coop_syntax::{Clause, ClauseKind, Clauses};
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Block};

/// A `return` clause whose exceptions pass no `_` clause, although one cleans up.
#[derive(Clone, Copy)]
pub struct Unprotected {
    pub span: Span,
    /// How many of its landing's clauses lie outside it.
    pub clauses: usize,
}

/// The statement that puts the question `name` to `subject`, and warns at `user`.
fn question(emit: Emitter, subject: &TokenStream, name: &str, user: Span) -> TokenStream {
    let (c, name) = (emit.core(user), Ident::new(name, user));
    emit.warning(&q!(user => #subject.so_far(!#c::hint(#c::Witness::NEW)).#name()), user)
}

impl Lowering<'_> {
    /// Asks after the body if it can. A lint level of the user's is in force only here.
    fn ask(
        &mut self,
        site: Site,
        subject: &TokenStream,
        questions: &dyn Fn(&TokenStream) -> TokenStream,
        span: Span,
    ) -> TokenStream {
        match site.is_certain && !self.emit.allows_deprecated {
            true => self.ask_later(subject, questions, span),
            false => self.emit.unreached(&questions(subject), span),
        }
    }

    /// The questions about a body that has just been lowered, after so many `earlier` returns.
    pub(super) fn warnings(
        &mut self,
        run: &Run,
        clauses: Option<&Clauses>,
        is_interruptible: bool,
        earlier: usize,
    ) -> Option<TokenStream> {
        let (span, c, witness) = (run.span, self.emit.core(run.span), &run.witness);
        let is_allowed = |it: &Clause| {
            matches!(it.kind, ClauseKind::Return) && self.emit.under(&it.attrs).allows_deprecated
        };
        let subject = match clauses {
            None => q!(span => #c::value_of(&__block, #witness)),
            Some(clauses) if !clauses.commits => return None,
            Some(clauses)
                if !self.emit.allows_deprecated && clauses.list.iter().any(is_allowed) =>
            {
                return None;
            }
            Some(_) if is_interruptible => q!(span => #c::committing(#c::ran(__outcome).value())),
            Some(_) => q!(span => #c::committing(__outcome.value())),
        };
        let returns = self.returns[earlier..].to_vec();
        self.ask_of_block(run.site, &subject, run.body, &returns, clauses.is_none())
    }

    /// Asks whether a block commits a `Result`. If its runner finalises it, this also asks whether that
    /// commits at each of the body's `returns`.
    fn ask_of_block(
        &mut self,
        site: Site,
        subject: &TokenStream,
        body: &Block,
        returns: &[(Span, bool)],
        is_by_runner: bool,
    ) -> Option<TokenStream> {
        let last = value_of(body).map(|last| self.start_of(last)).or_else(|| {
            let Some(syn::Stmt::Macro(last)) = body.stmts.last() else { return None };
            last.semi_token.is_none().then_some(last.mac.bang_token.span)
        });
        let (span, emit) = (last.or(returns.first().map(|(span, _)| *span))?, self.emit);
        let questions = |subject: &TokenStream| {
            let runner = q!(span => #subject.runner());
            let exits = returns.iter().filter(|(_, is_wanted)| is_by_runner && *is_wanted);
            let exits = exits.map(|(exit, _)| question(emit, &runner, "return_in_block", *exit));
            let result = question(emit, subject, "result_of_block", span);
            plain!(#(#exits)* #result)
        };
        Some(self.ask(site, subject, &questions, span))
    }

    /// Asks whether an exception gets past the clauses that `router` plans for inside each unprotected one.
    pub(super) fn ask_of_router(&self, router: &Ident, span: Span) -> Option<TokenStream> {
        let landing = &self.exits.landing;
        let ask = |it: &Unprotected| {
            let clauses = std::iter::repeat_n(q!(span => .clause()), landing.clauses - it.clauses);
            let subject = q!(span => #router #(#clauses)*.unclaimed());
            question(self.emit, &subject, "commit_that_raises", it.span)
        };
        let is_asked = !landing.unprotected.is_empty() && !self.emit.allows_deprecated;
        is_asked.then(|| self.emit.unreached(&concat(landing.unprotected.iter().map(ask)), span))
    }

    /// Likewise for a `Stop` that needs no router.
    pub(super) fn ask_of_stop(
        &mut self,
        site: Site,
        stop: &TokenStream,
        span: Span,
    ) -> Option<TokenStream> {
        let (emit, clauses) = (self.emit, self.unrouted()?.to_vec());
        let (c, name) = (emit.core(span), "commit_that_raises");
        let questions = |subject: &TokenStream| {
            concat(clauses.iter().map(|it| question(emit, subject, name, it.span)))
        };
        Some(self.ask(site, &q!(span => #c::exceptions_of(&#stop)), &questions, span))
    }

    /// Likewise for `raise`, where there is nothing to ask.
    pub(super) fn warn_of_raise(&self, attrs: &[Attribute]) -> Option<TokenStream> {
        let emit = self.emit.under(attrs);
        let warn = |it: &Unprotected| {
            let c = emit.core(it.span);
            let subject = q!(it.span => #c::exceptions_of(&#c::Stop::<(), ()>::Raise(())));
            emit.unreached(&question(emit, &subject, "commit_that_raises", it.span), it.span)
        };
        Some(concat(self.unrouted()?.iter().map(warn)))
    }

    fn unrouted(&self) -> Option<&[Unprotected]> {
        let landing = &self.exits.landing;
        (landing.clauses == 0 && !landing.unprotected.is_empty()).then_some(&landing.unprotected)
    }

    /// Asks whether `__value` is the `Result` of a call that raises nothing. What is done with it next
    /// needs its type, so there is no point in asking later.
    pub(super) fn ask_of_result(&self, usage: AsResult, call: &TokenStream) -> TokenStream {
        let (span, c) = (usage.span, self.emit.core(usage.span));
        let name = if usage.is_widespread { "method_of_any_value" } else { "method_of_a_result" };
        let name = Ident::new(name, span);
        let hint = q!(span => !#c::hint(#c::Witness::NEW));
        let asked = q!(span => #c::call_so_far(#call, &__value, #hint).#name());
        self.emit.unreached(&self.emit.warning(&asked, span), span)
    }
}
