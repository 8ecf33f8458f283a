//! Clauses, grouped into `match` expressions.

use super::Lowering;
use super::losses::InClause;
use super::questions::Unprotected;
use super::spans::ends;
use crate::expand::emit::Emitter;
use crate::messages::warnings::only_drops;
use crate::template::concat;
use coop_syntax::{Clause, ClauseKind, Clauses, Shape};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::Type;
use syn::visit_mut::VisitMut as _;

/// The clauses of a block, by kind.
#[derive(Default)]
pub struct Groups<'a> {
    pub braces: Option<Span>,
    pub returns: Vec<&'a Clause>,
    pub raises: ByType<'a>,
    pub kills: ByType<'a>,
    pub otherwise: Vec<&'a Clause>,
    pub drops: Vec<&'a Clause>,
    pub async_drops: Vec<&'a Clause>,
}

/// The `raise` or the `kill` clauses, by the type that they name.
#[derive(Default)]
pub struct ByType<'a> {
    pub types: Vec<&'a Type>,
    groups: Vec<Vec<&'a Clause>>,
}

impl<'a> ByType<'a> {
    fn group(&mut self, ty: &'a Type) -> &mut Vec<&'a Clause> {
        let shape = Shape::of(ty);
        let index = self.types.iter().position(|earlier| Shape::of(earlier) == shape);
        let index = index.unwrap_or_else(|| {
            self.types.push(ty);
            self.groups.push(Vec::new());
            self.types.len() - 1
        });
        &mut self.groups[index]
    }
}

impl<'a> Groups<'a> {
    pub fn new(clauses: &'a Clauses) -> Self {
        let mut groups = Self { braces: Some(clauses.braces), ..Self::default() };
        for clause in &clauses.list {
            let group = match &clause.kind {
                ClauseKind::Return => &mut groups.returns,
                ClauseKind::Raise(ty) => groups.raises.group(ty),
                ClauseKind::Kill(ty) => groups.kills.group(ty),
                ClauseKind::Otherwise => &mut groups.otherwise,
                ClauseKind::Drop => &mut groups.drops,
                ClauseKind::AsyncDrop => &mut groups.async_drops,
            };
            group.push(clause);
            groups.otherwise.extend(clause.is_combined.then_some(clause));
        }
        groups
    }

    /// The warning for a `_` clause that cleans up, if nothing says what a panic should do.
    pub fn warning(&self, emit: Emitter) -> Option<TokenStream> {
        let is_alone = self.drops.is_empty() && self.async_drops.is_empty();
        let clause = self.otherwise.iter().find(|clause| is_alone && !only_drops(&clause.body))?;
        Some(emit.under(&clause.attrs).warning_named("clause_that_a_panic_skips", clause.span))
    }

    /// Whether the `_` clauses are just the `drop` clauses, so that one closure can be both.
    pub fn has_one_body(&self) -> bool {
        let is_both = |it: &&Clause| it.is_combined && matches!(it.kind, ClauseKind::Drop);
        !self.drops.is_empty() && self.drops.iter().chain(&self.otherwise).all(is_both)
    }
}

/// What the patterns of a group of clauses match: `__value`, `__final`, or the pair of them.
#[derive(Clone, Copy)]
pub enum Subject {
    Value,
    State,
    Both,
}

impl Lowering<'_> {
    /// One `match` over a group of clauses.
    pub(super) fn choice(&mut self, clauses: &[&Clause], subject: Subject) -> TokenStream {
        let span = clauses.first().map_or_else(Span::call_site, |clause| clause.span);
        let arms = self.arms(clauses, subject);
        match subject {
            Subject::Value => q!(span => match __value { #arms }),
            Subject::State => q!(span => match __final { #arms }),
            Subject::Both => q!(span => match (__value, __final) { #arms }),
        }
    }

    pub(super) fn arms(&mut self, clauses: &[&Clause], subject: Subject) -> TokenStream {
        let arm = |clause: &&Clause| {
            let (emit, landing) = (self.emit, &mut self.exits.landing);
            let (outside, span) = (landing.unprotected.len(), clause.span);
            let unprotected = Unprotected { span, clauses: landing.clauses };
            landing.unprotected.extend(clause.skips_clean_up.then_some(unprotected));
            self.emit = emit.under(&clause.attrs);
            let arm = self.scoped(|this| this.arm(clause, subject));
            self.exits.landing.unprotected.truncate(outside);
            self.emit = emit;
            arm
        };
        concat(clauses.iter().map(arm))
    }

    fn arm(&mut self, clause: &Clause, subject: Subject) -> TokenStream {
        let Clause { attrs, span, guard, body, .. } = clause;
        let (span, mut pat, mut state) = (*span, clause.pat.clone(), clause.state.clone());
        self.visit_pat_mut(&mut pat);
        state.iter_mut().for_each(|state| self.visit_pat_mut(state));
        let pat = match subject {
            Subject::Value => pat.into_token_stream(),
            Subject::State => state.into_token_stream(),
            Subject::Both => q!(span => (#pat, #state)),
        };
        let is_final = clause.state.is_some() || matches!(clause.kind, ClauseKind::Kill(_));
        let outer = self.exits.landing.clause;
        self.exits.landing.clause = outer.or(is_final.then_some(InClause { span, shields: 1 }));
        let guard = guard.as_ref().map(|guard| self.expr(guard)).map(|it| q!(span => if #it));
        let (c, body) = (self.emit.core(span), self.expr(body).into_token_stream());
        let enclosed = |prefix| self.emit.enclosed(&prefix, &body, [span, ends(&body, span)[1]]);
        self.exits.landing.clause = outer;
        // These are ordinary Rust, in which `return` ends the clause.
        let body = match clause.kind {
            ClauseKind::AsyncDrop => {
                let code = enclosed(q!(span => async));
                q!(span => { let () = #code.await; })
            }
            ClauseKind::Drop if clause.is_combined => {
                let code = enclosed(TokenStream::new());
                q!(span => #c::run_plain(|| #code))
            }
            _ => body,
        };
        // A macro, or the runner of a block inside, may await where the checker cannot see it.
        let may_await = !matches!(clause.kind, ClauseKind::Drop) && !only_drops(&clause.body);
        if is_final && may_await && self.is_in_async_finally {
            let spot = self.spot(span);
            let started = q!(span => let __started = #c::Started::at(#spot););
            return q!(span => #(#attrs)* #pat #guard => { #started #body });
        }
        q!(span => #(#attrs)* #pat #guard => #body,)
    }

    /// An arm for each type. `around` makes its pattern from the one that binds `__value` in the set.
    pub(super) fn arms_by_type(
        &mut self,
        clauses: &ByType,
        subject: Subject,
        span: Span,
        around: &dyn Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let arm = |(index, group): (usize, &Vec<&Clause>)| {
            let pat = around(self.emit.member(index, &q!(span => __value), span));
            let choice = self.choice(group, subject);
            q!(span => #pat => #choice,)
        };
        concat(clauses.groups.iter().enumerate().map(arm))
    }
}
