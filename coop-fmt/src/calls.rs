//! Finds the calls of `coop!` and `runner!` in a file, and parses them.

use crate::tokens::{Tokens, is_word};
use coop_syntax::{Cfg, Macro, Program};
use proc_macro2::{LineColumn, Span, TokenStream};
use std::ops::Range;

/// One call, as indices of tokens.
#[derive(Clone, Copy)]
pub struct Call {
    pub which: Macro,
    /// The start of the macro's path.
    pub first: usize,
    pub open: usize,
    pub close: usize,
    /// Whether a statement or an item could start where it does.
    pub starts_statement: bool,
}

/// Words that come before `!` or `::` without being part of a macro's path.
const KEYWORDS: [&str; 16] = [
    "break", "else", "forward", "if", "in", "kill", "let", "match", "move", "mut", "raise",
    "return", "using", "while", "yield", "as",
];

/// Every call that is to be formatted, outer ones first. `skipped` names macros that are not.
pub fn find(tokens: &Tokens, skipped: &[String]) -> Vec<Call> {
    let (mut calls, mut brackets) = (Vec::new(), Vec::new());
    // The macros that attributes skip, each with the end of the item that it is skipped in.
    let mut skips: Vec<(&str, usize)> = skipped.iter().map(|name| (&**name, usize::MAX)).collect();
    let mut index = 0;
    while index < tokens.len() {
        match tokens.get(index) {
            "(" | "[" | "{" => brackets.push(index),
            ")" | "]" | "}" => _ = brackets.pop(),
            "#" => {
                let is_inner = tokens.get(index + 1) == "!";
                let end = tokens.after(index + 1 + usize::from(is_inner));
                let names = skipped_by(tokens, index..end);
                if !names.is_empty() {
                    let parent = brackets.last().map_or(usize::MAX, |open| tokens.partner(*open));
                    let until = if is_inner { parent } else { item_end(tokens, end) };
                    skips.retain(|(_, until)| *until > index);
                    skips.extend(names.into_iter().map(|name| (name, until)));
                }
                index = end - 1;
            }
            "macro_rules" if tokens.get(index + 1) == "!" => index = tokens.after(index + 3) - 1,
            name if tokens.get(index + 1) == "!"
                && tokens.partner(index + 2) > index + 2
                && is_name(name) =>
            {
                let (open, close) = (index + 2, tokens.partner(index + 2));
                let is_skipped =
                    skips.iter().any(|(skip, until)| index < *until && ["*", name].contains(skip));
                let is_opaque = tokens.get(open) == "{"
                    || ["stringify", "quote", "quote_spanned", "parse_quote"].contains(&name);
                match name {
                    _ if is_skipped => index = close,
                    "coop" | "runner" => {
                        let which = if name == "coop" { Macro::Coop } else { Macro::Runner };
                        let first = path_start(tokens, index);
                        let starts_statement =
                            brackets.last().is_none_or(|it| tokens.get(*it) == "{")
                                && matches!(tokens.previous(first), "" | ";" | "{" | "}" | "]");
                        calls.push(Call { which, first, open, close, starts_statement });
                    }
                    _ if is_opaque => index = close,
                    _ => {}
                }
            }
            _ => {}
        }
        index += 1;
    }
    calls
}

pub fn is_name(token: &str) -> bool {
    is_word(token) && !KEYWORDS.contains(&token)
}

fn path_start(tokens: &Tokens, mut index: usize) -> usize {
    while tokens.previous(index) == "::" {
        index -= 1;
        if is_name(tokens.previous(index)) {
            index -= 1;
        }
    }
    index
}

/// The macros that `rustfmt::skip` or `rustfmt::skip::macros(..)` in some attributes leaves alone.
/// `*` is all of them.
pub fn skipped_by<'a>(tokens: &Tokens<'a>, attributes: Range<usize>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for index in attributes {
        match std::array::from_fn(|offset| tokens.get(index + offset)) {
            ["rustfmt", "::", "skip", "::", "macros"] => {
                names.extend(tokens.texts(index + 6..tokens.partner(index + 5)));
            }
            ["rustfmt", "::", "skip", "::", _] => {}
            ["rustfmt", "::", "skip", ..] | ["rustfmt_skip", ..] => names.push("*"),
            _ => {}
        }
    }
    names
}

/// Where the item, statement, field or arm that starts at `index` ends. This may fall short, which
/// does no harm: a stand-in that rustfmt skips is put back as it was.
pub fn item_end(tokens: &Tokens, start: usize) -> usize {
    let (mut index, mut has_commas) = (start, false);
    loop {
        match tokens.get(index) {
            "fn" | "impl" | "trait" | "let" => has_commas = true,
            "," if has_commas => {}
            "" | ";" | "," | ")" | "]" | "}" => return index,
            "{" => return tokens.partner(index),
            _ => {}
        }
        index = tokens.after(index);
    }
}

/// Why a call does not parse.
pub struct Mistake {
    pub token: usize,
    pub message: String,
}

/// Turns the parser's spans into indices of tokens.
pub struct Places {
    first: usize,
    /// Where each token starts. (`Span::byte_range` takes linear time when asked out of order.)
    starts: Vec<LineColumn>,
}

impl Places {
    fn new(tokens: &Tokens, call: Call) -> Self {
        let (mut place, mut byte) = (LineColumn { line: 1, column: 0 }, tokens.end(call.open));
        let start = |index| {
            for letter in tokens.text[byte..tokens.start(index)].chars() {
                place.column += 1;
                if letter == '\n' {
                    place = LineColumn { line: place.line + 1, column: 0 };
                }
            }
            byte = tokens.start(index);
            place
        };
        Self { first: call.open + 1, starts: (call.open + 1..call.close).map(start).collect() }
    }

    /// The token that a span starts with.
    pub fn of(&self, span: Span) -> usize {
        let start = span.start();
        self.first + self.starts.partition_point(|place| *place < start)
    }
}

impl Call {
    /// A `.` with nothing after it. The parser lets that pass, so that an editor can complete it.
    pub fn unfinished_dot(self, tokens: &Tokens) -> Option<usize> {
        (self.open..self.close).find(|dot| {
            tokens.get(*dot) == "."
                && !tokens.previous(*dot).starts_with(|it: char| it == '.' || it.is_ascii_digit())
                && matches!(tokens.get(dot + 1), ";" | "," | ")" | "]" | "}" | "let")
        })
    }

    pub fn parse(self, tokens: &Tokens) -> Result<(Program, Places), Mistake> {
        let places = Places::new(tokens, self);
        let mistake = |error: &syn::Error| Mistake {
            // An error about the end of the input has no place in the text.
            token: error.span().source_text().map_or(self.close, |_| places.of(error.span())),
            message: error.to_string(),
        };
        let inside = &tokens.text[tokens.end(self.open)..tokens.start(self.close)];
        let program = (inside.parse::<TokenStream>().map_err(syn::Error::from))
            .and_then(|stream| coop_syntax::parse(self.which, stream, Cfg::Keep))
            .map_err(|error| mistake(&error))?;
        match program.errors.iter().min_by_key(|error| error.span().start()) {
            Some(error) => Err(mistake(error)),
            None => Ok((program, places)),
        }
    }
}
