//! `try` and `user` blocks, and `raises` on a block.

use super::clauses::{Groups, Subject};
use super::losses::used_mark;
use super::{Exits, Landing, Lowering};
use crate::check::{HiddenJumps, Site};
use coop_syntax::Handle;
use proc_macro2::{Span, TokenStream};
use syn::visit_mut::VisitMut as _;
use syn::{Block, Lifetime, Type};

impl Lowering<'_> {
    /// The body's value leaves by another way than its exceptions, so that the borrow checker can tell
    /// the two apart as it would in a `match`.
    pub(super) fn handle(
        &mut self,
        site: Site,
        handle: &Handle,
        jumps: &HiddenJumps,
    ) -> TokenStream {
        let (span, emit, groups) = (handle.span, self.emit, Groups::new(&handle.clauses));
        let (c, label, done) = (emit.core(span), self.label(span), self.label(span));
        let landing = match (&handle.raises, handle.has_with) {
            (Some(ty), false) => Landing::converting(emit, label.clone(), ty, span),
            _ => {
                let mark = self.mark(false, span).filter(|_| handle.has_with);
                Landing {
                    mark,
                    ..self.exits.landing.under(emit, label.clone(), &groups.raises, span)
                }
            }
        };
        let (set, mark) = (landing.set.clone(), landing.mark.clone());
        let exits = Exits { landing, ..self.exits.clone() };
        let value = self.with_exits(exits, |this| match (&handle.raises, handle.has_with) {
            (Some(ty), true) => {
                this.converted(site, ty, span, &mut |this| this.breakable(&handle.body, jumps))
            }
            _ => this.breakable(&handle.body, jumps),
        });
        let (mark, declared) = used_mark(mark, value.clone(), span);

        let returned = match groups.returns.as_slice() {
            [] if handle.has_with => q!(span => __value),
            [] => q!(span => #c::Ok(__value)),
            returns => self.choice(returns, Subject::Value),
        };
        let handlers = if handle.has_with {
            let raised = |pat| q!(span => #c::Err(#c::Stop::Raise(#pat)));
            let handlers = self.arms_by_type(&groups.raises, Subject::Value, span, &raised);
            let passing =
                raised(emit.after(groups.raises.types.len(), q!(span => __passing), span));
            let raise = self.leave(&q!(span => #c::Stop::Raise(__passing)), span);
            let raise = self.marked(mark, raise, span);
            q!(span => #handlers #passing => #raise,)
        } else {
            q!(span => #c::Err(#c::Stop::Raise(#c::Only(__error))) => #c::Err(__error),)
        };
        let signal = match handle.switches {
            true => q!(span => #c::Kill::Outer(__kill)),
            false => q!(span => __kill),
        };
        let kill = self.leave(&q!(span => #c::Stop::Kill(#signal)), span);
        let stopped = q!(span => #handlers #c::Err(#c::Stop::Kill(__kill)) => #kill,);
        // A bare `break` that a macro hides cannot stand inside a labelled block.
        if jumps.from_clauses || !groups.returns.is_empty() {
            let step = self.step(&label, None, &value, &TokenStream::new(), span);
            return q!(span =>
                #declared
                let __step: #c::Step<_, #set, _> = #step;
                match __step {
                    #c::Ok(__value) => #returned,
                    #stopped
                }
            );
        }
        q!(span =>
            #declared
            #done: {
                let __step: #c::Step<#c::Never, #set, _> = #label: {
                    if false { break #label #c::Witness::NEW.any() }
                    #[allow(clippy::diverging_sub_expression)]
                    let __value = #value;
                    #[allow(unreachable_code)]
                    { break #done #returned }
                };
                // If the step is uninhabited, Rust 1.89 calls its next use unreachable.
                #[allow(unreachable_code)]
                let __step = __step;
                match __step { #stopped }
            }
        )
    }

    /// The value of a body whose exceptions are converted to `ty` before they go on.
    pub(super) fn converted(
        &mut self,
        site: Site,
        ty: &Type,
        span: Span,
        body: &mut dyn FnMut(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let (c, label) = (self.emit.core(span), self.label(span));
        let mark = self.exits.landing.mark.clone();
        let landing = Landing { mark, ..Landing::converting(self.emit, label.clone(), ty, span) };
        let set = landing.set.clone();
        let value = self.with_exits(Exits { landing, ..self.exits.clone() }, body);
        let (done, throw) = (self.label(span), self.throw(site, &q!(span => __stop), span));
        q!(span =>
            #done: {
                let #c::Err(__stop): #c::Step<#c::Never, #set, _> = #label: {
                    if false { break #label #c::Witness::NEW.any() }
                    #[allow(clippy::diverging_sub_expression)]
                    let __value = #value;
                    #[allow(unreachable_code)]
                    { break #done __value }
                };
                #[allow(unreachable_code)]
                let __stop = __stop;
                #throw
            }
        )
    }

    /// The body of a `try` or `user` block. If a macro in it may hide a `break`, that lands on a loop of
    /// our own, and goes on from there.
    fn breakable(&mut self, body: &Block, jumps: &HiddenJumps) -> TokenStream {
        let Some((outer, takes_value)) = &jumps.from_body else { return self.user_block(body) };
        let (mut body, span) = (body.clone(), outer.span());
        self.visit_block_mut(&mut body);
        let (c, done): (_, Lifetime) = (self.emit.core(span), self.label(span));
        let (pat, value) = match takes_value {
            true => (q!(span => __broken), Some(q!(span => __broken))),
            false => (q!(span => ()), None),
        };
        q!(span =>
            #done: {
                let __once = #c::MacroCannotContinueThroughTry;
                #[allow(clippy::diverging_sub_expression, clippy::never_loop)]
                let #pat = loop {
                    __once.write_continue_outside_the_macro();
                    // Anywhere else, a lint would call the braces of a short body unnecessary.
                    let __value = match () { () => #body };
                    #[allow(unreachable_code)]
                    { break #done __value }
                };
                #[allow(unreachable_code)]
                { break #outer #value }
            }
        )
    }
}
