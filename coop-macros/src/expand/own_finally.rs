//! A runner's own `finally`. See `coop_core::finalise`.

use super::Expander;
use super::body::Goal;
use super::clauses::{Groups, Subject, types};
use super::runner::{Shared, receiver};
use crate::syntax::{Clause, Mode, OwnFinally};
use proc_macro2::{Span, TokenStream};
use syn::Type;

impl Expander {
    /// The code of a runner's own clauses: `finish` given `__returned` and `__final`, `killed` given
    /// `__signal`, and `abandon` given `__final`.
    pub fn own_clauses(
        &mut self,
        OwnFinally { asyncness, raises, clauses }: OwnFinally,
    ) -> [TokenStream; 3] {
        let span = clauses.span;
        let (c, Groups { returns, kills, otherwise, drops, .. }) =
            (self.core(span), Groups::new(clauses));
        let raises = self.exceptions(&raises, span);
        let goal = |value| Goal {
            mode: Mode::User,
            is_async: asyncness.is_some(),
            value: Some(value),
            raises: raises.clone(),
            kills: None,
            span,
        };
        let finish = self.root_with(goal(q!(span => ())), |expander| {
            let returned = (!returns.is_empty()).then(|| expander.arms(returns, Subject::State));
            let otherwise = expander.arms(otherwise, Subject::State);
            returned.map_or_else(
                || otherwise.clone(),
                |returned| q!(span => if __returned { #returned } else { #otherwise }),
            )
        });
        let killed = self.root_with(goal(q!(span => #c::KillClauseMustRaise)), |expander| {
            expander.kill_arms(kills, span)
        });
        let abandon =
            if drops.is_empty() { q!(span => let _ = { __final };) } else { self.drop_arms(drops) };
        [finish, q!(span => #c::raised({ #killed })), abandon]
    }

    fn kill_arms(&mut self, kills: Vec<(Type, Vec<Clause>)>, span: Span) -> TokenStream {
        let (c, named) = (self.core(span), self.signals(&types(&kills), span));
        let arm = |(index, (_, group))| {
            let (pat, clauses) =
                (self.member(index, &q!(span => __value), span), self.arms(group, Subject::Value));
            q!(span => #c::Some(#pat) => #clauses,)
        };
        let arms: TokenStream = kills.into_iter().enumerate().map(arm).collect();
        q!(span => match #c::received::<#named, _, _>(__signal) { #c::None => #c::ruled_out(), #arms })
    }

    /// The members that the `Runner` impl needs for a `finally`, and the impl that runs it.
    pub fn own_finally(
        &mut self,
        shared: &Shared,
        finally: OwnFinally,
    ) -> (TokenStream, TokenStream) {
        let Shared { this, params, predicates, paths, outer, .. } = shared;
        let span = finally.clauses.span;
        let (c, raises) = (self.core(span), self.exceptions(&finally.raises, span));
        let (asyncness, pace, finalise) = match finally.asyncness {
            Some(_) => (
                q!(span => async),
                q!(span => Awaited),
                q!(span => FinaliseAsync<__Outer, #paths, #c::Awaited>),
            ),
            None => {
                (TokenStream::new(), q!(span => Immediate), q!(span => Finalise<__Outer, #paths>))
            }
        };
        let code = self.own_clauses(finally);
        let [in_finish, in_killed, in_abandon] =
            code.each_ref().map(|code| syn::Token![self](receiver(code, span)));
        let [finish, killed, abandon] = code;
        let members = q!(span =>
            type Raises = #raises;
            type Pace = #c::#pace;
            #[inline]
            fn abandon(&#in_abandon, __final: Self::State) { #abandon }
        );
        let finalise = q!(span =>
            #[doc(hidden)]
            impl<#params #outer> #c::#finalise for #this where #predicates {
                #asyncness fn finish(&#in_finish, __returned: #c::bool, __final: Self::State, __cx: &mut __Outer) -> #c::Finalised<(), Self, __Outer> { #finish }
                #asyncness fn killed(&#in_killed, __signal: Self::Signals, __cx: &mut __Outer) -> #c::Finalised<#c::Never, Self, __Outer> { #killed }
            }
        );
        (members, finalise)
    }

    /// A runner with no clauses has its state dropped, which is enough only if it sends no signals.
    pub fn no_finally(
        &self,
        Shared { this, predicates, signals, .. }: &Shared,
        own: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let quiet = self.quiet(span);
        q!(span =>
            #quiet
            impl<#own> #c::Unfinalised for #this where #predicates {}
            #[doc(hidden)]
            impl<#own __Outer: #c::Context, __Paths> #c::Finalise<__Outer, __Paths> for #this
            where #predicates #signals: #c::Silent<Self, __Outer> {
                #[inline(always)]
                fn finish(&self, _: #c::bool, __final: Self::State, _: &mut __Outer) -> #c::Finalised<(), Self, __Outer> { #c::drop_state(__final) }
                fn killed(&self, __signal: Self::Signals, _: &mut __Outer) -> #c::Finalised<#c::Never, Self, __Outer> {
                    #c::Silent::<Self, __Outer>::absurd(__signal)
                }
            }
        )
    }
}
