//! Code whose meaning depends on its place, with what the checker has settled about that place.

use coop_syntax::{Arguments, FormId, Handle, KernelBlock, Mode, StopWord, Using};
use proc_macro2::Span;
use syn::{Attribute, Expr, ExprAwait, ExprField, ExprReturn, ExprTry, Index, Lifetime, Member};

/// The user or kernel code that an action is part of.
#[derive(Clone, Copy)]
pub struct Site {
    pub mode: Mode,
    pub is_async: bool,
    /// Whether the compiler is sure to see this code, and only once. It is not under a `cfg`, nor in the
    /// arguments of a macro.
    pub is_certain: bool,
    /// For a `using` or `kernel` block, whether its body or a clause awaits.
    pub awaits: bool,
}

/// Each of these is valid where it stands. A `?`, `return` or `getenv()` that is not one is plain Rust.
pub enum Action {
    Perform(Site, ExprTry),
    /// A call, where Rust code needs a `Result`.
    Settle(Site, Expr),
    /// An awaited call with no `?`.
    Await(Site, ExprAwait),
    Bail(Site, Box<Bail>),
    Stop(Site, Stop),
    Return(ExprReturn),
    State(StateAccess),
    Using(Site, Box<Using>),
    Kernel(Site, Box<KernelBlock>),
    /// `try` or `user`.
    Handle(Site, Box<Handle>, HiddenJumps),
    /// Part of a long chain of ordinary Rust.
    Piece(Expr),
}

/// `bail!(..)` or `ensure!(..)`.
pub struct Bail {
    pub attrs: Vec<Attribute>,
    pub call: syn::Macro,
    pub arguments: Arguments,
    pub is_ensure: bool,
    /// Whether its arguments hold an action.
    pub is_rewritten: bool,
    pub awaits: bool,
    /// Whether its condition must be tested outside the macro, since the closure around that cannot hold
    /// a jump, and would take what the message moves even if the condition held.
    pub tests_first: bool,
    /// Whether the macro would quote a condition that is not as it was written.
    pub needs_message: bool,
}

/// What the macros in a `try` or `user` block might hide, when it is inside a loop.
#[derive(Default)]
pub struct HiddenJumps {
    /// The loop that a `break` in its body would leave, and whether that can take a value.
    pub from_body: Option<(Lifetime, bool)>,
    pub from_clauses: bool,
}

/// `raise VALUE` or `kill VALUE`.
pub struct Stop {
    pub attrs: Vec<Attribute>,
    pub word: StopWord,
    pub span: Span,
    pub value: Expr,
}

pub struct StateAccess {
    pub attrs: Vec<Attribute>,
    pub span: Span,
    /// Its parentheses.
    pub end: Span,
    pub kind: Access,
}

pub enum Access {
    /// `getenv()`
    Borrow,
    /// `getenv()` as a receiver or an operand. It is not reborrowed first, so that
    /// `getenv().push(getenv().len())` works.
    Place,
    /// `setenv(VALUE)`
    Replace(Box<Expr>),
}

/// The actions of a program. In the tree, each is a field of an empty path, which no input can spell.
#[derive(Default)]
pub struct Actions {
    list: Vec<Action>,
    /// The rewritten arguments of macros that are not what their names may suggest.
    pub foreign: Vec<FormId>,
}

impl Actions {
    /// Stores an action, and gives the expression that stands for it.
    pub(super) fn add(&mut self, action: Action, span: Span) -> Expr {
        let index = Index { span, ..Index::from(self.list.len()) };
        self.list.push(action);
        Expr::Field(ExprField {
            attrs: Vec::new(),
            base: Box::new(Expr::PLACEHOLDER),
            dot_token: syn::Token![.](span),
            member: Member::Unnamed(index),
        })
    }

    /// The action that an expression stands for.
    pub fn get(&self, expr: &Expr) -> Option<&Action> {
        match expr {
            Expr::Field(ExprField { base, member: Member::Unnamed(index), .. }) if matches!(&**base, Expr::Path(base) if base.path.segments.is_empty()) => {
                self.list.get(index.index as usize)
            }
            _ => None,
        }
    }
}
