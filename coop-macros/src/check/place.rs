//! What may stand at a position in code, given its mode and the blocks around it.

use super::Site;
use coop_syntax::{Mode, StopWord};
use proc_macro2::Span;
use syn::{Error, Expr, Lifetime, Result};

/// What is known about the position of an expression.
#[derive(Clone)]
pub struct Place {
    pub code: Code,
    pub is_async: bool,
    /// Whether `getenv()` and `setenv(..)` have a state to reach.
    pub has_state: bool,
    /// Why `return` may not be used here.
    pub no_return: Option<&'static str>,
    /// What `break` and `continue` would cross, innermost last.
    pub targets: Vec<Target>,
    /// Whether a value here is what `return` would give.
    pub is_tail: bool,
    pub is_drop_clause: bool,
    /// See [`Site::is_certain`].
    pub is_certain: bool,
    /// Whether calls must stay as they are: in an item, a constant, or the arguments of a foreign macro.
    pub is_as_written: bool,
    /// Whether `return` is known to need a value.
    pub gives_value: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Code {
    Coop(Mode),
    /// Ordinary Rust, where the reason that nothing can be performed is given.
    Ordinary(&'static str),
}

#[derive(Clone)]
pub enum Target {
    /// With its label, and whether a `break` from it can have a value.
    Loop(Option<Lifetime>, bool),
    Block(Lifetime),
    /// The edge of a `try` or `user` block.
    Handled,
    /// The edge of a `run` or `kernel` block.
    Finalised,
    /// The edge of a `try return` clause.
    Commit,
}

pub const LEAVES_BLOCK: &str = "`return` here would end this block, not the function; give the block a `return` clause, or make it the function's last expression";

pub const AMBIGUOUS: &str = "`return` is ambiguous in a block that has a `return` clause; give the value as the block's last expression, or remove the clause";

const IN_A_CLOSURE: &str =
    "a closure or an `async` block cannot perform; use a loop, or a `user fn(..) { .. }` closure";

impl Place {
    pub fn item() -> Self {
        Self {
            code: Code::Ordinary(
                "this is an ordinary function; write `user fn`, or wrap the code in `coop! { .. }`",
            ),
            is_as_written: true,
            ..Self::body(Mode::User, false)
        }
    }

    pub fn body(mode: Mode, is_async: bool) -> Self {
        let has_state = mode == Mode::Kernel;
        Self {
            code: Code::Coop(mode),
            is_async,
            has_state,
            no_return: None,
            targets: Vec::new(),
            is_tail: true,
            is_drop_clause: false,
            is_certain: true,
            is_as_written: false,
            gives_value: false,
        }
    }

    fn ordinary(&self, reason: &'static str) -> Self {
        let code =
            if matches!(self.code, Code::Coop(_)) { Code::Ordinary(reason) } else { self.code };
        Self { code, has_state: self.has_state, is_as_written: self.is_as_written, ..Self::item() }
    }

    /// The inside of an ordinary closure, or of an `async` or `const` block.
    pub fn closure(&self) -> Self {
        self.ordinary(IN_A_CLOSURE)
    }

    /// Whether this is such a place inside user or kernel code, and its calls may be asked about.
    pub fn is_closure_in_code(&self) -> bool {
        self.code == Code::Ordinary(IN_A_CLOSURE) && !self.is_as_written
    }

    pub fn drop_clause(&self, is_async: bool) -> Self {
        let reason =
            "a `drop` clause may run during a panic, so it performs nothing and raises nothing";
        Self { is_drop_clause: true, is_async, has_state: false, ..self.ordinary(reason) }
    }

    /// What the expander needs to know of this place, unless it is ordinary Rust.
    pub fn site(&self) -> Option<Site> {
        let Code::Coop(mode) = self.code else { return None };
        let Self { is_async, is_certain, .. } = *self;
        Some(Site { mode, is_async, is_certain, awaits: false, may_hold_a_loan: false })
    }

    pub fn returns(&self, span: Span) -> Result<()> {
        self.no_return.map_or(Ok(()), |reason| Err(Error::new(span, reason)))
    }

    pub fn awaits(&self, span: Span) -> Result<()> {
        let message = match self.site() {
            Some(site) if !site.is_async => {
                "this code is not async, so it cannot await; write `async` before `user fn`, `kernel fn`, `fn` or `finally`, or open the block with `coop! { async; .. }`"
            }
            None if self.is_drop_clause && !self.is_async => {
                "a `drop` clause runs in a destructor, so it cannot await; in async code, write `async drop`"
            }
            _ => return Ok(()),
        };
        Err(Error::new(span, message))
    }

    /// Whether the form `word` may stand here, given the mode that it needs.
    pub fn allows(&self, word: &str, needs: Option<Mode>, span: Span) -> Result<Site> {
        if let Some(site) = self.site().filter(|site| needs.is_none_or(|mode| mode == site.mode)) {
            return Ok(site);
        }
        let message = match self.code {
            Code::Ordinary(reason) => {
                format!("`{word}` cannot be used in ordinary Rust: {reason}")
            }
            Code::Coop(Mode::Kernel) => format!(
                "`{word}` needs user code, but this is kernel code; wrap it in `user {{ .. }} with {{}}`"
            ),
            Code::Coop(Mode::User) => {
                let advice = match word {
                    "kill" => "only a runner or a `kernel` block can send a signal, so use `raise`",
                    "user" => "use `try { .. } with { .. }`",
                    _ => {
                        "only a runner or a `kernel` block has a state, so reach it through an operation"
                    }
                };
                format!("`{word}` needs kernel code, but this is user code; {advice}")
            }
        };
        Err(Error::new(span, message))
    }

    pub fn is_in_loop(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Target::Loop(..)))
    }

    /// The label of the innermost loop, and whether a `break` from it can have a value.
    pub fn innermost_loop(&mut self, span: Span) -> Option<(Lifetime, bool)> {
        self.targets.iter_mut().enumerate().rev().find_map(|(depth, target)| match target {
            Target::Loop(name, takes_value) => Some((named(name, depth, span), *takes_value)),
            _ => None,
        })
    }

    /// Whether the argument of a macro is one keyword that needs no rewriting, or makes no sense here as
    /// an expression.
    pub fn is_just_a_keyword(&self, argument: &Expr) -> bool {
        match argument {
            Expr::Return(jump) => jump.expr.is_none() && self.gives_value,
            Expr::Break(jump) => jump.label.is_none() && jump.expr.is_none(),
            Expr::Continue(jump) => jump.label.is_none() && !self.is_in_loop(),
            _ => false,
        }
    }

    /// Whether a `return`, `break` or `continue` leaves a `try return` clause.
    pub fn leaves_commit(&self, jump: &Expr) -> bool {
        let stays = |label: &Option<Lifetime>| {
            self.targets.iter().any(|target| match (target, label) {
                (Target::Loop(..), None) => true,
                (Target::Loop(Some(found), _) | Target::Block(found), Some(label)) => {
                    found == label
                }
                _ => false,
            })
        };
        matches!(self.targets.first(), Some(Target::Commit))
            && match jump {
                Expr::Return(_) => self.no_return.is_none(),
                Expr::Break(jump) => StopWord::of_break(jump).is_none() && !stays(&jump.label),
                Expr::Continue(jump) => !stays(&jump.label),
                _ => false,
            }
    }

    /// Checks a `break` or `continue`, and gives the label that it needs, if any: a `try` block expands
    /// to a labelled block, inside which Rust refuses a jump that does not name its loop.
    pub fn jump(
        &mut self,
        word: &str,
        label: Option<&Lifetime>,
        span: Span,
    ) -> Result<Option<Lifetime>> {
        let mut is_hidden = false;
        for (depth, target) in self.targets.iter_mut().enumerate().rev() {
            match (target, label) {
                (Target::Handled, _) => is_hidden = true,
                (Target::Loop(name, _), None) => {
                    return Ok(is_hidden.then(|| named(name, depth, span)));
                }
                (Target::Loop(Some(found), _) | Target::Block(found), Some(label))
                    if found == label =>
                {
                    break;
                }
                (Target::Finalised, _) => {
                    let advice = "end the block with a value or an exception, and jump from a clause or after the block";
                    return Err(Error::new(
                        span,
                        format!(
                            "`{word}` cannot leave a `run` or `kernel` block, as it would skip finalisation; {advice}"
                        ),
                    ));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}

/// The label of a loop, which it is given if it has none.
fn named(name: &mut Option<Lifetime>, depth: usize, span: Span) -> Lifetime {
    name.get_or_insert_with(|| Lifetime::new(&format!("'__loop{depth}"), crate::at(span))).clone()
}
