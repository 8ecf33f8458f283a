//! Which clauses each kind of block may have, and must have.

use super::combine;
use coop_syntax::{Clause, ClauseKind, Clauses};
use syn::{Error, Pat, Result};

fn each(clauses: &Clauses, mistake: impl Fn(&Clause) -> Option<&'static str>) -> Result<()> {
    combine(
        clauses
            .list
            .iter()
            .filter_map(|clause| mistake(clause).map(|message| Error::new(clause.span, message))),
    )
}

pub fn with(clauses: &Clauses) -> Result<()> {
    each(clauses, |clause| match clause.kind {
        ClauseKind::Kill(_) => Some(
            "a signal cannot be caught here; give it a `kill` clause in the `finally` of its runner's block",
        ),
        ClauseKind::Otherwise => Some(
            "`with` has no `_` clause: name each type with `raise TYPE`, and the others pass outward",
        ),
        ClauseKind::Drop | ClauseKind::AsyncDrop => {
            Some("a `drop` clause belongs in the `finally` of a `using` or `kernel` block")
        }
        _ if clause.is_try => Some(
            "`try return` lends a state, and there is none in `with`; remove `try`, and put what may raise at the end of the block",
        ),
        _ => {
            clause.state.as_ref().map(|_| "there is no state in `with`; remove `@` and its pattern")
        }
    })
}

fn state(clause: &Clause) -> Option<&'static str> {
    match (&clause.kind, &clause.state) {
        (ClauseKind::Kill(_), Some(_)) => Some(
            "a signal discards the state, so a `kill` clause has no `@`; remove it and its pattern",
        ),
        (ClauseKind::Kill(_), None) | (_, Some(_)) => None,
        (_, None) => {
            Some("this clause receives the final state: add `@ state`, or `@ _`, before `=>`")
        }
    }
}

fn cannot_await(clause: &Clause, is_async: bool) -> bool {
    !is_async && matches!(clause.kind, ClauseKind::AsyncDrop)
}

pub fn finally(clauses: &Clauses, is_async: bool) -> Result<()> {
    each(clauses, |clause| match cannot_await(clause, is_async) {
        true => Some(
            "this block is not async, so it has no `async drop`; write `drop`, or put the block in async code",
        ),
        false => state(clause),
    })?;
    if clauses.has_return() || clauses.has_otherwise() {
        return Ok(());
    }
    Err(Error::new(
        clauses.span,
        "`finally` has no clause for the value: add `return value @ state => ..` or `_ @ state => ..`",
    ))
}

pub fn own_finally(clauses: &Clauses, is_async: bool) -> Result<()> {
    each(clauses, |clause| match clause.kind {
        _ if cannot_await(clause, is_async) => {
            Some("`async drop` awaits, so write `async finally` before these clauses")
        }
        ClauseKind::Raise(_) => Some(
            "a runner's own `finally` cannot know a block's exceptions; `_ @ state => ..` covers them all",
        ),
        ClauseKind::Return if !matches!(clause.pat, Pat::Wild(_)) => Some(
            "a runner's own `finally` cannot see a block's value; write `return _ @ state => ..`",
        ),
        _ => state(clause),
    })?;
    if clauses.has_otherwise() {
        return Ok(());
    }
    Err(Error::new(
        clauses.span,
        "this `finally` has no clause for a block that raises: add `_ @ state => ..`",
    ))
}
