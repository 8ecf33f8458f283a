//! What may stand at a position in code, given its mode and the blocks around it.

use crate::syntax::Mode;
use proc_macro2::Span;
use syn::{Error, Lifetime, Result};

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
}

#[derive(Clone, Copy, PartialEq)]
pub enum Code {
    Coop(Mode),
    /// Ordinary Rust, where the reason that nothing can be performed is given.
    Ordinary(&'static str),
}

#[derive(Clone)]
pub enum Target {
    Loop(Option<Lifetime>),
    Block(Lifetime),
    /// The edge of a `run` or `kernel` block.
    Finalised,
}

pub const LEAVES_BLOCK: &str = "`return` here would end this block, not the function; give the block a `return` clause, or make it the function's last expression";

pub const AMBIGUOUS: &str = "`return` is ambiguous in a block that has a `return` clause; give the value as the block's last expression, or remove the clause";

impl Place {
    pub fn item() -> Self {
        Self {
            code: Code::Ordinary(
                "this is an ordinary function; write `user fn`, or wrap the code in `coop! { .. }`",
            ),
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
        }
    }

    pub fn ordinary(&self, reason: &'static str) -> Self {
        let code =
            if matches!(self.code, Code::Coop(_)) { Code::Ordinary(reason) } else { self.code };
        Self { code, has_state: self.has_state, ..Self::item() }
    }

    /// Whether the form `word` may stand here, given the mode that it needs.
    pub fn allows(&self, word: &str, needs: Option<Mode>, span: Span) -> Result<Mode> {
        let message = match (self.code, needs) {
            (Code::Coop(mode), None) => return Ok(mode),
            (Code::Coop(mode), Some(needs)) if mode == needs => return Ok(mode),
            (Code::Ordinary(reason), _) => {
                format!("`{word}` cannot be used in ordinary Rust: {reason}")
            }
            (Code::Coop(Mode::Kernel), _) => format!(
                "`{word}` needs user code, but this is kernel code; wrap it in `user {{ .. }} with {{}}`"
            ),
            (Code::Coop(Mode::User), _) => {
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

    pub fn jump(&self, word: &str, label: Option<&Lifetime>, span: Span) -> Result<()> {
        for target in self.targets.iter().rev() {
            match (target, label) {
                (Target::Loop(_), None) => break,
                (Target::Loop(Some(found)) | Target::Block(found), Some(label))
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
        Ok(())
    }
}
