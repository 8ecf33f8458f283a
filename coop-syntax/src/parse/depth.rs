//! The limit on nesting, which keeps every recursive stage inside the compiler's stack.

use crate::PLACEHOLDER;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::{Error, Result};

/// How many levels of brackets and prefix operators may be open at once.
const LEVELS: usize = 200;
/// How many links of a chain such as `a + b + c` or `a.b().c()` count as one level.
const LINKS: usize = 12;

/// Estimates from above how deep the syntax tree of `tokens` is, and refuses one that is too deep.
/// As this alone sees every token, it also refuses the name of placeholders.
pub fn check(tokens: TokenStream) -> Result<()> {
    let mut pending = vec![(tokens, 0)];
    while let Some((tokens, base)) = pending.pop() {
        let mut run = Run::default();
        for tree in tokens {
            if run.ends_before(&tree) {
                std::mem::take(&mut run).close(base, &mut pending);
            }
            let word =
                if let TokenTree::Ident(word) = &tree { word.to_string() } else { String::new() };
            if word == PLACEHOLDER {
                return Err(Error::new(tree.span(), "this name is reserved for the macros"));
            }
            run.add(&tree, &word);
            if base + run.links() + run.levels * LINKS > LEVELS * LINKS {
                let advice = "move part of it into a function or a `let`";
                return Err(Error::new(
                    tree.span(),
                    format!("this is nested more than {LEVELS} levels deep; {advice}"),
                ));
            }
        }
        run.close(base, &mut pending);
    }
    Ok(())
}

/// Tokens that may belong to one expression, type or pattern.
#[derive(Default)]
struct Run {
    /// Prefixes that are open. Each makes a parser recurse.
    levels: usize,
    /// Those of them that only a binary operator or a comma need close: `-`, `!`, `*` and `&`.
    unary: usize,
    /// Those that may hold a comma: `<` and closures.
    angles: usize,
    bars: usize,
    /// Infix operators. Each makes the tree deeper.
    infix: usize,
    /// Postfix operators, which do so too: on the current operand, and the most on any earlier one.
    postfix: usize,
    longest: usize,
    last: Last,
    /// Each group, and the levels open where it stands.
    groups: Vec<(TokenStream, usize)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Last {
    #[default]
    Operator,
    Name,
    Operand,
    Braces,
    /// The first half of `<<` after a literal or a group.
    Shift,
    /// The second half of `<<` after a name, which may open two types.
    MaybeShift,
    /// A mark that joins the next.
    Joint(char),
}

impl Run {
    fn ends_before(&self, tree: &TokenTree) -> bool {
        match tree {
            TokenTree::Punct(mark) => match mark.as_char() {
                ';' => true,
                ',' => self.angles == 0 && self.bars.is_multiple_of(2),
                '>' => self.last == Last::Joint('='),
                '#' => self.last == Last::Braces,
                _ => false,
            },
            TokenTree::Ident(word) => {
                self.last == Last::Braces && word != "else" && word != "as" && word != "in"
            }
            _ => false,
        }
    }

    /// Adds a token, whose text is `word` if it is one.
    fn add(&mut self, tree: &TokenTree, word: &str) {
        let after_operand = matches!(self.last, Last::Name | Last::Operand | Last::Braces);
        self.last = match tree {
            TokenTree::Group(group) => {
                self.postfix += usize::from(after_operand);
                self.groups.push((group.stream(), self.levels + 1));
                if group.delimiter() == Delimiter::Brace { Last::Braces } else { Last::Operand }
            }
            TokenTree::Literal(_) => {
                self.close_angles(if self.last == Last::MaybeShift { 2 } else { 0 });
                Last::Operand
            }
            TokenTree::Ident(_) => match word {
                "return" | "break" | "yield" | "become" | "raise" | "kill" | "match" | "while"
                | "for" | "let" | "impl" | "dyn" | "using" | "box" | "mod" | "fn" | "trait" => {
                    self.open()
                }
                "if" if self.last != Last::Joint('e') => self.open(),
                "else" => {
                    self.infix += 2;
                    Last::Joint('e')
                }
                "as" => {
                    self.infix += 1;
                    Last::Operator
                }
                "mut" | "const" | "raw" | "move" | "async" | "static" | "in" | "if" => {
                    Last::Operator
                }
                _ if self.last == Last::Joint('\'') => Last::Operator,
                _ => Last::Name,
            },
            TokenTree::Punct(mark) => {
                self.mark(mark.as_char(), after_operand);
                match (mark.as_char(), mark.spacing()) {
                    ('?', _) => Last::Operand,
                    ('<', Spacing::Joint) if self.last == Last::Operand => Last::Shift,
                    ('<', Spacing::Alone) if self.last == Last::Joint('<') => Last::MaybeShift,
                    (mark, Spacing::Joint) if !after_operand && "&|".contains(mark) => {
                        Last::Operator
                    }
                    (mark, Spacing::Joint) => Last::Joint(mark),
                    (_, Spacing::Alone) => Last::Operator,
                }
            }
        };
    }

    fn links(&self) -> usize {
        self.infix + self.longest.max(self.postfix)
    }

    fn close_angles(&mut self, count: usize) {
        self.levels = self.levels.saturating_sub(2 * count);
        self.angles = self.angles.saturating_sub(count);
    }

    fn open(&mut self) -> Last {
        self.levels += 1;
        self.unary = 0;
        Last::Operator
    }

    fn mark(&mut self, mark: char, after_operand: bool) {
        let doubles = self.last == Last::Joint(mark) && "&|".contains(mark);
        match mark {
            '\'' | '#' | ',' | ';' => {}
            _ if doubles => {}
            '-' | '!' | '*' | '&' if !after_operand => {
                self.levels += 1;
                self.unary += 1;
            }
            // A type takes the parser about twice the stack of an expression. A shift opens none, and
            // no more does a `<` after a literal or a group.
            '<' if self.last == Last::Name || !after_operand && self.last != Last::Shift => {
                self.levels += 2;
                self.angles += 1;
                self.unary = 0;
            }
            '>' if self.angles > 0 && self.last != Last::Joint('-') => self.close_angles(1),
            '|' if !after_operand || !self.bars.is_multiple_of(2) => {
                self.bars += 1;
                self.levels += self.bars % 2;
            }
            '>' if self.last == Last::Joint('-') => _ = self.open(),
            '.' if self.last == Last::Joint('.') => _ = self.open(),
            '=' if !matches!(self.last, Last::Joint('=' | '!')) => _ = self.open(),
            '@' => _ = self.open(),
            '.' | '?' | ':' => self.postfix += 1,
            _ => {
                self.levels = self.levels.saturating_sub(std::mem::take(&mut self.unary));
                self.longest = self.longest.max(std::mem::take(&mut self.postfix));
                self.infix += 1;
            }
        }
    }

    /// A group at the start of a chain lies under all of its links.
    fn close(self, base: usize, pending: &mut Vec<(TokenStream, usize)>) {
        let base = base + self.links();
        pending
            .extend(self.groups.into_iter().map(|(group, levels)| (group, base + levels * LINKS)));
    }
}
