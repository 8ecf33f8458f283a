//! Keeps literals as they are.
//!
//! Where rustfmt does not parse a macro's arguments, it trims their lines and indents them afresh, even
//! those inside a string. So while it runs, a mark guards the edges of each such line. A doc comment in
//! a macro's arguments counts as a literal, since that is what the macro gets.

use crate::calls::is_name;
use crate::tokens::{Tokens, comments};
use std::collections::HashMap;
use std::ops::Range;

/// What the configuration asks rustfmt to spell anew.
#[derive(Clone, Copy)]
pub struct Respelled {
    /// Strings are broken into lines, and must keep their values.
    pub strings: bool,
    pub numbers: bool,
    pub docs: bool,
}

struct Literal {
    bytes: Range<usize>,
    is_in_macro: bool,
    is_in_attribute: bool,
}

fn is_doc(comment: &str) -> bool {
    let starts = |words: &[&str]| words.iter().any(|word| comment.starts_with(word));
    starts(&["///", "//!", "/**", "/*!"]) && !starts(&["////", "/***", "/**/"])
}

fn literals(text: &str, respelled: Respelled) -> Vec<Literal> {
    let tokens = Tokens::new(text);
    let (mut literals, mut macro_end, mut attribute_end) = (Vec::new(), 0, 0);
    for index in 0..tokens.len() {
        let (is_in_macro, is_in_attribute) = (index < macro_end, index < attribute_end);
        let mut end = tokens.start(index) - tokens.gap(index).len();
        for (space, comment) in comments(tokens.gap(index)) {
            end += space.len() + comment.len();
            if is_in_macro && is_doc(comment) && !respelled.docs {
                let bytes = end - comment.len()..end;
                literals.push(Literal { bytes, is_in_macro, is_in_attribute: true });
            }
        }
        let (token, last) = (tokens.get(index), tokens.previous(index));
        if token == "!" && is_name(last) {
            let open = index + 1 + usize::from(last == "macro_rules");
            macro_end = macro_end.max(tokens.partner(open) + 1);
        } else if token == "#" {
            let open = index + 1 + usize::from(tokens.get(index + 1) == "!");
            attribute_end = attribute_end.max(tokens.partner(open));
        }
        let is_number = token.starts_with(|it: char| it.is_ascii_digit());
        // rustfmt writes the `"C"` of `extern "C"`, or leaves it out.
        let is_free = last == "extern" && token == "\"C\""
            || respelled.docs && is_in_attribute && tokens.previous(index - 1) == "doc";
        if !is_free && (token.contains(['"', '\'']) || is_number && !respelled.numbers) {
            let bytes = tokens.start(index)..tokens.end(index);
            literals.push(Literal { bytes, is_in_macro, is_in_attribute });
        }
    }
    literals
}

/// The line of a literal of `old` that `new` does not have, if the two differ in their literals.
///
/// Their order is free, since rustfmt sorts items. It may also repeat the attributes of an import.
pub fn changed(old: &str, new: &str, respelled: Respelled) -> Option<usize> {
    if old == new {
        return None;
    }
    let [before, after] = [old, new].map(|text| {
        let mut counts = HashMap::new();
        for Literal { bytes, is_in_attribute, .. } in literals(text, respelled) {
            let spelling = &text[bytes.clone()];
            let string = respelled.strings.then(|| syn::parse_str::<syn::LitStr>(spelling).ok());
            let value = string.flatten().map_or(spelling.into(), |it| format!("{:?}", it.value()));
            counts.entry(value).or_insert((0, bytes.start)).0 += usize::from(!is_in_attribute);
        }
        counts
    });
    let lost = before.iter().filter(|(value, it)| after.get(*value).map(|it| it.0) != Some(it.0));
    let start = lost.map(|(_, it)| it.1).min().or((before.len() != after.len()).then_some(0))?;
    Some(old[..start].matches('\n').count() + 1)
}

/// Two characters that a text does not hold: one that has no width, and one for byte strings.
#[derive(Clone, Copy)]
pub struct Marks([char; 2]);

impl Marks {
    pub fn new(text: &str) -> Option<Self> {
        let kinds = ['\u{2060}'..='\u{2064}', '\u{1}'..='\u{8}'];
        let [unseen, byte] = kinds.map(|mut kind| kind.find(|mark| !text.contains(*mark)));
        Some(Self([unseen?, byte?]))
    }

    /// Marks where each later line of a literal starts, and where any line ends in white space.
    pub fn add(self, text: &str, respelled: Respelled) -> String {
        let (mut marked, mut done) = (String::new(), 0);
        for Literal { bytes, .. } in literals(text, respelled).iter().filter(|it| it.is_in_macro) {
            let literal = &text[bytes.clone()];
            let mark = self.0[usize::from(literal.starts_with('b'))];
            // When it looks for a macro's left edge, rustfmt takes any line that has a comment for code.
            let after = text[bytes.end..].split('\n').next().unwrap_or_default();
            let mut indent = "";
            if literal.starts_with("/*") || after.contains("//") || after.contains("/*") {
                let line = text[..bytes.start].rsplit('\n').next().unwrap_or_default();
                indent = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
            }
            marked += &text[done..bytes.start];
            // The white space after a `\` has no value, and rustfmt may be about to join the lines.
            let (may_join, mut is_joined) = (respelled.strings && literal.starts_with('"'), false);
            for (number, line) in literal.split('\n').enumerate() {
                if number > 0 {
                    marked.extend(["\n", indent]);
                    marked.extend((!is_joined).then_some(mark));
                }
                marked += line;
                is_joined &= line.trim_ascii().is_empty();
                marked.extend((!is_joined && line.ends_with(char::is_whitespace)).then_some(mark));
                is_joined |= may_join && (line.len() - line.trim_end_matches('\\').len()) % 2 == 1;
            }
            done = bytes.end;
        }
        marked + &text[done..]
    }

    /// Takes the marks out, and whatever indentation was put before them.
    pub fn remove(self, text: &str) -> String {
        let lines = text.split_inclusive('\n');
        let lines =
            lines.map(|it| it.trim_start_matches([' ', '\t']).strip_prefix(self.0).unwrap_or(it));
        lines.flat_map(|line| line.split(self.0)).collect()
    }
}
