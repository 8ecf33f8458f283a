//! Text as a flat list of tokens.
//!
//! proc-macro2 would turn doc comments into attributes, and refuses half a file. Here every comment
//! is part of the gap between two tokens, and any text can be read.

use std::ops::Range;

/// The tokens of a text. A mark is one character, but for `::`, `->` and `=>`.
pub struct Tokens<'a> {
    pub text: &'a str,
    list: Vec<Token>,
    /// Whether the text ends inside a literal or a block comment.
    pub is_cut_short: bool,
}

struct Token {
    bytes: Range<usize>,
    /// The other bracket of a pair. Any other token is its own partner.
    partner: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let (mut list, mut open) = (Vec::<Token>::new(), Vec::new());
        let mut start = shebang(text).len();
        while let Some(first) = text[start..].chars().next() {
            if is_space(first) {
                start += first.len_utf8();
                continue;
            }
            let rest = &text[start..];
            let is_comment = rest.starts_with("//") || rest.starts_with("/*");
            let Some(len) = (if is_comment { comment_len(rest) } else { token_len(rest) }) else {
                return Self { text, list, is_cut_short: true };
            };
            if !is_comment {
                let (index, mut partner) = (list.len(), list.len());
                if matches!(first, '(' | '[' | '{') {
                    open.push(index);
                } else if matches!(first, ')' | ']' | '}') {
                    partner = open.pop().unwrap_or(index);
                    list.get_mut(partner).into_iter().for_each(|open| open.partner = index);
                }
                list.push(Token { bytes: start..start + len, partner });
            }
            start += len;
        }
        Self { text, list, is_cut_short: false }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// A token's text, which is empty past the end.
    pub fn get(&self, index: usize) -> &'a str {
        self.list.get(index).map_or("", |token| &self.text[token.bytes.clone()])
    }

    /// The text of the token before one, which is empty before the start.
    pub fn previous(&self, index: usize) -> &'a str {
        self.get(index.wrapping_sub(1))
    }

    pub fn texts(&self, range: Range<usize>) -> impl Iterator<Item = &'a str> {
        range.map(|index| self.get(index))
    }

    pub fn start(&self, index: usize) -> usize {
        self.list.get(index).map_or(self.text.len(), |token| token.bytes.start)
    }

    pub fn end(&self, index: usize) -> usize {
        self.list.get(index).map_or(self.text.len(), |token| token.bytes.end)
    }

    /// The white space and comments before a token.
    pub fn gap(&self, index: usize) -> &'a str {
        &self.text[index.checked_sub(1).map_or(0, |last| self.end(last))..self.start(index)]
    }

    pub fn partner(&self, index: usize) -> usize {
        self.list.get(index).map_or(index, |token| token.partner)
    }

    /// The token after one, or after the group that it opens.
    pub fn after(&self, index: usize) -> usize {
        self.partner(index).max(index) + 1
    }

    /// Likewise in a type, where `<` opens a group too.
    pub fn after_in_type(&self, mut index: usize) -> usize {
        let mut depth = 0;
        loop {
            match self.get(index) {
                "<" => depth += 1,
                ">" => depth -= 1,
                _ => {}
            }
            index = self.after(index);
            if depth <= 0 || index >= self.len() {
                return index;
            }
        }
    }

    /// The token after any outer attributes that start at `index`.
    pub fn after_attributes(&self, mut index: usize) -> usize {
        while self.get(index) == "#" {
            index = self.after(index + 1);
        }
        index
    }
}

/// The comments in a gap, each with the white space before it.
pub fn comments(mut gap: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (space, rest) = gap.split_at(gap.find('/')?);
        let comment;
        (comment, gap) = rest.split_at(comment_len(rest)?);
        Some((space, comment))
    })
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_in_word)
}

/// The first line of a script.
pub fn shebang(text: &str) -> &str {
    match text.strip_prefix("#!") {
        Some(rest) if !rest.trim_start().starts_with('[') => text.lines().next().unwrap_or(text),
        _ => "",
    }
}

fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200e}' | '\u{200f}')
}

pub fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || !letter.is_ascii() && !is_space(letter)
}

fn word_len(text: &str) -> usize {
    text.find(|letter| !is_in_word(letter)).unwrap_or(text.len())
}

fn comment_len(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let (mut depth, mut len) = (1, 2);
    while depth > 0 {
        let pair = text.as_bytes().get(len..len + 2)?;
        let change = i32::from(pair == b"/*") - i32::from(pair == b"*/");
        depth += change;
        len += if change == 0 { 1 } else { 2 };
    }
    Some(len)
}

fn token_len(text: &str) -> Option<usize> {
    let (word, rest) = text.split_at(word_len(text));
    let hashes = || &rest[..rest.find(|letter| letter != '#').unwrap_or(rest.len())];
    let literal = match (word, rest.as_bytes().first()) {
        ("r" | "br" | "cr", Some(b'"' | b'#')) if rest[hashes().len()..].starts_with('"') => {
            let quote = format!("\"{}", hashes());
            rest[quote.len()..].find(&quote)? + 2 * quote.len()
        }
        ("r", Some(b'#')) => 1,
        ("" | "b" | "c", Some(b'"')) | ("b", Some(b'\'')) => quoted_len(rest)?,
        ("", Some(b'\'')) => {
            let mut letters = rest.chars().skip(1);
            let is_letter = letters.next() == Some('\\') || letters.next() == Some('\'');
            if is_letter { quoted_len(rest)? } else { 1 }
        }
        ("", _) => return Some(1 + usize::from(matches!(rest.get(..2), Some("::" | "->" | "=>")))),
        _ => 0,
    };
    // A literal's suffix, or the name of a lifetime or a raw identifier.
    Some(word.len() + literal + word_len(&rest[literal..]))
}

/// The length of a literal that starts with its quote.
fn quoted_len(text: &str) -> Option<usize> {
    let (bytes, mut len) = (text.as_bytes(), 1);
    while *bytes.get(len)? != bytes[0] {
        len += if bytes[len] == b'\\' { 2 } else { 1 };
    }
    Some(len + 1)
}
