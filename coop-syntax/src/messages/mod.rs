//! What exists only to word an error: the spellings that people bring from other languages and from the
//! paper.

use crate::parse::{is_word, starts_value};
use proc_macro2::TokenTree;
use syn::Error;

/// Words that are not λcoop's but often stand before a name, and what to write instead.
const HABITS: [(&[&str], &str); 8] = [
    (&["throw", "fail"], "write `raise VALUE` to raise an exception"),
    (&["signal"], "write `kill VALUE` to send a signal"),
    (&["perform", "await"], "perform a call by writing `?` after it, or `.await?` if it is async"),
    (&["handle", "handler"], "run code under a runner with `using RUNNER @ STATE run { .. }`"),
    (
        &["operation", "op"],
        "declare operations in an effect: `effect NAME { fn OPERATION(..) -> TYPE; }`",
    ),
    (&["exception"], "an exception is an ordinary type, such as `struct NAME;`"),
    (&["runner"], "define a runner outside `coop!`, with `runner! { struct NAME @ STATE { .. } }`"),
    (&["setenv"], "write `setenv(VALUE)`, with parentheses"),
];

/// Replaces syn's error for a statement, if the statement shows a known habit.
pub fn explain(error: Error, tokens: &[TokenTree]) -> Error {
    let has = |word| tokens.iter().any(|tree| is_word(Some(tree), word));
    for (index, tree) in tokens.iter().enumerate() {
        let TokenTree::Ident(word) = tree else { continue };
        let next = tokens.get(index + 1);
        let habit = HABITS.iter().find(|(words, _)| words.iter().any(|habit| word == habit));
        if let Some((_, advice)) = habit.filter(|_| starts_value(next) && !has("fn")) {
            return Error::new(word.span(), advice);
        }
        let is_set = ["uses", "raises", "kills", "throws"].iter().any(|set| word == set);
        if is_set && starts_value(next) && has("fn") {
            return Error::new(
                word.span(),
                format!("an ordinary `fn` cannot have `{word}`; write `user fn` or `kernel fn`"),
            );
        }
        if is_set && word == "raises" && starts_value(next) {
            return Error::new(
                word.span(),
                "`raises TYPE;` may only open a `coop!` block; to raise an exception, write `raise VALUE`",
            );
        }
        if word == "finally" && index > 0 {
            return Error::new(
                word.span(),
                "`finally` follows only `using .. run { .. }` or `kernel { .. } @ STATE`",
            );
        }
    }
    error
}
