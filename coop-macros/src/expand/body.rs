//! Bodies. Each is a labelled block that gives a `Step`; `?`, `raise` and `return` break out of it.

use super::{Expander, at, generics};
use crate::syntax::{Mode, Param};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens as _;
use syn::visit_mut::VisitMut as _;
use syn::{Block, Lifetime, Pat, Type};

/// What the code being expanded is part of. The default is ordinary Rust.
#[derive(Clone, Default)]
pub struct Code {
    pub coop: Option<Coop>,
    pub has_state: bool,
}

#[derive(Clone)]
pub struct Coop {
    pub mode: Mode,
    pub is_async: bool,
    pub scope: Scope,
    /// Where `return` goes, and the type of its value if that is written down.
    pub exit: (Lifetime, Option<TokenStream>),
    /// Whether a generated label lies between here and the innermost loop.
    pub hides_loop: bool,
    /// Whether the compiler is sure to see this code once, so that its routers can be planned later.
    pub can_defer: bool,
}

/// Where an exception or a signal goes first.
#[derive(Clone)]
pub struct Scope {
    pub label: Lifetime,
    /// The types that the enclosing clauses name, innermost first, and then the `raises` list.
    pub set: TokenStream,
    /// How many of them come before that list.
    pub clauses: usize,
}

/// The type of a body.
pub struct Goal {
    pub mode: Mode,
    pub is_async: bool,
    pub value: Option<TokenStream>,
    pub raises: TokenStream,
    pub kills: Option<TokenStream>,
    pub span: Span,
}

/// The name that carries a parameter into the body, where its pattern is bound.
pub fn carrier(index: usize, param: &Param) -> Ident {
    match &param.pat {
        Pat::Ident(pat) if !pat.ident.to_string().starts_with('_') => {
            let mut name = pat.ident.clone();
            name.set_span(at(name.span()));
            name
        }
        _ => Ident::new(&format!("__argument{index}"), Span::mixed_site()),
    }
}

pub fn carriers(params: &[Param]) -> Vec<Ident> {
    params.iter().enumerate().map(|(index, param)| carrier(index, param)).collect()
}

impl Expander {
    /// A return type, as a type argument.
    pub fn value_type(&self, output: Option<&Type>, span: Span) -> TokenStream {
        let c = self.core(span);
        match output {
            None => q!(span => ()),
            Some(Type::Never(_)) => q!(span => #c::Diverges),
            Some(ty) => ty.to_token_stream(),
        }
    }

    /// A return type, as the type of a `let`.
    pub fn local_type(&self, output: Option<&Type>, span: Span) -> TokenStream {
        let mut output = output.cloned();
        if let Some(ty) = &mut output {
            generics::opaque_types(ty, &mut |opaque| *opaque = Type::Verbatim(q!(span => _)));
        }
        self.value_type(output.as_ref(), span)
    }

    /// Binds the patterns of parameters. Moving each whole argument in first keeps Rust's drop order.
    pub fn bind(&mut self, params: &[Param], kinds: &[super::locals::Kind]) -> TokenStream {
        let mut bindings = TokenStream::new();
        for ((param, name), kind) in params.iter().zip(carriers(params)).zip(kinds) {
            let (attrs, mut pat) = (&param.attrs, param.pat.clone());
            self.visit_pat_mut(&mut pat);
            self.locals.classify(&pat, *kind);
            let is_whole =
                matches!(&pat, Pat::Ident(pat) if pat.by_ref.is_none() && pat.subpat.is_none());
            let whole = (!is_whole).then(|| q!(name.span() => let mut #name = #name;));
            bindings.extend(q!(name.span() => #whole #(#attrs)* #[allow(clippy::no_effect_underscore_binding)] let #pat = #name;));
        }
        bindings
    }

    pub fn with_code<T>(&mut self, code: Code, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.code, code);
        let expanded = expand(self);
        self.code = outer;
        expanded
    }

    /// The code of a body that `return` ends, whose exceptions go to `set`.
    pub fn fresh_code(&mut self, goal: &Goal, clauses: usize, can_defer: bool) -> Coop {
        let label = self.label(goal.span);
        let scope = Scope { label: label.clone(), set: goal.raises.clone(), clauses };
        Coop {
            mode: goal.mode,
            is_async: goal.is_async,
            scope,
            exit: (label, goal.value.clone()),
            hides_loop: false,
            can_defer,
        }
    }

    /// A whole body, as an expression that gives its `Outcome`.
    pub fn root(&mut self, goal: Goal, block: Block) -> TokenStream {
        self.root_with(goal, |expander| expander.user_block(block))
    }

    pub fn root_with(
        &mut self,
        goal: Goal,
        value: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let (span, full_name) = (goal.span, self.core(goal.span));
        let was_in_body = std::mem::replace(&mut self.in_body, true);
        let import = (!was_in_body).then(|| q!(span => use #full_name as __coop;));
        let c = self.core(span);
        let coop = self.fresh_code(&goal, 0, true);
        let label = coop.scope.label.clone();
        let outer_routers = std::mem::take(&mut self.routers);
        let outer_caller = self.caller.replace(q!(span => #c::Caller<_>));
        let value =
            self.with_code(Code { coop: Some(coop), has_state: goal.mode == Mode::Kernel }, value);
        self.caller = outer_caller;
        let routers = std::mem::replace(&mut self.routers, outer_routers);

        // Routers are planned after the body, where the compiler knows the most about its types.
        let plans: TokenStream = routers
            .iter()
            .map(|(router, clauses)| super::perform::plan(router, *clauses))
            .collect();
        let outcome =
            self.outcome(&goal, &self.step(&label, goal.value.as_ref(), &value, &plans, span));
        let routers = routers.iter().map(|(router, _)| router);
        self.in_body = was_in_body;
        q!(span => #import #(let #routers = #c::Router::NEW;)* #outcome)
    }

    pub fn outcome(
        &self,
        Goal { raises, kills, span, .. }: &Goal,
        step: &TokenStream,
    ) -> TokenStream {
        let c = self.core(*span);
        let kill =
            kills.as_ref().map_or_else(|| q!(*span => _), |kills| q!(*span => #c::Kill<#kills, _>));
        q!(*span => #c::Outcome::<_, #raises, #kill>(#step))
    }

    /// The labelled block around the code that gives `value`.
    pub fn step(
        &self,
        label: &Lifetime,
        ty: Option<&TokenStream>,
        value: &TokenStream,
        then: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let c = self.core(span);
        let ty = ty.map(|ty| q!(span => : #ty));
        q!(span => #label: { #[allow(clippy::diverging_sub_expression)] let __value #ty = #value; #[allow(unreachable_code)] { #then #c::Ok(__value) } })
    }

    /// A block of the user's. The label keeps `unused_braces` quiet about it, and has the user's span,
    /// as that decides the block's edition.
    pub fn user_block(&mut self, mut block: Block) -> TokenStream {
        self.visit_block_mut(&mut block);
        let (span, mut label) = (block.brace_token.span.open(), self.label(Span::call_site()));
        label.set_span(span);
        quote::quote_spanned!(span => #label: #block)
    }

    /// Runs code in a closure or an `async` block, which no jump can leave.
    pub fn sealed(&self, code: TokenStream, is_async: bool, span: Span) -> TokenStream {
        let c = self.core(span);
        if is_async {
            q!(span => #c::run_async(async { #code }).await)
        } else {
            q!(span => #c::run(#[inline] || #code))
        }
    }
}
