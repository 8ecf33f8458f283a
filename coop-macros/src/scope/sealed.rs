//! Code as the body of a closure or an `async` block, and the way on from it.

use super::jumps::{Code, Frame, Mark, Role};
use super::survey::diverges;
use super::walk::{Walk, verbatim};
use crate::expand::covered;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens as _, format_ident};
use std::mem::replace;
use syn::{Block, Expr, Stmt};

/// What some code gives when it comes to its end.
#[derive(Clone, Copy, PartialEq)]
pub enum Gives {
    /// The result of its scope.
    Result,
    Value,
    Unit,
    /// It has no end.
    Nothing,
}

/// The rest of a block, or a state. The body of an async rest expects `__types`, a `coop_core::Types`.
pub struct Sealed {
    /// Its `coop_core::Statement`, and the declaration of that.
    pub types: Ident,
    declared: Option<TokenStream>,
    pub body: TokenStream,
    gives: Gives,
    jumps: Vec<Expr>,
}

impl Sealed {
    /// The whole statement, where the type that is expected of its block reaches this code.
    pub fn whole(&self, code: &TokenStream, span: Span) -> TokenStream {
        let Self { types, declared, .. } = self;
        match self.gives {
            Gives::Value => q!(span => #declared if false { #types.value() } else { #code }),
            _ => q!(span => #declared #code),
        }
    }
}

impl Walk<'_> {
    /// Rewrites some code inside its frame, and gives the jumps that leave it.
    fn inside(
        &mut self,
        code: &mut Block,
        role: Role,
        types: Option<Ident>,
        is_tail: bool,
    ) -> Vec<Expr> {
        self.changes += 1;
        let frame = Code { role, types, jumps: Vec::new(), bound: Vec::new() };
        self.scope.frames.push(Frame::Code(frame));
        self.block(code, is_tail);
        match self.scope.frames.pop() {
            Some(Frame::Code(frame)) => frame.jumps,
            _ => Vec::new(),
        }
    }

    pub fn seal(&mut self, mut code: Block, role: Role, gives: Gives, span: Span) -> Sealed {
        let is_whole = gives == Gives::Result && role == Role::Rest && !self.scope.discards;
        let types = match is_whole {
            true => Ident::new("__scope", crate::at(span)),
            false => format_ident!("__code{}", self.changes, span = crate::at(span)),
        };
        let own = (!is_whole).then(|| types.clone());
        let jumps = self.inside(&mut code, role, own.clone(), gives == Gives::Result);

        // An `async` block takes no type from the code around it.
        let typed = self.scope.is_async.then(|| {
            let own = own.map_or_else(|| q!(span => _), Ident::into_token_stream);
            let handed =
                (role != Role::State).then(|| q!(span => let (__scope, #own) = __types.take();));
            q!(span => #handed #[allow(unreachable_code)] if false { return #types.code(); })
        });
        if is_whole {
            code.stmts.splice(..0, typed.map(verbatim));
            return Sealed { types, declared: None, body: code.into_token_stream(), gives, jumps };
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
        let declared = Some(q!(span => let #types = __scope.nested::<#ty, #set>();));
        let body = covered(braces, &q!(span => #typed #types.#end));
        Sealed { types, declared, body, gives, jumps }
    }

    pub fn seal_rest(&mut self, rest: Block, role: Role, is_tail: bool, span: Span) -> Sealed {
        let gives = match rest.stmts.last() {
            _ if is_tail => Gives::Result,
            _ if diverges(&rest) => Gives::Nothing,
            Some(Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. })) => {
                Gives::Value
            }
            _ => Gives::Unit,
        };
        self.seal(rest, role, gives, span)
    }

    /// Rewrites an action, as a block that has no value.
    pub fn inside_action(&mut self, mut code: Block, awaits: bool, span: Span) -> Block {
        if let Some(Stmt::Expr(_, end) | Stmt::Macro(syn::StmtMacro { semi_token: end, .. })) =
            code.stmts.last_mut()
        {
            end.get_or_insert(syn::Token![;](crate::at(span)));
        }
        let outer = replace(&mut self.scope.is_async, awaits);
        self.inside(&mut code, Role::Action, Some(Ident::new("__scope", crate::at(span))), false);
        self.scope.is_async = outer;
        code
    }

    /// The body of an action that may fail. If it `awaits`, it expects `__types`.
    pub fn seal_action(&mut self, code: Block, awaits: bool, span: Span) -> TokenStream {
        let code = self.inside_action(code, awaits, span);
        let typed = awaits.then(|| {
            q!(span =>
                let (__scope, _) = __types.take();
                if false { return __scope.acted(); }
            )
        });
        covered(code.brace_token.span.join(), &q!(span => #typed if true #code __scope.acted()))
    }

    /// Whether all that some code gives is given on as it is.
    pub fn gives_result(&mut self, code: &Sealed) -> bool {
        code.gives == Gives::Result && self.scope.code().is_none_or(|it| it.types.is_none())
    }

    /// Goes on where the `coop_core::Flow` of some code says. Unless it `succeeds`, that is a failure.
    pub fn go_on(
        &mut self,
        code: &Sealed,
        flow: &TokenStream,
        succeeds: bool,
        span: Span,
    ) -> TokenStream {
        if self.gives_result(code) {
            return q!(span => #flow.result());
        }
        let mut exit: Expr = syn::parse_quote_spanned!(crate::at(span) => return __value);
        self.jump(&mut exit, &Mark::Repeated(q!(span => __failed)));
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
}
