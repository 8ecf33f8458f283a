//! Templates of Rust code, with the syntax of `quote!`.
//!
//! `quote!` compiles to a call for each token, and this crate has so many that those calls would be the
//! largest part of a user's clean build. Here a template compiles to its text and a call for each hole.
//! The text is split into tokens when the template is filled.

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt as _};
use std::mem::{replace, take};

/// Hygienic tokens that are located at a span. Errors then point at the user's code, while lints see that
/// the code came from a macro.
macro_rules! q {
    ($span:expr => $($tokens:tt)*) => { spanned!($crate::at($span) => $($tokens)*) };
}

/// Tokens that have the span of the macro's call, as those of `quote!` do.
macro_rules! plain {
    ($($tokens:tt)*) => { spanned!(proc_macro2::Span::call_site() => $($tokens)*) };
}

/// Tokens that have exactly this span, as those of `quote_spanned!` do.
macro_rules! spanned {
    ($span:expr => $($tokens:tt)*) => {{
        let template = &mut $crate::template::Template::new($span, stringify!($($tokens)*));
        holes!(template $($tokens)*);
        template.finish()
    }};
}

/// Fills the holes among some tokens. It shows each token to `fill!` with one before it and two after.
macro_rules! holes {
    ($template:ident $($tokens:tt)*) => {
        windows! {
            $template
            (@ @ @ $($tokens)*) (@ @ $($tokens)* @) (@ $($tokens)* @ @) ($($tokens)* @ @ @)
        }
    };
}

macro_rules! windows {
    ($template:ident ($($a:tt)*) ($($b:tt)*) ($($c:tt)*) ($($d:tt)*)) => {
        $(fill! { $a $b $c $d $template })*
    };
}

/// Fills the hole that the second token is, or those inside it.
macro_rules! fill {
    (# $value:ident $c:tt $d:tt $template:ident) => { $template.put(&$value); };
    (# (#$list:ident) * $d:tt $template:ident) => { list!($template $list Nowhere); };
    (# (#$list:ident,) * $d:tt $template:ident) => { list!($template $list After); };
    (# (#$list:ident) , * $template:ident) => { list!($template $list Between); };
    (# ($($each:tt)*) * $d:tt $template:ident) => {
        $template.put(&quote::quote_spanned!($template.span => #($($each)*)*));
    };
    (# ($($each:tt)*) $separator:tt * $template:ident) => {
        $template.put(&quote::quote_spanned!($template.span => #($($each)*)$separator*));
    };
    ($a:tt ($($inner:tt)+) $c:tt $d:tt $template:ident) => { holes!($template $($inner)*); };
    ($a:tt [$($inner:tt)+] $c:tt $d:tt $template:ident) => { holes!($template $($inner)*); };
    ($a:tt {$($inner:tt)+} $c:tt $d:tt $template:ident) => { holes!($template $($inner)*); };
    ($($other:tt)*) => {};
}

macro_rules! list {
    ($template:ident $list:ident $commas:ident) => {{
        #[allow(unused_imports)]
        use $crate::template::{Consumed as _, Lent as _};
        $template.list($list.members_of_list(), $crate::template::Commas::$commas);
    }};
}

/// The pattern for a byte of a word or a number.
macro_rules! word {
    () => { b'a'..=b'z' | b'_' | b'A'..=b'Z' | b'0'..=b'9' };
}

/// The tokens of each of some nodes. To `collect` them would compile to ten times the code.
pub fn concat(nodes: impl Iterator<Item: ToTokens>) -> TokenStream {
    let mut tokens = TokenStream::new();
    tokens.append_all(nodes);
    tokens
}

/// An iterator, which a repetition consumes.
pub trait Consumed: Iterator + Sized {
    fn members_of_list(self) -> Self {
        self
    }
}

impl<I: Iterator> Consumed for I {}

/// A slice, which a repetition borrows.
pub trait Lent<T> {
    fn members_of_list(&self) -> std::slice::Iter<'_, T>;
}

impl<T> Lent<T> for [T] {
    fn members_of_list(&self) -> std::slice::Iter<'_, T> {
        self.iter()
    }
}

/// Where a list has commas.
#[derive(Clone, Copy)]
pub enum Commas {
    Nowhere,
    Between,
    After,
}

/// A template that is being filled, from left to right.
pub struct Template {
    pub span: Span,
    text: &'static str,
    /// How much of the text has been written.
    done: usize,
    /// The tokens so far of the innermost open group, and those of the groups around it.
    tokens: TokenStream,
    outer: Vec<TokenStream>,
}

impl Template {
    pub fn new(span: Span, text: &'static str) -> Self {
        Self { span, text, done: 0, tokens: TokenStream::new(), outer: Vec::new() }
    }

    /// Fills the next hole.
    pub fn put(&mut self, value: &impl ToTokens) {
        self.write_to_hole();
        value.to_tokens(&mut self.tokens);
    }

    /// Fills the next hole, which is a repetition.
    pub fn list(&mut self, members: impl Iterator<Item: ToTokens>, commas: Commas) {
        self.write_to_hole();
        let mut is_first = true;
        for member in members {
            if !replace(&mut is_first, false) && !matches!(commas, Commas::Nowhere) {
                self.mark(b',', Spacing::Alone);
            }
            member.to_tokens(&mut self.tokens);
        }
        if !is_first && matches!(commas, Commas::After) {
            self.mark(b',', Spacing::Alone);
        }
    }

    pub fn finish(&mut self) -> TokenStream {
        self.write_to_hole();
        take(&mut self.tokens)
    }

    /// Writes the text before the next hole, and steps over that.
    fn write_to_hole(&mut self) {
        let (text, length) = (self.text.as_bytes(), self.text.len());
        while self.done < length {
            let start = self.done;
            self.done += 1;
            match text[start] {
                b' ' | b'\n' => {}
                b'(' | b'[' | b'{' => self.outer.push(take(&mut self.tokens)),
                b')' => self.close(Delimiter::Parenthesis),
                b']' => self.close(Delimiter::Bracket),
                b'}' => self.close(Delimiter::Brace),
                b'#' => match hole_end(text, self.done) {
                    Some(end) => return self.done = end,
                    None => self.mark(b'#', Spacing::Alone),
                },
                first @ (word!() | b'"') => {
                    self.done = token_end(text, start);
                    let token = &self.text[start..self.done];
                    match (first, text[self.done - 1]) {
                        (b'0'..=b'9', _) | (_, b'"' | b'#') => self.literal(token),
                        _ => self.tokens.append(Ident::new(token, self.span)),
                    }
                }
                mark => {
                    let next = if self.done < length { text[self.done] } else { b' ' };
                    self.mark(mark, spacing(mark, next));
                }
            }
        }
    }

    fn literal(&mut self, text: &str) {
        let mut literal: Literal = text.parse().expect("a template holds only Rust's tokens");
        literal.set_span(self.span);
        self.tokens.append(literal);
    }

    fn mark(&mut self, mark: u8, spacing: Spacing) {
        let mut mark = Punct::new(mark as char, spacing);
        mark.set_span(self.span);
        self.tokens.append(mark);
    }

    fn close(&mut self, delimiter: Delimiter) {
        let inner = replace(&mut self.tokens, self.outer.pop().unwrap_or_default());
        let mut group = Group::new(delimiter, inner);
        group.set_span(self.span);
        self.tokens.append(group);
    }
}

/// The end of the word, number, string or single byte at `start`. A template has no other kind of literal, and
/// no raw identifier. Cargo does not optimise a macro, so this avoids the layers of calls in iterators.
fn token_end(text: &[u8], start: usize) -> usize {
    let (mut end, length) = (start, text.len());
    while end < length && matches!(text[end], word!()) {
        end += 1;
    }
    if end == start {
        return if text[start] == b'"' { string_end(text, start + 1, None) } else { start + 1 };
    }
    if end == start + 1 && text[start] == b'r' {
        let hashes = text[end..].iter().take_while(|byte| **byte == b'#').count();
        if text.get(end + hashes) == Some(&b'"') {
            return string_end(text, end + hashes + 1, Some(hashes));
        }
    }
    end
}

/// The end of a string whose contents start at `at`. If it is raw, it has so many `hashes`.
fn string_end(text: &[u8], mut at: usize, hashes: Option<usize>) -> usize {
    let count = hashes.unwrap_or(0);
    while text[at] != b'"' || text[at + 1..][..count].iter().any(|byte| *byte != b'#') {
        at += if text[at] == b'\\' && hashes.is_none() { 2 } else { 1 };
    }
    at + 1 + count
}

/// The end of the hole, if there is one, whose `#` comes just before `at`.
fn hole_end(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        match if at < text.len() { text[at] } else { b'#' } {
            b' ' | b'\n' => at += 1,
            b'(' => break,
            word!() => return Some(token_end(text, at)),
            _ => return None,
        }
    }
    let mut depth = 0;
    loop {
        match text[at] {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'*' if depth == 0 => return Some(at + 1),
            _ => {}
        }
        at = token_end(text, at);
    }
}

/// Whether a mark and the next byte are parts of one operator or lifetime.
fn spacing(mark: u8, next: u8) -> Spacing {
    match (mark, next) {
        (b'\'', _) | (b'-' | b'=', b'>') => Spacing::Joint,
        (b':' | b'&' | b'|' | b'.' | b'<' | b'>', _) if next == mark => Spacing::Joint,
        (b'=' | b'!' | b'<' | b'>' | b'.' | b'&' | b'|', b'=')
        | (b'+' | b'-' | b'*' | b'/' | b'%' | b'^', b'=') => Spacing::Joint,
        _ => Spacing::Alone,
    }
}

#[cfg(test)]
mod tests {
    /// The printed tokens show each mark's spacing too.
    macro_rules! assert_as_quoted {
        ($($tokens:tt)*) => {
            assert_eq!(plain!($($tokens)*).to_string(), quote::quote!($($tokens)*).to_string())
        };
    }

    #[test]
    fn text_gives_the_tokens_that_quote_gives() {
        assert_as_quoted!();
        assert_as_quoted!(
            fn r<'a, T: ?Sized>(_: &'a [u8; 0x1f]) -> Vec<Vec<T>> {
                'b: { x.0 }
            }
        );
        assert_as_quoted!(a::<_>::b && c || !d != e, ..=, .., <<=, >=, +=, => $x @ & &y | |z| -1u8 < <);
        assert_as_quoted!("é #a (\" \\" r"\" r#"a"b"# r ""
            /// "#(a)* )
            #![a] #[b()] {} # []
        );
    }

    #[test]
    fn holes_are_filled_as_quote_fills_them() {
        let (a, r, none) = (plain!(x + 1), "text", None::<u8>);
        let (list, empty) = (vec![1u8, 2], [0u8; 0]);
        assert_as_quoted!(#a #r(#none [#a { #r }] #a) #[doc = #r] #a::<#a>*#a);
        assert_as_quoted!(#(#list)* (#(#list,)*) #(#list),* * #(#empty)* #(#empty,)* #(#empty),* #r);
        assert_as_quoted!(#(f(*#list, ")", #a);)* #a #(#list: #list)+* #(#list)::* #r);
    }

    #[test]
    fn a_repetition_consumes_an_iterator() {
        let odd = (1u8..4).step_by(2);
        assert_eq!(plain!([#(#odd),*]).to_string(), "[1u8 , 3u8]");
    }
}
