//! Ordinary Rust passes through unchanged, but for its `?` and `return`, and the calls that it awaits
//! or uses as a `Result`.
//!
//! Each function body of some large crates that the workspace depends on becomes the body of a user
//! function. That rewriting is then undone, and the result must be the original.

use super::{expand, on_compiler_stack, sources};
use coop_syntax::Macro;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::path::{Path, PathBuf};
use syn::parse::{ParseStream, Parser as _};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Signature, Stmt, parse_quote};

const CRATES: [&str; 6] = ["proptest", "regex-syntax", "serde_json", "syn", "tokio", "trybuild"];

fn folders() -> Vec<PathBuf> {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    let output = cargo
        .args(["metadata", "--format-version=1", "--filter-platform=host-tuple"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let folder = |name| {
        let package = metadata["packages"]
            .as_array()
            .unwrap()
            .iter()
            .rfind(|package| package["name"] == name);
        Path::new(package.unwrap()["manifest_path"].as_str().unwrap()).with_file_name("src")
    };
    CRATES.map(folder).into()
}

/// The bodies of a file's functions, and whether each is async.
#[derive(Default)]
struct Bodies(Vec<(String, bool, Block)>);

impl Bodies {
    fn add(&mut self, signature: &Signature, body: &Block) {
        self.0.push((signature.ident.to_string(), signature.asyncness.is_some(), body.clone()));
    }
}

impl VisitMut for Bodies {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        self.add(&function.sig, &function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        self.add(&function.sig, &function.block);
    }

    fn visit_trait_item_fn_mut(&mut self, function: &mut syn::TraitItemFn) {
        function.default.iter().for_each(|body| self.add(&function.sig, body));
    }
}

fn is_generated(label: &syn::Lifetime) -> bool {
    label.ident.to_string().starts_with("__block")
}

/// The first argument of a call of the core's function `name`.
fn argument_of<'a>(expr: &'a Expr, name: &str) -> Option<&'a Expr> {
    let Expr::Call(call) = expr else { return None };
    (call.func.to_token_stream().to_string() == format!("__coop :: {name}")).then(|| &call.args[0])
}

fn unbracketed(expr: &Expr) -> Option<Expr> {
    if let Expr::Paren(inner) = expr { Some((*inner.expr).clone()) } else { None }
}

/// The statement `call.await;` that a block stands for.
fn awaited(block: &syn::ExprBlock) -> Option<Expr> {
    let [Stmt::Local(witness), _, Stmt::Local(real)] = block.block.stmts.as_slice() else {
        return None;
    };
    let (attrs, call) = (&block.attrs, Undo::original(&real.init.as_ref()?.expr)?);
    witness
        .pat
        .to_token_stream()
        .to_string()
        .starts_with("__future")
        .then(|| parse_quote!(#(#attrs)* #call))
}

/// The `?` that a `match` stands for.
fn tried(site: &syn::ExprMatch, attrs: &[syn::Attribute]) -> Option<Expr> {
    let operand =
        ["perform", "attempt", "attempt_awaited"].iter().find_map(|it| argument_of(&site.expr, it));
    let (attrs, expr) = (attrs.to_vec(), Box::new(operand?.clone()));
    Some(Expr::Try(syn::ExprTry { attrs, expr, question_token: Default::default() }))
}

/// The local in the expansion of `local(..)?`.
fn applied_local(tokens: TokenStream) -> Option<TokenTree> {
    let trees: Vec<_> = tokens.into_iter().collect();
    trees.iter().enumerate().find_map(|(index, tree)| match tree {
        TokenTree::Ident(word) if word == "__coop_lend" => Some(trees[index - 2].clone()),
        TokenTree::Group(group) => applied_local(group.stream()),
        _ => None,
    })
}

/// Undoes the rewriting of `?` and `return`, and finds the user's block.
#[derive(Default)]
struct Undo(Option<Block>);

impl Undo {
    fn original(expr: &Expr) -> Option<Expr> {
        if let (Expr::Call(outer), Some(Expr::Match(site))) = (expr, argument_of(expr, "given")) {
            let Expr::Await(wait) = &*site.expr else { return unbracketed(&site.expr) };
            let Expr::Call(ask) = &*wait.base else { return None };
            let (attrs, call, pin) = (&outer.attrs, &ask.args[0], &ask.args[3]);
            return Some(match pin.to_token_stream().to_string().as_str() {
                "__coop :: reached" => parse_quote!(#(#attrs)* #call.await),
                _ => parse_quote!(#(#attrs)* #pin(#call).await),
            });
        }
        match expr {
            Expr::Block(outer) => awaited(outer),
            Expr::Paren(inner) => {
                let Expr::Match(site) = &*inner.expr else { return None };
                tried(site, &inner.attrs)
            }
            // The last operand of an operator.
            Expr::Field(field) => {
                let Expr::Tuple(tuple) = &*field.base else { return None };
                let Expr::Match(site) = tuple.elems.first()? else { return None };
                tried(site, &field.attrs)
            }
            Expr::Break(jump) if jump.label.as_ref().is_some_and(is_generated) => {
                let Expr::Call(ok) = &**jump.expr.as_ref()? else { return None };
                let value = match (
                    ok.func.to_token_stream().to_string().strip_prefix("__coop :: Ok")?,
                    &ok.args[0],
                ) {
                    ("", Expr::Block(typed)) => {
                        let Stmt::Local(local) = &typed.block.stmts[0] else { return None };
                        &local.init.as_ref()?.expr
                    }
                    (_, value) => value,
                };
                let attrs = &jump.attrs;
                Some(parse_quote!(#(#attrs)* return #value))
            }
            Expr::MethodCall(call) if call.method == "to" => {
                let Expr::Tuple(arguments) = call.args.first()? else { return None };
                let (local, arguments) =
                    (applied_local(call.receiver.to_token_stream())?, arguments.elems.iter());
                Some(parse_quote!(#local(#(#arguments),*)))
            }
            _ => argument_of(expr, "start").cloned(),
        }
    }
}

impl VisitMut for Undo {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        while let Some(original) = Self::original(expr) {
            *expr = original;
        }
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::Block(block)
                if self.0.is_none()
                    && block.label.as_ref().is_some_and(|label| is_generated(&label.name)) =>
            {
                self.0 = Some(block.block.clone());
            }
            // These spellings mean the same, on both sides of the comparison.
            Expr::Return(jump) if jump.expr.is_none() => jump.expr = Some(parse_quote!(())),
            Expr::Call(call) => drop(call.args.pop_punct()),
            _ => {}
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let parse = |input: ParseStream| {
            let mut arguments = Vec::new();
            while let (Ok(_), true) = (input.fork().parse::<Expr>(), !input.is_empty()) {
                arguments.push(input.parse::<Expr>()?);
                if input.parse::<Option<syn::Token![,]>>()?.is_none()
                    && input.parse::<Option<syn::Token![;]>>()?.is_none()
                {
                    break;
                }
            }
            Ok((arguments, input.parse::<TokenStream>()?))
        };
        let Ok((mut arguments, rest)) = parse.parse2(call.tokens.clone()) else { return };
        if arguments.last().is_some_and(|last| {
            last.to_token_stream().to_string().contains("\"assertion failed: \"")
        }) {
            arguments.truncate(1);
        }
        arguments.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
        call.tokens = quote!(#(#arguments,)* #rest);
    }
}

/// What went wrong with one body, if anything did.
fn fault(is_async: bool, mut body: Block) -> Option<String> {
    // These macros are replaced, and have tests of their own.
    let text = body.to_token_stream().to_string();
    if ["bail !", "ensure !", "dbg !"].iter().any(|call| text.contains(call)) {
        return None;
    }
    let asyncness = is_async.then(|| quote!(async));
    let output = expand(Macro::Coop, &quote!(#asyncness user fn f() #body));
    let Ok(mut function) = syn::parse2::<syn::ItemFn>(output.clone()) else {
        return Some(format!("refused: {output}"));
    };
    let mut undo = Undo::default();
    undo.visit_item_fn_mut(&mut function);
    Undo::default().visit_block_mut(&mut body);
    let [before, after] = [body.to_token_stream(), undo.0.to_token_stream()]
        .map(|tokens| tokens.to_string().replace(' ', ""));
    (before != after).then(|| format!("changed:\n  {before}\n  {after}"))
}

#[test]
fn bodies_from_other_crates_pass_through() {
    on_compiler_stack(|| {
        let (mut count, mut faults) = (0, Vec::new());
        for file in folders().iter().flat_map(|folder| sources(folder)) {
            let mut bodies = Bodies::default();
            bodies.visit_file_mut(
                &mut syn::parse_file(&std::fs::read_to_string(&file).unwrap()).unwrap(),
            );
            count += bodies.0.len();
            for (name, is_async, body) in bodies.0 {
                faults.extend(
                    fault(is_async, body)
                        .map(|fault| format!("{}, `{name}`, {fault}", file.display())),
                );
            }
        }
        println!("{count} bodies, {} faults", faults.len());
        assert!(count > 5000 && faults.is_empty(), "{}", faults.join("\n"));
    });
}

#[test]
fn the_check_sees_a_refusal_and_a_change() {
    assert!(fault(false, parse_quote!({ getenv() })).unwrap().starts_with("refused"));
    assert!(
        fault(
            false,
            Block {
                stmts: vec![Stmt::Expr(Expr::Verbatim(quote!(raise Full)), None)],
                ..parse_quote!({})
            }
        )
        .unwrap()
        .starts_with("changed")
    );
    assert_eq!(
        fault(
            true,
            parse_quote!({
                if f(a?)?.await? {
                    return;
                }
            })
        ),
        None
    );
}
