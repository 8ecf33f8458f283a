//! Docs that show an item as it was written, since its Rust signature is hard to read.

use crate::text::Printer;
use coop_syntax::{Effect, Forms, Mode, RunnerItem, Signature};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens as _;
use syn::{Attribute, Expr, ExprLit, Lit, Meta};

/// Adds a block of text to docs that exist. An undocumented item stays so, for `missing_docs`, except
/// in an editor.
fn append(attrs: &[Attribute], text: impl FnOnce() -> String) -> Option<TokenStream> {
    let is_doc =
        |it: &Attribute| matches!(&it.meta, Meta::NameValue(doc) if doc.path.is_ident("doc"));
    (attrs.iter().any(is_doc) || crate::editor::is_asking()).then(|| {
        let text = format!("```text\n{}\n```", text());
        let lines =
            std::iter::once(String::new()).chain(text.lines().map(|line| format!(" {line}")));
        q!(Span::call_site() => #(#[doc = #lines])*)
    })
}

/// Gives an item's attributes with `shown` after the first paragraph of its docs. That paragraph has to
/// stay first, as it is the summary in rustdoc's lists.
pub fn lead_with<'a>(
    attrs: impl IntoIterator<Item = &'a Attribute>,
    shown: Option<&TokenStream>,
) -> TokenStream {
    let (mut documented, mut place) = (Documented::default(), shown);
    for attr in attrs {
        if documented.ends_summary(attr) {
            place.take().to_tokens(&mut documented.tokens);
        }
        attr.to_tokens(&mut documented.tokens);
    }
    place.to_tokens(&mut documented.tokens);
    documented.tokens
}

/// The attributes so far of an item, and what their docs have had.
#[derive(Default)]
struct Documented {
    tokens: TokenStream,
    has_text: bool,
    has_fence: bool,
}

impl Documented {
    /// Whether the next attribute is a blank line after some text, and before any block of code.
    fn ends_summary(&mut self, attr: &Attribute) -> bool {
        let Meta::NameValue(doc) = &attr.meta else { return false };
        let Expr::Lit(ExprLit { lit: Lit::Str(line), .. }) = &doc.value else { return false };
        if !doc.path.is_ident("doc") {
            return false;
        }
        let line = line.value();
        let is_blank = line.trim().is_empty();
        self.has_text |= !is_blank;
        self.has_fence |= line.contains("```") || line.contains("~~~");
        is_blank && self.has_text && !self.has_fence
    }
}

fn is_hidden(attr: &Attribute) -> bool {
    attr.path().is_ident("doc")
        && attr.parse_args::<syn::Ident>().is_ok_and(|word| word == "hidden")
}

/// Docs for a function or, with no mode, an operation.
pub fn function(
    forms: &Forms,
    attrs: &[Attribute],
    mode: Option<Mode>,
    signature: &Signature,
) -> Option<TokenStream> {
    append(attrs, || Printer(Some(forms)).signature(mode, signature, "\n    "))
}

pub fn effect(forms: &Forms, effect: &Effect) -> Option<TokenStream> {
    let printer = Printer(Some(forms));
    append(&effect.attrs, || {
        let shown = effect.operations.iter().filter(|found| !found.attrs.iter().any(is_hidden));
        let operations = shown.map(|operation| {
            let end = if operation.body.is_some() { " { .. }" } else { ";" };
            format!("    {}{end}\n", printer.signature(None, &operation.signature, " "))
        });
        format!(
            "effect {}{} {{\n{}}}",
            effect.name,
            printer.node(&effect.generics),
            operations.collect::<String>()
        )
    })
}

pub fn runner(
    forms: &Forms,
    RunnerItem { attrs, name, generics, runner, .. }: &RunnerItem,
) -> Option<TokenStream> {
    let printer = Printer(Some(forms));
    append(attrs, || {
        let impls = runner
            .impls
            .iter()
            .map(|found| format!("    impl {} {{ .. }}\n", printer.node(&found.effect)));
        let forwards = runner
            .forwards
            .iter()
            .map(|forward| format!("    forward {};\n", printer.effects(&forward.effects)));
        let finally = runner.finally.iter().map(|finally| {
            let gap = if finally.asyncness.is_some() { "    async " } else { "    " };
            format!("{} {{ .. }}\n", printer.finally(&finally.raises, gap))
        });
        let members: String = impls.chain(forwards).chain(finally).collect();
        format!(
            "runner {name}{}{} {{\n{members}}}",
            printer.node(generics),
            printer.sets(&runner.sets, " ")
        )
    })
}

#[cfg(test)]
mod tests {
    use quote::quote;

    #[test]
    fn the_signature_follows_the_summary() {
        let item: syn::ItemStruct = syn::parse_quote!(
            #[doc = "a"]
            #[doc = "b"]
            #[doc = ""]
            #[doc = "c"]
            struct S;
        );
        let found = super::lead_with(&item.attrs, Some(&quote!(#[shown])));
        let expected = quote!(#[doc = "a"] #[doc = "b"] #[shown] #[doc = ""] #[doc = "c"]);
        assert_eq!(found.to_string(), expected.to_string());
    }
}
