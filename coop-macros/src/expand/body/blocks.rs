//! `using` and `kernel` blocks.

use super::clauses::{Groups, Subject};
use super::commits::Commit;
use super::locals::LocalKind;
use super::losses::{mentions, text_of, used_mark};
use super::operands::Pairing;
use super::perform::applied;
use super::spans::ends;
use super::{Exits, Expected, Goal, Landing, Lowering, Raises};
use crate::check::Site;
use crate::expand::emit::covered;
use coop_syntax::{Clauses, KernelBlock, Mode, Using};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::{Block, Expr, Type};

/// What `using` and `kernel` blocks have in common.
pub struct Run<'a> {
    pub site: Site,
    /// The mode of the body.
    mode: Mode,
    /// The expression that starts the block, and gives the context inside it.
    enter: TokenStream,
    /// The type that the body's exceptions are converted to.
    pub raises: Option<&'a Type>,
    pub body: &'a Block,
    /// Has the type that is expected of the block, if that is the value of the body or of a `try return`.
    pub witness: Option<Ident>,
    pub span: Span,
}

impl Lowering<'_> {
    pub(super) fn using(&mut self, site: Site, using: &Using) -> TokenStream {
        let (mut runner, mut init) = (using.runner.clone(), using.init.clone());
        let (span, pairing) = (self.start_of(&runner), Pairing::of(&runner));
        let c = self.emit.core(span);
        let mut operands: Vec<_> = [&mut runner].into_iter().chain(&mut init).collect();
        let hoisted = self.operands(&mut operands);
        self.name_runners(&mut runner);
        let runner = runner.into_token_stream();
        let (check, [_, last]) = (applied("runner", &runner, span), ends(&runner, span));
        let mut runner = spanned!(last => #check(#runner));
        if using.finally.is_some() && !using.overrides {
            runner = q!(span => #c::unfinalised(#runner));
        }
        if !using.forward.is_empty() {
            let mut forward = using.forward.clone();
            self.effects(&mut forward);
            let list = self.emit.effect_list(&forward, span);
            runner = q!(span => #c::beside::<#list, _, _>(#runner));
        }
        let init = init.map_or_else(|| q!(span => #c::stateless()), Expr::into_token_stream);
        let enter = q!(span => #c::enter(#runner, #init, __cx));
        let (raises, witness) = (using.raises.as_ref(), self.witness(using.finally.as_ref(), span));
        let run = Run { site, mode: Mode::User, enter, raises, body: &using.body, witness, span };
        let is_pair = matches!(using.runner, Expr::Tuple(_))
            || crate::union::is_spelt(&using.runner)
            || matches!(self.locals.find(&using.runner), Some((LocalKind::Tuple, _)));
        let outer = std::mem::replace(&mut self.locals.is_under_pair, is_pair);
        let block = match &using.finally {
            Some(clauses) => self.finalised(&run, clauses),
            None => self.self_finalised(&run, &pairing),
        };
        self.locals.is_under_pair = outer;
        self.whole(&run, q!(using.span => #hoisted #block))
    }

    pub(super) fn kernel(&mut self, site: Site, kernel: &KernelBlock) -> TokenStream {
        let (span, mut init) = (kernel.span, kernel.init.clone());
        let (c, hoisted) = (self.emit.core(span), self.operands(&mut [&mut init]));
        let signals = self.emit.plain_set(&Groups::new(&kernel.finally).kills.types, span);
        let enter = q!(span => #c::enter(#c::Bare::<_, #signals>::NEW, #init, __cx));
        let (body, witness) = (&kernel.body, self.witness(Some(&kernel.finally), span));
        let run = Run { site, mode: Mode::Kernel, enter, raises: None, body, witness, span };
        let block = self.finalised(&run, &kernel.finally);
        self.whole(&run, q!(span => #hoisted #block))
    }

    fn witness(&mut self, clauses: Option<&Clauses>, span: Span) -> Option<Ident> {
        let is_needed = clauses.is_none_or(|it| !it.has_return() || it.has_try_return());
        is_needed.then(|| self.fresh("expected", span))
    }

    fn whole(&self, run: &Run, code: TokenStream) -> TokenStream {
        match &run.witness {
            Some(witness) => self.emit.expecting(witness, false, &code),
            None => code,
        }
    }

    /// Runs the body of `__block`, and binds `__outcome`. It has `kills` if it is kernel code.
    /// With `catch`, a `coop_core::Catch`, it can be interrupted. With no `clauses`, its runner has them.
    fn run(
        &mut self,
        run: &Run,
        landing: Landing,
        kills: Option<TokenStream>,
        catch: Option<&TokenStream>,
        clauses: Option<&Clauses>,
    ) -> TokenStream {
        let (span, label) = (run.span, landing.label.clone());
        let is_value_kept = !clauses.is_some_and(Clauses::has_return);
        let witness = run.witness.clone().filter(|_| is_value_kept);
        let value = witness.map_or(Expected::Nothing, Expected::Witnessed);
        let earlier = self.returns.len();
        let raises = Raises { set: landing.set.clone(), sole: None };
        let exits = Exits::of_body(landing, value.clone());
        let goal = Goal { value, raises, kills, span };
        self.locals.usings += usize::from(run.mode == Mode::User);
        let value = self.captured(|this| {
            this.with_exits(exits, |this| match run.raises {
                Some(ty) => {
                    this.converted(run.site, ty, span, &mut |this| this.user_block(run.body))
                }
                None => this.user_block(run.body),
            })
        });
        self.locals.usings -= usize::from(run.mode == Mode::User);
        let outcome = self.outcome(&goal, &label, &value, &TokenStream::new());
        let (c, awaits) = (self.emit.core(span), run.site.awaits);
        let code = covered(run.body.brace_token.span.join(), &outcome);
        let outcome = match catch {
            Some(catch) => q!(span => #c::run_interruptible(#catch, #awaits, async #code).await),
            None if run.site.is_async => q!(span => #c::run_block(#awaits, async #code).await),
            None => self.emit.sealed(&code, span),
        };
        let open = match run.mode {
            Mode::User => q!(span => let __cx = __block.context();),
            Mode::Kernel => q!(span => let (__state, __cx) = __block.kernel();),
        };
        let warnings = self.warnings(run, clauses, catch.is_some(), earlier);
        if !is_value_kept {
            self.returns.truncate(earlier);
        }
        let exit = (run.mode == Mode::User).then(|| q!(span => __block.exit();));
        q!(span => let __outcome = { #open #outcome }; #exit #warnings)
    }

    /// A block with a `finally`.
    fn finalised(&mut self, run: &Run, clauses: &Clauses) -> TokenStream {
        let (span, emit, enter) = (run.span, self.emit, &run.enter);
        let groups = Groups::new(clauses);
        let Groups { returns, raises, kills, otherwise, async_drops, .. } = &groups;
        let (c, signals) = (emit.core(span), emit.plain_set(&kills.types, span));
        let (label, is_open) = (self.label(span), !otherwise.is_empty());
        let landing = if is_open {
            let mark = self.mark(!groups.has_one_body(), span);
            Landing { mark, ..self.exits.landing.under(emit, label, raises, span) }
        } else {
            let named = emit.plain_set(&raises.types, span);
            Landing::new(label, Raises { set: q!(span => #c::Covered<#named>), sole: None })
        };
        let guard = self.guard(enter, &groups, span);
        let catches = !async_drops.is_empty();
        let catch = (run.site.is_async && (is_open || catches)).then(|| {
            let skipped = self.skipped(&groups).map(|spot| q!(span => #c::Some(#spot)));
            let skipped = skipped.unwrap_or_else(|| q!(span => #c::None));
            q!(span => #c::Catches::<#catches>(#skipped))
        });
        let own_signals = (run.mode == Mode::Kernel).then(|| signals.clone());
        let (warning, set, mark) =
            (groups.warning(emit), landing.set.clone(), landing.mark.clone());
        let body = self.run(run, landing.clone(), own_signals, catch.as_ref(), Some(clauses));
        let commit = Commit::of(clauses, &groups, run.site.is_async);
        let tried = commit.as_ref().and_then(|commit| {
            let landing = Landing { label: self.label(span), ..landing };
            self.outcome_of_commit(run, commit, landing, catch.is_some())
        });
        let (mark, declared) = used_mark(mark, q!(span => #body #tried), span);

        let outer = (self.exits.landing.clause, self.is_in_async_finally);
        self.exits.landing.clause.iter_mut().for_each(|clause| clause.shields += 1);
        self.is_in_async_finally = run.site.is_async;
        let returned = (!returns.is_empty()).then(|| {
            let choice = match &commit {
                Some(commit) => self.committed(commit),
                None => self.choice(returns, Subject::Both),
            };
            q!(span => #c::Ending::Finished(#c::Ok(__value), __final) => #choice,)
        });
        let handlers = self.arms_by_type(raises, Subject::Both, span, &|pat| {
            let pat = if is_open { pat } else { q!(span => #c::Covered(#pat)) };
            q!(span => #c::Ending::Finished(#c::Err(#pat), __final))
        });
        let otherwise =
            is_open.then(|| self.otherwise(&groups, set, mark, run.site.is_async, span));
        let killed = |pat| q!(span => #c::Ending::Killed(#pat));
        let killed = self.arms_by_type(kills, Subject::Value, span, &killed);
        let abandoned = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        let interrupted = catch.is_some().then(|| self.interrupted(&groups, &abandoned, span));
        (self.exits.landing.clause, self.is_in_async_finally) = outer;
        let leave = match catch {
            Some(catch) => {
                q!(span => leave_interruptible::<_, _, #signals, _, _>(#catch, __outcome))
            }
            None => q!(span => leave::<_, _, #signals, _>(__outcome)),
        };
        q!(span =>
            #warning
            #guard
            #declared
            #body
            let __shield = #c::Shield::raise();
            #tried
            let __ending = __block.#leave;
            match __ending {
                #returned
                #handlers
                #otherwise
                #killed
                #interrupted
                #c::Ending::Abandoned(__kill) => #abandoned
            }
        )
    }

    /// Starts `__block`, armed with its `drop` clauses.
    fn guard(&mut self, enter: &TokenStream, groups: &Groups, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        if groups.drops.is_empty() {
            return q!(span => let mut __block = #c::guard(#enter, #c::DropState););
        }
        let choice = self.choice(&groups.drops, Subject::State);
        let choice = covered(groups.braces.unwrap_or(span), &choice);
        if !groups.has_one_body() {
            return q!(span => let mut __block = #c::guard_with(#enter, |__final| #choice););
        }
        q!(span =>
            let __inside = #enter;
            let mut __clause = #c::SharedClause::new(&__inside, |__final| #choice);
            let mut __block = #c::guard_with(__inside, |__final| __clause.run(__final));
        )
    }

    /// The arm for the `_` clauses. In async code it takes a cancellation too. The body raises `set`.
    fn otherwise(
        &mut self,
        groups: &Groups,
        set: TokenStream,
        mark: Option<Ident>,
        is_async: bool,
        span: Span,
    ) -> TokenStream {
        let (c, ending) = (self.emit.core(span), self.fresh("ending", span));
        let exception = match is_async {
            true => q!(span => #ending.as_ref().ok().and_then(|__it| __it.as_ref().err())),
            false => q!(span => #ending.as_ref().err()),
        };
        let passing = mark.as_ref().map(|mark| [q!(span => #exception.filter(|_| #mark)), set]);
        let choice =
            self.while_passing(&groups.otherwise, passing, |this| match groups.has_one_body() {
                true => q!(span => __clause.run(__final)),
                false if is_async => this.refusable(groups, &ending, span),
                false => this.choice(&groups.otherwise, Subject::State),
            });
        let passing = self.emit.after(groups.raises.types.len(), q!(span => __passing), span);
        let raise = self.leave(&q!(span => #c::Stop::Raise(__passing)), span);
        let raise = self.marked(mark, raise, span);
        let value = groups.returns.is_empty().then(|| q!(span => #c::Ok(__value) => __value,));
        let go_on = q!(span =>
            match #ending {
                #value
                #c::Err(#passing) => #raise,
                _ => #c::ruled_out()
            }
        );
        if !is_async {
            return q!(span =>
                #c::Ending::Finished(#ending, __final) => {
                    let () = #choice;
                    #[allow(unreachable_code)]
                    #go_on
                }
            );
        }
        // Each value is moved whole before the last await, so that the future need not hold its type.
        q!(span =>
            __rest @ (
                #c::Ending::Finished(..) | #c::Ending::Interrupted(#c::Interruption::Cancelled, _)
            ) => {
                let (#ending, __final) = __rest.split();
                let () = #choice;
                #[allow(unreachable_code)]
                {
                    let #c::Ok(#ending) = #c::reached(#ending) else {
                        match #c::cancelled(__shield).await {}
                    };
                    #go_on
                }
            }
        )
    }

    /// The `_` clauses of async code. What they raise goes no further if the body was kept from starting.
    fn refusable(&mut self, groups: &Groups, ending: &Ident, span: Span) -> TokenStream {
        if groups.otherwise.iter().any(|it| it.may_hide_break) {
            return self.choice(&groups.otherwise, Subject::State);
        }
        let (c, label, done) = (self.emit.core(span), self.label(span), self.label(span));
        let outer = std::mem::replace(&mut self.exits.landing.label, label.clone());
        let choice = self.choice(&groups.otherwise, Subject::State);
        self.exits.landing.label = outer;
        if !mentions(choice.clone(), &label.ident.to_string()) {
            return choice;
        }
        let Landing { label: outer, set, .. } = &self.exits.landing;
        let step = self.replacing(q!(span => #c::Err(__stop)));
        // If the step is uninhabited, Rust 1.89 warns at the next variable, so that has the `allow`.
        q!(span =>
            #done: {
                {
                    let (#c::Err(__stop), #ending): (#c::Step<#c::Never, #set, _>, _) = (#label: {
                        if false { break #label #c::Witness::NEW.any() }
                        let () = #choice;
                        #[allow(unreachable_code)]
                        { break #done }
                    }, #[allow(unreachable_code)] #ending);
                    if let #c::Some(__stop) = #c::unless_refused(#ending.as_ref(), __stop) {
                        break #outer #step
                    }
                }
                match #c::cancelled(__shield).await {}
            }
        )
    }

    /// The arm for the interruptions that no `_` clause takes. `abandoned` passes `__kill` on.
    fn interrupted(&mut self, groups: &Groups, abandoned: &TokenStream, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        if groups.async_drops.is_empty() {
            return q!(span => #c::Ending::Interrupted(..) => #c::ruled_out(),);
        }
        let choice = self.choice(&groups.async_drops, Subject::State);
        q!(span =>
            __rest @ #c::Ending::Interrupted(..) => {
                let (__why, __final) = __rest.interruption();
                let () = #choice;
                let __kill = __why.go_on(__shield).await;
                #[allow(unreachable_code)]
                #abandoned
            }
        )
    }

    /// A `using` block that its runner's own clauses finalise.
    fn self_finalised(&mut self, run: &Run, pairing: &Pairing) -> TokenStream {
        let (span, c, enter) = (run.span, self.emit.core(run.span), &run.enter);
        let mut landing = self.exits.landing.clone();
        (landing.label, landing.clause) = (self.label(span), None);
        landing.mark = self.mark(true, span);
        let (spot, text) = (self.spot(span), text_of(&landing.set, span));
        let (clauses, mark) = (landing.clauses, landing.mark.clone());
        let catch = run.site.is_async.then(|| q!(span => __catch));
        let body = self.run(run, landing, None, catch.as_ref(), None);
        let (mark, declared) = used_mark(mark, body.clone(), span);
        let text = match &mark {
            Some(mark) => q!(span => if #mark { #c::Some(#text) } else { #c::None }),
            None => q!(span => #c::None),
        };
        let catch = catch.map(|catch| q!(span => let #catch = __block.catch(#spot);));
        let finalise = match run.site.is_async {
            true => q!(span =>
                match #c::begin_finalising(&mut __block, __outcome, #spot, #text) {
                    __begun @ #c::Begun::Ended(_) => __begun.output(),
                    __begun => __begun.rest().await,
                }
            ),
            false => q!(span => #c::finalise(__block, __outcome, #spot, #text)),
        };
        let passing = self.marked(mark, self.leave(&q!(span => __stop), span), span);
        let killed = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        // Paired runners may raise the same type, and a router needs a set with no repeats.
        let patterns = if clauses == 0 { &Pairing::One } else { pairing }.patterns(&c, span);
        let stop = q!(span => #c::Stop::Raise(__raised));
        let raise = |_| {
            let jump = self.throw(run.site, &stop, span);
            self.marked(Some(true), jump, span)
        };
        let raised: Vec<_> = patterns.iter().map(raise).collect();
        q!(span =>
            let mut __block = #c::guard(#enter, #c::OwnClause);
            #catch
            #declared
            #body
            let __ending = #finalise;
            match __ending {
                #c::Ok(#c::Ok(__value)) => __value,
                #c::Ok(#c::Err(__stop)) => #passing,
                #c::Err(#c::Stop::Kill(__kill)) => #killed,
                #(#c::Err(#c::Stop::Raise(#patterns)) => #raised,)*
            }
        )
    }
}
