//! What the signatures of operations and runners may say.

use super::combine;
use crate::text;
use coop_syntax::{EffectRef, Runner, Shape, Signature};
use syn::visit_mut::VisitMut;
use syn::{Error, GenericParam, Result, TypeImplTrait};

pub fn operation(signature: &mut Signature) -> Result<()> {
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
    let implemented = runner.impls.iter().map(|found| EffectRef {
        dynamic: false,
        path: found.effect.clone(),
        name: None,
    });
    let effects: Vec<_> = implemented
        .chain(runner.forwards.iter().flat_map(|forward| forward.effects.clone()))
        .collect();
    let keys: Vec<_> = effects.iter().map(Shape::of_effect).collect();
    let repeats =
        effects.iter().enumerate().filter(|(index, _)| keys[..*index].contains(&keys[*index]));
    combine(repeats.map(|(_, effect)| {
        Error::new_spanned(
            &effect.path,
            format!("this runner already implements or forwards `{}`", text::of(&effect.path)),
        )
    }))?;
    if is_inline { inline(runner) } else { Ok(()) }
}

fn inline(runner: &Runner) -> Result<()> {
    let advice = "define the runner as a `struct`";
    let signatures = runner
        .impls
        .iter()
        .flat_map(|found| &found.co_operations)
        .map(|co_operation| &co_operation.signature);
    let unsupported = signatures.filter(|signature| {
        signature.generics.params.iter().any(|param| !matches!(param, GenericParam::Lifetime(_)))
    });
    let co_operations = unsupported.map(|signature| {
        Error::new(
            signature.name.span(),
            format!("an inline runner cannot implement a generic operation; {advice}"),
        )
    });
    let finally = runner.finally.as_ref().and_then(|finally| finally.asyncness);
    combine(co_operations.chain(finally.map(|token| {
        Error::new(token.span, format!("an inline runner cannot have an `async finally`; {advice}"))
    })))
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
