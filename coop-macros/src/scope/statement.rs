//! One statement, with the rest of its block.

use super::jumps::Role;
use super::sealed::{Gives, Sealed};
use super::survey::Survey;
use super::walk::{Walk, verbatim};
use crate::messages::warnings::warning;
use coop_syntax::scope::{CleanUp, Word, statement_call};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens as _, quote, quote_spanned};
use std::mem::take;
use syn::visit_mut::VisitMut as _;
use syn::{Attribute, Block, Expr, Item, Local, Pat, Stmt};

/// The place of a statement, for the hook.
fn spot(span: Span) -> TokenStream {
    quote_spanned!(span => __coop::spot())
}

/// Takes the items out of the rest of a block, as the code before it can use them too. An item may need a
/// macro that is defined before it, so those after one stay.
fn hoisted(rest: &mut Vec<Stmt>) -> Vec<Stmt> {
    let end =
        rest.iter().position(|it| matches!(it, Stmt::Item(Item::Macro(_)))).unwrap_or(rest.len());
    rest.extract_if(..end, |it| matches!(it, Stmt::Item(_))).collect()
}

/// Puts an expression in the place of a statement's call.
fn replace_call(stmt: &mut Stmt, code: TokenStream) {
    match stmt {
        Stmt::Local(Local { init: Some(init), .. }) => *init.expr = Expr::Verbatim(code),
        other => *other = verbatim(quote!(#code;)),
    }
}

/// The `coop_core::Pace` of a rest.
fn pace(awaits: bool, span: Span) -> TokenStream {
    if awaits { q!(span => __coop::Awaited) } else { q!(span => __coop::Immediate) }
}

impl Walk<'_> {
    /// Rewrites the statement at `index` of a block, and all that follows it.
    pub fn statement(&mut self, block: &mut Block, index: usize, is_tail: bool) {
        let mut rest =
            Block { brace_token: block.brace_token, stmts: block.stmts.split_off(index + 1) };
        let Some(mut stmt) = block.stmts.pop() else { return };
        let Some((call, attrs)) = statement_call(&mut stmt) else { return };
        let Some((word, span)) = Word::of(call) else { return };
        block.stmts.extend(hoisted(&mut rest.stmts));
        let clean_up = CleanUp::parse(word, call);
        let code = match clean_up {
            Ok(CleanUp::Action { ending, code }) => {
                let action = Action { word, span, attrs: take(attrs), ending, code };
                self.action(action, rest, is_tail)
            }
            Ok(CleanUp::Using { runner, state }) => {
                replace_call(&mut stmt, q!(span => __block.state()));
                rest.stmts.insert(0, stmt);
                self.using(span, runner, state, rest, is_tail)
            }
            Err(error) => {
                replace_call(&mut stmt, coop_syntax::stand_in(&error));
                self.block(&mut rest, is_tail);
                return block.stmts.extend([stmt].into_iter().chain(rest.stmts));
            }
        };
        block.stmts.push(verbatim(q!(span => { #code })));
    }

    /// Whether the rest of a block starts with another action. Statements in a row start together, so a
    /// cancellation cannot come between them.
    fn is_followed(rest: &mut [Stmt]) -> bool {
        let next = rest.first_mut().and_then(statement_call);
        next.and_then(|it| Word::of(it.0)).is_some_and(|it| it.0 != Word::Using)
    }

    /// The `coop_core::Ended` that goes on after an action, which has the `__ended` of the rest.
    fn acted(&mut self, action: Action, survey: &Survey) -> TokenStream {
        let Action { span, attrs, ending, code, .. } = action;
        let awaits = self.scope.is_async && survey.awaits;
        let may_fail = survey.tries || survey.has_macro;
        if !may_fail && !self.scope.is_async && ending.is_none() && attrs.is_empty() {
            let code = self.inside_action(code, false, span);
            return q!(span => __scope.act_plainly(__ended, || #code));
        }
        let (body, spot) = (self.seal_action(code, awaits, span), spot(span));
        if awaits {
            let ending = ending.map(|pat| q!(span => let #pat = __scope.ending(&__ended);));
            return q!(span => {
                #(#attrs)*
                let __acted = { #ending __scope.action().awaited(|| #spot, |__types| async #body).await };
                __scope.then(__ended, __acted, #spot)
            });
        }
        let ending = ending.map_or_else(|| q!(span => _), |pat| pat.into_token_stream());
        let acted = match self.scope.is_async {
            true => q!(span => __scope.act_shielded(__ended, #spot, |#ending| #body)),
            false => q!(span => __scope.act(__ended, #spot, |#ending| #body)),
        };
        if attrs.is_empty() {
            acted
        } else {
            q!(span => { #(#attrs)* let __acted = #acted; __acted })
        }
    }

    fn action(&mut self, mut action: Action, mut rest: Block, is_tail: bool) -> TokenStream {
        let (word, span, is_in_async) = (action.word, action.span, self.scope.is_async);
        let warning = (rest.stmts.is_empty() && !is_tail).then(|| {
            let call = quote_spanned!(span => __coop::nothing_follows_this_statement());
            warning(&call, false, span)
        });
        let own = Survey::of(|it| it.visit_block_mut(&mut action.code));
        let (awaits, later) = (is_in_async && own.awaits, self.survey(&mut rest));
        // An await where the user has none would make the future hold what is alive there.
        let is_async = awaits || later.awaits || later.hides;
        let pace = pace((awaits || later.awaits) && !Self::is_followed(&mut rest.stmts), span);
        self.scope.is_async = is_async;
        let rest = self.seal_rest(rest, Role::Rest, is_tail, span);
        self.scope.is_async = is_in_async;
        let (Sealed { types, body, .. }, acted) = (&rest, self.acted(action, &own));
        let after = match word {
            Word::OnSuccess => {
                q!(span => (if __scope.is_failure(&__ended) { __ended } else { #acted }))
            }
            Word::OnFailure => {
                q!(span => (if __scope.is_failure(&__ended) { #acted } else { __ended }))
            }
            _ => q!(span => (#acted)),
        };
        let code = match (is_async, awaits) {
            // The action may move what later code uses, if a failure never gets there.
            (false, _) if word == Word::OnFailure && !is_tail => {
                let failed = self.go_on(&rest, &q!(span => (#acted).go_on()), false, span);
                let passed = self.go_on(&rest, &q!(span => __ended.go_on()), true, span);
                q!(span =>
                    let __ended = #types.run(|| #body);
                    if __scope.is_failure(&__ended) { #failed } else { #passed }
                )
            }
            (false, _) => {
                let go_on = match self.gives_result(&rest) {
                    true => q!(span => #after.result()),
                    false => self.go_on(&rest, &q!(span => #after.go_on()), true, span),
                };
                q!(span => let __ended = #types.run(|| #body); #go_on)
            }
            (true, false) => {
                let statement = q!(span =>
                    #types.persisting(|__types| async {
                        let (__scope, __own) = __types.take();
                        let __ended = __own.rest(#pace, (), |__types| async #body).await;
                        #after
                    })
                    .await
                );
                self.go_on(&rest, &statement, true, span)
            }
            (true, true) => {
                let spot = spot(span);
                let catch = match word {
                    Word::OnSuccess => q!(span => ()),
                    _ => q!(span => __scope.before(|| #spot)),
                };
                let go_on = self.go_on(&rest, &q!(span => #after.conclude().await), true, span);
                q!(span => let __ended = #types.rest(#pace, #catch, |__types| async #body).await; #go_on)
            }
        };
        rest.whole(&q!(span => #warning #code), span)
    }

    /// What may await in some code. In sync code nothing does.
    fn survey(&self, code: &mut Block) -> Survey {
        Survey::of(|it| {
            if self.scope.is_async {
                it.visit_block_mut(code)
            }
        })
    }

    /// The state of a `using!`. One that awaits is shielded.
    fn state(&mut self, mut state: Expr, braces: syn::token::Brace, span: Span) -> TokenStream {
        if !self.scope.is_async || !Survey::of(|it| it.visit_expr_mut(&mut state)).awaits {
            self.expr(&mut state, false);
            return state.into_token_stream();
        }
        let code = Block { brace_token: braces, stmts: vec![Stmt::Expr(state, None)] };
        let code = self.seal(code, Role::State, Gives::Value, span);
        let Sealed { types, body, .. } = &code;
        let go_on = self.go_on(
            &code,
            &q!(span => #types.flow(__coop::shield(async #body).await)),
            true,
            span,
        );
        let code = code.whole(&go_on, span);
        q!(span => { #code })
    }

    fn using(
        &mut self,
        span: Span,
        mut runner: Expr,
        state: Option<Expr>,
        mut rest: Block,
        is_tail: bool,
    ) -> TokenStream {
        self.expr(&mut runner, false);
        let state = state.map_or_else(
            || q!(span => __coop::stateless()),
            |it| self.state(it, rest.brace_token, span),
        );
        let pace =
            pace(self.survey(&mut rest).awaits && !Self::is_followed(&mut rest.stmts[1..]), span);
        let (rest, spot) = (self.seal_rest(rest, Role::Using, is_tail, span), spot(span));
        let Sealed { types, body, .. } = &rest;
        let (ended, flow) = match self.scope.is_async {
            false => (
                q!(span => #types.run_guarded(|| #body)),
                q!(span => #types.finish(__block, __ended, #spot)),
            ),
            true => (
                q!(span => #types.rest(#pace, __block.catch(#spot), |__types| async #body).await),
                q!(span =>
                    (match #types.begin_finishing(&mut __block, __ended, #spot) {
                        __begun @ __coop::Begun::Ended(_) => __begun.output(),
                        __begun => __begun.rest().await,
                    })
                ),
            ),
        };
        let go_on = self.go_on(&rest, &q!(span => __flow), true, span);
        let code = q!(span =>
            let (__runner, __top) = (#runner, &mut __coop::Top);
            let mut __block = __coop::guard(__coop::enter(__coop::runner(__runner), #state, __top), __coop::OwnClause);
            let __ended = #ended;
            let __flow = #flow;
            #go_on
        );
        rest.whole(&code, span)
    }
}

struct Action {
    word: Word,
    span: Span,
    attrs: Vec<Attribute>,
    ending: Option<Pat>,
    code: Block,
}
