//! No literal changes, whatever its kind and its place.

use crate::support::{MESSY, Project, TIDY, format};

/// Each has white space at the edge of a line, where rustfmt would trim or indent it.
pub const LITERALS: [&str; 14] = [
    "\"one\ntwo\"",
    "\"one  \n\t two\t\"",
    "\"\n\n\n \n\"",
    "\"joined \\\n      here\\\\\n  not \\\"here\"",
    "\"é\u{a0}\n\u{3000}日本\u{2060}\"",
    "\"// no comment \n  /* nor this\n } coop! { a( ) \"",
    "r\"set -e\ncc \\\n  a.c\n\"",
    "r#\" \"\n\"\n    \"#",
    "r##\"\n\"#\\\n\"##",
    "b\"all:\n\tcc \u{1}\"",
    "br#\"a \n b\"#",
    "c\"a \n b\"",
    "cr\"a\\\n b\"",
    "\"suffix\n  \"px",
];

/// `LITERAL` is at each place that rustfmt treats in a way of its own.
const PLACES: [&str; 12] = [
    "fn f(){coop!{raises E;let a=LITERAL;g('\"',a)?}}",
    "fn f(){coop!(raises E;g(LITERAL,LITERAL)?);}",
    "fn f(){let a=coop![async;using A@LITERAL run{g()?}finally{return LITERAL@_=>{}}];}",
    "coop!{user fn f(){if a{log!{LITERAL}}log!(a=>LITERAL\n);println!(LITERAL);}}",
    "coop!{user fn f(){let a=coop!{raise E(LITERAL)};}}",
    "coop!{#[note(LITERAL)]effect A{#[doc=LITERAL]fn a();}}",
    "runner!{struct A{impl B{fn b(){kill LITERAL}}}}",
    "coop!{macro_rules! m{()=>{LITERAL};}\n#[rustfmt::skip]\nuser fn f(){LITERAL}}",
    "mod m{fn f(){other!{\ncoop!{LITERAL}\n}}}",
    "mod m{macro_rules! m{($a:tt)=>{\ncoop!{$a(LITERAL)}\n};}}",
    "fn f(){renamed!{raises E;\n  let a=LITERAL;\n}}",
    "fn f(){g(LITERAL);}",
];

#[test]
fn every_literal_is_kept_in_every_place() {
    let fill = |literal| PLACES.map(|place| place.replace("LITERAL", literal) + "\n").concat();
    let text = LITERALS.map(fill).concat();
    let configs =
        ["", "hard_tabs = true", "style_edition = \"2021\"\ntab_spaces = 2\nmax_width = 60"];
    for config in configs {
        let formatted = format(config, &text);
        for literal in LITERALS {
            assert_eq!(
                formatted.matches(literal).count(),
                text.matches(literal).count(),
                "{formatted}"
            );
        }
        assert_eq!(formatted.matches("coop! { raises E;\n").count(), LITERALS.len());
        assert_eq!(format(config, &formatted), formatted);
    }
    let crlf = |text: &str| text.replace('\n', "\r\n");
    assert_eq!(format("", &crlf(&text)), crlf(&format("", &text)));
}

#[test]
fn a_block_around_a_literal_is_laid_out_as_usual() {
    let tidy = "fn f() {\n    coop! { raises E;\n        let a = r\"a \\\n  b\n\";\n        g(a)?\n    }\n}\n";
    assert_eq!(format("", &tidy.replace("    ", "")), tidy);
}

#[test]
fn white_space_after_a_literal_is_trimmed_or_else_reported() {
    let tidy = "fn f() {\n    coop! {\n        let a = r\"a \nb\n\";\n    }\n}\n";
    let messy = tidy.replace(';', "; ");
    assert_eq!(format("", &messy), tidy);
    let outcome = Project::new("").pipe(&[], &messy.replace("coop", "other"));
    assert!(outcome.status == 1 && outcome.errors.contains("trailing whitespace"), "{outcome:?}");
}

#[test]
fn a_block_that_does_not_parse_keeps_its_literals() {
    let text = "fn f() {\n    coop! {\n        \"a \nb\"; try {} catch {}\n    }\n}\n";
    let outcome = Project::new("").pipe(&[], text);
    assert_eq!((outcome.status, &*outcome.out), (0, text));
    assert!(outcome.errors.ends_with("<stdin>:4:12\n"), "{}", outcome.errors);
}

#[test]
fn doc_comments_in_a_macro_are_literals() {
    let docs = ["/// A line break,  \n    /// and a \" quote.", "/** One \n\ttwo\n\n  * three\n*/"];
    for (doc, name) in docs.iter().flat_map(|doc| [(doc, "coop"), (doc, "other")]) {
        let tidy = format!("{name}! {{\n    {doc}\n    user fn f() {{}}\n}}\n");
        assert_eq!(format("", &tidy), tidy);
    }
    let messy = format!("coop!{{{}\nuser fn f( ){{}}}}", docs[1]);
    assert_eq!(
        format("", &messy),
        format!("coop! {{\n    {}\n    user fn f() {{}}\n}}\n", docs[1])
    );
}

#[test]
fn a_setting_may_ask_for_another_spelling() {
    let long = "word ".repeat(30);
    let text = format!(
        "coop!{{#[doc=\"a\"]user fn f(){{let a=(0xab,1.);let b=\"{long}\nb \\\n c\";}}\n\
         #[cfg(feature=\"a\")]use a::{{b,c}};extern fn g(){{}}}}"
    );
    let config = "--config=format_strings=true,hex_literal_case=Upper,imports_granularity=Item,\
                  float_literal_trailing_zero=Always,normalize_doc_attributes=true";
    let project = Project::new("");
    let formatted = project.pipe(&[config], &text).clean();
    for part in ["///a\n", "(0xAB, 1.0)", "word \\\n", " \nb c\"", "use a::c;", "extern \"C\""] {
        assert!(formatted.contains(part), "{part}: {formatted}");
    }
    assert_eq!(project.pipe(&[config], &formatted).clean(), formatted);
}

#[cfg(unix)]
#[test]
fn a_file_is_not_written_if_a_literal_would_change() {
    use std::os::unix::fs::PermissionsExt as _;
    let project = Project::new("");
    project.write(
        "faulty",
        "#!/bin/sh\nrustfmt \"$@\" | sed 's/one/two/; s/71/72/; s/.q.;/'\\''r'\\'';/'\n",
    );
    std::fs::set_permissions(project.path("faulty"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    for literal in ["\"one\"", "71", "'q'"] {
        let text = format!("const A: T = (\"two\", 72);\ncoop!{{const B:T={literal};}}\n");
        project.write("a.rs", &text);
        project.write("b.rs", MESSY);
        let mut command = std::process::Command::new(crate::support::program());
        let outcome =
            project.run(command.env("COOPFMT_RUSTFMT", "./faulty").args(["a.rs", "b.rs"]), "");
        assert!(
            outcome.status == 1 && outcome.errors.contains("would change a literal"),
            "{outcome:?}"
        );
        assert_eq!([project.read("a.rs"), project.read("b.rs")], [&text, TIDY]);
    }
}

/// The manual warns of the fault, and gives these ways round it.
#[test]
fn plain_rustfmt_keeps_a_string_only_where_the_manual_says() {
    let string = "\"one\ntwo\"";
    let block = format!("coop! {{ raises E;\n        save({string})?\n    }}");
    let cases = [
        (format!("fn f() {{\n    {block}\n}}\n"), false),
        (format!("#[rustfmt::skip]\nfn f() {{\n    {block}\n}}\n"), true),
        (format!("#[rustfmt::skip]\ncoop! {{\n    const A: &str = {string};\n}}\n"), true),
        (format!("fn f() {{\n    #[rustfmt::skip]\n    {block}\n}}\n"), true),
        (format!("fn f() {{ coop! {{\n#[rustfmt::skip]\nlet a = {string};\n}} }}\n"), false),
        (format!("const A: &str = {string};\n"), true),
    ];
    for (text, is_kept) in cases {
        let formatted =
            Project::new("").run(&mut std::process::Command::new("rustfmt"), &text).clean();
        assert_eq!(formatted.contains(string), is_kept, "{formatted}");
    }
}

#[test]
fn a_comment_after_a_literal_does_not_move_a_macros_lines() {
    let tidy = "fn f() {\n    coop! {\n        let a = json!({\n            \"a\": \"b\nc\", // note\n        });\n    }\n}\n";
    assert_eq!(format("", tidy), tidy);
}

#[test]
fn a_call_is_laid_out_although_rustfmt_keeps_indenting_a_literal_in_it() {
    // A comment in any call makes the file take further rounds.
    let other = "coop! {\n    // Why.\n    user fn g() {}\n}\n";
    let around = |call: &str| {
        format!("fn f() {{\n    let p = g(|| {{\n        {call}\n    }});\n}}\n{other}")
    };
    let value = "other! { r\"set -e\ncc \\\n  a.c\n\" }";
    let tidy = format!("coop! {{\n            let a = 1;\n            h({value})?\n        }}");
    assert_eq!(format("", &around(&format!("coop! {{ let a=1; h({value})? }}"))), around(&tidy));
}
