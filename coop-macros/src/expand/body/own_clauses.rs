//! The code of a runner's own `finally`.

use super::clauses::{Groups, Subject};
use super::commits::Commit;
use super::losses::text_of;
use super::{Expected, Goal, Landing, Lowering, Raises};
use crate::expand::emit::covered;
use coop_syntax::{Clause, OwnFinally};
use proc_macro2::{Span, TokenStream};

pub struct OwnClauses {
    /// The `return` and `_` clauses, given `__returned` and `__final`.
    pub finish: TokenStream,
    /// The `kill` clauses, given `__signal`.
    pub killed: TokenStream,
    /// The `drop` clauses, given `__final`.
    pub abandon: TokenStream,
    /// The `async drop` clauses, given `__final`, if there are any.
    pub abandon_async: Option<TokenStream>,
    /// The place of the clause that a dropped future would be wrong to pass over.
    pub skipped: Option<TokenStream>,
    /// The closure that finds the text of what they raise.
    pub text: TokenStream,
}

impl Lowering<'_> {
    pub fn own_clauses(mut self, finally: &OwnFinally) -> OwnClauses {
        let OwnFinally { asyncness, raises, clauses } = finally;
        self.is_in_async_finally = asyncness.is_some();
        let (span, c) = (clauses.span, self.emit.core(clauses.span));
        let groups = Groups::new(clauses);
        let (warning, skipped) = (groups.warning(self.emit), self.skipped(&groups));
        let Groups { returns, kills, otherwise, drops, async_drops, .. } = &groups;
        let commit = Commit::of(clauses, &groups, asyncness.is_some());
        let raises = Raises::listed(self.emit, raises, span);
        let text = text_of(&raises.set, span);
        let goal = |value| Goal {
            value: Expected::Written(value),
            raises: raises.clone(),
            kills: None,
            span,
        };
        let mut finish = self.root(&goal(q!(span => ())), |this| {
            if let Some(commit) = &commit {
                return this.own_commit(commit, &groups, span);
            }
            let returned = (!returns.is_empty()).then(|| this.choice(returns, Subject::State));
            let otherwise = this.choice(otherwise, Subject::State);
            match returned {
                Some(returned) => q!(span => if __returned { #returned } else { #otherwise }),
                None => otherwise,
            }
        });
        if commit.is_some() {
            // The exception waits out here, since `return` may end the `_` clause.
            finish = q!(span =>
                let mut __failure = #c::None;
                #c::unless_failed({ #finish }, __failure, #text)
            );
        }
        let killed = self.root(&goal(q!(span => #c::KillClauseMustRaise)), |this| {
            let (c, named) = (this.emit.core(span), this.emit.plain_set(&kills.types, span));
            let some = |pat| q!(span => #c::Some(#pat));
            let arms = this.arms_by_type(kills, Subject::Value, span, &some);
            q!(span =>
                match #c::received::<#named, _, _>(__signal) {
                    #c::None => #c::ruled_out(),
                    #arms
                }
            )
        });
        let abandon = self.abandon(drops, span);
        let abandon_async =
            (!async_drops.is_empty()).then(|| self.choice(async_drops, Subject::State));
        OwnClauses {
            finish: q!(span => #warning #finish),
            killed: q!(span => #c::raised({ #killed })),
            abandon,
            abandon_async,
            skipped,
            text,
        }
    }

    fn abandon(&mut self, drops: &[&Clause], span: Span) -> TokenStream {
        match drops {
            [] => q!(span => let _ = { __final };),
            drops => self.choice(drops, Subject::State),
        }
    }

    /// The `return` and `_` clauses, where there is a `try return`. What that raises is put in `__failure`.
    /// They cannot see the block's value, so a flag stands for it.
    fn own_commit(&mut self, commit: &Commit, groups: &Groups, span: Span) -> TokenStream {
        let (c, witness) = (self.emit.core(span), self.fresh("expected", span));
        let abandon = covered(groups.braces.unwrap_or(span), &self.abandon(&groups.drops, span));
        let landing = Landing { label: self.label(span), ..self.exits.landing.clone() };
        let (mut code, committed) =
            (self.commit(commit, landing, &witness, None), self.committed(commit));
        let killed = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        if commit.catches() {
            let choice = self.choice(&groups.async_drops, Subject::State);
            code = q!(span =>
                match #c::interrupting(#code) {
                    __ran => match __ran {
                        __finished @ #c::Ok(_) => #c::ran(__finished),
                        __interrupted => {
                            let __why = #c::interruption(__interrupted);
                            let __final = __guard.take();
                            let () = #choice;
                            let __kill = __why.resume();
                            #[allow(unreachable_code)]
                            #killed
                        }
                    }
                }
            );
        }
        let (label, otherwise) =
            (self.exits.returns.clone(), self.choice(&groups.otherwise, Subject::State));
        q!(span => {
            let __final = if __returned {
                let mut __guard = #c::guard_state(__final, |__final| #abandon);
                let (#witness, __value) = (#c::Witness::<()>::NEW, __returned);
                let __outcome = { let __final = __guard.get(); #code };
                match #c::divert(__outcome, &mut __failure) {
                    #c::Ok(#c::Some(__value)) => {
                        let __final = __guard.take();
                        let () = #committed;
                        break #label #c::Ok(())
                    }
                    #c::Ok(#c::None) => __guard.take(),
                    #c::Err(__kill) => #killed,
                }
            } else {
                __final
            };
            #otherwise
        })
    }
}
