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
    /// exceptions are those that clauses name.
    fn run(&mut self, run: &Run, goal: &Goal, clauses: usize) -> TokenStream {
        let (span, label) = (run.span, self.label(run.span));
        let exits = Exits::new(label.clone(), goal.raises.clone(), clauses, None);
        let value = self.captured(|this| this.with_exits(exits, |this| this.user_block(run.body)));
        let outcome = self.outcome(goal, &label, &value, &TokenStream::new());
        let outcome = self.emit.sealed(&outcome, run.site.is_async, span);
        let open = match run.mode {
            Mode::User => q!(span => let __cx = __block.context();),
            Mode::Kernel => q!(span => let (__state, __cx) = __block.kernel();),
        };
        q!(span => let __outcome = { #open #outcome };)
    }

    /// A block with a `finally`.
    fn finalised(&mut self, run: &Run, clauses: &Clauses) -> TokenStream {
        let (span, emit, enter) = (run.span, self.emit, &run.enter);
        let Groups { returns, raises, kills, otherwise, drops } = Groups::new(clauses);
        let (c, signals) = (emit.core(span), emit.plain_set(&kills.types, span));
        let (outer, is_open) = (&self.exits.landing, !otherwise.is_empty());
        let (set, count) = if is_open {
            (emit.sum(&raises.types, outer.set.clone(), span), outer.clauses + raises.types.len())
        } else {
            let named = emit.plain_set(&raises.types, span);
            (q!(span => #c::Covered<#named>), 0)
        };
        let guard = if drops.is_empty() {
            q!(span => #c::guard(#enter, #c::DropState))
        } else {
            let choice = self.choice(&drops, Subject::State);
            q!(span => #c::guard_with(#enter, |__final| #choice))
        };
        let own_signals = (run.mode == Mode::Kernel).then(|| signals.clone());
        let body =
            self.run(run, &Goal { value: None, raises: set, kills: own_signals, span }, count);

        let returned = (!returns.is_empty()).then(|| {
            let choice = self.choice(&returns, Subject::Both);
            q!(span => #c::Ending::Finished(#c::Ok(__value), __final) => #choice,)
        });
        let handlers = self.arms_by_type(&raises, Subject::Both, span, &|pat| {
            let pat = if is_open { pat } else { q!(span => #c::Covered(#pat)) };
            q!(span => #c::Ending::Finished(#c::Err(#pat), __final))
        });
        let otherwise = is_open.then(|| {
            let choice = self.choice(&otherwise, Subject::State);
            let passing = emit.after(raises.types.len(), q!(span => __passing), span);
            let raise = self.leave(&q!(span => #c::Stop::Raise(__passing)), span);
            let value = returns.is_empty().then(|| q!(span => #c::Ok(__value) => __value,));
            q!(span =>
                #c::Ending::Finished(__ending, __final) => {
                    let () = #choice;
                    #[allow(unreachable_code)]
                    match __ending {
                        #value
                        #c::Err(#passing) => #raise,
                        _ => #c::ruled_out()
                    }
                }
            )
        });
        let killed = |pat| q!(span => #c::Ending::Killed(#pat));
        let killed = self.arms_by_type(&kills, Subject::Value, span, &killed);
        let abandoned = self.leave(&q!(span => #c::Stop::Kill(__kill)), span);
        q!(span =>
            let mut __block = #guard;
            #body
            let __ending = __block.leave::<_, _, #signals, _>(__outcome);
            match __ending {
                #returned
                #handlers
                #otherwise
                #killed
                #c::Ending::Abandoned(__kill) => #abandoned
            }
        )
    }

    /// A `using` block that its runner's own clauses finalise.
    fn self_finalised(&mut self, run: &Run, pairing: &Pairing) -> TokenStream {
        let (span, c, enter) = (run.span, self.emit.core(run.span), &run.enter);
        let Landing { set, clauses, .. } = self.exits.landing.clone();
        let body = self.run(run, &Goal { value: None, raises: set, kills: None, span }, clauses);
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
