//! Jumps out of the rest of a block. Each becomes a `return` from its closure, and is made again after
//! the action.

use super::walk::Walk;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::{Expr, ExprReturn, Lifetime};

/// What a jump may cross.
pub enum Frame {
    Loop(Option<Lifetime>),
    Block(Lifetime),
    Code(Code),
}

/// Code that becomes a closure or an `async` block.
pub struct Code {
    pub role: Role,
    /// Its `coop_core::Statement`, unless it gives the scope's result as it is.
    pub types: Option<Ident>,
    /// Each `break` and `continue` that leaves it. One that has a value has a placeholder for that.
    pub jumps: Vec<Expr>,
    /// The names that it has bound, and that are in scope. Any other variable is captured.
    pub bound: Vec<Ident>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Rest,
    /// The rest after a `using!`.
    Using,
    Action,
    /// The state of a `using!`.
    State,
}

/// What a jump says of itself. Each holds whether it is discarded.
pub enum Mark {
    None,
    Written(TokenStream),
    /// It is made again after an action.
    Repeated(TokenStream),
}

/// The member at `index` of a set, as an expression or a pattern.
fn member(index: usize, value: &TokenStream, span: Span) -> TokenStream {
    (0..index)
        .fold(q!(span => __coop::Or::Head(#value)), |inner, _| q!(span => __coop::Or::Tail(#inner)))
}

/// Whether a value is `Err(..)` or `None`.
fn is_failure(value: &Expr) -> bool {
    let names = |expr: &Expr, name| matches!(expr, Expr::Path(it) if it.path.segments.last().is_some_and(|it| it.ident == name));
    match value {
        Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
            is_failure(expr)
        }
        Expr::MethodCall(call) => {
            let keeps = ["context", "map_err", "with_context", "wrap_err", "wrap_err_with"];
            keeps.iter().any(|name| call.method == name) && is_failure(&call.receiver)
        }
        Expr::Call(call) => names(&call.func, "Err"),
        other => names(other, "None"),
    }
}

impl Walk<'_> {
    /// Rewrites a `return`, `break` or `continue`, whose value has been visited.
    pub fn jump(&mut self, jump: &mut Expr, mark: &Mark) {
        let (word, span, label) = match &*jump {
            Expr::Return(it) => ("return", it.return_token.span, None),
            Expr::Break(it) => ("break", it.break_token.span, it.label.as_ref()),
            Expr::Continue(it) => ("continue", it.continue_token.span, it.label.as_ref()),
            _ => return,
        };
        let target = self.scope.frames.iter().rposition(|frame| match (frame, label) {
            _ if word == "return" => false,
            (Frame::Loop(_), None) => true,
            (Frame::Loop(Some(name)) | Frame::Block(name), Some(label)) => name == label,
            _ => false,
        });
        if target.is_none() && word != "return" {
            return;
        }
        let crossed = self.scope.frames[target.unwrap_or(0)..].iter_mut();
        let mut crossed: Vec<_> = crossed
            .filter_map(|it| if let Frame::Code(code) = it { Some(code) } else { None })
            .collect();
        let crosses = |role| crossed.iter().any(|code| code.role == role);
        let fails =
            matches!(jump, Expr::Return(ExprReturn { expr: Some(value), .. }) if is_failure(value));
        let mistake = match mark {
            Mark::None | Mark::Written(_) if crosses(Role::Action) => Some(format!(
                "an action cannot `{word}`, as its block is already being left; to fail, use `?`"
            )),
            Mark::None if crosses(Role::Using) && !fails => {
                let rest = if word == "return" { "return .." } else { word };
                Some(format!(
                    "this `{word}` leaves a `using!` early, so it must say whether that commits: write `commit!({rest})` or `discard!({rest})`"
                ))
            }
            _ => None,
        };
        if let Some(message) = mistake {
            let error = self.mistake(span, &message);
            return *jump = Expr::Verbatim(q!(span => match #error {}));
        }
        let Some(Code { types: Some(types), jumps, role, .. }) = crossed.pop() else { return };
        let is_discarded = match mark {
            Mark::None => q!(span => false),
            Mark::Written(flag) | Mark::Repeated(flag) => flag.clone(),
        };
        let (attrs, value) = match jump {
            Expr::Return(it) => (std::mem::take(&mut it.attrs), it.expr.take()),
            Expr::Break(it) => {
                let value =
                    it.expr.as_mut().map(|it| std::mem::replace(it, Box::new(Expr::PLACEHOLDER)));
                (std::mem::take(&mut it.attrs), value)
            }
            Expr::Continue(it) => (std::mem::take(&mut it.attrs), None),
            _ => return,
        };
        let value =
            value.map_or_else(|| quote::quote_spanned!(span => ()), |it| it.into_token_stream());
        let code = if *role == Role::Action {
            q!(span => #types.failed(#value))
        } else if word == "return" {
            q!(span => #types.returned(#value, #is_discarded))
        } else {
            let member = member(jumps.len(), &q!(span => __value), span);
            jumps.push(jump.clone());
            q!(span => #types.jumped(#value, |__value| #member, #is_discarded, 0))
        };
        self.changes += 1;
        let (return_token, expr) =
            (syn::Token![return](span), Some(Box::new(Expr::Verbatim(code))));
        *jump = Expr::Return(ExprReturn { attrs, return_token, expr });
    }

    /// The arms that make the jumps of some code again. Unless `succeeds`, they are for a failure only.
    pub fn repeated(&mut self, jumps: &[Expr], succeeds: bool, span: Span) -> TokenStream {
        let mut arms = TokenStream::new();
        for (index, mut jump) in jumps.iter().cloned().enumerate() {
            let mut pat = member(index, &q!(span => ()), span);
            let mut may_fail = self.scope.discards;
            match &mut jump {
                Expr::Break(it) => {
                    it.break_token.span = crate::at(it.break_token.span);
                    if let Some(value) = &mut it.expr {
                        (pat, may_fail) = (member(index, &q!(span => __value), span), true);
                        **value = Expr::Verbatim(q!(span => __value));
                    }
                }
                Expr::Continue(it) => it.continue_token.span = crate::at(it.continue_token.span),
                _ => {}
            }
            if succeeds || may_fail {
                self.jump(&mut jump, &Mark::Repeated(q!(span => __failed)));
                // Clippy takes a `continue` that ends a loop's body for needless.
                arms.extend(q!(span =>
                    #[allow(unreachable_code)]
                    __coop::Flow::Jump(#pat, __failed) => { #jump; __coop::ruled_out() }
                ));
            }
        }
        arms
    }
}
