//! tracing's `#[instrument]`. The real attribute would span only the call that builds a computation,
//! and would record its hidden parameters, so the span is opened here, in the code that runs.

use super::body::Lowered;
use super::emit::{Emitter, covered};
use coop_syntax::{Event, Instrument, Signature};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens as _;
use syn::ext::IdentExt as _;
use syn::{Attribute, Error, Expr, Lit, Pat, Result, Type};

/// The types that tracing records as values. It shows the others with `Debug`.
const VALUES: &str =
    "bool str String f32 f64 u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize Wrapping";

/// Takes any `#[instrument]` out of `attrs`, and puts its span around the body.
pub fn apply(
    emit: Emitter,
    attrs: &mut Vec<&Attribute>,
    signature: &Signature,
    body: &mut Lowered,
) {
    for attr in attrs.extract_if(.., |attr| Instrument::names(attr).is_some()) {
        let span = Instrument::names(attr).unwrap_or_else(Span::call_site);
        let spanned = Instrument::of(attr).and_then(|it| spanned(emit, &it, signature, body, span));
        let (path, outcome) = (attr.path(), &body.outcome);
        let code = spanned.unwrap_or_else(|error| {
            let error = error.into_compile_error();
            plain!(#error #outcome)
        });
        // The import keeps the user's own from counting as unused.
        let import =
            path.get_ident().map(|name| q!(span => #[allow(unused_imports)] use #name as _;));
        body.outcome = q!(span => #import #code);
    }
}

fn spanned(
    emit: Emitter,
    instrument: &Instrument,
    signature: &Signature,
    Lowered { outcome, braces, .. }: &Lowered,
    span: Span,
) -> Result<TokenStream> {
    let Instrument { name, target, parent, follows_from, .. } = instrument;
    let own_name = signature.name.unraw().to_string();
    let name = name.as_ref().map_or_else(|| own_name.to_token_stream(), |it| it.to_token_stream());
    let target = target.as_ref().map_or_else(|| plain!(::core::module_path!()), |it| plain!(#it));
    let (level, fields) =
        (level(instrument.level.as_ref(), "INFO")?, fields(instrument, signature)?);
    let (parent, causes) = (parent.iter(), follows_from.iter());
    // The span's own line is that of the attribute.
    let open = spanned!(span =>
        ::tracing::span!(target: #target, #(parent: #parent,)* #level, #name, #fields)
    );
    let events = events(emit, instrument, signature, &target, span)?;
    let code = q!(span =>
        let __outcome = { #outcome };
        #[allow(unreachable_code)]
        { #events __outcome }
    );
    let run = match signature.asyncness {
        Some(_) => {
            let code = covered(*braces, &code);
            q!(span => ::tracing::Instrument::instrument(async #code, __span).await)
        }
        None => q!(span => let __entered = __span.enter(); #code),
    };
    Ok(q!(span =>
        let __span = #open;
        #(for __cause in #causes { __span.follows_from(__cause); })*
        #run
    ))
}

fn level(level: Option<&Expr>, default: &str) -> Result<TokenStream> {
    const LEVELS: [&str; 5] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR"];
    let name = match level {
        None => default.to_owned(),
        Some(Expr::Lit(literal)) => {
            let (text, number) = match &literal.lit {
                Lit::Str(text) => (text.value().to_uppercase(), None),
                Lit::Int(number) => (String::new(), number.base10_parse().ok()),
                _ => (String::new(), None),
            };
            let found =
                (1usize..).zip(LEVELS).find(|(at, name)| *name == text || Some(*at) == number);
            let message =
                r#"expected "trace", "debug", "info", "warn", "error", 1 to 5, or a `Level`"#;
            found.ok_or_else(|| Error::new_spanned(literal, message))?.1.to_owned()
        }
        Some(path) => return Ok(path.to_token_stream()),
    };
    let name = Ident::new(&name, Span::call_site());
    Ok(plain!(::tracing::Level::#name))
}

fn is_value(ty: &Type) -> bool {
    match ty {
        Type::Reference(inner) => is_value(&inner.elem),
        Type::Group(inner) => is_value(&inner.elem),
        Type::Path(ty) => ty.path.segments.last().is_some_and(|last| {
            let name = last.ident.to_string();
            name.starts_with("NonZero") || VALUES.split(' ').any(|value| value == name)
        }),
        _ => false,
    }
}

/// Adds the variables that a pattern binds, each with whether it is recorded as a value.
fn variables(pat: &Pat, is_value: bool, found: &mut Vec<(Ident, bool)>) {
    let parts: Vec<&Pat> = match pat {
        Pat::Ident(pat) => return found.push((pat.ident.clone(), is_value)),
        Pat::Reference(inner) => return variables(&inner.pat, is_value, found),
        Pat::Paren(inner) => return variables(&inner.pat, is_value, found),
        Pat::Struct(pat) => pat.fields.iter().map(|field| &*field.pat).collect(),
        Pat::Tuple(pat) => pat.elems.iter().collect(),
        Pat::TupleStruct(pat) => pat.elems.iter().collect(),
        _ => Vec::new(),
    };
    parts.into_iter().for_each(|part| variables(part, false, found));
}

/// The parameters that are not skipped or replaced, and then the attribute's own fields.
fn fields(instrument: &Instrument, signature: &Signature) -> Result<TokenStream> {
    let receiver = signature.receiver.iter().map(|it| (Ident::from(it.self_token), false));
    let mut params: Vec<_> = receiver.collect();
    signature
        .params
        .iter()
        .for_each(|param| variables(&param.pat, is_value(&param.ty), &mut params));
    if let Some(unknown) =
        instrument.skip.iter().find(|it| params.iter().all(|(name, _)| name != *it))
    {
        return Err(Error::new(unknown.span(), "there is no parameter of this name to skip"));
    }
    let is_mark = |tree: &TokenTree, marks: &str| matches!(tree, TokenTree::Punct(mark) if marks.contains(mark.as_char()));
    let is_replaced = |name: &Ident| {
        instrument.fields.iter().any(|field| {
            let mut key =
                field.iter().take_while(|it| !is_mark(it, "=")).filter(|it| !is_mark(it, "%?"));
            matches!((key.next(), key.next()), (Some(TokenTree::Ident(key)), None) if key == name)
        })
    };
    params.retain(|(name, _)| {
        !instrument.skip_all && !instrument.skip.contains(name) && !is_replaced(name)
    });
    let params = params.iter().map(|(name, is_value)| match is_value {
        true => plain!(#name = #name),
        false => plain!(#name = ::tracing::field::debug(&#name)),
    });
    let own = instrument.fields.iter().map(|field| {
        let is_bare = field.iter().all(|it| matches!(it, TokenTree::Ident(_)) || is_mark(it, "."));
        let empty = is_bare.then(|| plain!(= ::tracing::field::Empty));
        plain!(#(#field)* #empty)
    });
    Ok(plain!(#(#params,)* #(#own,)*))
}

/// The statement that reports `__outcome`, if `ret` or `err` asks for it.
fn events(
    emit: Emitter,
    instrument: &Instrument,
    signature: &Signature,
    target: &TokenStream,
    span: Span,
) -> Result<TokenStream> {
    let (c, raises) = (emit.core(span), &signature.sets.raises);
    let event = |event: &Event, field: TokenStream, format: &str, level: TokenStream| {
        let is_debug = event.format.as_ref().map_or(format == "Debug", |given| given == "Debug");
        let value = if is_debug { q!(span => ?__value) } else { q!(span => %__value) };
        spanned!(span => ::tracing::event!(target: #target, #level, #field = #value))
    };
    // A function that raises nothing can only have `err` for the `Result` that it gives.
    let gives_result = raises.is_empty() && instrument.err.is_some() && signature.output.is_some();
    let mut arms = TokenStream::new();
    if let Some(ret) = &instrument.ret {
        let level = level(ret.level.as_ref().or(instrument.level.as_ref()), "INFO")?;
        let event = event(ret, plain!(return), "Debug", level);
        let value = if gives_result { q!(span => #c::Ok(__value)) } else { q!(span => __value) };
        arms.extend(q!(span => #c::Ok(#value) => #event,));
    }
    if let Some(err) = &instrument.err {
        let event = event(err, plain!(error), "Display", level(err.level.as_ref(), "ERROR")?);
        let raised = (0..raises.len()).map(|index| match raises.len() {
            1 => q!(span => #c::Only(__value)),
            _ => emit.member(index, &q!(span => __value), span),
        });
        for pat in raised {
            arms.extend(q!(span => #c::Err(#c::Stop::Raise(#pat)) => #event,));
        }
        if gives_result {
            arms.extend(q!(span => #c::Ok(#c::Err(__value)) => #event,));
        }
    }
    Ok(q!(span => match &__outcome.0 { #arms _ => {} }))
}
