//! rustfmt's command line, as `cargo fmt` and editors use it.

use crate::support::{MESSY, Project, TIDY, program};
use std::process::Command;

#[test]
fn cargo_fmt_checks_and_formats_every_module() {
    let project = Project::new("");
    project.write("Cargo.toml", "[package]\nname = \"a\"\nedition = \"2024\"\n[workspace]\n");
    let root = "mod a;\n#[path = \"../elsewhere.rs\"]\nmod b;\n#[rustfmt::skip]\nmod skipped;\n";
    project.write("src/lib.rs", format!("{root}async fn  plain( ){{}}"));
    project.write("src/a.rs", format!("mod inner;\n{MESSY}"));
    for name in ["src/a/inner.rs", "elsewhere.rs", "src/skipped.rs", "src/unused.rs"] {
        project.write(name, MESSY);
    }
    let cargo = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO"));
        project.run(command.arg("fmt").args(arguments).env("RUSTFMT", program()), "")
    };

    let listed = cargo(&["--check", "--message-format", "short"]);
    assert_eq!((listed.status, listed.out.lines().count()), (1, 4), "{listed:?}");
    assert_eq!(project.read("elsewhere.rs"), MESSY);
    assert_eq!(cargo(&[]).clean(), "");
    assert_eq!(project.read("src/lib.rs"), format!("{root}async fn plain() {{}}\n"));
    assert_eq!(project.read("src/a.rs"), format!("mod inner;\n{TIDY}"));
    assert_eq!(["src/a/inner.rs", "elsewhere.rs"].map(|name| project.read(name)), [TIDY; 2]);
    assert_eq!(["src/skipped.rs", "src/unused.rs"].map(|name| project.read(name)), [MESSY; 2]);
    assert_eq!(cargo(&["--check"]).clean(), "");
    assert!(cargo(&["--version"]).clean().starts_with("coopfmt 0.1.0, on rustfmt 1."));
}

#[test]
fn check_prints_a_diff_and_fails() {
    let project = Project::new("");
    let messy = TIDY.replace("uses Log", "uses  Log");
    project.write("a.rs", &messy);
    let outcome = project.coopfmt(&["--check", "a.rs"]);
    let diff = " coop! {\n-    user fn f() uses  Log {\n+    user fn f() uses Log {\n         log(\"é\")?\n     }\n }\n";
    assert_eq!(outcome.out, format!("Diff in {}:1:\n{diff}", project.path("a.rs").display()));
    assert_eq!((outcome.status, project.read("a.rs")), (1, messy.clone()));
    assert!(project.pipe(&["--check", "--color", "always"], &messy).out.contains("\x1b[31m-"));
    assert_eq!(project.pipe(&["--check"], TIDY).clean(), "");
}

#[test]
fn emit_list_and_backup_work_as_in_rustfmt() {
    let project = Project::new("");
    let name = project.path("a.rs").display().to_string();
    project.write("a.rs", MESSY);
    assert_eq!(
        project.coopfmt(&["--emit", "stdout", "a.rs"]).clean(),
        format!("{name}:\n\n{TIDY}")
    );
    assert_eq!(project.coopfmt(&["--config=emit_mode=Stdout", "--quiet", "a.rs"]).clean(), TIDY);
    assert_eq!(project.read("a.rs"), MESSY);
    assert_eq!(project.coopfmt(&["-l", "--backup", "a.rs", "a.rs"]).clean(), format!("{name}\n"));
    assert_eq!([project.read("a.rs"), project.read("a.bk")], [TIDY, MESSY]);
    assert_eq!(project.coopfmt(&["-v", "-l", "a.rs"]).clean(), format!("Formatting {name}\n"));
}

#[test]
fn each_file_has_the_configuration_that_rustfmt_would_give_it() {
    let project = Project::new("");
    let (tabs, two) = (TIDY.replace("    ", "\t"), TIDY.replace("    ", "  "));
    project.write("tabs/.rustfmt.toml", "hard_tabs = true");
    project.write("two.toml", "tab_spaces = 2");
    project.write("a.rs", MESSY);
    project.write("tabs/src/a.rs", MESSY);
    project.coopfmt(&["a.rs", "tabs/src/a.rs"]).clean();
    assert_eq!([project.read("a.rs"), project.read("tabs/src/a.rs")], [TIDY, &tabs]);
    project.coopfmt(&["--config-path", "two.toml", "tabs/src/a.rs"]).clean();
    assert_eq!(project.read("tabs/src/a.rs"), two);
    assert_eq!(project.pipe(&["--config", "max_width=80,hard_tabs=true"], MESSY).clean(), tabs);
}

#[test]
fn a_crate_can_skip_a_macro_in_all_of_its_modules() {
    let project = Project::new("");
    let skipped = "fn f() {\n    table!(1,  2);\n}\n";
    project.write("lib.rs", "#![rustfmt::skip::macros(table)]\nmod a;\n");
    project.write("a.rs", format!("{skipped}{MESSY}"));
    project.coopfmt(&["lib.rs"]).clean();
    assert_eq!(project.read("a.rs"), format!("{skipped}{TIDY}"));
}

#[test]
fn blocks_are_async_even_with_no_edition() {
    let formatted = Project::new("").pipe(&[], "coop!{async user fn f(){g().await?}}").clean();
    assert_eq!(formatted, "coop! {\n    async user fn f() {\n        g().await?\n    }\n}\n");
}

#[test]
fn rust_that_does_not_parse_is_rustfmts_error() {
    let project = Project::new("");
    let broken = format!("{MESSY}fn f( {{}}");
    let outcome = project.pipe(&[], &broken);
    assert!(outcome.status == 1 && outcome.out.is_empty() && outcome.errors.contains("<stdin>:2:"));
    project.write("a.rs", &broken);
    project.write("b.rs", MESSY);
    assert_eq!(project.coopfmt(&["a.rs", "b.rs"]).status, 1);
    assert_eq!([project.read("a.rs"), project.read("b.rs")], [&broken, TIDY]);
}

#[test]
fn a_wrong_command_line_fails_and_names_the_cause() {
    let project = Project::new("");
    let cases: [(&[&str], &str); 8] = [
        (&["--print-config", "minimal", "used.toml", "a.rs"], "--check"),
        (&["--nonsense"], "nonsense"),
        (&["missing.rs"], "missing.rs"),
        (&["--edition", "1999"], "--edition"),
        (&["--config", "colour=red"], "colour"),
        (&["--check", "--emit", "stdout"], "--emit"),
        (&["--emit", "files"], "standard input"),
        (&["--emit", "poetry"], "--emit"),
    ];
    for (arguments, cause) in cases {
        let outcome = project.pipe(arguments, MESSY);
        assert!(outcome.status == 1 && outcome.out.is_empty(), "{outcome:?}");
        assert!(outcome.errors.contains(cause), "{outcome:?}");
    }
}

#[test]
fn help_and_the_configuration_come_from_rustfmt() {
    let project = Project::new("max_width = 77");
    let help = project.coopfmt(&["--help"]).clean();
    assert!(help.starts_with("coopfmt is") && help.contains("--config-path"), "{help}");
    let current = project.coopfmt(&["--print-config", "current", "./a.rs"]).clean();
    assert!(current.contains("max_width = 77"), "{current}");
}

#[test]
fn a_rustfmt_that_is_missing_or_is_coopfmt_is_an_error() {
    let project = Project::new("");
    for (rustfmt, cause) in [(&*program(), "is coopfmt itself"), ("./none", "rustup component add")]
    {
        let outcome = project.run(Command::new(program()).env("COOPFMT_RUSTFMT", rustfmt), MESSY);
        assert!(outcome.status == 1 && outcome.errors.contains(cause), "{outcome:?}");
    }
}
