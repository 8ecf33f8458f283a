//! Types and signatures as a person would write them, for messages and docs.

use coop_syntax::{EffectRef, Form, FormId, Forms, Mode, PLACEHOLDER, Sets, Signature};
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Type;

/// The text of a node that holds no forms, or whose forms do not matter.
pub fn of(node: &impl ToTokens) -> String {
    Printer(None).node(node)
}

pub struct Printer<'a>(pub Option<&'a Forms>);

impl Printer<'_> {
    pub fn node(&self, node: &impl ToTokens) -> String {
        let mut text = String::new();
        self.tokens(node.to_token_stream(), &mut text);
        text.trim_end().to_owned()
    }

    fn tokens(&self, tokens: TokenStream, text: &mut String) {
        let mut trees = tokens.into_iter();
        while let Some(tree) = trees.next() {
            if matches!(tree, TokenTree::Ident(_) | TokenTree::Literal(_))
                && text.ends_with(|last: char| last.is_alphanumeric() || "_>)]".contains(last))
            {
                text.push(' ');
            }
            match tree {
                TokenTree::Ident(word) if word == PLACEHOLDER => {
                    text.push_str(&self.form(&mut trees))
                }
                TokenTree::Punct(mark) => punctuate(mark.as_char(), mark.spacing(), text),
                TokenTree::Group(group) => {
                    let (open, close) = match group.delimiter() {
                        Delimiter::Parenthesis => ("(", ")"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::None => ("", ""),
                    };
                    if text.ends_with("&mut") {
                        text.push(' ');
                    }
                    text.push_str(open);
                    self.tokens(group.stream(), text);
                    text.truncate(text.trim_end().len());
                    text.push_str(close);
                }
                word => text.push_str(&word.to_string()),
            }
        }
    }

    /// The type that a placeholder stands for, given the tokens after its name.
    fn form(&self, trees: &mut impl Iterator<Item = TokenTree>) -> String {
        match FormId::after_name(trees).and_then(|id| Some(&self.0?[id])) {
            Some(Form::ClosureType(closure)) => {
                let params = self.list(&closure.signature.params, |param| self.node(&param.ty));
                let (mode, name) = (mode(closure.mode), &closure.signature.name);
                let prefix = closure.signature.asyncness.map_or("", |_| "async ");
                format!("{prefix}{mode} {name}({params}){}", self.result(&closure.signature, " "))
            }
            Some(Form::RunnerType(runner)) => {
                let finally = runner.finally.as_ref().map(|raises| self.finally(raises, " "));
                let (effects, sets) = (self.effects(&runner.effects), self.sets(&runner.sets, " "));
                format!("impl runner {effects}{sets}{}", finally.unwrap_or_default())
            }
            _ => "_".to_owned(),
        }
    }

    fn list<T>(&self, members: &[T], text: impl Fn(&T) -> String) -> String {
        members.iter().map(text).collect::<Vec<_>>().join(", ")
    }

    pub fn effects(&self, effects: &[EffectRef]) -> String {
        self.list(effects, |effect| {
            let name = effect.name.as_ref().map(|name| format!(" as {}", self.node(name)));
            let dynamic = if effect.dynamic { "dyn " } else { "" };
            format!("{dynamic}{}{}", self.node(&effect.path), name.unwrap_or_default())
        })
    }

    fn types(&self, word: &str, types: &[Type], gap: &str) -> String {
        if types.is_empty() {
            String::new()
        } else {
            format!("{gap}{word} {}", self.list(types, |ty| self.node(ty)))
        }
    }

    pub fn finally(&self, raises: &[Type], gap: &str) -> String {
        format!("{gap}finally{}", self.types("raises", raises, " "))
    }

    /// Each set that is not empty, after `gap`.
    pub fn sets(&self, sets: &Sets, gap: &str) -> String {
        let uses = if sets.uses.is_empty() {
            String::new()
        } else {
            format!("{gap}uses {}", self.effects(&sets.uses))
        };
        let state = self.types("@", sets.state.as_slice(), " ");
        format!(
            "{state}{uses}{}{}",
            self.types("raises", &sets.raises, gap),
            self.types("kills", &sets.kills, gap)
        )
    }

    fn result(&self, signature: &Signature, gap: &str) -> String {
        self.types("->", signature.output.as_slice(), " ") + &self.sets(&signature.sets, gap)
    }

    /// A function or, with no mode, an operation.
    pub fn signature(&self, function: Option<Mode>, signature: &Signature, gap: &str) -> String {
        let receiver = signature.receiver.iter().map(|receiver| self.node(receiver));
        let params = signature
            .params
            .iter()
            .map(|param| format!("{}: {}", self.node(&param.pat), self.node(&param.ty)));
        let params: Vec<_> = receiver.chain(params).collect();
        let mut list = params.join(", ");
        if gap.starts_with('\n') && list.len() > 60 {
            list = format!("{gap}{},\n", params.join(&format!(",{gap}")));
        }
        format!(
            "{}{}fn {}{}({}){}",
            if signature.asyncness.is_some() { "async " } else { "" },
            function.map(|function| format!("{} ", mode(function))).unwrap_or_default(),
            signature.name,
            self.node(&signature.generics),
            list,
            self.result(signature, gap),
        )
    }
}

pub fn mode(mode: Mode) -> &'static str {
    match mode {
        Mode::User => "user",
        Mode::Kernel => "kernel",
    }
}

fn punctuate(mark: char, spacing: Spacing, text: &mut String) {
    let after = match mark {
        ',' | ';' | '+' | '=' => true,
        ':' => spacing == Spacing::Alone && !text.ends_with(':'),
        '>' => text.ends_with('-'),
        _ => false,
    };
    if matches!(mark, '+' | '=' | '-') && !text.is_empty() && !text.ends_with([' ', '<']) {
        text.push(' ');
    }
    text.push(mark);
    if after {
        text.push(' ');
    }
}
