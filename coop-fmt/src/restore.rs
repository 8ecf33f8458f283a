//! Puts λcoop's tokens back into what rustfmt made of their stand-ins.

use crate::swap::{Gap, Site, Swap, Swapped, WITNESS, is_anchor, is_spaced};
use crate::tokens::{Tokens, comments};
use std::collections::HashMap;
use std::ops::Range;

/// What the swaps of one form decide together.
#[derive(Default)]
struct Form {
    /// Whether rustfmt left its last stand-in as it was.
    is_untouched: bool,
    is_folded: bool,
    /// Where it starts in the result.
    start: Option<usize>,
}

/// The formatted text, or else a token of the source whose stand-in cannot be found whole. `unit` is
/// one level of indentation.
pub fn restore(
    source: &Tokens,
    swaps: &[Swap],
    swapped: &Swapped,
    formatted: &str,
    unit: &str,
) -> Result<String, usize> {
    let output = Tokens::new(formatted);
    let mut places = Vec::new();
    locate(swaps, swapped, &output, &mut places).ok_or_else(|| swaps[places.len()].real.start)?;
    let mut forms: HashMap<usize, Form> = HashMap::new();
    for ((swap, site), place) in swaps.iter().zip(&swapped.sites).zip(&places) {
        let first = place.start + usize::from(swap.starts_item());
        let has_line = (first..place.end).any(|index| output.gap(index).contains('\n'));
        let comment = comments_before(source, swap, site).contains("//");
        let folds = matches!(swap.before, Gap::Fold(_)) || matches!(swap.after, Gap::Fold(_));
        forms.entry(swap.form).or_default().is_folded |= folds && (has_line || comment);
    }

    let mut writer = Writer { text: String::new(), unit };
    let (mut done, mut pending, mut last_form) = (0, Gap::Keep, 0);
    let mut padded = false;
    let ends = swaps.iter().zip(&swapped.sites).zip(&places).map(Some).chain([None]);
    for next in ends {
        // What lies between two stand-ins: a gap, or tokens with a gap on each side.
        let until = next.map_or(output.len(), |(_, place)| place.start);
        let mut gap = output.gap(done);
        if std::mem::take(&mut padded) {
            gap = gap.strip_prefix(' ').unwrap_or(gap);
        }
        if done < until {
            writer.gap(gap, pending, forms.get(&last_form));
            writer.text.push_str(&formatted[output.start(done)..output.end(until - 1)]);
            (gap, pending) = (output.gap(until), Gap::Keep);
        }
        let Some(((swap, site), place)) = next else {
            writer.gap(gap, pending, forms.get(&last_form));
            break;
        };

        let form = forms.entry(swap.form).or_default();
        if place.len() > 1 {
            form.is_untouched = output.gap(place.start + 1).contains(WITNESS);
        }
        if swap.starts_item() && swap.before != Gap::Keep {
            // The form goes on where its stand-in starts a line.
            let start = source.end(swap.real.start - 1).min(site.real.start);
            gap = if form.is_untouched { &source.text[start..site.real.start] } else { "" };
        }
        if form.is_untouched {
            let gap = gap.strip_suffix(' ').filter(|_| site.pads[0]).unwrap_or(gap);
            writer.gap(gap, pending, forms.get(&last_form));
            writer.text.push_str(&source.text[site.real.clone()]);
            (pending, padded) = (Gap::Keep, site.pads[1]);
        } else {
            if pending != Gap::Keep && swap.before != Gap::Tight {
                writer.gap(gap, pending, forms.get(&last_form));
            } else {
                writer.gap(gap, swap.before, Some(form));
            }
            let form = forms.entry(swap.form).or_default();
            form.start.get_or_insert(writer.text.len());
            writer.real(source, swap, site, form);
            pending = swap.after;
        }
        (done, last_form) = (place.end, swap.form);
    }
    Ok(writer.text)
}

/// Lists the tokens of rustfmt's output that each stand-in became, up to one that is missing.
///
/// One that starts by closing a bracket is found from where the bracket opened. Any other has an
/// anchor, and the `n`th token like that in the input is the `n`th in the output.
fn locate(
    swaps: &[Swap],
    swapped: &Swapped,
    output: &Tokens,
    places: &mut Vec<Range<usize>>,
) -> Option<()> {
    let fakes: Vec<_> = swaps.iter().map(|swap| Tokens::new(&swap.fake)).collect();
    let anchor = |fake: &Tokens| fake.texts(0..fake.len()).position(is_anchor);
    let mut anchors: HashMap<&str, [Vec<usize>; 2]> =
        fakes.iter().filter_map(|fake| Some((fake.get(anchor(fake)?), <_>::default()))).collect();
    let input = Tokens::new(&swapped.text);
    for (side, tokens) in [&input, output].into_iter().enumerate() {
        for index in (0..tokens.len()).filter(|index| is_anchor(tokens.get(*index))) {
            if let Some(lists) = anchors.get_mut(tokens.get(index)) {
                lists[side].push(index);
            }
        }
    }

    let mut open = Vec::new();
    for (fake, site) in fakes.iter().zip(&swapped.sites) {
        let is_trailing_comma = |index| output.get(index) == "," && output.get(index + 1) == ">";
        let start = if matches!(fake.get(0), ")" | "}" | ">") {
            let close = output.after_in_type(*open.last()?) - 1;
            close - usize::from(is_trailing_comma(close.checked_sub(1)?))
        } else {
            let offset = anchor(fake)?;
            let [before, after] = &anchors[fake.get(offset)];
            let earlier = before.partition_point(|index| input.start(*index) < site.fake);
            after.get(earlier).filter(|_| before.len() == after.len())?.checked_sub(offset)?
        };
        let mut end = start;
        for token in fake.texts(0..fake.len()) {
            end += usize::from(is_trailing_comma(end));
            match token {
                _ if output.get(end) != token => return None,
                "(" | "{" | "<" => open.push(end),
                ")" | "}" | ">" => _ = open.pop(),
                _ => {}
            }
            end += 1;
        }
        let hides_comment = (start + 1..end).any(|index| output.gap(index).contains('/'));
        if hides_comment || places.last().is_some_and(|last| last.end > start) {
            return None;
        }
        places.push(start..end);
    }
    Some(())
}

/// What a swap replaced before its first real token.
fn comments_before<'a>(source: &Tokens<'a>, swap: &Swap, site: &Site) -> &'a str {
    &source.text
        [site.real.start..source.start(swap.real.start).clamp(site.real.start, site.real.end)]
}

struct Writer<'a> {
    text: String,
    unit: &'a str,
}

impl Writer<'_> {
    /// Writes the gap that `rule` asks for in the place of rustfmt's.
    fn gap(&mut self, theirs: &str, rule: Gap, form: Option<&Form>) {
        // A line comment before it has already ended the line.
        let starts_line = self.text.trim_end_matches([' ', '\t']).ends_with('\n');
        match (rule, form) {
            (Gap::Keep, _) => self.text.push_str(theirs),
            _ if theirs.contains('/') => self.text.push_str(theirs),
            _ if starts_line => {}
            (Gap::Fold(levels), Some(form)) if form.is_folded => self.line(form, levels),
            (Gap::TightOrLine | Gap::SpaceOrLine | Gap::Fold(_), _) if theirs.contains('\n') => {
                self.text.push_str(theirs);
            }
            (Gap::Tight | Gap::TightOrLine, _) => {}
            _ => self.text.push(' '),
        }
    }

    fn trim(&mut self) {
        self.text.truncate(self.text.trim_end().len());
    }

    /// Starts a line that is indented `levels` more than the first line of a form.
    fn line(&mut self, form: &Form, levels: usize) {
        let before = &self.text[..form.start.unwrap_or(usize::MAX).min(self.text.len())];
        let line = &self.text[before.rfind('\n').map_or(0, |end| end + 1)..];
        let indent = line[..line.len() - line.trim_start_matches([' ', '\t']).len()].to_owned();
        self.trim();
        self.text.extend(["\n", &indent, &self.unit.repeat(levels)]);
    }

    /// Writes a swap's real tokens, and the comments among them.
    fn real(&mut self, source: &Tokens, swap: &Swap, site: &Site, form: &Form) {
        let mut levels = if let Gap::Fold(levels) = swap.before { levels } else { 0 };
        let mut done = site.real.start;
        for index in swap.real.clone() {
            let gap = &source.text[done..source.start(index).max(done)];
            let is_first = index == swap.real.start;
            let had_comments = self.comments(gap, form, levels);
            if had_comments && is_first && swap.before == Gap::Fold(levels) && form.is_folded {
                self.line(form, levels);
            } else if !self.text.ends_with([' ', '\t', '\n'])
                && (had_comments || !is_first && is_spaced(source, index))
            {
                self.text.push(' ');
            }
            self.text.push_str(source.get(index));
            levels = usize::from(source.get(index) != "}");
            done = source.end(index);
        }
        self.text.push_str(swap.adds);
        self.comments(&source.text[done.min(site.real.end)..site.real.end], form, 1);
    }

    /// Writes the comments of a gap, and tells whether it has any. A line comment stays on a line of
    /// its own if it was on one.
    fn comments(&mut self, gap: &str, form: &Form, levels: usize) -> bool {
        let mut ended_line = false;
        for (space, comment) in comments(gap) {
            if ended_line || space.contains('\n') && comment.starts_with("//") {
                self.line(form, levels);
            } else {
                self.trim();
                self.text.push(' ');
            }
            self.text.push_str(comment.trim_end());
            ended_line = comment.starts_with("//");
        }
        if ended_line {
            self.line(form, levels);
        }
        gap.contains('/')
    }
}
