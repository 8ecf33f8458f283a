//! `try return` clauses, which run while their block still guards the state.
//!
//! They give an `Outcome`, as a body does. Its value is a sum: that of a clause, what one of the clauses'
//! jumps carries, or else the block's value again, for a plain `return` clause.

use super::blocks::Run;
use super::clauses::{Groups, Subject};
use super::{Exits, Expected, Goal, Landing, Lowering, Raises};
use crate::check::Site;
use crate::expand::emit::covered;
use crate::template::concat;
use coop_syntax::{Clause, Clauses};
use proc_macro2::{Ident, Span, TokenStream};
use std::mem::replace;
use syn::{Attribute, Expr, Lifetime, Pat, Type, parse_quote_spanned};

/// The `return` clauses of a `finally`, of which at least one has `try`.
pub struct Commit<'a> {
    clauses: &'a Clauses,
    groups: &'a Groups<'a>,
    is_async: bool,
    /// Those up to the last that has `try`.
    first: &'a [&'a Clause],
    /// The plain ones after it.
    rest: &'a [&'a Clause],
}

impl<'a> Commit<'a> {
    pub fn of(clauses: &'a Clauses, groups: &'a Groups<'a>, is_async: bool) -> Option<Self> {
        let last = groups.returns.iter().rposition(|clause| clause.is_try)?;
        let (first, rest) = groups.returns.split_at(last + 1);
        Some(Self { clauses, groups, is_async, first, rest })
    }

    /// Whether a panic is caught, so that an `async drop` clause can run.
    pub fn catches(&self) -> bool {
        !self.groups.async_drops.is_empty()
    }

    fn is_mixed(&self) -> bool {
        self.groups.returns.iter().any(|clause| !clause.is_try)
    }
}

fn allowing(lints: &TokenStream, clause: &Clause) -> Vec<Attribute> {
    let allow: Attribute = parse_quote_spanned!(crate::at(clause.span) => #[allow(#lints)]);
    clause.attrs.iter().cloned().chain([allow]).collect()
}

impl Lowering<'_> {
    /// Binds the `__outcome` of a block anew, to what the `try return` clauses make of its value.
    pub(super) fn outcome_of_commit(
        &mut self,
        run: &Run,
        commit: &Commit,
        landing: Landing,
        is_interruptible: bool,
    ) -> Option<TokenStream> {
        let (span, c) = (run.span, self.emit.core(run.span));
        let raises = run.raises.map(|ty| (run.site, ty));
        let code = self.commit(commit, landing, run.witness.as_ref()?, raises);
        let code = match (commit.catches(), is_interruptible) {
            (true, _) => q!(span => #c::ran_inside(#code)),
            (false, true) => q!(span => #c::ran_inside(#c::Ok(#code))),
            (false, false) => q!(span => #c::inside(#code)),
        };
        let (returned, value, stopped) = match is_interruptible {
            true => (
                q!(span => #c::Ok(#c::Outcome(#c::Ok(_)))),
                q!(span => #c::ran(__returned).value()),
                q!(span => __stopped.map(#c::Outcome::stopped)),
            ),
            false => (
                q!(span => #c::Outcome(#c::Ok(_))),
                q!(span => __returned.value()),
                q!(span => __stopped.stopped()),
            ),
        };
        // The outcome is moved whole, so that a future does not hold its type while a clause waits.
        Some(q!(span =>
            let __outcome = match __outcome {
                __returned @ #returned => {
                    let __value = #value;
                    let (__final, __cx) = __block.lend();
                    #code
                }
                __stopped => #stopped,
            };
        ))
    }

    /// Runs the clauses on `__value`, with `__final` borrowed. It gives their `Outcome`, or if it
    /// [catches](Commit::catches), a `Result` of that and a panic. `witness` has the type of their value,
    /// and their exceptions are converted to the type in `raises`.
    pub(super) fn commit(
        &mut self,
        commit: &Commit,
        landing: Landing,
        witness: &Ident,
        raises: Option<(Site, &Type)>,
    ) -> TokenStream {
        let (span, label) = (commit.first[0].span, landing.label.clone());
        let (c, count) = (self.emit.core(span), commit.clauses.jumps.len());
        let members = vec![q!(span => _); 1 + count + usize::from(commit.is_mixed())];
        let goal = Goal {
            value: Expected::Written(self.emit.plain_set(&members, span)),
            raises: Raises { set: landing.set.clone(), sole: None },
            kills: None,
            span,
        };
        // A plain `drop` clause stands in for one that is cut off, so the hook need not hear of that.
        let is_reported = commit.is_async && commit.groups.drops.is_empty();
        let outer = replace(&mut self.is_in_async_finally, is_reported);
        let value = self.captured(|this| {
            this.with_exits(Exits::of_body(landing, Expected::Nothing), |this| match raises {
                Some((site, ty)) => this.converted(site, ty, span, &mut |it| it.tried(commit)),
                None => this.tried(commit),
            })
        });
        self.is_in_async_finally = outer;
        let value =
            q!(span => #c::Or::Head(#witness.is(if true { #value } else { #witness.any() })));
        let outcome = self.outcome(&goal, &label, &value, &TokenStream::new());
        let code = covered(commit.clauses.braces, &outcome);
        match (commit.is_async, commit.catches()) {
            (true, true) => q!(span => #c::run_commit_catching(async #code).await),
            (true, false) => q!(span => #c::run_commit(async #code).await),
            (false, _) => self.emit.sealed(&code, span),
        }
    }

    /// The `match` that takes a `try return` clause, or else ends the code with the number of a plain one.
    fn tried(&mut self, commit: &Commit) -> TokenStream {
        let span = commit.first[0].span;
        if !commit.is_mixed() {
            return self.choice(commit.first, Subject::Both);
        }
        let (c, declined, done) = (self.emit.core(span), self.label(span), self.label(span));
        let test = |(index, clause): (usize, &&Clause)| match clause.is_try {
            true => (*clause).clone(),
            false => self.only_tested(clause, &declined, index),
        };
        let first: Vec<_> = commit.first.iter().enumerate().map(test).collect();
        let arms = self.arms(&first.iter().collect::<Vec<_>>(), Subject::Both);
        let (none, label) = (first.len(), &self.exits.returns);
        let back = q!(span => (__chosen, __both.0));
        let back = self.emit.member(1 + commit.clauses.jumps.len(), &back, span);
        q!(span =>
            #done: {
                let __both = (__value, __final);
                let __chosen = #declined: {
                    #[allow(unreachable_code, clippy::diverging_sub_expression)]
                    {
                        break #done match __both {
                            #arms
                            #[allow(unreachable_patterns)]
                            _ => break #declined #none,
                        }
                    }
                };
                break #label #c::Ok(#back)
            }
        )
    }

    /// A plain clause whose guard jumps to `declined`, before its patterns have moved anything.
    fn only_tested(&self, clause: &Clause, declined: &Lifetime, index: usize) -> Clause {
        let (span, state, c) = (crate::at(clause.span), &clause.state, self.emit.core(clause.span));
        let jump = Expr::Verbatim(q!(span => { break #declined #index }));
        let guard = clause.guard.clone().map_or(jump.clone(), |guard| {
            let (attrs, paren_token) = (Vec::new(), syn::token::Paren(span));
            let left = syn::ExprParen { attrs, paren_token, expr: Box::new(guard) };
            let left = Box::new(Expr::Paren(left));
            let op = syn::BinOp::And(syn::Token![&&](span));
            Expr::Binary(syn::ExprBinary { attrs: Vec::new(), left, op, right: Box::new(jump) })
        });
        Clause {
            attrs: allowing(&q!(span => unused), clause),
            state: Some(Pat::Verbatim(q!(span => &mut (#state)))),
            guard: Some(guard),
            body: Expr::Verbatim(q!(span => #c::ruled_out())),
            skips_clean_up: false,
            ..clause.clone()
        }
    }

    /// Goes on from the value of [`Self::commit`], which is `__value`, once `__final` is owned again.
    pub(super) fn committed(&mut self, commit: &Commit) -> TokenStream {
        let (span, emit, jumps) = (commit.first[0].span, self.emit, &commit.clauses.jumps);
        let done = emit.member(0, &q!(span => __value), span);
        let jump = |(index, (pat, jump)): (usize, &(Pat, Expr))| {
            let (pat, jump) = (emit.member(index + 1, &q!(span => #pat), span), self.expr(jump));
            q!(span => #pat => #jump,)
        };
        let jumped = concat(jumps.iter().enumerate().map(jump));
        let declined = commit.is_mixed().then(|| {
            let pat = emit.member(1 + jumps.len(), &q!(span => (__chosen, __value)), span);
            let choice = self.declined(commit, span);
            q!(span => #pat => { #choice })
        });
        q!(span => match __value { #done => __value, #jumped #declined })
    }

    /// The plain `return` clauses. Those that have been tested already go by `__chosen`.
    fn declined(&mut self, commit: &Commit, span: Span) -> TokenStream {
        let chosen = |(index, clause): (usize, &&Clause)| Clause {
            attrs: allowing(&q!(span => unused_variables), clause),
            guard: Some(Expr::Verbatim(q!(span => __chosen == #index))),
            ..(*clause).clone()
        };
        let tested = commit.first.iter().enumerate().filter(|(_, clause)| !clause.is_try);
        let tested: Vec<_> = tested.map(chosen).collect();
        let plain: Vec<_> = tested.iter().chain(commit.rest.iter().copied()).collect();
        let (c, arms) = (self.emit.core(span), self.arms(&plain, Subject::Both));
        // Neither `match` has all the patterns, so a third one checks that they cover every case.
        let covering = commit.groups.returns.iter().filter(|it| it.guard.is_none()).map(|it| {
            let (pat, state) = (&it.pat, &it.state);
            let state = if it.is_try { q!(span => #state) } else { q!(span => &mut (#state)) };
            q!(span => #[allow(unused)] (#pat, #state) => {})
        });
        let covering = q!(span => match (__value, &mut { __final }) { #(#covering)* });
        let covering = self.emit.unreached(&covering, span);
        q!(span =>
            #covering
            match (__value, __final) {
                #arms
                #[allow(unreachable_patterns)]
                _ => #c::ruled_out(),
            }
        )
    }
}
