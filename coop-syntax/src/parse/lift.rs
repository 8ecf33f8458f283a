//! Finds λcoop's forms among tokens, and replaces each with a placeholder.
//!
//! A list of tokens is read from right to left, so whatever a form contains is already valid Rust
//! when the form's first word is reached.

use super::Parser;
use crate::{Extent, Form, FormId, PLACEHOLDER, StopWord, Unparsed};
use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use std::collections::VecDeque;
use syn::parse::{ParseStream, Parser as _};

/// A position in a list of tokens. Those after it have been lifted, and those before have not.
pub struct Cursor {
    pub before: Vec<TokenTree>,
    pub after: VecDeque<TokenTree>,
    /// The tokens that the current form has taken.
    pub extent: Extent,
}

impl Cursor {
    pub fn new(after: VecDeque<TokenTree>) -> Self {
        let extent = Extent { first: Span::call_site(), last: Span::call_site() };
        Self { before: Vec::new(), after, extent }
    }

    pub fn word_after(&self, index: usize, word: &str) -> bool {
        is_word(self.after.get(index), word)
    }

    pub fn braces_after(&self, index: usize) -> bool {
        is_group(self.after.get(index), Delimiter::Brace)
    }

    /// The position of the body that starts at `index`, after `raises TYPE` if that is there.
    pub fn body_after(&self, index: usize) -> Option<usize> {
        if !self.word_after(index, "raises") {
            return self.braces_after(index).then_some(index);
        }
        let is_const_argument =
            |at: usize| ['<', ','].iter().any(|it| is_mark(self.after.get(at - 1), *it));
        (index + 1..self.after.len())
            .take_while(|at| !is_mark(self.after.get(*at), ';'))
            .find(|at| self.braces_after(*at) && !is_const_argument(*at))
    }

    /// The token `index` places before the nearest one.
    pub fn back(&self, index: usize) -> Option<&TokenTree> {
        self.before.iter().rev().nth(index)
    }

    /// Removes the next `count` tokens.
    pub fn take(&mut self, count: usize) -> TokenStream {
        let count = count.min(self.after.len());
        if let Some(last) = count.checked_sub(1) {
            self.extent.last = self.after[last].span();
        }
        self.after.drain(..count).collect()
    }

    /// Removes the previous `count` tokens.
    pub fn take_back(&mut self, count: usize) -> TokenStream {
        let start = self.before.len().saturating_sub(count);
        if let Some(first) = self.before.get(start) {
            self.extent.first = first.span();
        }
        self.before.drain(start..).collect()
    }

    pub fn insert(
        &mut self,
        trees: impl IntoIterator<Item = TokenTree, IntoIter: DoubleEndedIterator>,
    ) {
        trees.into_iter().rev().for_each(|tree| self.after.push_front(tree));
    }

    /// How many tokens come before the next `;`.
    pub fn statement_len(&self) -> usize {
        self.after.iter().position(|tree| is_mark(Some(tree), ';')).unwrap_or(self.after.len())
    }
}

pub fn is_word(tree: Option<&TokenTree>, word: &str) -> bool {
    matches!(tree, Some(TokenTree::Ident(ident)) if ident == word)
}

pub fn is_mark(tree: Option<&TokenTree>, mark: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

pub fn is_group(tree: Option<&TokenTree>, delimiter: Delimiter) -> bool {
    matches!(tree, Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
}

/// Whether a word is one of Rust's that cannot start a path.
pub fn is_keyword(word: &Ident) -> bool {
    const KEYWORDS: [&str; 33] = [
        "_", "as", "async", "await", "break", "const", "continue", "dyn", "else", "enum", "extern",
        "fn", "for", "if", "impl", "in", "let", "loop", "match", "mod", "move", "mut", "pub",
        "ref", "return", "static", "struct", "trait", "type", "unsafe", "use", "where", "while",
    ];
    KEYWORDS.contains(&word.to_string().as_str())
}

/// Whether a token can start the value after `raise`, `kill` or `using`, and cannot follow a variable.
pub fn starts_value(tree: Option<&TokenTree>) -> bool {
    match tree {
        Some(TokenTree::Ident(word)) => !is_keyword(word) || word == "match",
        Some(TokenTree::Literal(_)) => true,
        other => is_group(other, Delimiter::None),
    }
}

pub fn group(delimiter: Delimiter, stream: TokenStream, span: Span) -> TokenTree {
    let mut group = Group::new(delimiter, stream);
    group.set_span(span);
    group.into()
}

pub fn mark(mark: char, spacing: Spacing, span: Span) -> TokenTree {
    let mut punct = Punct::new(mark, spacing);
    punct.set_span(span);
    punct.into()
}

/// `__coop_form!(7)`, with the given delimiter.
pub fn placeholder(id: FormId, delimiter: Delimiter, span: Span) -> [TokenTree; 3] {
    let index = TokenTree::from(Literal::usize_unsuffixed(id.0));
    [
        Ident::new(PLACEHOLDER, span).into(),
        mark('!', Spacing::Alone, span),
        group(delimiter, index.into(), span),
    ]
}

impl Parser<'_> {
    pub(super) fn lift(&mut self, tokens: TokenStream) -> TokenStream {
        self.lift_changes(tokens.clone()).unwrap_or(tokens)
    }

    /// The lifted tokens, unless there was nothing to lift.
    fn lift_changes(&mut self, tokens: TokenStream) -> Option<TokenStream> {
        let mut changed = false;
        let mut cursor = Cursor::new(VecDeque::new());
        for tree in tokens {
            match transparent(&tree) {
                Some(trees) => {
                    cursor.before.extend(trees);
                    changed = true;
                }
                None => cursor.before.push(tree),
            }
        }
        while let Some(tree) = cursor.before.pop() {
            let lifted = match &tree {
                TokenTree::Group(old) => self.lift_group(old, &cursor).is_some_and(|stream| {
                    cursor.after.push_front(group(old.delimiter(), stream, old.span()));
                    true
                }),
                TokenTree::Ident(word) => self.lift_word(word, &mut cursor),
                TokenTree::Punct(dot) if dot.as_char() == '.' => self.half_typed(dot, &mut cursor),
                _ => false,
            };
            if lifted {
                changed = true;
            } else {
                cursor.after.push_front(tree);
            }
        }
        changed.then(|| cursor.after.into_iter().collect())
    }

    fn lift_group(&mut self, group: &Group, cursor: &Cursor) -> Option<TokenStream> {
        let bang = is_mark(cursor.back(0), '!');
        let is_attribute =
            group.delimiter() == Delimiter::Bracket && is_mark(cursor.back(usize::from(bang)), '#');
        if is_attribute || is_mark(cursor.back(1), '!') && is_word(cursor.back(2), "macro_rules") {
            return None;
        }
        match cursor.back(1) {
            Some(TokenTree::Ident(name))
                if bang && !is_keyword(name) && group.delimiter() != Delimiter::None =>
            {
                self.macro_arguments(name, group)
            }
            _ => self.lift_changes(group.stream()),
        }
    }

    /// Lifts the form that starts with `word`, if there is one.
    fn lift_word(&mut self, word: &Ident, cursor: &mut Cursor) -> bool {
        let is_member = is_mark(cursor.back(0), '.') && !is_mark(cursor.back(1), '.');
        if is_member || is_mark(cursor.back(0), '\'') {
            return false;
        }
        cursor.extent = Extent { first: word.span(), last: word.span() };
        match word.to_string().as_str() {
            "raise" => self.stop(StopWord::Raise, word, cursor),
            "kill" => self.stop(StopWord::Kill, word, cursor),
            "using" => self.using(word, cursor),
            "try" if cursor.body_after(0).is_some() => self.handle(word, cursor),
            "user" if cursor.braces_after(0) && cursor.word_after(1, "with") => {
                self.handle(word, cursor)
            }
            "user" if cursor.braces_after(0) => self.user_without_clauses(word, cursor),
            "user" | "kernel" if cursor.word_after(0, "async") && cursor.word_after(1, "fn") => {
                self.errors.push(syn::Error::new(
                    word.span(),
                    format!("`async` comes first: write `async {word} fn`"),
                ));
                cursor.before.extend(cursor.after.pop_front());
                self.function(word, cursor)
            }
            "kernel" if cursor.braces_after(0) => self.kernel(word, cursor),
            "user" | "kernel" if cursor.word_after(0, "fn") => self.function(word, cursor),
            "user" | "kernel" => self.closure_type(word, cursor),
            "runner" => self.runner_type(word, cursor),
            "effect" => self.effect(word, cursor),
            _ => false,
        }
    }

    /// Lifts `raise` or `kill`, unless it is a name.
    fn stop(&mut self, stop: StopWord, word: &Ident, cursor: &mut Cursor) -> bool {
        let span = word.span();
        // A type or a field may have this name too, with one of λcoop's words after it.
        let follows_name = ["uses", "raises", "kills", "run", "forward", "finally"]
            .iter()
            .any(|next| cursor.word_after(0, next))
            && (starts_value(cursor.after.get(1)) || cursor.braces_after(1));
        let takes_if = is_conditional(cursor);
        if takes_if {
            let advice =
                format!("write `if .. {{ {word} A }} else {{ {word} B }}`, or bind it with `let`");
            let message = format!("`{word}` cannot take an `if`; {advice}");
            self.errors.push(syn::Error::new(span, message));
        }
        let is_form = takes_if || starts_value(cursor.after.front()) && !follows_name;
        if is_form {
            self.forms.stops.push(span);
            cursor.insert([
                Ident::new("break", span).into(),
                mark('\'', Spacing::Joint, span),
                Ident::new(stop.label(), span).into(),
            ]);
        }
        is_form
    }

    /// Puts a block form in the place of its tokens. Its braces let it stand wherever `match` can.
    pub(super) fn place_block(&mut self, form: Form, cursor: &mut Cursor) {
        let span = Span::mixed_site().located_at(cursor.extent.first);
        let id = self.forms.add(form, cursor.extent);
        let inside = placeholder(id, Delimiter::Parenthesis, span).into_iter().collect();
        cursor.insert([group(Delimiter::Brace, inside, span)]);
    }

    /// Parses the tokens that follow the first word of a form, or keeps them with the mistake.
    pub(super) fn form(
        &mut self,
        word: &Ident,
        tokens: TokenStream,
        parse: impl FnOnce(&mut Self, ParseStream) -> syn::Result<Form>,
    ) -> Form {
        (|input: ParseStream| parse(self, input)).parse2(tokens.clone()).unwrap_or_else(|error| {
            let error = super::at(error, Some(word.span()));
            self.errors.push(error.clone());
            Form::Unparsed(Unparsed { tokens, binds: None, error })
        })
    }
}

/// The contents of a `macro_rules!` fragment that is a block, a name or a visibility.
fn transparent(tree: &TokenTree) -> Option<Vec<TokenTree>> {
    let TokenTree::Group(group) = tree else { return None };
    if group.delimiter() != Delimiter::None {
        return None;
    }
    let trees: Vec<_> = group.stream().into_iter().collect();
    match trees.as_slice() {
        [] => Some(trees),
        [only] if is_group(Some(only), Delimiter::Brace) => Some(trees),
        [only] if is_group(Some(only), Delimiter::None) => transparent(only),
        [first] | [first, _] if is_word(Some(first), "pub") => Some(trees),
        _ => None,
    }
}

/// Whether an `if` with an `else` comes next. After a variable, `if` could only start an arm's guard.
fn is_conditional(cursor: &Cursor) -> bool {
    let after = &cursor.after;
    let ends = |at: usize| {
        is_mark(after.get(at), ';')
            || is_mark(after.get(at), '=') && is_mark(after.get(at + 1), '>')
    };
    cursor.word_after(0, "if")
        && (1..after.len()).take_while(|at| !ends(*at)).any(|at| cursor.word_after(at, "else"))
}
