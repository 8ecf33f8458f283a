//! What an editor sees: each action where it is written, as code that never runs. It is made token by
//! token, so half-typed code stays as it is.

use coop_syntax::scope::Word;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(it) if it.as_char() == mark)
}

pub fn function(facade: &TokenStream, item: TokenStream) -> TokenStream {
    let trees: Vec<_> = item.clone().into_iter().collect();
    let arrow = trees.windows(2).rposition(|it| is_mark(&it[0], '-') && is_mark(&it[1], '>'));
    let is_in_type = |it: &&TokenTree| it.to_string() != "where";
    let result = arrow.and_then(|at| trees.get(at + 2..trees.len() - 1)).unwrap_or_default();
    let result: String =
        result.iter().take_while(is_in_type).cloned().collect::<TokenStream>().to_string();
    // Parsed from its text, so that the user's own tokens appear once.
    let result = result.parse().ok().filter(|it: &TokenStream| {
        syn::parse2::<syn::TypePath>(it.clone()).is_ok() && !result.contains("impl")
    });
    let error = result
        .map_or_else(|| quote!(_), |it| quote!(<#it as #facade::__private::Carrier<i32>>::Error));
    code(item, &quote!(#facade::__private::editor::any::<#facade::scope::Ending<'_, #error>>()))
}

fn code(tokens: TokenStream, ending: &TokenStream) -> TokenStream {
    let mut sketch: Vec<TokenTree> = Vec::new();
    for tree in tokens {
        let TokenTree::Group(group) = tree else {
            sketch.push(tree);
            continue;
        };
        let inside = code(group.stream(), ending);
        let word = match sketch.as_slice() {
            [.., before, _, _] if is_mark(before, ':') => None,
            [.., name, bang] if is_mark(bang, '!') => Word::named(&name.to_string()),
            _ => None,
        };
        let Some(word) = word else {
            let mut copy = Group::new(group.delimiter(), inside);
            copy.set_span(group.span());
            sketch.push(copy.into());
            continue;
        };
        sketch.truncate(sketch.len() - 2);
        let mut inside: Vec<_> = inside.into_iter().collect();
        inside.pop_if(|last| is_mark(last, ','));
        let parts: Vec<_> = inside.splitn(3, |tree| is_mark(tree, '|')).collect();
        sketch.extend(match (word, parts.as_slice()) {
            (Word::Commit | Word::Discard, _) => quote!({ #(#inside)* }),
            (Word::Using, _) => quote!(&mut (#(#inside)*, ()).1),
            (Word::Always, [[], pat, action]) => {
                quote!(if false { let #(#pat)* = #ending; #(#action)*; })
            }
            _ => quote!(if false { #(#inside)*; }),
        });
    }
    sketch.into_iter().collect()
}
