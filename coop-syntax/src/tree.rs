//! The syntax tree.
//!
//! Ordinary Rust is held in syn's nodes. Where one of λcoop's [`Form`]s stands inside it, the node is
//! a placeholder that gives the form's index in [`Forms`].
#![allow(missing_docs, reason = "a field that is named for the syntax that it holds needs no more")]

use crate::Forms;
use proc_macro2::{Span, TokenStream};
use syn::{
    Attribute, Block, Error, Expr, FieldsNamed, Generics, Ident, Pat, Path, Receiver, Stmt, Token,
    Type, Visibility,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Macro {
    Coop,
    Runner,
}

/// One call of `coop!` or `runner!`.
pub struct Program {
    pub input: Input,
    pub forms: Forms,
    /// Every mistake that the parser went past.
    pub errors: Vec<Error>,
    /// The first `cfg` predicate whose value was needed and not known. The tree assumes that it holds.
    pub undecided: Option<TokenStream>,
}

#[expect(clippy::large_enum_variant, reason = "a program has just one")]
pub enum Input {
    Items(Vec<Stmt>),
    Block(Header, Block),
    Runners(Vec<Result<RunnerItem, Broken>>),
    Inline(Box<Inline>),
}

/// `[async [move]] [raises TYPE];`
#[derive(Default)]
pub struct Header {
    pub is_async: bool,
    pub capture: Option<Token![move]>,
    pub raises: Option<Type>,
    /// The last token of the block, which has no braces of its own.
    pub end: Option<Span>,
}

pub enum Form {
    Effect(Effect),
    Function(Function),
    Using(Using),
    Kernel(KernelBlock),
    /// `try` or `user`.
    Handle(Handle),
    Closure(Closure),
    ClosureType(ClosureType),
    RunnerType(RunnerType),
    /// The arguments of a macro call, where they are expressions.
    Arguments(Arguments),
    Broken(Broken),
    Unparsed(Unparsed),
    /// An item whose `cfg` does not hold.
    Disabled,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    User,
    Kernel,
}

/// An effect as a list names it: `dyn State<u32> as Src`.
#[derive(Clone)]
pub struct EffectRef {
    pub dynamic: bool,
    pub path: Path,
    pub name: Option<Type>,
}

/// `@ STATE uses .. raises .. kills ..`
#[derive(Clone, Default)]
pub struct Sets {
    pub state: Option<Type>,
    pub uses: Vec<EffectRef>,
    pub raises: Vec<Type>,
    pub kills: Vec<Type>,
}

#[derive(Clone)]
pub struct Param {
    pub attrs: Vec<Attribute>,
    pub pat: Pat,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Signature {
    pub asyncness: Option<Token![async]>,
    pub name: Ident,
    pub generics: Generics,
    pub receiver: Option<Receiver>,
    pub params: Vec<Param>,
    pub output: Option<Type>,
    pub sets: Sets,
}

pub struct Effect {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub operations: Vec<Operation>,
    pub broken: Vec<Broken>,
}

pub struct Operation {
    pub attrs: Vec<Attribute>,
    pub signature: Signature,
    /// The user code that serves a runner with no co-operation for it.
    pub body: Option<Block>,
}

pub struct Function {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub unsafety: Option<Token![unsafe]>,
    pub mode: Mode,
    pub signature: Signature,
    pub body: Option<Block>,
}

pub struct RunnerItem {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub fields: Option<FieldsNamed>,
    /// The function in `#[__entered(..)]`, which sees the runner and the state as each block starts.
    pub entered: Option<syn::ExprPath>,
    /// That in `#[__exited(..)]`, which sees them as each body ends.
    pub exited: Option<syn::ExprPath>,
    pub runner: Runner,
}

pub struct Inline {
    pub capture: Option<Token![move]>,
    pub runner: Runner,
}

pub struct Runner {
    pub sets: Sets,
    pub impls: Vec<Impl>,
    pub forwards: Vec<Forward>,
    pub finally: Option<OwnFinally>,
}

pub struct Impl {
    pub attrs: Vec<Attribute>,
    pub effect: Path,
    pub co_operations: Vec<CoOperation>,
}

pub struct CoOperation {
    pub attrs: Vec<Attribute>,
    pub signature: Signature,
    pub body: Block,
}

pub struct Forward {
    pub effects: Vec<EffectRef>,
    pub hook: Option<(Pat, Block)>,
}

pub struct OwnFinally {
    pub asyncness: Option<Token![async]>,
    pub raises: Vec<Type>,
    pub clauses: Clauses,
}

pub struct Using {
    pub span: Span,
    pub runner: Expr,
    pub init: Option<Expr>,
    pub forward: Vec<EffectRef>,
    /// The type in `run raises TYPE`.
    pub raises: Option<Type>,
    pub body: Block,
    pub overrides: bool,
    pub finally: Option<Clauses>,
    /// Why the head did not parse. `runner` and `init` then hold its tokens as they are.
    pub mistake: Option<Error>,
}

pub struct KernelBlock {
    pub span: Span,
    pub body: Block,
    pub init: Expr,
    pub finally: Clauses,
}

pub struct Handle {
    pub span: Span,
    /// `user` rather than `try`.
    pub switches: bool,
    /// The type in `try raises TYPE`.
    pub raises: Option<Type>,
    pub body: Block,
    /// Without `with` it has no clauses, and gives a `Result`.
    pub has_with: bool,
    pub clauses: Clauses,
}

pub struct Clauses {
    /// The `with` or `finally` before them.
    pub span: Span,
    pub braces: Span,
    pub list: Vec<Clause>,
    /// Why some did not parse. Their parts then hold their tokens as they are.
    pub mistake: Option<Error>,
    /// The jumps that leave its `try return` clauses, each with the pattern for what it carries. The
    /// checker finds these, and the next.
    pub jumps: Vec<(Pat, Expr)>,
    /// Whether every value gets a `return` clause that does something other than the `_` clause.
    pub commits: bool,
}

#[derive(Clone)]
pub struct Clause {
    pub attrs: Vec<Attribute>,
    pub span: Span,
    pub kind: ClauseKind,
    /// Whether `_ |` comes before its `drop` or `async drop`, so that it is a `_` clause as well.
    pub is_combined: bool,
    /// Whether `try` comes before its `return`, so that it only borrows the state.
    pub is_try: bool,
    pub pat: Pat,
    pub state: Option<Pat>,
    pub guard: Option<Expr>,
    pub body: Expr,
    /// Whether it awaits. The checker finds this out, and the rest.
    pub awaits: bool,
    /// Whether a macro in it may hide a `break` from a loop around its block.
    pub may_hide_break: bool,
    /// Whether it is a `return` clause that takes the state from another clause that cleans up.
    pub skips_clean_up: bool,
}

#[derive(Clone)]
pub enum ClauseKind {
    Return,
    Raise(Type),
    Kill(Type),
    /// `_`
    Otherwise,
    Drop,
    AsyncDrop,
}

pub struct Closure {
    pub capture: Option<Token![move]>,
    pub mode: Mode,
    /// Its name is the word `fn`.
    pub signature: Signature,
    pub body: Block,
}

/// `user FnOnce(u32) -> u32 uses ..`, after `impl` or `dyn`.
#[derive(Clone)]
pub struct ClosureType {
    pub mode: Mode,
    /// Its name is `Fn`, `FnMut` or `FnOnce`.
    pub signature: Signature,
}

/// `impl runner EFFECTS ..`
#[derive(Clone)]
pub struct RunnerType {
    pub span: Span,
    pub effects: Vec<EffectRef>,
    pub sets: Sets,
    /// What its `finally` may raise, if it says `finally`.
    pub finally: Option<Vec<Type>>,
}

pub struct Arguments {
    pub expressions: Vec<Expr>,
    /// The other tokens, with [`PLACEHOLDER`](crate::PLACEHOLDER) where each expression stands.
    pub around: TokenStream,
    pub original: TokenStream,
    /// The same, with a placeholder for each form among them.
    pub lifted: TokenStream,
}

/// An item that did not parse. It still defines its name, so that its users report nothing.
pub struct Broken {
    pub vis: Visibility,
    pub name: Option<Ident>,
    pub error: Error,
}

/// A statement or an expression that did not parse.
pub struct Unparsed {
    /// Its tokens, with a placeholder for each form among them.
    pub tokens: TokenStream,
    /// What it binds, if it starts as a `let` does.
    pub binds: Option<Pat>,
    pub error: Error,
}

impl Clauses {
    /// None yet, after the word at `span`.
    pub fn new(span: Span, braces: Span) -> Self {
        Self { span, braces, list: Vec::new(), mistake: None, jumps: Vec::new(), commits: false }
    }

    pub fn has(&self, kind: fn(&ClauseKind) -> bool) -> bool {
        self.list.iter().any(|clause| kind(&clause.kind))
    }

    pub fn has_return(&self) -> bool {
        self.has(|kind| matches!(kind, ClauseKind::Return))
    }

    pub fn has_try_return(&self) -> bool {
        self.list.iter().any(|clause| clause.is_try)
    }

    pub fn has_otherwise(&self) -> bool {
        self.list.iter().any(|it| it.is_combined || matches!(it.kind, ClauseKind::Otherwise))
    }
}
