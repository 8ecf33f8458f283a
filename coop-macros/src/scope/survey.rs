//! What some code holds, short of the closures, `async` blocks and items in it.

use coop_syntax::scope::{CleanUp, Word};
use coop_syntax::{Arguments, Callee};
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Macro, Stmt};

#[derive(Default)]
pub struct Survey {
    /// The first statement.
    pub statement: Option<Span>,
    /// The first that tells a success from a failure.
    pub judge: Option<Span>,
    pub discards: bool,
    pub tries: bool,
    pub awaits: bool,
    /// Whether it has a macro or a runner that might await unseen.
    pub hides: bool,
    pub has_macro: bool,
}

/// The arguments of a foreign macro, if they are code that a statement might care about.
pub fn arguments(call: &Macro) -> Option<Arguments> {
    let matters = |word: &str| {
        matches!(word, "await" | "return" | "break" | "continue") || Word::named(word).is_some()
    };
    mentions(call.tokens.clone(), &matters).then(|| Arguments::of(call)).flatten()
}

fn mentions(tokens: TokenStream, is_it: &dyn Fn(&str) -> bool) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => mentions(group.stream(), is_it),
        TokenTree::Ident(word) => is_it(&word.to_string()),
        _ => false,
    })
}

impl Survey {
    pub fn of(visit: impl FnOnce(&mut Self)) -> Self {
        let mut survey = Self::default();
        visit(&mut survey);
        survey
    }
}

impl VisitMut for Survey {
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.tries |= matches!(expr, Expr::Try(_));
        self.awaits |= matches!(expr, Expr::Await(_));
        if !matches!(expr, Expr::Closure(_) | Expr::Async(_) | Expr::Const(_)) {
            visit_mut::visit_expr_mut(self, expr);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.has_macro = true;
        let Some((word, span)) = Word::of(call) else {
            self.awaits |= Callee::awaits(call);
            self.hides |= matches!(Callee::of(call), Callee::Foreign | Callee::Select);
            match arguments(call) {
                Some(mut found) => {
                    found.expressions.iter_mut().for_each(|it| self.visit_expr_mut(it))
                }
                None if Callee::of(call) == Callee::Opaque => {}
                None => self.awaits |= mentions(call.tokens.clone(), &|word| word == "await"),
            }
            return;
        };
        self.discards |= word == Word::Discard;
        if word.is_mark() {
            return call
                .parse_body::<Expr>()
                .into_iter()
                .for_each(|mut it| self.visit_expr_mut(&mut it));
        }
        self.hides |= word == Word::Using;
        self.statement.get_or_insert(span);
        self.judge = self.judge.or((word != Word::Always).then_some(span));
        match CleanUp::parse(word, call) {
            Ok(CleanUp::Action { mut code, .. }) => self.visit_block_mut(&mut code),
            Ok(CleanUp::Using { runner, state }) => {
                [runner].into_iter().chain(state).for_each(|mut it| self.visit_expr_mut(&mut it));
            }
            Err(_) => {}
        }
    }
}

/// Whether a block plainly never comes to its end. The borrow checker must then see no way past it.
pub fn diverges(block: &Block) -> bool {
    fn in_macro(call: &Macro) -> bool {
        let names = ["bail", "commit", "discard", "panic", "todo", "unimplemented", "unreachable"];
        call.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
    }
    fn in_expr(expr: &Expr) -> bool {
        match expr {
            Expr::Break(syn::ExprBreak { attrs, .. })
            | Expr::Continue(syn::ExprContinue { attrs, .. })
            | Expr::Return(syn::ExprReturn { attrs, .. }) => attrs.is_empty(),
            Expr::Macro(call) => call.attrs.is_empty() && in_macro(&call.mac),
            Expr::Block(inner) => {
                inner.attrs.is_empty() && inner.label.is_none() && diverges(&inner.block)
            }
            Expr::If(branch) => {
                diverges(&branch.then_branch)
                    && branch.else_branch.as_ref().is_some_and(|it| in_expr(&it.1))
            }
            Expr::Match(choice) => choice.arms.iter().all(|arm| in_expr(&arm.body)),
            _ => false,
        }
    }
    match block.stmts.last() {
        Some(Stmt::Expr(last, _)) => in_expr(last),
        Some(Stmt::Macro(last)) => last.attrs.is_empty() && in_macro(&last.mac),
        _ => false,
    }
}
