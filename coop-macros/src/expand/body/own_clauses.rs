//! The code of a runner's own `finally`.

use super::clauses::{Groups, Subject};
use super::{Expected, Goal, Lowering, Raises};
use coop_syntax::OwnFinally;
use proc_macro2::TokenStream;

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
}

impl Lowering<'_> {
    pub fn own_clauses(mut self, finally: &OwnFinally) -> OwnClauses {
        let OwnFinally { asyncness, raises, clauses } = finally;
        self.is_in_async_finally = asyncness.is_some();
        let (span, c) = (clauses.span, self.emit.core(clauses.span));
        let groups = Groups::new(clauses);
        let (warning, skipped) = (groups.warning(self.emit), self.skipped(&groups));
        let Groups { returns, kills, otherwise, drops, async_drops, .. } = groups;
        let raises = Raises::listed(self.emit, raises, span);
        let goal = |value| Goal {
            value: Expected::Written(value),
            raises: raises.clone(),
            kills: None,
            span,
        };
        let finish = self.root(&goal(q!(span => ())), |this| {
            let returned = (!returns.is_empty()).then(|| this.choice(&returns, Subject::State));
            let otherwise = this.choice(&otherwise, Subject::State);
            match returned {
                Some(returned) => q!(span => if __returned { #returned } else { #otherwise }),
                None => otherwise,
            }
        });
        let killed = self.root(&goal(q!(span => #c::KillClauseMustRaise)), |this| {
            let (c, named) = (this.emit.core(span), this.emit.plain_set(&kills.types, span));
            let some = |pat| q!(span => #c::Some(#pat));
            let arms = this.arms_by_type(&kills, Subject::Value, span, &some);
            q!(span =>
                match #c::received::<#named, _, _>(__signal) {
                    #c::None => #c::ruled_out(),
                    #arms
                }
            )
        });
        let abandon = match drops.as_slice() {
            [] => q!(span => let _ = { __final };),
            drops => self.choice(drops, Subject::State),
        };
        let abandon_async =
            (!async_drops.is_empty()).then(|| self.choice(&async_drops, Subject::State));
        OwnClauses {
            finish: q!(span => #warning #finish),
            killed: q!(span => #c::raised({ #killed })),
            abandon,
            abandon_async,
            skipped,
        }
    }
}
