//! `buffer = &mut buffer[n..]`, which a closure cannot do to a variable that it captures.

use super::walk::Walk;
use syn::{Expr, ExprAssign, Ident};

fn name(expr: &Expr) -> Option<&Ident> {
    if let Expr::Path(it) = expr { it.path.get_ident() } else { None }
}

impl Walk<'_> {
    /// Visits code whose bindings end with it, so that a captured variable of the same name is seen again.
    pub fn unbinding(&mut self, visit: impl FnOnce(&mut Self)) {
        let outside = self.scope.code().map_or(0, |code| code.bound.len());
        visit(self);
        self.scope.code().into_iter().for_each(|code| code.bound.truncate(outside));
    }

    /// Has such an assignment take the reference out of its variable, which keeps its whole lifetime. The
    /// range is checked first, so that an action still finds the slice after a panic.
    pub fn advance_slice(&mut self, ExprAssign { left, right, .. }: &mut ExprAssign) {
        if let (Some(variable), Expr::Reference(borrow)) = (name(left), &**right)
            && let (Some(_), Expr::Index(index)) = (borrow.mutability, &*borrow.expr)
            && let (slice, range @ Expr::Range(_)) = (&*index.expr, &*index.index)
            && name(slice) == Some(variable)
            && self.scope.code().is_some_and(|code| !code.bound.contains(variable))
        {
            self.changes += 1;
            **right = Expr::Verbatim(q!(index.bracket_token.span.join() => {
                let __range = #range;
                let _ = &#slice[::core::clone::Clone::clone(&__range)];
                &mut ::core::mem::take(&mut #slice)[__range]
            }));
        }
    }
}
