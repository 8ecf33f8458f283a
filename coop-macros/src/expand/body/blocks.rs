//! `using`, `kernel`, `try` and `user` blocks.

use super::clauses::{Groups, Subject};
use super::operands::Pairing;
use super::perform::{applied, ends};
use super::{Exits, Goal, Landing, Lowering};
use crate::check::Site;
use coop_syntax::{Clauses, Handle, KernelBlock, Mode, Using};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::{Block, Expr};

/// What `using` and `kernel` blocks have in common.
struct Run<'a> {
    site: Site,
    /// The mode of the body.
    mode: Mode,
    /// The expression that starts the block, and gives the context inside it.
    enter: TokenStream,
    body: &'a Block,
    span: Span,
}

impl Lowering<'_> {
    /// `try` and `user`.
    pub(super) fn handle(&mut self, _: Site, handle: &Handle) -> TokenStream {
        let (span, emit, groups) = (handle.span, self.emit, Groups::new(&handle.clauses));
        let (c, label, count) = (emit.core(span), self.label(span), groups.raises.types.len());
        let outer = &self.exits.landing;
        let set = emit.sum(&groups.raises.types, outer.set.clone(), span);
        let landing =
            Landing { label: label.clone(), set: set.clone(), clauses: outer.clauses + count };
        let exits = Exits { landing, ..self.exits.clone() };
        let value = self.with_exits(exits, |this| this.user_block(&handle.body));
        let step = self.step(&label, None, &value, &TokenStream::new(), span);

        let returned = match groups.returns.as_slice() {
            [] => q!(span => __value),
            returns => self.choice(returns, Subject::Value),
        };
        let raised = |pat| q!(span => #c::Err(#c::Stop::Raise(#pat)));
        let handlers = self.arms_by_type(&groups.raises, Subject::Value, span, &raised);
        let passing = emit.after(count, q!(span => __passing), span);
        let raise = self.leave(&q!(span => #c::Stop::Raise(__passing)), span);
        let signal = match handle.switches {
            true => q!(span => #c::Kill::Outer(__kill)),
            false => q!(span => __kill),
        };
        let kill = self.leave(&q!(span => #c::Stop::Kill(#signal)), span);
        q!(span =>
            let __step: #c::Step<_, #set, _> = #step;
            match __step {
                #c::Ok(__value) => #returned,
                #handlers
                #c::Err(#c::Stop::Raise(#passing)) => #raise,
                #c::Err(#c::Stop::Kill(__kill)) => #kill,
            }
        )
    }

    pub(super) fn using(&mut self, site: Site, using: &Using) -> TokenStream {
        let (mut runner, mut init) = (using.runner.clone(), using.init.clone());
        let (span, pairing) = (self.start_of(&runner), Pairing::of(&runner));
        let c = self.emit.core(span);
        let mut operands: Vec<_> = [&mut runner].into_iter().chain(&mut init).collect();
        let hoisted = self.operands(&mut operands);
        self.name_runners(&mut runner);
        let runner = runner.into_token_stream();
        let (check, [_, last]) = (applied("runner", &runner, span), ends(&runner, span));
        let mut runner = quote::quote_spanned!(last => #check(#runner));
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
        let run = Run { site, mode: Mode::User, enter, body: &using.body, span };
        let block = match &using.finally {
            Some(clauses) => self.finalised(&run, clauses),
            None => self.self_finalised(&run, &pairing),
        };
        q!(using.span => #hoisted #block)
    }

    pub(super) fn kernel(&mut self, site: Site, kernel: &KernelBlock) -> TokenStream {
        let (span, mut init) = (kernel.span, kernel.init.clone());
        let (c, hoisted) = (self.emit.core(span), self.operands(&mut [&mut init]));
        let signals = self.emit.plain_set(&Groups::new(&kernel.finally).kills.types, span);
        let enter = q!(span => #c::enter(#c::Bare::<_, #signals>::NEW, #init, __cx));
        let run = Run { site, mode: Mode::Kernel, enter, body: &kernel.body, span };
        let block = self.finalised(&run, &kernel.finally);
        q!(span => #hoisted #block)
    }

    /// Runs the body of `__block`, and binds `__outcome`. The first `clauses` members of the goal's
    /// exceptions are those that clauses name. With `catch`, a `coop_core::Catch`, it can be interrupted.
    fn run(
        &mut self,
        run: &Run,
        goal: &Goal,
        clauses: usize,
        catch: Option<&TokenStream>,
    ) -> TokenStream {
        let (span, label) = (run.span, self.label(run.span));
        let exits = Exits::new(label.clone(), goal.raises.clone(), clauses, None);
        self.locals.usings += usize::from(run.mode == Mode::User);
        let value = self.captured(|this| this.with_exits(exits, |this| this.user_block(run.body)));
        self.locals.usings -= usize::from(run.mode == Mode::User);
        let outcome = self.outcome(goal, &label, &value, &TokenStream::new());
        let c = self.emit.core(span);
        let outcome = match catch {
            Some(catch) => q!(span => #c::run_interruptible(#catch, async { #outcome }).await),
            None => self.emit.sealed(&outcome, run.site.is_async, span),
        };
        let open = match run.mode {
            Mode::User => q!(span => let __cx = __block.context();),
            Mode::Kernel => q!(span => let (__state, __cx) = __block.kernel();),
        };
        q!(span => let __outcome = { #open #outcome };)
    }

    /// A block with a `finally`.
    fn finalised(&mut self, run: &Run, clauses: &Clauses) -> TokenStream {
        let (span, emit, enter) = (run.span, self.emit, &run.enter);
        let groups = Groups::new(clauses);
        let Groups { returns, raises, kills, otherwise, async_drops, .. } = &groups;
        let (c, signals) = (emit.core(span), emit.plain_set(&kills.types, span));
        let (outer, is_open) = (&self.exits.landing, !otherwise.is_empty());
        let (set, count) = if is_open {
            (emit.sum(&raises.types, outer.set.clone(), span), outer.clauses + raises.types.len())
        } else {
            let named = emit.plain_set(&raises.types, span);
            (q!(span => #c::Covered<#named>), 0)
        };
        let guard = self.guard(enter, &groups, span);
        let catches = !async_drops.is_empty();
        let catch = (run.site.is_async && (is_open || catches))
            .then(|| q!(span => #c::Catches::<#catches>));
        let own_signals = (run.mode == Mode::Kernel).then(|| signals.clone());
        let goal = Goal { value: None, raises: set, kills: own_signals, span };
        let body = self.run(run, &goal, count, catch.as_ref());

        let returned = (!returns.is_empty()).then(|| {
            let choice = self.choice(returns, Subject::Both);
            q!(span => #c::Ending::Finished(#c::Ok(__value), __final) => #choice,)
        });
        let handlers = self.arms_by_type(raises, Subject::Both, span, &|pat| {
            let pat = if is_open { pat } else { q!(span => #c::Covered(#pat)) };
            q!(span => #c::Ending::Finished(#c::Err(#pat), __final))
        });
        let otherwise = is_open.then(|| self.otherwise(&groups, run.site.is_async, span));
        let killed = |pat| q!(span => #c::Ending::Killed(#pat));
        let killed = self.arms_by_type(kills, Subject::Value, span, &killed);
        let abandoned = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        let interrupted = catch.is_some().then(|| self.interrupted(&groups, &abandoned, span));
        let shield = run.site.is_async.then(|| q!(span => let __shield = #c::Shield::raise();));
        let leave = match catch {
            Some(catch) => {
                q!(span => leave_interruptible::<_, _, #signals, _, _>(#catch, __outcome))
            }
            None => q!(span => leave::<_, _, #signals, _>(__outcome)),
        };
        q!(span =>
            #guard
            #body
            #shield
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
        if !groups.has_one_body() {
            return q!(span => let mut __block = #c::guard_with(#enter, |__final| #choice););
        }
        q!(span =>
            let __inside = #enter;
            let mut __clause = #c::SharedClause::new(&__inside, |__final| #choice);
            let mut __block = #c::guard_with(__inside, |__final| __clause.run(__final));
        )
    }

    /// The arm for the `_` clauses. In async code it takes a cancellation too.
    fn otherwise(&mut self, groups: &Groups, is_async: bool, span: Span) -> TokenStream {
        let c = self.emit.core(span);
        let choice = match groups.has_one_body() {
            true => q!(span => __clause.run(__final)),
            false => self.choice(&groups.otherwise, Subject::State),
        };
        let passing = self.emit.after(groups.raises.types.len(), q!(span => __passing), span);
        let raise = self.leave(&q!(span => #c::Stop::Raise(__passing)), span);
        let value = groups.returns.is_empty().then(|| q!(span => #c::Ok(__value) => __value,));
        let go_on = q!(span =>
            match __ending {
                #value
                #c::Err(#passing) => #raise,
                _ => #c::ruled_out()
            }
        );
        if !is_async {
            return q!(span =>
                #c::Ending::Finished(__ending, __final) => {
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
                let (__ending, __final) = __rest.split();
                let () = #choice;
                #[allow(unreachable_code)]
                {
                    let #c::Ok(__ending) = #c::reached(__ending) else {
                        match #c::cancelled(__shield).await {}
                    };
                    #go_on
                }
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
        let Landing { set, clauses, .. } = self.exits.landing.clone();
        let catch = run.site.is_async.then(|| q!(span => __catch));
        let goal = Goal { value: None, raises: set, kills: None, span };
        let body = self.run(run, &goal, clauses, catch.as_ref());
        let catch = catch.map(|catch| q!(span => let #catch = __block.catch();));
        let finalise = match run.site.is_async {
            true => q!(span => #c::finalise_async(__block, __outcome).await),
            false => q!(span => #c::finalise(__block, __outcome)),
        };
        let passing = self.leave(&q!(span => __stop), span);
        let killed = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        // Paired runners may raise the same type, and a router needs a set with no repeats.
        let patterns = if clauses == 0 { &Pairing::One } else { pairing }.patterns(&c, span);
        let stop = q!(span => #c::Stop::Raise(__raised));
        let raised: Vec<_> = patterns.iter().map(|_| self.throw(run.site, &stop, span)).collect();
        q!(span =>
            let mut __block = #c::guard(#enter, #c::OwnClause);
            #catch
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
