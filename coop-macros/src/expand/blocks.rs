//! `using`, `kernel`, `try` and `user` blocks.

use super::body::{Code, Coop, Goal, Scope};
use super::clauses::{Groups, Subject, types};
use super::operands::Parts;
use super::{Expander, perform};
use crate::syntax::{Handle, KernelBlock, Mode, Using};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::spanned::Spanned as _;
use syn::{Block, Expr};

impl Expander {
    /// Leaves for the current scope with a `Stop` that is already of its type.
    fn leave(outer: &Coop, c: &TokenStream, stop: &TokenStream, span: Span) -> TokenStream {
        let label = &outer.scope.label;
        q!(span => break #label #c::Err(#stop))
    }

    /// `try` and `user`.
    pub fn handle(&mut self, Handle { span, switches, body, clauses }: Handle) -> TokenStream {
        let Some(outer) = self.code.coop.clone() else { return TokenStream::new() };
        let (c, groups, label) = (self.core(span), Groups::new(clauses), self.label(span));
        let count = groups.raises.len();
        let set = self.sum(&types(&groups.raises), outer.scope.set.clone(), span);
        let scope =
            Scope { label: label.clone(), set: set.clone(), clauses: outer.scope.clauses + count };
        let mode = if switches { Mode::User } else { outer.mode };
        let code = Code {
            coop: Some(Coop { mode, scope, hides_loop: true, ..outer.clone() }),
            has_state: self.code.has_state && !switches,
        };
        let value = self.with_code(code, |expander| expander.user_block(body));
        let step = self.step(&label, None, &value, &TokenStream::new(), span);

        let returned = if groups.returns.is_empty() {
            q!(span => __value)
        } else {
            self.arms(groups.returns, Subject::Value)
        };
        let mut arms = q!(span => #c::Ok(__value) => #returned,);
        for (index, (_, group)) in groups.raises.into_iter().enumerate() {
            let (pat, handler) =
                (self.member(index, &q!(span => __value), span), self.arms(group, Subject::Value));
            arms.extend(q!(span => #c::Err(#c::Stop::Raise(#pat)) => #handler,));
        }
        let passing = self.after(count, q!(span => __passing), span);
        let raise = Self::leave(&outer, &c, &q!(span => #c::Stop::Raise(__passing)), span);
        let signal =
            if switches { q!(span => #c::Kill::Outer(__kill)) } else { q!(span => __kill) };
        let kill = Self::leave(&outer, &c, &q!(span => #c::Stop::Kill(#signal)), span);
        q!(span =>
            let __step: #c::Step<_, #set, _> = #step;
            match __step {
                #arms
                #c::Err(#c::Stop::Raise(#passing)) => #raise,
                #c::Err(#c::Stop::Kill(__kill)) => #kill,
            }
        )
    }

    pub fn using(&mut self, mut using: Using) -> TokenStream {
        let Some(outer) = self.code.coop.clone() else { return TokenStream::new() };
        let (span, place) = (using.span, using.runner.span());
        let c = self.core(place);
        let parts = Parts::of(&using.runner);
        let hoisted = self.operands(
            &mut [&mut using.runner].into_iter().chain(&mut using.init).collect::<Vec<_>>(),
        );
        self.name_runners(&mut using.runner);
        let runner = using.runner.into_token_stream();
        let (check, [_, last]) =
            (perform::applied("runner", &runner, place), perform::ends(&runner, place));
        let mut runner = quote::quote_spanned!(last => #check(#runner));
        if using.finally.is_some() && !using.overrides {
            runner = q!(place => #c::unfinalised(#runner));
        }
        if !using.forward.is_empty() {
            self.expand_effects(&mut using.forward);
            let list = self.effect_list(&using.forward, place);
            runner = q!(place => #c::beside::<#list, _, _>(#runner));
        }
        let init = using.init.map_or_else(|| q!(place => #c::stateless()), Expr::into_token_stream);
        let inside = q!(place => #c::enter(#runner, #init, __cx));
        let block = match using.finally {
            Some(clauses) => {
                self.finalised(&outer, Mode::User, &inside, using.body, Groups::new(clauses), place)
            }
            None => self.self_finalised(&outer, &inside, using.body, &parts, place),
        };
        q!(span => #hoisted #block)
    }

    pub fn kernel(
        &mut self,
        KernelBlock { span, body, mut init, finally }: KernelBlock,
    ) -> TokenStream {
        let Some(outer) = self.code.coop.clone() else { return TokenStream::new() };
        let (c, groups) = (self.core(span), Groups::new(finally));
        let hoisted = self.operands(&mut [&mut init]);
        let signals = self.signals(&types(&groups.kills), span);
        let inside = q!(span => #c::enter(#c::Bare::<_, #signals>::NEW, #init, __cx));
        let block = self.finalised(&outer, Mode::Kernel, &inside, body, groups, span);
        q!(span => #hoisted #block)
    }

    /// Runs the body of `__block`, and binds `__outcome`.
    fn run(&mut self, outer: &Coop, goal: &Goal, clauses: usize, body: Block) -> TokenStream {
        let span = goal.span;
        let coop = self.fresh_code(goal, clauses, outer.can_defer);
        let label = coop.scope.label.clone();
        self.locals.depth += 1;
        let value = self.with_code(
            Code { coop: Some(coop), has_state: goal.mode == Mode::Kernel },
            |expander| expander.user_block(body),
        );
        self.locals.depth -= 1;
        let outcome =
            self.outcome(goal, &self.step(&label, None, &value, &TokenStream::new(), span));
        let run = self.sealed(outcome, goal.is_async, span);
        let open = if goal.mode == Mode::User {
            q!(span => __cx = __block.context())
        } else {
            q!(span => (__state, __cx) = __block.kernel())
        };
        q!(span => let __outcome = { let #open; #run };)
    }

    /// A block with a `finally`.
    fn finalised(
        &mut self,
        outer: &Coop,
        mode: Mode,
        inside: &TokenStream,
        body: Block,
        groups: Groups,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let (count, is_open, has_return) =
            (groups.raises.len(), !groups.otherwise.is_empty(), !groups.returns.is_empty());
        let signals = self.signals(&types(&groups.kills), span);
        let (raises, clauses) = if is_open {
            (
                self.sum(&types(&groups.raises), outer.scope.set.clone(), span),
                outer.scope.clauses + count,
            )
        } else {
            let named = self.signals(&types(&groups.raises), span);
            (q!(span => #c::Covered<#named>), 0)
        };
        let guard = if groups.drops.is_empty() {
            q!(span => #c::guard(#inside, #c::DropState))
        } else {
            let arms = self.drop_arms(groups.drops);
            q!(span => #c::guard_with(#inside, |__final| #arms))
        };
        let kills = (mode == Mode::Kernel).then(|| signals.clone());
        let run = self.run(
            outer,
            &Goal { mode, is_async: outer.is_async, value: None, raises, kills, span },
            clauses,
            body,
        );

        let (value, mut arms) = (q!(span => __value), TokenStream::new());
        if has_return {
            let clauses = self.arms(groups.returns, Subject::Both);
            arms.extend(q!(span => #c::Ending::Finished(#c::Ok(__value), __final) => #clauses,));
        }
        let mut handlers = TokenStream::new();
        for (index, (_, group)) in groups.raises.into_iter().enumerate() {
            let pat = self.member(index, &value, span);
            let (pat, clauses) = (
                if is_open { pat } else { q!(span => #c::Covered(#pat)) },
                self.arms(group, Subject::Both),
            );
            handlers.extend(q!(span => #c::Ending::Finished(#c::Err(#pat), __final) => #clauses,));
        }
        let mut otherwise = TokenStream::new();
        if is_open {
            let clauses = self.arms(groups.otherwise, Subject::State);
            let passing = self.after(count, q!(span => __passing), span);
            let raise = Self::leave(outer, &c, &q!(span => #c::Stop::Raise(__passing)), span);
            let returned = (!has_return).then(|| q!(span => #c::Ok(__value) => __value,));
            otherwise = q!(span => #c::Ending::Finished(__ending, __final) => {
                let () = #clauses;
                #[allow(unreachable_code)]
                match __ending { #returned #c::Err(#passing) => #raise, _ => #c::ruled_out() }
            });
        }
        let mut kills = TokenStream::new();
        for (index, (_, group)) in groups.kills.into_iter().enumerate() {
            let (pat, clauses) =
                (self.member(index, &value, span), self.arms(group, Subject::Value));
            kills.extend(q!(span => #c::Ending::Killed(#pat) => #clauses,));
        }
        let abandoned = Self::leave(outer, &c, &q!(span => #c::Stop::Kill(__kill)), span);
        q!(span =>
            let mut __block = #guard;
            #run
            let __ending = __block.leave::<_, _, #signals, _>(__outcome);
            match __ending { #arms #handlers #otherwise #kills #c::Ending::Abandoned(__kill) => #abandoned }
        )
    }

    /// A `using` block that its runner's own clauses finalise.
    fn self_finalised(
        &mut self,
        outer: &Coop,
        inside: &TokenStream,
        body: Block,
        parts: &Parts,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let goal = Goal {
            mode: Mode::User,
            is_async: outer.is_async,
            value: None,
            raises: outer.scope.set.clone(),
            kills: None,
            span,
        };
        let run = self.run(outer, &goal, outer.scope.clauses, body);
        let finalise = if outer.is_async {
            q!(span => #c::finalise_async(__block, __outcome).await)
        } else {
            q!(span => #c::finalise(__block, __outcome))
        };
        let passing = Self::leave(outer, &c, &q!(span => __stop), span);
        let killed = Self::leave(outer, &c, &q!(span => #c::Stop::Kill(__kill)), span);
        // Parts may raise the same type, and a router needs a set with no repeats.
        let patterns =
            if outer.scope.clauses == 0 { &Parts::One } else { parts }.patterns(&c, span);
        let raised = patterns
            .iter()
            .map(|_| self.throw(&q!(span => #c::Stop::Raise(__raised)), span))
            .collect::<Vec<_>>();
        q!(span =>
            let mut __block = #c::guard(#inside, #c::OwnClause);
            #run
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
