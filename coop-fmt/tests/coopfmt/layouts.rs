//! The layout of each form, and what is left alone.

use crate::support::{MESSY, Project, TIDY, format};

macro_rules! samples {
    ($($name:ident),*) => {
        /// Each sample, before and after.
        pub const SAMPLES: &[(&str, &str)] = &[$((
            include_str!(concat!("layouts/", stringify!($name), ".before")),
            include_str!(concat!("layouts/", stringify!($name), ".after")),
        )),*];
    };
}

samples!(items, runners, blocks, comments);

#[test]
fn every_form_has_its_layout() {
    for (before, after) in SAMPLES {
        let formatted = format("", before);
        assert!(formatted == *after, "{formatted}");
    }
}

#[test]
fn the_width_and_the_indentation_are_the_projects() {
    let text = "coop!{user fn copy()->u64 uses Read,Write raises Error{using Runner@a_state_of_some_kind run{f()?;}}}";
    let narrow = "coop! {
\tuser fn copy() -> u64
\t\tuses Read, Write
\t\traises Error
\t{
\t\tusing Runner
\t\t\t@ a_state_of_some_kind
\t\trun {
\t\t\tf()?;
\t\t}
\t}
}
";
    assert_eq!(format("max_width = 36\nhard_tabs = true", text), narrow);
    assert_eq!(format("max_width = 30\ntab_spaces = 2", text), narrow.replace('\t', "  "));
}

#[test]
fn skipped_code_is_kept_to_the_byte() {
    let messy = "coop! { using A@0  run{raise  Full}finally{_@_=>{}} }";
    let texts = [
        format!("#[rustfmt::skip]\nfn f<A,B>() {{ {messy} }}\n"),
        format!("#![rustfmt::skip]\nfn f() {{ {messy} }}\n"),
        format!("#[cfg_attr(rustfmt, rustfmt::skip)]\nmod m {{ fn f() {{ {messy} }} }}\n"),
        format!("#[rustfmt::skip::macros(coop)]\nfn f() {{\n    {messy}\n}}\n"),
        format!("#![rustfmt::skip::macros(coop)]\nfn f() {{\n    {messy}\n}}\n"),
        format!("fn f() {{\n    #[rustfmt::skip]\n    if a {{}} else {{ {messy} }};\n}}\n"),
        format!("fn f() {{\n    other! {{ {messy} }}\n}}\n"),
        format!("fn f() {{\n    other!(not => rust {messy});\n}}\n"),
        format!("const TEXT: &str = stringify!({messy});\n"),
        "macro_rules! m {\n    ($e:tt) => {\n        coop!($e $e)\n    };\n}\n".to_owned(),
        "coop! {\n    #[rustfmt::skip]\n    user  fn f()->u8 uses A,B,raises E{try{f()?}with{raise e:E=>kill  e};user fn(){}}\n}\n".to_owned(),
        "runner! {\n    #[rustfmt::skip]\n    struct R@u8  uses A as B{forward A=>|op|f()?;finally raises E{_@(a,b)=>{}}}\n}\n".to_owned(),
        "runner! {\n    #[rustfmt::skip]\n    struct R{a:u8}@u8{forward  A;}\n}\n".to_owned(),
    ];
    for text in texts {
        assert_eq!(format("", &text), text);
    }
    assert_eq!(format("disable_all_formatting = true", MESSY), MESSY);
}

#[test]
fn a_skip_ends_with_its_item() {
    let skipped = "#[rustfmt::skip]\nconst  A: u8 = 1;\n#[rustfmt::skip::macros(other)]\n";
    assert_eq!(format("", &format!("{skipped}{MESSY}")), format!("{skipped}{TIDY}"));
}

#[test]
fn a_statement_that_rustfmt_gives_up_on_is_kept_and_its_neighbours_are_not() {
    let long = format!("using  A run{{a.b(\"{}\").c()?}}.d();", "x".repeat(100));
    let formatted = format("", &format!("coop!{{user fn f(){{g( )?;{long}}}}}"));
    assert_eq!(
        formatted,
        format!("coop! {{\n    user fn f() {{\n        g()?;\n        {long}\n    }}\n}}\n")
    );
}

#[test]
fn a_block_that_does_not_parse_is_left_with_its_place() {
    let broken = "fn f() {\n    coop! { \"é\";  try { a( ) } catch { } }\n}\n";
    let outcome = Project::new("").pipe(&[], &format!("{MESSY}{broken}{MESSY}"));
    assert_eq!((outcome.status, outcome.out), (0, format!("{TIDY}{broken}{TIDY}")));
    assert_eq!(
        outcome.errors,
        "warning: this `coop!` is left as it is: expected `with { raise error: TYPE => .. }` \
         after `try { .. }`\n --> <stdin>:3:32\n"
    );
}

#[test]
fn a_half_typed_member_is_reported_at_its_dot() {
    let text = "fn f() {\n    coop! { let a = 1.;  state. }\n}\n";
    let outcome = Project::new("").pipe(&[], text);
    assert_eq!((outcome.status, &*outcome.out), (0, text));
    assert!(outcome.errors.ends_with("after `.`\n --> <stdin>:2:31\n"), "{}", outcome.errors);
}

#[test]
fn a_block_is_left_rather_than_lose_a_comment() {
    let text = "coop! { user fn f /* why */ () {} }\n";
    let outcome = Project::new("").pipe(&[], &format!("{text}{MESSY}"));
    assert_eq!((outcome.status, outcome.out), (0, format!("{text}{TIDY}")));
    assert!(outcome.errors.ends_with("a comment\n --> <stdin>:1:1\n"), "{}", outcome.errors);
}

#[test]
fn a_block_that_only_rustfmt_refuses_is_left_too() {
    // The parser does not know that this call is a pattern.
    let refused = "fn f() {\n    let coop! { a( ) } = 1;\n}\n";
    let outcome = Project::new("").pipe(&[], &format!("{MESSY}{refused}{MESSY}"));
    assert_eq!((outcome.status, outcome.out), (0, format!("{TIDY}{refused}{TIDY}")));
    assert!(outcome.errors.ends_with("<stdin>:3:9\n"), "{}", outcome.errors);
}

#[test]
fn the_names_of_stand_ins_are_free_to_use() {
    let text = "use a::{Z, ZZ, coopfmt};
coop! {
    user fn Z<ZZ>(Z: &Z) -> Z<Z> uses Z raises ZZ {
        'Z: { using Z ^ Z @ &&mut Z run { Z } }
    }
}
struct coopfmt;
";
    assert_eq!(format("", &text.replace(" @ ", "@")), text);
}

#[test]
fn deep_nesting_is_formatted() {
    let depth = 60;
    let text = format!(
        "fn f() {{ coop! {{ {}f()?{} }} }}",
        "using A run {".repeat(depth),
        "}".repeat(depth)
    );
    let formatted = format("max_width = 400", &text);
    assert!(
        formatted.contains(&format!("\n{}using A run {{", "    ".repeat(depth))),
        "{formatted}"
    );
}
