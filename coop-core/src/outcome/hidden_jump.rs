//! A `break` that a macro hides inside `try`. It lands on a generated loop, which passes it on.

/// That loop consumes this. A hidden `continue` would run the block again, and so does not compile.
pub struct MacroCannotContinueThroughTry;

impl MacroCannotContinueThroughTry {
    /// Consumes it.
    #[inline(always)]
    pub fn write_continue_outside_the_macro(self) {}
}
