//! Clauses, grouped into `match` expressions.

use super::Expander;
use super::body::Code;
use crate::syntax::{Clause, ClauseKind, Clauses};
use crate::text;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::Type;
use syn::visit_mut::VisitMut as _;

/// The clauses of a block, by kind and then by type.
#[derive(Default)]
pub struct Groups {
    pub returns: Vec<Clause>,
    pub raises: Vec<(Type, Vec<Clause>)>,
    pub kills: Vec<(Type, Vec<Clause>)>,
    pub otherwise: Vec<Clause>,
    pub drops: Vec<Clause>,
}

impl Groups {
    pub fn new(clauses: Clauses) -> Self {
        fn of_type<'a>(groups: &'a mut Vec<(Type, Vec<Clause>)>, ty: &Type) -> &'a mut Vec<Clause> {
            let name = text::of(ty);
            let index = groups
                .iter()
                .position(|(earlier, _)| text::of(earlier) == name)
                .unwrap_or(groups.len());
            if index == groups.len() {
                groups.push((ty.clone(), Vec::new()));
            }
            &mut groups[index].1
        }
        let mut groups = Self::default();
        for clause in clauses.list {
            let group = match &clause.kind {
                ClauseKind::Return => &mut groups.returns,
                ClauseKind::Raise(ty) => of_type(&mut groups.raises, ty),
                ClauseKind::Kill(ty) => of_type(&mut groups.kills, ty),
                ClauseKind::Otherwise => &mut groups.otherwise,
                ClauseKind::Drop => &mut groups.drops,
            };
            group.push(clause);
        }
        groups
    }
}

pub fn types(groups: &[(Type, Vec<Clause>)]) -> Vec<&Type> {
    groups.iter().map(|(ty, _)| ty).collect()
}

/// What the patterns of a group of clauses match.
#[derive(Clone, Copy)]
pub enum Subject {
    Value,
    State,
    Both,
}

impl Expander {
    /// One `match` over a group of clauses, of `__value`, `__final` or both.
    pub fn arms(&mut self, clauses: Vec<Clause>, subject: Subject) -> TokenStream {
        let span = clauses.first().map_or_else(Span::call_site, |clause| clause.span);
        let arms = clauses.into_iter().map(
            |Clause { attrs, span, mut pat, mut state, mut guard, mut body, .. }| {
                self.scoped(|expander| {
                    expander.visit_pat_mut(&mut pat);
                    state.iter_mut().for_each(|state| expander.visit_pat_mut(state));
                    guard
                        .iter_mut()
                        .chain([&mut body])
                        .for_each(|expr| expander.visit_expr_mut(expr));
                });
                let pat = match subject {
                    Subject::Value => pat.into_token_stream(),
                    Subject::State => state.into_token_stream(),
                    Subject::Both => q!(span => (#pat, #state)),
                };
                let guard = guard.map(|guard| q!(span => if #guard));
                q!(span => #(#attrs)* #pat #guard => #body,)
            },
        );
        let arms: TokenStream = arms.collect();
        match subject {
            Subject::Value => q!(span => match __value { #arms }),
            Subject::State => q!(span => match __final { #arms }),
            Subject::Both => q!(span => match (__value, __final) { #arms }),
        }
    }

    /// The `drop` clauses, as ordinary Rust that consumes `__final`.
    pub fn drop_arms(&mut self, clauses: Vec<Clause>) -> TokenStream {
        self.with_code(Code::default(), |expander| expander.arms(clauses, Subject::State))
    }
}
