//! Stand-ins for `using`, `kernel`, `try` and `user` blocks, and for their clauses.

use super::Planner;
use crate::swap::Gap;
use coop_syntax::{Clauses, Handle, KernelBlock, Using};
use std::ops::Range;
use syn::Block;

impl Planner<'_> {
    pub(super) fn using(&mut self, using: &Using, range: Range<usize>) {
        let (tokens, form, open) = (self.tokens, self.begin(), self.open(&using.body));
        let run = self.search(range.start + 2..open, crate::tokens::Tokens::after, |index| {
            tokens.get(index) == "run" && (index + 1 == open || tokens.get(index + 1) == "raises")
        });
        let forward = using.forward.first().map_or(run, |effect| {
            let name = self.places.of(effect.path.segments[0].ident.span());
            name - 1
                - usize::from(effect.dynamic)
                - usize::from(effect.path.leading_colon.is_some())
        });
        let state = self.find(range.start + 1..forward, &["@"]);

        // The parentheses admit a struct literal, and a `!` keeps rustfmt from merging them with more.
        let has_clauses = tokens.after(open) < range.end;
        let fake = if has_clauses { "match if (!" } else { "if (!!!!!" };
        self.swap(form, range.start..range.start + 1, fake, Gap::Keep, Gap::Space);
        if state < forward {
            self.swap(form, state..state + 1, " ^ ", Gap::SpaceOrLine, Gap::Space);
        }
        let mut close = "";
        if forward < run {
            let gaps = [Gap::SpaceOrLine; 2];
            self.swap_after_list(form, forward..forward + 1, " ^ N::<", gaps);
            self.names(form, forward + 1..run);
            close = ">";
        }
        let mut last = run;
        if run + 1 < open {
            let gaps = [Gap::Fold(1), Gap::Space];
            self.swap_after_list(form, run..run + 2, &format!("{close} ^ N::<"), gaps);
            (last, close) = (open, ">");
        }
        let fake = format!("{close}) {{");
        self.swap_after_list(form, last..open + 1, &fake, [Gap::Fold(0), Gap::Keep]);
        self.fit(form);
        self.end_of_body(form, open, range, using.finally.as_ref());
    }

    /// `try` or `user`.
    pub(super) fn handle(&mut self, handle: &Handle, range: Range<usize>) {
        let (form, open) = (self.begin(), self.open(&handle.body));
        let lead = if self.tokens.after(open) < range.end { "match if" } else { "if" };
        if open == range.start + 1 {
            self.swap(form, range.start..open + 1, &format!("{lead} Z {{"), Gap::Keep, Gap::Keep);
        } else {
            self.swap(
                form,
                range.start..range.start + 2,
                &format!("{lead} N::<"),
                Gap::Keep,
                Gap::Space,
            );
            self.swap(form, open..open + 1, "> {", Gap::Fold(0), Gap::Keep);
        }
        self.fit(form);
        self.end_of_body(form, open, range, Some(&handle.clauses));
    }

    pub(super) fn kernel(&mut self, kernel: &KernelBlock, range: Range<usize>) {
        let (form, open) = (self.begin(), range.start + 1);
        let (close, clauses) = (self.tokens.partner(open), self.tokens.partner(range.end - 1));
        self.swap(form, range.start..open + 1, "match if Z {", Gap::Keep, Gap::Keep);
        self.swap(form, close..close + 2, "} else if (!", Gap::Keep, Gap::Space);
        self.swap(form, clauses - 1..clauses + 1, ") {} {", Gap::Space, Gap::Keep);
        self.swap(form, range.end - 1..range.end, "}", Gap::Keep, Gap::Keep);
        self.clauses(&kernel.finally);
    }

    fn open(&self, body: &Block) -> usize {
        self.places.of(body.brace_token.span.open())
    }

    /// What follows the statements of the body that starts at `open`.
    fn end_of_body(
        &mut self,
        form: usize,
        open: usize,
        range: Range<usize>,
        clauses: Option<&Clauses>,
    ) {
        let (close, last) = (self.tokens.partner(open), range.end - 1);
        if close < last {
            self.swap(form, close..self.tokens.partner(last) + 1, "} {", Gap::Keep, Gap::Keep);
            self.swap(form, last..range.end, "}", Gap::Keep, Gap::Keep);
            return clauses.into_iter().for_each(|clauses| self.clauses(clauses));
        }
        // Only an `if` with an `else` may go on one line. Trying that doubles rustfmt's work at each
        // level of a nest, so a block that holds another gets none.
        let is_form = |token| matches!(token, "using" | "try");
        let may_fit = close > open + 1 && !self.tokens.texts(open..close).any(is_form);
        let fake = if may_fit { "} else { Z }" } else { "}" };
        self.swap(form, close..close + 1, fake, Gap::Keep, Gap::Keep);
    }

    pub(super) fn clauses(&mut self, clauses: &Clauses) {
        for clause in &clauses.list {
            let start = self.places.of(clause.span);
            self.heads.insert(start);
            self.head(start..self.find(start..self.tokens.len(), &["=>", "if"]));
        }
    }

    /// A clause's head, as a pattern with one alternative for each part that needs laying out.
    fn head(&mut self, head: Range<usize>) {
        let (tokens, form) = (self.tokens, self.begin());
        let is_typed = matches!(tokens.get(head.start), "raise" | "kill");
        let colon = Some(self.find(head.clone(), &[":"])).filter(|it| is_typed && *it < head.end);
        let state = self.find(colon.unwrap_or(head.start)..head.end, &["@"]);
        let (pattern, ty) = match colon {
            Some(colon) => (head.start + 1..colon, colon + 1..state),
            None if is_typed => (0..0, head.start + 1..state),
            None if tokens.get(head.start) == "return" => (head.start + 1..state, 0..0),
            None if tokens.get(head.start) == "try" => (head.start + 2..state, 0..0),
            None => (0..0, 0..0),
        };
        let parts = [(pattern, "N @ ", ""), (ty, "N::<", ">"), (state + 1..head.end, "N @ ", "")];

        let (mut done, mut lead, mut before) = (head.start, String::new(), Gap::Keep);
        let mut closing = "";
        for (mut part, open, close) in parts {
            part.start += usize::from(!part.is_empty() && tokens.get(part.start) == "|");
            let is_unit = part.len() == 2 && tokens.get(part.start) == "(";
            if part.len() > 1 && !is_unit {
                self.swap(form, done..part.start, &(lead + open), before, Gap::Space);
                (done, lead, closing) = (part.end, format!("{close} | "), close);
                before = if tokens.get(done) == ":" { Gap::Tight } else { Gap::SpaceOrLine };
            }
        }
        if done == head.start {
            self.swap(form, head, "&N", Gap::Keep, Gap::Keep);
        } else if !closing.is_empty() {
            let before = if done == head.end { Gap::Tight } else { before };
            self.swap(form, done..head.end, closing, before, Gap::Keep);
        } else if done < head.end {
            self.swap(form, done..head.end, " | N", before, Gap::Keep);
        }
        self.fit(form);
    }
}
