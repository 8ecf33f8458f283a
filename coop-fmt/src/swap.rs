//! Swaps: λcoop's tokens, and the Rust that stands in for them while rustfmt runs.

use crate::tokens::{Tokens, comments, is_in_word, is_word};
use std::ops::Range;

/// White space to rustc, and never written by rustfmt. One is put inside each stand-in, so if it
/// comes back then rustfmt skipped that code or gave up on it.
pub const WITNESS: char = '\u{b}';

/// What goes between a swap's real tokens and a neighbour.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    /// Whatever rustfmt put there.
    Keep,
    /// Nothing.
    Tight,
    /// One space.
    Space,
    /// rustfmt's line break if it made one, or else nothing.
    TightOrLine,
    /// rustfmt's line break if it made one, or else one space.
    SpaceOrLine,
    /// One space; or a line break, if any such gap of the form has one. The line is then indented
    /// this many levels more than the form's first.
    Fold(usize),
}

pub struct Swap {
    /// The tokens to put back. There may be none.
    pub real: Range<usize>,
    /// Whether the `,` before them is dropped, as a trailing one.
    pub drops_comma: bool,
    /// A mark to write after them.
    pub adds: &'static str,
    /// The Rust, spaced as rustfmt spaces it. Its brackets, `<` and `>` included, pair with those of
    /// other stand-ins. It starts with a closing one, or has a word, a label, `^`, `&` or `->`.
    /// A form's first has two tokens or more, to hold a [`WITNESS`].
    pub fake: String,
    pub before: Gap,
    pub after: Gap,
    /// A number that the swaps of one form share.
    pub form: usize,
}

/// A text with its stand-ins.
pub struct Swapped {
    pub text: String,
    pub sites: Vec<Site>,
}

/// Where a swap was made.
pub struct Site {
    /// What it replaced: its tokens, and any comments beside them that rustfmt could not place.
    pub real: Range<usize>,
    /// The first byte of its stand-in.
    pub fake: usize,
    /// Whether a space was put before the stand-in, and after it, to keep words apart.
    pub pads: [bool; 2],
}

impl Swap {
    /// Whether rustfmt starts a line with the stand-in, however much room there is.
    pub fn starts_item(&self) -> bool {
        self.fake.contains("fn Z()")
    }

    /// How much wider than the real tokens the stand-in is, on one line.
    pub fn excess(&self, tokens: &Tokens) -> isize {
        let spaces = [self.before, self.after]
            .iter()
            .filter(|gap| matches!(gap, Gap::Space | Gap::SpaceOrLine | Gap::Fold(_)))
            .count();
        let width = |index| {
            let is_spaced = index > self.real.start && is_spaced(tokens, index);
            tokens.get(index).len() + usize::from(is_spaced)
        };
        let real = spaces + self.real.clone().map(width).sum::<usize>();
        self.fake.len().cast_signed() - real.cast_signed()
    }

    fn bytes(&self, tokens: &Tokens) -> Range<usize> {
        let Range { start, end } = self.real;
        let takes = |gap, index| gap != Gap::Keep && comments(tokens.gap(index)).next().is_some();
        if self.drops_comma {
            let first = if takes(Gap::Tight, start - 1) {
                tokens.end(start - 2)
            } else {
                tokens.start(start - 1)
            };
            let last = if start < end && takes(self.after, end) {
                tokens.start(end)
            } else {
                tokens.end(end - 1)
            };
            return first..last;
        }
        if start == end {
            let byte =
                if self.before == Gap::Keep { tokens.start(start) } else { tokens.end(start - 1) };
            return byte..byte;
        }
        // rustfmt lays out the comments inside a macro's brackets, whatever their shape.
        let holds = |gap, index| gap != Gap::TightOrLine && takes(gap, index);
        let first =
            if holds(self.before, start) { tokens.end(start - 1) } else { tokens.start(start) };
        first..if holds(self.after, end) { tokens.start(end) } else { tokens.end(end - 1) }
    }
}

/// Whether a space goes before a token, among the few kinds that swaps hold.
pub fn is_spaced(tokens: &Tokens, index: usize) -> bool {
    let (last, next) = (tokens.previous(index), tokens.get(index));
    let is_tight = matches!(next, "!" | ";" | ":" | "," | ")")
        || matches!(last, "::" | "(" | "[")
        || next == "::" && last != "raises"
        || matches!(next, "(" | "[") && matches!(last, "!" | "fn");
    !is_tight
}

/// Makes the swaps, which are in the order of the text.
pub fn apply(tokens: &Tokens, swaps: &[Swap]) -> Swapped {
    let (mut text, mut sites, mut done) = (String::new(), Vec::new(), 0);
    for swap in swaps {
        let bytes = swap.bytes(tokens);
        let real = bytes.start.max(done)..bytes.end.max(done);
        text.push_str(&tokens.text[done..real.start]);
        done = real.end;

        let fake = swap.fake.trim();
        let joins = |letter| is_in_word(letter) || "<>=-&^|!".contains(letter);
        let pads = [text.ends_with(joins), tokens.text[done..].starts_with(joins)];
        text.extend(pads[0].then_some(' '));
        sites.push(Site { real, fake: text.len(), pads });
        let parts = Tokens::new(fake);
        let (first, rest) = fake.split_at(parts.end(0));
        text.push_str(first);
        text.extend((!rest.is_empty()).then_some(WITNESS));
        text.push_str(rest);
        text.extend(pads[1].then_some(' '));
    }
    text.push_str(&tokens.text[done..]);
    Swapped { text, sites }
}

/// Whether rustfmt keeps every token like this one, and keeps them in order.
pub fn is_anchor(token: &str) -> bool {
    is_word(token) || token.starts_with('\'') || matches!(token, "^" | "&" | "->")
}
