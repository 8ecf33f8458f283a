//! Changes the white space or the literals of a program. It reads tokens with proc-macro2, as the
//! formatter does not.

use crate::literals::LITERALS;
use fastrand::Rng;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use std::ops::Range;

/// The macros whose arguments are laid out. rustfmt may keep the spacing in any other.
const FORMATTED: [&str; 7] = ["coop", "runner", "assert", "assert_eq", "format", "vec", "println"];

struct Token {
    bytes: Range<usize>,
    /// Whether the gap before it is one whose white space should not matter.
    is_free: bool,
}

fn tokens(text: &str) -> Vec<Token> {
    let mut list = Vec::new();
    flatten(text, text.parse().unwrap(), Some(false), &mut list);
    list
}

/// `inside` tells whether this is in one of our macros. It is `None` where spacing is kept.
fn flatten(text: &str, stream: TokenStream, inside: Option<bool>, list: &mut Vec<Token>) {
    let (mut last, mut is_joint) = ([const { String::new() }; 3], false);
    for tree in stream {
        let bytes = tree.span().byte_range();
        if text[bytes.start..].starts_with("//") || text[bytes.start..].starts_with("/*") {
            continue;
        }
        let is_free = inside == Some(true) && !is_joint;
        is_joint = matches!(&tree, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
        // With a space after it, the dot in `1.max(2)` would be part of the number.
        is_joint |=
            &text[bytes.clone()] == "." && last[2].starts_with(|it: char| it.is_ascii_digit());
        let word = if let TokenTree::Group(group) = &tree {
            let is_call = last[2] == "!" && last[1].starts_with(char::is_alphabetic);
            let is_ours = is_call && FORMATTED[..2].contains(&&*last[1]);
            let is_attribute =
                group.delimiter() == Delimiter::Bracket && last[1..].contains(&"#".into());
            let is_kept = last[0] == "macro_rules"
                || is_attribute
                || is_call && !FORMATTED.contains(&&*last[1]);
            if is_kept && is_call {
                // So is the spacing of its path.
                let has_colon = |token: &Token| &text[token.bytes.clone()] == ":";
                let mut start = list.len() - 2;
                while start > 2 && has_colon(&list[start - 1]) && has_colon(&list[start - 2]) {
                    start -= 3;
                }
                list[start + 1..].iter_mut().for_each(|token| token.is_free = false);
            }
            let inside = inside.filter(|_| !is_kept).map(|inside| inside || is_ours);
            list.push(Token { bytes: bytes.start..bytes.start + 1, is_free: is_free && !is_kept });
            flatten(text, group.stream(), inside, list);
            list.push(Token { bytes: bytes.end - 1..bytes.end, is_free: inside == Some(true) });
            String::new()
        } else {
            list.push(Token { bytes, is_free });
            tree.to_string()
        };
        last.rotate_left(1);
        last[2] = word;
    }
}

/// Replaces each gap that has no comment and no empty line, in our macros.
fn replace_gaps(text: &str, mut new: impl FnMut(&str, bool) -> String) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for Token { bytes, is_free } in tokens(text) {
        let gap = &text[done..bytes.start];
        if is_free && gap.trim().is_empty() && gap.matches('\n').count() < 2 {
            let is_bracket = |letter| "()[]{},;".contains(letter);
            let may_close =
                result.ends_with(is_bracket) || text[bytes.clone()].starts_with(is_bracket);
            result += &new(gap, may_close || gap.is_empty());
        } else {
            result += gap;
        }
        result += &text[bytes.clone()];
        done = bytes.end;
    }
    result + &text[done..]
}

pub fn respace(text: &str, rng: &mut Rng) -> String {
    let gaps = ["", " ", " ", "   ", "\t", "\n", "\n\t", "\n             "];
    // Some programs end up on as few lines as they can.
    let end = if rng.u8(..4) == 0 { 2 } else { gaps.len() };
    replace_gaps(text, |_, may_close| gaps[rng.usize(usize::from(!may_close)..end)].to_owned())
}

/// Puts a numbered comment in about one gap in forty.
pub fn add_comments(text: &str, rng: &mut Rng) -> String {
    let mut count = 0;
    replace_gaps(text, |gap, _| {
        count += 1;
        match rng.u8(..120) {
            0 => format!(" /* é{count} */ "),
            1 => format!(" // é{count}\n"),
            2 => format!("\n// é{count}\n"),
            _ => gap.to_owned(),
        }
    })
}

/// Replaces about half of the strings and numbers in our macros with literals that span lines.
pub fn add_literals(text: &str, rng: &mut Rng) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for Token { bytes, is_free } in tokens(text) {
        let is_literal =
            text[bytes.clone()].starts_with(|it: char| it == '"' || it.is_ascii_digit());
        let before = text[..bytes.start].trim_end();
        let is_value = !before.ends_with(['.', '-']) && !before.ends_with("extern");
        if is_free && is_literal && is_value && rng.bool() {
            let is_wrapped = text[bytes.end..].starts_with([';', ',', ')']) && rng.bool();
            let (open, close) = if is_wrapped { ("other! { ", " }") } else { ("", "") };
            result.extend([
                &text[done..bytes.start],
                open,
                LITERALS[rng.usize(..LITERALS.len())],
                close,
            ]);
            done = bytes.end;
        }
    }
    result + &text[done..]
}

/// The tokens that rustfmt neither adds nor removes, and the words of the comments.
pub fn content(text: &str) -> [Vec<&str>; 2] {
    let (mut code, mut comments, mut done) = (Vec::new(), Vec::new(), 0);
    for Token { bytes, .. } in tokens(text) {
        comments.extend(text[done..bytes.start].split_whitespace());
        done = bytes.end;
        code.extend(Some(&text[bytes]).filter(|token| !",;{}".contains(token)));
    }
    comments.extend(text[done..].split_whitespace());
    [code, comments]
}
