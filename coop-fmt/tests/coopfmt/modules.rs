//! Modules that are declared inside the macros.

use crate::support::{MESSY, Project, TIDY};

#[test]
fn a_module_is_found_where_the_compiler_finds_it() {
    let project = Project::new("");
    let root = r#"#![rustfmt::skip::macros(table)]
mod outer;
#[path = "other/placed.rs"] mod renamed;
mod inline { coop::coop! { mod a; } }
fn f() { coop! { #[path = "in_block.rs"] mod b; b::f() } }
coop! {
    mod plain;
    /// Docs.
    pub(crate) mod folder;
    pub mod r#try;
    #[cfg(any())] mod off;
    #[path = r"other/named.rs"] mod c;
    #[cfg_attr(unix, path = "unix.rs")] #[cfg_attr(windows, path = "windows.rs")] mod system;
    mod nest { mod d; #[path = "e2.rs"] mod e; }
    #[path = "other"] mod moved { mod g; }
    coop! { mod twice; }
    #[rustfmt::skip] mod skipped;
    macro_rules! m { () => { mod quoted; }; }
    const TEXT: &str = stringify!(mod quoted;);
}
#[rustfmt::skip] coop! { mod skipped; }
"#;
    project.write("lib.rs", root);
    project.write("outer.rs", "coop! { mod h; #[path = \"beside.rs\"] mod i; }");
    project.write("other/placed.rs", "coop! { mod j; }");
    project.write("plain.rs", "mod k; coop! { mod l; #[path = \"lib.rs\"] mod cycle; }");
    project.write("folder/mod.rs", "coop! { mod m; }\ntable!(1,  2);\n");
    project.write("other/rustfmt.toml", "hard_tabs = true");
    let found = "inline/a in_block try off other/named unix windows nest/d nest/e2 other/g twice \
                 outer/h beside other/j plain/k plain/l folder/m";
    let others = "skipped quoted a h other/placed/j outer/beside k l m";
    let files = |names: &'static str| names.split(' ').map(|name| format!("{name}.rs"));
    files(found).chain(files(others)).for_each(|name| project.write(&name, MESSY));

    let run = |option| project.coopfmt(&["--edition=2024", option, "lib.rs"]);
    run("--config=skip_children=true").clean();
    assert_eq!(project.read("try.rs"), MESSY);
    let outcome = run("--check");
    assert!(outcome.status == 1 && outcome.out.contains("try.rs:1"), "{outcome:?}");
    run("--quiet").clean();
    files(found).for_each(|name| assert_eq!(project.read(&name), TIDY, "{name}"));
    files(others).for_each(|name| assert_eq!(project.read(&name), MESSY, "{name}"));
    assert!(project.read("folder/mod.rs").ends_with("}\ntable!(1,  2);\n"));
    run("--check").clean();
}

#[test]
fn a_module_with_no_file_is_an_error_and_the_others_are_formatted() {
    let project = Project::new("");
    project.write("lib.rs", "coop! { mod a; mod missing; }");
    project.write("a.rs", MESSY);
    let outcome = project.coopfmt(&["lib.rs"]);
    assert!(outcome.status == 1 && outcome.errors.contains("`mod missing;` in"), "{outcome:?}");
    assert_eq!(project.read("a.rs"), TIDY);
    project.pipe(&[], "coop! { mod missing; }").clean();
}
