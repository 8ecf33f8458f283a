//! What the signatures of operations and runners may say.

use super::combine;
use crate::lifetimes::lends;
use crate::text;
use coop_syntax::{CoOperation, EffectRef, Runner, Shape, Signature};
use syn::visit_mut::VisitMut;
use syn::{Error, GenericParam, Result, TypeImplTrait};

pub fn operation(signature: &mut Signature, has_body: bool) -> Result<()> {
    if has_body && lends(signature) {
        let message = "an operation that lends from its runner cannot have a body, which has no state to lend from; remove it, or return `&'static`";
        return Err(Error::new(signature.name.span(), message));
    }
    struct Opaque(Option<Error>);
    impl VisitMut for Opaque {
        fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
        fn visit_type_impl_trait_mut(&mut self, ty: &mut TypeImplTrait) {
            let message = "an operation cannot return `impl Trait`, as each runner would choose its own type; name one, or box it";
            self.0 = Some(Error::new(ty.impl_token.span, message));
        }
    }
    let mut opaque = Opaque(None);
    signature.output.iter_mut().for_each(|output| opaque.visit_type_mut(output));
    combine(opaque.0)
}

pub fn runner(runner: &Runner, is_inline: bool) -> Result<()> {
    let (mut seen, mut mistakes) = (Vec::new(), Vec::new());
    let mut add = |effect: &EffectRef| {
        let shape = Shape::of_effect(effect);
        if seen.contains(&shape) {
            let message =
                format!("this runner already implements or forwards `{}`", text::of(&effect.path));
            mistakes.push(Error::new_spanned(&effect.path, message));
        }
        seen.push(shape);
    };
    for found in &runner.impls {
        add(&EffectRef { dynamic: false, path: found.effect.clone(), name: None });
    }
    for forward in &runner.forwards {
        forward.effects.iter().for_each(&mut add);
    }
    combine(mistakes)?;
    if is_inline { inline(runner) } else { Ok(()) }
}

fn inline(runner: &Runner) -> Result<()> {
    let mut mistakes = Vec::new();
    let mut refuse = |span, what| {
        let message = format!("an inline runner cannot {what}; define the runner as a `struct`");
        mistakes.push(Error::new(span, message));
    };
    for found in &runner.impls {
        for CoOperation { signature, .. } in &found.co_operations {
            if signature.generics.params.iter().any(|it| !matches!(it, GenericParam::Lifetime(_))) {
                refuse(signature.name.span(), "implement a generic operation");
            }
        }
    }
    if let Some(token) = runner.finally.as_ref().and_then(|finally| finally.asyncness) {
        refuse(token.span, "have an `async finally`");
    }
    combine(mistakes)
}

pub fn pairing(runner: &syn::Expr) -> Result<()> {
    match runner {
        syn::Expr::Tuple(pair) if pair.elems.len() > 8 => Err(Error::new(
            pair.paren_token.span.join(),
            "at most eight runners can be paired; nest a pair inside this one",
        )),
        _ => Ok(()),
    }
}
