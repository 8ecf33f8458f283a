//! What the checker remembers of variables. It goes by spelling alone, which errs on the safe side.

use proc_macro2::{TokenStream, TokenTree};
use std::collections::{HashMap, HashSet};
use syn::ext::IdentExt as _;
use syn::{Expr, Ident, Local, Pat};

/// A point in the walk.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Moment(usize);

#[derive(Default)]
pub struct Names {
    now: Moment,
    last_used: HashMap<String, Moment>,
    /// Those whose latest `let` gave them a tuple.
    tuples: HashSet<String>,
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
    /// Notes a `let`, and gives the moment after it.
    pub fn bind(&mut self, name: &Ident, value: &Expr) -> Moment {
        match self.is_tuple(value) {
            true => self.tuples.insert(spelling(name)),
            false => self.tuples.remove(&spelling(name)),
        };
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

    /// Whether an expression is a tuple, or a variable that was given one.
    pub fn is_tuple(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Tuple(_) => true,
            Expr::Path(it) => {
                it.path.get_ident().is_some_and(|name| self.tuples.contains(&spelling(name)))
            }
            _ => false,
        }
    }
}
