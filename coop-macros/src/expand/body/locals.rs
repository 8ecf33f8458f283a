//! The variables in scope, so that `f(..)?` can tell a local from a function.

use coop_syntax::{Form, FormId, Forms};
use syn::{Expr, GenericArgument, Ident, Pat, PathArguments, Type, TypeParamBound};

#[derive(Clone, Copy, PartialEq)]
pub enum LocalKind {
    /// A user or kernel closure.
    Closure,
    /// One that a `let` with no type defines, so that its type has exactly its own sets.
    Standalone,
    /// A parameter that is an async user closure, which has captured its context.
    AsyncClosure,
    /// An async user closure that a `let` defines, which is handed its context.
    AsyncStandalone,
    /// An ordinary function or closure.
    Function,
    /// A parameter of type `impl runner`.
    Runner,
    Tuple,
    Unknown,
}

impl LocalKind {
    /// Whether it is a user or kernel closure of any kind.
    pub fn is_closure(self) -> bool {
        !matches!(self, Self::Function | Self::Runner | Self::Tuple | Self::Unknown)
    }
}

struct Local {
    name: String,
    kind: LocalKind,
    depth: usize,
}

#[derive(Default)]
pub struct Locals {
    all: Vec<Local>,
    /// How many generated closures are around the current code.
    pub depth: usize,
    /// How many `using` blocks are around the current code.
    pub usings: usize,
    /// Whether the runner of the innermost one is written as a pair, there or in a `let`.
    pub is_under_pair: bool,
    /// The name of the current function.
    pub function: Option<Ident>,
    /// The type parameters of the current function.
    pub type_params: Vec<Ident>,
    /// The closures that have no expected type, and so take their type from their own signature.
    pub standalone: Vec<FormId>,
    /// The closures around which `__here` stands for the current context.
    pub guessed: Vec<FormId>,
    /// The async closures around which `__baton` holds the current context.
    pub lexical: Vec<FormId>,
}

impl Locals {
    pub fn mark(&self) -> usize {
        self.all.len()
    }

    pub fn forget(&mut self, mark: usize) {
        self.all.truncate(mark);
    }

    pub fn bind(&mut self, name: &Ident) {
        let name = name.to_string();
        // Otherwise the pattern names a constant or a variant.
        if !name.starts_with(char::is_uppercase) {
            self.all.push(Local { name, kind: LocalKind::Unknown, depth: self.depth });
        }
    }

    /// Records the kind of what `pat` has just bound, if it is one variable.
    pub fn classify(&mut self, pat: &Pat, kind: LocalKind) {
        match (pat, self.all.last_mut()) {
            (Pat::Type(typed), _) => self.classify(&typed.pat, kind),
            (Pat::Ident(pat), Some(last)) if pat.ident == last.name => last.kind = kind,
            _ => {}
        }
    }

    /// The kind of the local that `expr` names, and whether it is bound in the current closure.
    pub fn find(&self, expr: &Expr) -> Option<(LocalKind, bool)> {
        let name = match expr {
            Expr::Group(inner) => return self.find(&inner.expr),
            Expr::Paren(inner) => return self.find(&inner.expr),
            Expr::Path(path) if path.qself.is_none() => path.path.get_ident()?.to_string(),
            _ => return None,
        };
        self.all
            .iter()
            .rev()
            .find(|local| local.name == name)
            .map(|local| (local.kind, local.depth == self.depth))
    }

    pub fn kind_of_type(&self, ty: &Type, forms: &Forms) -> LocalKind {
        let of_bounds = |bounds: &mut dyn Iterator<Item = &TypeParamBound>| {
            let mut traits = bounds.filter_map(|bound| {
                if let TypeParamBound::Trait(bound) = bound { Some(&bound.path) } else { None }
            });
            match traits.find_map(FormId::of_bound) {
                Some(id) if is_async(&forms[id]) => LocalKind::AsyncClosure,
                Some(_) => LocalKind::Closure,
                None => LocalKind::Function,
            }
        };
        match ty {
            Type::Paren(inner) => self.kind_of_type(&inner.elem, forms),
            Type::Group(inner) => self.kind_of_type(&inner.elem, forms),
            Type::Reference(inner) => self.kind_of_type(&inner.elem, forms),
            Type::ImplTrait(ty) => of_bounds(&mut ty.bounds.iter()),
            Type::TraitObject(ty) => of_bounds(&mut ty.bounds.iter()),
            Type::FnPtr(_) => LocalKind::Function,
            Type::Path(ty) if self.type_params.iter().any(|param| ty.path.is_ident(param)) => {
                LocalKind::Function
            }
            Type::Path(ty) => match ty
                .path
                .segments
                .last()
                .filter(|last| is_pointer(&last.ident))
                .map(|last| &last.arguments)
            {
                Some(PathArguments::AngleBracketed(arguments)) => match arguments.args.first() {
                    Some(GenericArgument::Type(inner)) => self.kind_of_type(inner, forms),
                    _ => LocalKind::Unknown,
                },
                _ => LocalKind::Unknown,
            },
            _ => LocalKind::Unknown,
        }
    }

    /// The kind of the value of a `let` that has no type. A closure in it has no expected type either.
    pub fn kind_of_value(&mut self, expr: &Expr, forms: &Forms) -> LocalKind {
        let mut each = |values: &mut dyn Iterator<Item = &Expr>| {
            values.for_each(|value| _ = self.kind_of_value(value, forms));
            LocalKind::Unknown
        };
        match expr {
            Expr::Tuple(tuple) => {
                each(&mut tuple.elems.iter());
                LocalKind::Tuple
            }
            Expr::Array(array) => each(&mut array.elems.iter()),
            Expr::Call(call) => match (&*call.func, call.args.first()) {
                (Expr::Path(callee), Some(value))
                    if callee.path.segments.iter().any(|segment| is_pointer(&segment.ident)) =>
                {
                    match self.kind_of_value(value, forms) {
                        LocalKind::Standalone => LocalKind::Closure,
                        other => other,
                    }
                }
                (Expr::Path(callee), _) if callee.path.is_ident("Some") => {
                    each(&mut call.args.iter())
                }
                _ => LocalKind::Unknown,
            },
            Expr::Paren(inner) => self.kind_of_value(&inner.expr, forms),
            Expr::Group(inner) => self.kind_of_value(&inner.expr, forms),
            Expr::Reference(inner) => self.kind_of_value(&inner.expr, forms),
            Expr::Closure(_) => LocalKind::Function,
            Expr::Path(_) => self.find(expr).map_or(LocalKind::Unknown, |(kind, _)| kind),
            _ => match FormId::of_expr(expr).filter(|id| matches!(forms[*id], Form::Closure(_))) {
                Some(id) => {
                    self.standalone.push(id);
                    if is_async(&forms[id]) {
                        LocalKind::AsyncStandalone
                    } else {
                        LocalKind::Standalone
                    }
                }
                None => LocalKind::Unknown,
            },
        }
    }
}

/// Whether a form is an async closure, or the type of one.
pub fn is_async(form: &Form) -> bool {
    match form {
        Form::Closure(closure) => closure.signature.asyncness.is_some(),
        Form::ClosureType(closure) => closure.signature.asyncness.is_some(),
        _ => false,
    }
}

fn is_pointer(name: &Ident) -> bool {
    name == "Box" || name == "Rc" || name == "Arc"
}
