//! Whether an `.await` is written anywhere in a block of an async program, outside its initial state.

use crate::syntax::{Clause, Head, Kernel, Program, Term, Using};

pub(super) fn in_kernel(program: &Program, block: &Kernel) -> bool {
    in_term(program, &block.body) || in_clauses(&block.finally)
}

pub(super) fn in_using(program: &Program, block: &Using) -> bool {
    in_term(program, &block.body) || block.finally.as_deref().is_some_and(in_clauses)
}

/// Each clause starts with a step, which awaits unless the clause is a plain `drop`.
fn in_clauses(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| clause.head != Head::Drop || clause.awaits)
}

fn in_term(program: &Program, term: &Term) -> bool {
    let awaits = |term| in_term(program, term);
    match term {
        Term::Value(_) | Term::Raise(..) | Term::Kill(..) | Term::Return(_) | Term::Getenv => false,
        Term::Step(..) => true,
        Term::Operation(effect, _) => effect.awaits(),
        Term::Apply(index, _) => program.functions[*index].awaits,
        Term::Setenv(_, rest) | Term::Converting(rest) => awaits(rest),
        Term::Let(_, first, second) | Term::IfEven(_, first, second) => {
            awaits(first) || awaits(second)
        }
        Term::Try(body, clauses) | Term::User(body, clauses) => awaits(body) || in_clauses(clauses),
        Term::Kernel(block) => awaits(&block.init) || in_kernel(program, block),
        Term::Using(block) => {
            block.members.iter().any(|it| awaits(&it.init)) || in_using(program, block)
        }
    }
}
