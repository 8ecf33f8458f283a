//! One statement, with the rest of its block.

use super::jumps::{Code, Frame, Mark, Role};
use super::survey::{Survey, diverges};
use super::walk::{Walk, verbatim};
use crate::expand::covered;
use crate::messages::warnings::warning;
use coop_syntax::scope::{CleanUp, Word, statement_call};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens as _, format_ident, quote, quote_spanned};
use std::mem::{replace, take};
use syn::visit_mut::VisitMut as _;
use syn::{Attribute, Block, Expr, Item, Pat, Stmt};

/// What some code gives when it comes to its end.
#[derive(Clone, Copy, PartialEq)]
enum Gives {
    /// The result of its scope.
    Result,
    Value,
    Unit,
    /// It has no end.
    Nothing,
}

/// Code as the body of a closure or an `async` block.
struct Sealed {
    /// Its `coop_core::Statement`, and the declaration of that.
    types: Ident,
    declared: TokenStream,
    body: TokenStream,
    gives: Gives,
    jumps: Vec<Expr>,
    /// Whether it awaits. It is `None` if it must start even under a cancellation.
    awaits: Option<bool>,
}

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
                let lent = q!(span => __block.state());
                match &mut stmt {
                    Stmt::Local(local) => {
                        local.init.iter_mut().for_each(|it| *it.expr = Expr::Verbatim(lent.clone()))
                    }
                    other => *other = verbatim(q!(span => #lent;)),
                }
                rest.stmts.insert(0, stmt);
                self.using(span, runner, state, rest, is_tail)
            }
            Err(error) => {
                let error = Expr::Verbatim(coop_syntax::stand_in(&error));
                match &mut stmt {
                    Stmt::Local(local) => {
                        local.init.iter_mut().for_each(|it| *it.expr = error.clone())
                    }
                    other => *other = verbatim(quote!(#error;)),
                }
                self.block(&mut rest, is_tail);
                return block.stmts.extend([stmt].into_iter().chain(rest.stmts));
            }
        };
        block.stmts.push(verbatim(q!(span => { #code })));
    }

    fn seal(
        &mut self,
        mut code: Block,
        role: Role,
        gives: Gives,
        is_async: bool,
        span: Span,
    ) -> Sealed {
        let awaits = Some(Survey::of(|it| it.visit_block_mut(&mut code)).awaits);
        let is_whole = gives == Gives::Result && role == Role::Rest && !self.scope.discards;
        self.changes += 1;
        let types = match is_whole {
            true => Ident::new("__scope", crate::at(span)),
            false => format_ident!("__code{}", self.changes, span = crate::at(span)),
        };
        let frame = Code { role, types: (!is_whole).then(|| types.clone()), jumps: Vec::new() };
        self.scope.frames.push(Frame::Code(frame));
        let outer = replace(&mut self.scope.is_async, is_async);
        self.block(&mut code, gives == Gives::Result);
        self.scope.is_async = outer;
        let jumps = if let Some(Frame::Code(frame)) = self.scope.frames.pop() {
            frame.jumps
        } else {
            Vec::new()
        };

        // An `async` block takes no type from the code around it.
        let typed = is_async
            .then(|| q!(span => #[allow(unreachable_code)] if false { return #types.code(); }));
        if is_whole {
            code.stmts.splice(..0, typed.map(verbatim));
            return Sealed {
                types,
                declared: quote!(),
                body: code.into_token_stream(),
                gives,
                jumps,
                awaits,
            };
        }
        // The `if` keeps code that diverges from making the call unreachable.
        let (braces, any) = (code.brace_token.span.join(), q!(span => __coop::Witness::NEW.any()));
        let value = q!(span => if true #code else { #any });
        let (ty, end) = match gives {
            Gives::Result => (q!(span => __coop::Never), q!(span => returned(#value, false))),
            Gives::Value if role != Role::State => (q!(span => _), q!(span => valued(#value, 0))),
            Gives::Value => (q!(span => _), q!(span => valued(#value, 0_u8))),
            Gives::Unit => (q!(span => ()), q!(span => valued(#value, 0_u8))),
            Gives::Nothing => (q!(span => __coop::Never), q!(span => valued(#value, 0_u8))),
        };
        let set = jumps
            .iter()
            .fold(q!(span => __coop::Never), |rest, _| q!(span => __coop::Or<_, #rest>));
        let declared = q!(span => let #types = __scope.nested::<#ty, #set>(););
        let body = covered(braces, &q!(span => #typed #types.#end));
        Sealed { types, declared, body, gives, jumps, awaits }
    }

    fn rest(&mut self, mut rest: Block, role: Role, is_tail: bool, span: Span) -> Sealed {
        let gives = match rest.stmts.last() {
            _ if is_tail => Gives::Result,
            _ if diverges(&rest) => Gives::Nothing,
            Some(Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. })) => {
                Gives::Value
            }
            _ => Gives::Unit,
        };
        // Statements in a row start together, so a cancellation cannot come between them.
        let next = rest.stmts.get_mut(usize::from(role == Role::Using)).and_then(statement_call);
        let is_followed = next.and_then(|it| Word::of(it.0)).is_some_and(|it| it.0 != Word::Using);
        let mut sealed = self.seal(rest, role, gives, self.scope.is_async, span);
        sealed.awaits = if is_followed { None } else { sealed.awaits };
        sealed
    }

    /// Goes on where the `coop_core::Flow` of some code says. Unless it `succeeds`, that is a failure.
    fn go_on(
        &mut self,
        code: &Sealed,
        flow: &TokenStream,
        succeeds: bool,
        span: Span,
    ) -> TokenStream {
        let mut exit: Expr = syn::parse_quote_spanned!(crate::at(span) => return __value);
        self.jump(&mut exit, &Mark::Repeated(q!(span => __failed)));
        let is_as_it_was =
            matches!(&exit, Expr::Return(it) if matches!(it.expr.as_deref(), Some(Expr::Path(_))));
        let exit = if code.gives == Gives::Result && is_as_it_was {
            q!(span => __value)
        } else {
            exit.into_token_stream()
        };
        let value = (code.gives == Gives::Value || code.gives == Gives::Unit && succeeds)
            .then(|| q!(span => __coop::Flow::Value(__value, _) => __value,));
        let (jumps, others) = (
            self.repeated(&code.jumps, succeeds, span),
            (!succeeds)
                .then(|| q!(span => #[allow(unreachable_patterns)] _ => __coop::ruled_out(),)),
        );
        q!(span =>
            match #flow {
                __flow => match __flow {
                    #value
                    #jumps
                    __coop::Flow::Return(__value, __failed) => #exit,
                    #others
                }
            }
        )
    }

    /// The whole statement, where the type that is expected of its block reaches the rest.
    fn whole(rest: &Sealed, code: &TokenStream, span: Span) -> TokenStream {
        let Sealed { types, declared, .. } = rest;
        match rest.gives {
            Gives::Value => q!(span => #declared if false { #types.value() } else { #code }),
            _ => q!(span => #declared #code),
        }
    }

    fn action(&mut self, action: Action, mut rest: Block, is_tail: bool) -> TokenStream {
        let Action { word, span, attrs, ending, mut code } = action;
        let (is_in_async, spot) = (self.scope.is_async, spot(span));
        let awaits = is_in_async && Survey::of(|it| it.visit_block_mut(&mut code)).awaits;
        let warning = (rest.stmts.is_empty() && !is_tail).then(|| {
            let call = quote_spanned!(span => __coop::nothing_follows_this_statement());
            warning(&call, false, span)
        });
        // An await where the user has none would make the future hold what is alive there.
        let later = Survey::of(|it| it.visit_block_mut(&mut rest));
        let is_async = awaits || is_in_async && (later.awaits || later.hides);
        self.scope.is_async = is_async;
        let rest = self.rest(rest, Role::Rest, is_tail, span);
        self.scope.is_async = is_in_async;
        if let Some(Stmt::Expr(_, end) | Stmt::Macro(syn::StmtMacro { semi_token: end, .. })) =
            code.stmts.last_mut()
        {
            end.get_or_insert(syn::Token![;](crate::at(span)));
        }
        let Sealed { types: action, declared, body, .. } =
            self.seal(code, Role::Action, Gives::Unit, awaits, span);
        let has_failed = match word {
            Word::OnFailure => q!(span => true),
            Word::OnSuccess => q!(span => false),
            _ => q!(span => __scope.is_failure(&__ended)),
        };
        let run = match (awaits, is_in_async) {
            (true, _) => q!(span => #action.action(#spot, || async #body).await),
            (false, true) => q!(span => #action.act_shielded(#has_failed, || #body)),
            (false, false) => q!(span => #action.act(#has_failed, || #body)),
        };
        let ending = ending.map(|pat| q!(span => let #pat = __scope.ending(&__ended);));
        let acted = q!(span => {
            #(#attrs)*
            let __acted = { #declared #ending #run };
            __scope.then(__ended, __acted, #spot)
        });
        let after = match word {
            Word::OnSuccess => q!(span => if __scope.is_failure(&__ended) { __ended } else #acted),
            Word::OnFailure => q!(span => if __scope.is_failure(&__ended) #acted else { __ended }),
            _ => acted.clone(),
        };
        let Sealed { types, body, .. } = &rest;
        let waits = rest.awaits.is_some_and(|it| it || awaits);
        let code = match (is_async, awaits) {
            // The action may move what later code uses, if a failure never gets there.
            (false, _) if word == Word::OnFailure => {
                let failed = self.go_on(&rest, &q!(span => (#acted).go_on()), false, span);
                let passed = self.go_on(&rest, &q!(span => __ended.go_on()), true, span);
                q!(span =>
                    let __ended = #types.run(|| #body);
                    if __scope.is_failure(&__ended) { #failed } else { #passed }
                )
            }
            (false, _) => {
                let go_on = self.go_on(&rest, &q!(span => (#after).go_on()), true, span);
                q!(span => let __ended = #types.run(|| #body); #go_on)
            }
            (true, false) => {
                let statement = q!(span =>
                    __coop::persisting(|| async {
                        let __ended = #types.rest(#waits, __coop::None, || async #body).await;
                        #after
                    })
                    .await
                );
                self.go_on(&rest, &statement, true, span)
            }
            (true, true) => {
                let skipped = if word == Word::OnSuccess {
                    q!(span => __coop::None)
                } else {
                    q!(span => __coop::Some(#spot))
                };
                let go_on = self.go_on(&rest, &q!(span => (#after).conclude().await), true, span);
                q!(span => let __ended = #types.rest(#waits, #skipped, || async #body).await; #go_on)
            }
        };
        Self::whole(&rest, &q!(span => #warning #code), span)
    }

    /// The state of a `using!`. One that awaits is shielded.
    fn state(&mut self, mut state: Expr, braces: syn::token::Brace, span: Span) -> TokenStream {
        if !self.scope.is_async || !Survey::of(|it| it.visit_expr_mut(&mut state)).awaits {
            self.expr(&mut state, false);
            return state.into_token_stream();
        }
        let code = Block { brace_token: braces, stmts: vec![Stmt::Expr(state, None)] };
        let code = self.seal(code, Role::State, Gives::Value, true, span);
        let Sealed { types, body, .. } = &code;
        let go_on = self.go_on(
            &code,
            &q!(span => #types.flow(__coop::shield(async #body).await)),
            true,
            span,
        );
        let code = Self::whole(&code, &go_on, span);
        q!(span => { #code })
    }

    fn using(
        &mut self,
        span: Span,
        mut runner: Expr,
        state: Option<Expr>,
        rest: Block,
        is_tail: bool,
    ) -> TokenStream {
        self.expr(&mut runner, false);
        let state = state.map_or_else(
            || q!(span => __coop::stateless()),
            |it| self.state(it, rest.brace_token, span),
        );
        let (rest, spot) = (self.rest(rest, Role::Using, is_tail, span), spot(span));
        let (Sealed { types, body, .. }, waits) = (&rest, rest.awaits == Some(true));
        let (ended, flow) = match self.scope.is_async {
            false => (
                q!(span => #types.run_guarded(|| #body)),
                q!(span => #types.finish(__block, __ended, #spot)),
            ),
            true => (
                q!(span => #types.guarded(#waits, __block.catch(#spot), || async #body).await),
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
        Self::whole(&rest, &code, span)
    }
}

struct Action {
    word: Word,
    span: Span,
    attrs: Vec<Attribute>,
    ending: Option<Pat>,
    code: Block,
}
