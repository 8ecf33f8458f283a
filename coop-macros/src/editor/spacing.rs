//! One spacing for marks, whether they come straight from the source or through syn.
//!
//! rust-analyzer writes a space between two marks that are not joined, which moves all that follows.

use proc_macro2::{Group, Punct, Spacing, TokenStream, TokenTree};

/// Pairs of marks that are, or start, an operator if the source joins them.
const OPERATORS: [&str; 19] = [
    "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "<<", "..", ".=", "+=", "-=", "*=", "/=", "%=",
    "^=", "&=", "|=",
];

/// Pairs that syn may take apart, and that a parser takes apart again where it must.
const ALWAYS_JOINED: [&str; 2] = [">>", "||"];

pub fn normalised(tokens: TokenStream) -> TokenStream {
    let (mut trees, mut output) = (tokens.into_iter().peekable(), Vec::new());
    while let Some(tree) = trees.next() {
        output.push(match (tree, trees.peek()) {
            (TokenTree::Punct(old), Some(TokenTree::Punct(next))) => {
                let pair = String::from_iter([old.as_char(), next.as_char()]);
                let spacing = match pair.as_str() {
                    pair if ALWAYS_JOINED.contains(&pair) => Spacing::Joint,
                    pair if OPERATORS.contains(&pair) => old.spacing(),
                    _ => Spacing::Alone,
                };
                let mut new = Punct::new(old.as_char(), spacing);
                new.set_span(old.span());
                new.into()
            }
            (TokenTree::Group(old), _) => {
                let mut new = Group::new(old.delimiter(), normalised(old.stream()));
                new.set_span(old.span());
                new.into()
            }
            (other, _) => other,
        });
    }
    output.into_iter().collect()
}
