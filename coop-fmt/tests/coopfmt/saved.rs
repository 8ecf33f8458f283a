//! Files as people save them.

use crate::support::{MESSY, Project, TIDY, format};
use std::fs;

fn crlf(text: &str) -> String {
    text.replace('\n', "\r\n")
}

#[test]
fn line_ends_and_a_byte_order_mark_are_kept() {
    let project = Project::new("");
    let text = |block: &str| format!("// 日本語\nconst A: &str = \"a\nb\";\n{block}");
    let savers: [fn(&str) -> String; 3] =
        [crlf, |text| format!("\u{feff}{text}"), |text| format!("\u{feff}{}", crlf(text))];
    for save in savers {
        project.write("a.rs", save(&text(MESSY)));
        project.coopfmt(&["a.rs"]).clean();
        assert_eq!(project.read("a.rs"), save(&text(TIDY)));
        assert_eq!(project.pipe(&[], &save(&text(MESSY))).clean(), save(&text(TIDY)));
        project.coopfmt(&["--check", "a.rs"]).clean();
    }
}

#[test]
fn the_newline_style_overrides_the_files() {
    assert_eq!(format("newline_style = \"Windows\"", MESSY), crlf(TIDY));
    let project = Project::new("newline_style = \"Unix\"");
    assert_eq!(project.pipe(&[], &crlf(MESSY)).clean(), TIDY);
    let outcome = project.pipe(&["--check"], &crlf(TIDY));
    assert_eq!((outcome.status, &*outcome.out), (1, "Incorrect newline style in <stdin>\n"));
}

#[test]
fn tabs_a_shebang_and_a_missing_last_newline_are_read() {
    let text = format!("#!/usr/bin/env it's\n{}", TIDY.replace("    ", "\t").trim_end());
    assert_eq!(format("", &text), format!("#!/usr/bin/env it's\n{TIDY}"));
}

#[test]
fn literals_and_comments_hide_what_looks_like_a_call() {
    let hidden = r###"/* /* coop!{a( )} */ " */
const A: (&str, char, char, u8, &CStr) = (r#"coop!{" a( )}"#, '"', '\'', b'}', c"\"coop!{");
fn r#fn<'a>(a: &'a u8) {}
"###;
    assert_eq!(format("", &format!("{hidden}{MESSY}")), format!("{hidden}{TIDY}"));
}

#[test]
fn a_string_may_look_like_rustfmts_output() {
    let project = Project::new("");
    let string = format!("const A: &str = r\"\n{}:\n\n\";\n", project.path("b.rs").display());
    project.write("a.rs", format!("{string}{MESSY}"));
    project.write("b.rs", "fn b() {}\n");
    project.coopfmt(&["a.rs"]).clean();
    assert_eq!([project.read("a.rs"), project.read("b.rs")], [string + TIDY, "fn b() {}\n".into()]);
}

#[test]
fn another_encoding_is_refused_and_the_file_is_kept() {
    let project = Project::new("");
    let latin_1 = b"coop!{user fn f(){\"\xe9\";}}\n";
    project.write("a.rs", latin_1);
    let outcome = project.coopfmt(&["a.rs"]);
    assert!(outcome.status != 0 && outcome.errors.to_lowercase().contains("utf-8"), "{outcome:?}");
    assert_eq!(fs::read(project.path("a.rs")).unwrap(), latin_1);
}

#[test]
fn a_file_is_replaced_whole_and_only_if_it_changes() {
    let project = Project::new("");
    for (name, text) in [("messy", MESSY), ("tidy", TIDY)] {
        project.write(&format!("{name}.rs"), text);
        fs::hard_link(project.path(&format!("{name}.rs")), project.path(name)).unwrap();
    }
    project.coopfmt(&["messy.rs", "tidy.rs"]).clean();
    // A second name shows a change only to a file that was not replaced.
    project.write("tidy", "written later");
    let texts = ["messy.rs", "messy", "tidy.rs"].map(|name| project.read(name));
    assert_eq!(texts, [TIDY, MESSY, "written later"]);
}

#[test]
fn a_read_only_file_is_an_error_and_the_others_are_formatted() {
    let project = Project::new("");
    project.write("a.rs", MESSY);
    project.write("b.rs", MESSY);
    let mut permissions = project.path("a.rs").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(project.path("a.rs"), permissions).unwrap();
    let outcome = project.coopfmt(&["a.rs", "b.rs"]);
    assert!(outcome.status == 1 && outcome.errors.contains("a.rs: it is read-only"), "{outcome:?}");
    assert_eq!([project.read("a.rs"), project.read("b.rs")], [MESSY, TIDY]);
}
