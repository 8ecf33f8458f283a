//! The syntax tree.
//!
//! Ordinary Rust is held in syn's nodes. Where one of λcoop's [`Form`]s stands inside it, the node is
//! a placeholder that gives the form's index in [`Forms`].

use proc_macro2::{Span, TokenStream};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Block, Error, Expr, ExprBreak, FieldsNamed, GenericArgument, Generics, Ident, Lit,
    LitInt, Pat, Path, PathArguments, Receiver, Stmt, Token, Type, Visibility,
};

/// The name of every placeholder: `__coop_form!(7)`, or `__coop_form<7>` among trait bounds.
pub const PLACEHOLDER: &str = "__coop_form";
/// `raise VALUE` is held as `break '__coop_raise VALUE`, which has the same grammar.
pub const RAISE: &str = "__coop_raise";
/// Likewise for `kill VALUE`.
pub const KILL: &str = "__coop_kill";

#[derive(Clone, Copy, PartialEq)]
pub enum Macro {
    Coop,
    Runner,
}

/// One call of `coop!` or `runner!`.
pub struct Program {
    /// `$crate`, as the facade's wrapper passed it.
    pub facade: Ident,
    pub input: Input,
    pub forms: Forms,
    pub errors: Errors,
}

pub enum Input {
    Items(Vec<Stmt>),
    Block(Header, Block),
    Runners(Vec<Result<RunnerItem, Broken>>),
    Inline(Box<Inline>),
    /// The input depends on a `cfg` predicate, so it must be expanded once for each answer.
    Undecided(Undecided),
    /// The stand-in for an inline runner that failed a check.
    Broken(Expr),
}

pub struct Undecided {
    pub which: Macro,
    pub is_expression: bool,
    pub predicate: TokenStream,
    pub decided: TokenStream,
    pub tokens: TokenStream,
}

#[derive(Default)]
pub struct Header {
    pub is_async: bool,
    pub capture: Option<Token![move]>,
    pub raises: Option<Type>,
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
    pub body: Block,
    pub overrides: bool,
    pub finally: Option<Clauses>,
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
    pub body: Block,
    pub clauses: Clauses,
}

pub struct Clauses {
    /// The `with` or `finally` before them.
    pub span: Span,
    pub list: Vec<Clause>,
}

pub struct Clause {
    pub attrs: Vec<Attribute>,
    pub span: Span,
    pub kind: ClauseKind,
    pub pat: Pat,
    pub state: Option<Pat>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub enum ClauseKind {
    Return,
    Raise(Type),
    Kill(Type),
    /// `_`
    Otherwise,
    Drop,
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
    pub expressions: Punctuated<Expr, Token![,]>,
    /// Whether they are the two of `vec![e; n]`.
    pub is_repeat: bool,
    /// What follows the first in `matches!`.
    pub rest: TokenStream,
    pub original: TokenStream,
}

/// An item that did not parse. It still defines its name, so that its users report nothing.
pub struct Broken {
    pub vis: Visibility,
    pub name: Option<Ident>,
    pub error: Error,
}

impl EffectRef {
    /// Equal for two mentions of one effect under one name.
    pub fn key(&self) -> String {
        format!("{} as {}", crate::text::of(&self.path), crate::text::of(&self.name))
    }
}

impl Clauses {
    pub fn has(&self, kind: fn(&ClauseKind) -> bool) -> bool {
        self.list.iter().any(|clause| kind(&clause.kind))
    }

    pub fn has_return(&self) -> bool {
        self.has(|kind| matches!(kind, ClauseKind::Return))
    }

    pub fn has_otherwise(&self) -> bool {
        self.has(|kind| matches!(kind, ClauseKind::Otherwise))
    }
}

/// The forms of a program. A stage takes one out to work on it, and may put it back.
#[derive(Default)]
pub struct Forms(Vec<Option<Form>>);

#[derive(Clone, Copy)]
pub struct FormId(pub usize);

impl Forms {
    pub fn add(&mut self, form: Form) -> FormId {
        self.0.push(Some(form));
        FormId(self.0.len() - 1)
    }

    pub fn get(&self, id: FormId) -> Option<&Form> {
        self.0.get(id.0)?.as_ref()
    }

    /// The `impl runner` type that `ty` is, with or without parentheses.
    pub fn runner_type(&self, ty: &Type) -> Option<&RunnerType> {
        match ty {
            Type::Paren(inner) => self.runner_type(&inner.elem),
            Type::Group(inner) => self.runner_type(&inner.elem),
            Type::Macro(call) => match self.get(FormId::of_macro(&call.mac)?)? {
                Form::RunnerType(runner) => Some(runner),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn take(&mut self, id: FormId) -> Option<Form> {
        self.0.get_mut(id.0)?.take()
    }

    pub fn put(&mut self, id: FormId, form: Form) {
        if let Some(slot) = self.0.get_mut(id.0) {
            *slot = Some(form);
        }
    }
}

impl FormId {
    /// The form that a macro call stands for.
    pub fn of_macro(call: &syn::Macro) -> Option<Self> {
        if !call.path.is_ident(PLACEHOLDER) {
            return None;
        }
        call.parse_body::<LitInt>().ok()?.base10_parse().ok().map(Self)
    }

    pub fn of_expr(expr: &Expr) -> Option<Self> {
        if let Expr::Macro(expr) = expr { Self::of_macro(&expr.mac) } else { None }
    }

    /// The form that the arguments of a macro call stand for.
    pub fn of_arguments(call: &syn::Macro) -> Option<Self> {
        let first = call.tokens.clone().into_iter().next()?;
        if !matches!(first, proc_macro2::TokenTree::Ident(word) if word == PLACEHOLDER) {
            return None;
        }
        Self::of_macro(&call.parse_body().ok()?)
    }

    /// The form that a trait bound stands for.
    pub fn of_bound(path: &Path) -> Option<Self> {
        let segment = path.segments.first().filter(|segment| segment.ident == PLACEHOLDER)?;
        let PathArguments::AngleBracketed(arguments) = &segment.arguments else { return None };
        let Some(GenericArgument::Const(Expr::Lit(index))) = arguments.args.first() else {
            return None;
        };
        let Lit::Int(index) = &index.lit else { return None };
        index.base10_parse().ok().map(Self)
    }
}

/// The words that end or inspect a computation, in the guise of Rust's own expressions.
#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Raise,
    Kill,
    Getenv,
    Setenv,
}

impl Word {
    pub fn of_break(jump: &ExprBreak) -> Option<Self> {
        let label = &jump.label.as_ref()?.ident;
        [(RAISE, Self::Raise), (KILL, Self::Kill)]
            .into_iter()
            .find(|(name, _)| label == name)
            .map(|(_, word)| word)
    }

    pub fn of_call(call: &syn::ExprCall) -> Option<Self> {
        let Expr::Path(callee) = &*call.func else { return None };
        let name = callee.path.get_ident().filter(|_| callee.qself.is_none())?;
        [("getenv", Self::Getenv), ("setenv", Self::Setenv)]
            .into_iter()
            .find(|(word, _)| name == word)
            .map(|(_, word)| word)
    }
}

/// The mistakes found so far.
#[derive(Default)]
pub struct Errors(pub Vec<Error>);

impl Errors {
    /// Records a mistake, and gives an expression to stand where it was.
    ///
    /// That expression repeats the error. The compiler shows it once, and reports nothing that
    /// follows from a value of unknown type.
    pub fn report(&mut self, error: Error) -> Expr {
        let stand_in = stand_in(&error);
        self.0.push(error);
        Expr::Verbatim(stand_in)
    }
}

/// An expression that fails with the first message of `error`.
pub fn stand_in(error: &Error) -> TokenStream {
    error.clone().into_iter().take(1).map(Error::into_compile_error).collect()
}

/// A type that fails likewise. `compile_error!` by itself would count as `()`.
pub fn unknown_type(error: &Error) -> TokenStream {
    let length = stand_in(error);
    quote::quote_spanned!(error.span() => <[(); #length] as ::core::ops::Not>::Output)
}

/// The same parentheses, as if a macro had written them, so that no lint calls them unnecessary.
pub fn generated(paren: syn::token::Paren) -> syn::token::Paren {
    syn::token::Paren(Span::mixed_site().located_at(paren.span.join()))
}
