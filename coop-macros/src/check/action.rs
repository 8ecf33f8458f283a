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
    /// For a `?`, `bail!` or `ensure!`, whether a loan from a runner may be alive.
    pub may_hold_a_loan: bool,
}

/// Each of these is valid where it stands. A `?`, `return` or `getenv()` that is not one is plain Rust.
pub enum Action {
    Perform(Site, ExprTry),
    /// A call, where Rust code needs a `Result`.
    Settle(Site, Expr, AsResult),
    /// An awaited call with no `?`.
    Await(Site, ExprAwait, Option<AsResult>),
    Bail(Site, Box<Bail>),
    Stop(Site, Stop),
    Return(ExprReturn),
    /// A jump that ends a `try return` clause, and goes on as this one of `Clauses::jumps`.
    Escape(usize, ExprReturn),
    State(StateAccess),
    Using(Site, Box<Using>),
    Kernel(Site, Box<KernelBlock>),
    /// `try` or `user`.
    Handle(Site, Box<Handle>, HiddenJumps),
    /// Part of a long chain of ordinary Rust.
    Piece(Expr),
}

impl Action {
    /// The attributes that stood before it, if it has taken them.
    pub fn attrs(&self) -> &[Attribute] {
        match self {
            Self::Perform(_, ExprTry { attrs, .. })
            | Self::Await(_, ExprAwait { attrs, .. }, _)
            | Self::Stop(_, Stop { attrs, .. })
            | Self::State(StateAccess { attrs, .. })
            | Self::Return(ExprReturn { attrs, .. })
            | Self::Escape(_, ExprReturn { attrs, .. }) => attrs,
            Self::Bail(_, bail) => &bail.attrs,
            _ => &[],
        }
    }
}

/// What takes a call for a `Result`.
#[derive(Clone, Copy)]
pub struct AsResult {
    /// The method, or else the call.
    pub span: Span,
    /// Whether it is a method that collections and iterators have too.
    pub is_widespread: bool,
    /// Whether it is a pattern that could not have been meant for the call's own value.
    pub is_meant: bool,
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
    /// Whether it is an `ensure!` that is sure to return when it is told `false`.
    pub is_guard: bool,
    /// Whether it is a known library's, which evaluates each part of its message once and in order.
    pub is_from_library: bool,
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
        self.list.get(index_of(expr)?)
    }

    pub(super) fn count(&self) -> usize {
        self.list.len()
    }

    /// Those that were stored after the first `count`.
    pub(super) fn since(&mut self, count: usize) -> &mut [Action] {
        &mut self.list[count..]
    }

    pub(super) fn get_mut(&mut self, expr: &Expr) -> Option<&mut Action> {
        self.list.get_mut(index_of(expr)?)
    }
}

fn index_of(expr: &Expr) -> Option<usize> {
    let Expr::Field(ExprField { base, member: Member::Unnamed(index), .. }) = expr else {
        return None;
    };
    matches!(&**base, Expr::Path(base) if base.path.segments.is_empty())
        .then_some(index.index as usize)
}
