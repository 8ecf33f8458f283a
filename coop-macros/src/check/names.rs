//! What the checker remembers of variables, by their spelling alone.

use coop_syntax::Param;
use proc_macro2::{TokenStream, TokenTree};
use std::collections::HashMap;
use syn::ext::IdentExt as _;
use syn::{Expr, Ident, Local, Pat};

/// A point in the walk.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Moment(usize);

/// What the latest binding of a name says of its type.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    /// It is a parameter, so its type is written out.
    Written,
    Tuple,
}

#[derive(Default)]
pub struct Names {
    now: Moment,
    last_used: HashMap<String, Moment>,
    bound: HashMap<String, Known>,
}

fn spelling(name: &Ident) -> String {
    name.unraw().to_string()
}

/// The variable and its value, if a `let` has just those.
pub fn plain_binding(local: &mut Local) -> Option<(&Ident, &mut Expr)> {
    match (&local.pat, &mut local.init) {
        (Pat::Ident(pat), Some(init)) if pat.subpat.is_none() && init.diverge.is_none() => {
            Some((&pat.ident, &mut init.expr))
        }
        _ => None,
    }
}

impl Names {
    /// Notes a variable of any pattern.
    pub fn bind(&mut self, name: &Ident) {
        self.bound.insert(spelling(name), Known::Nothing);
    }

    pub fn bind_parameter(&mut self, param: &Param) {
        if let Pat::Ident(pat) = &param.pat {
            self.bound.insert(spelling(&pat.ident), Known::Written);
        }
    }

    /// Notes the value that a `let` gives a variable, and gives the moment after that.
    pub fn bind_value(&mut self, name: &Ident, value: &Expr) -> Moment {
        if self.is_tuple(value) {
            self.bound.insert(spelling(name), Known::Tuple);
        }
        self.now.0 += 1;
        self.now
    }

    pub fn mention(&mut self, name: &Ident) {
        self.last_used.insert(spelling(name), self.now);
    }

    /// Mentions every word that a macro is given, as it may use those in its strings too.
    pub fn mention_all(&mut self, tokens: TokenStream) {
        for tree in tokens {
            match tree {
                TokenTree::Ident(name) => self.mention(&name),
                TokenTree::Group(group) => self.mention_all(group.stream()),
                TokenTree::Literal(text) => {
                    let text = text.to_string();
                    let words = text.split(|it: char| it != '_' && !it.is_alphanumeric());
                    self.last_used.extend(words.map(|word| (word.to_owned(), self.now)));
                }
                TokenTree::Punct(_) => {}
            }
        }
    }

    pub fn is_used_since(&self, name: &Ident, moment: Moment) -> bool {
        self.last_used.get(&spelling(name)).is_some_and(|used| *used >= moment)
    }

    fn known(&self, expr: &Expr) -> Option<Known> {
        let Expr::Path(variable) = expr else { return None };
        self.bound.get(&spelling(variable.path.get_ident()?)).copied()
    }

    /// Whether an expression is a tuple, or a variable that was given one.
    pub fn is_tuple(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Tuple(_)) || self.known(expr) == Some(Known::Tuple)
    }

    /// Whether no variable ties the type of a call to later code, which might yet decide it.
    pub fn is_self_contained(&self, expr: &Expr) -> bool {
        let (has_plain_callee, arguments) = match expr {
            Expr::MethodCall(call) => (self.is_settled(&call.receiver), &call.args),
            Expr::Call(call) => (self.known(&call.func).is_none(), &call.args),
            _ => return false,
        };
        has_plain_callee && arguments.iter().all(|argument| self.is_settled(argument))
    }

    /// Whether an operand is a literal or a parameter, or a reference to one.
    fn is_settled(&self, operand: &Expr) -> bool {
        match operand {
            Expr::Lit(_) => true,
            Expr::Path(it) if it.path.is_ident("self") => true,
            Expr::Reference(inner) => self.is_settled(&inner.expr),
            _ => self.known(operand) == Some(Known::Written),
        }
    }
}
