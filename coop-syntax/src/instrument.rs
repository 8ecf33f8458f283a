//! The arguments of tracing's `#[instrument]`.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt as _;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Expr, Ident, LitStr, Meta, Result, Token, parenthesized, token};

/// What to put in the span around a body.
#[derive(Default)]
#[allow(missing_docs, reason = "these are the attribute's own arguments")]
pub struct Instrument {
    pub name: Option<Expr>,
    pub target: Option<Expr>,
    pub level: Option<Expr>,
    pub parent: Option<Expr>,
    pub follows_from: Option<Expr>,
    pub skip: Vec<Ident>,
    pub skip_all: bool,
    /// The tokens between commas. A comma among type arguments splits a field in two.
    pub fields: Vec<Vec<TokenTree>>,
    pub ret: Option<Event>,
    pub err: Option<Event>,
}

/// `ret(..)` or `err(..)`.
#[derive(Default)]
pub struct Event {
    /// `Debug` or `Display`, if either is given.
    pub format: Option<Ident>,
    /// Its `level = ..`.
    pub level: Option<Expr>,
}

impl Instrument {
    /// The span of an attribute's name, if it is this one.
    pub fn names(attr: &Attribute) -> Option<Span> {
        let mut names = attr.path().segments.iter().rev().map(|segment| &segment.ident);
        let last = names.next().filter(|last| *last == "instrument")?;
        let is_tracing = |name: &Ident| name == "tracing" || name == "tracing_attributes";
        names.next().is_none_or(is_tracing).then(|| last.span())
    }

    /// Parses the arguments of such an attribute.
    ///
    /// # Errors
    ///
    /// Fails on an argument that tracing does not have.
    pub fn of(attr: &Attribute) -> Result<Self> {
        if matches!(attr.meta, Meta::Path(_)) { Ok(Self::default()) } else { attr.parse_args() }
    }

    fn argument(&mut self, input: ParseStream) -> Result<()> {
        if input.peek(LitStr) {
            self.name = Some(input.parse()?);
            return Ok(());
        }
        let word = input.call(Ident::parse_any)?;
        match word.to_string().as_str() {
            "name" => self.name = value(input)?,
            "target" => self.target = value(input)?,
            "level" => self.level = value(input)?,
            "parent" => self.parent = value(input)?,
            "follows_from" => self.follows_from = value(input)?,
            "skip_all" => self.skip_all = true,
            "ret" => self.ret = Some(input.parse()?),
            "err" => self.err = Some(input.parse()?),
            "skip" => {
                let list;
                parenthesized!(list in input);
                self.skip.extend(list.parse_terminated(Ident::parse_any, Token![,])?);
            }
            "fields" => {
                let list;
                parenthesized!(list in input);
                let trees: Vec<_> = list.parse::<TokenStream>()?.into_iter().collect();
                let is_comma =
                    |it: &TokenTree| matches!(it, TokenTree::Punct(it) if it.as_char() == ',');
                self.fields
                    .extend(trees.split(is_comma).filter(|it| !it.is_empty()).map(Vec::from));
            }
            _ => {
                let known = "`name`, `target`, `level`, `parent`, `follows_from`, `skip`, `skip_all`, `fields`, `ret` or `err`";
                return Err(Error::new(word.span(), format!("expected {known}")));
            }
        }
        Ok(())
    }
}

fn value(input: ParseStream) -> Result<Option<Expr>> {
    input.parse::<Token![=]>()?;
    input.parse().map(Some)
}

impl Parse for Instrument {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut instrument = Self::default();
        while !input.is_empty() {
            instrument.argument(input)?;
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(instrument)
    }
}

impl Parse for Event {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut event = Self::default();
        if !input.peek(token::Paren) {
            return Ok(event);
        }
        let list;
        parenthesized!(list in input);
        while !list.is_empty() {
            match list.parse::<Ident>()? {
                word if word == "level" => event.level = value(&list)?,
                word if word == "Debug" || word == "Display" => event.format = Some(word),
                word => {
                    return Err(Error::new(word.span(), "expected `Debug`, `Display` or `level`"));
                }
            }
            list.parse::<Option<Token![,]>>()?;
        }
        Ok(event)
    }
}
