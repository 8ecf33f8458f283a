//! The parser as a tool sees it: positions, recovery, and the comparison of types.

use crate::{Cfg, Form, Input, Macro, Program, Shape, parse};

fn parsed(source: &str) -> Program {
    parse(Macro::Coop, source.parse().unwrap(), Cfg::Keep).unwrap()
}

/// The text of each form, innermost first.
fn forms(source: &str) -> Vec<&str> {
    let program = parsed(source);
    let extents = program.forms.iter().map(|(_, extent)| extent);
    extents.map(|it| &source[it.first.byte_range().start..it.last.byte_range().end]).collect()
}

fn shape(ty: &str) -> Shape {
    Shape::of(&syn::parse_str(ty).unwrap())
}

#[test]
fn every_form_knows_its_place() {
    for (before, form, after) in [
        ("struct É; ", "#[a] pub(crate) effect E { fn f(); }", " struct B;"),
        ("impl T { ", "/** é */ pub async user fn f() {}", " }"),
        ("trait T { ", "kernel fn f() @ u8;", " }"),
        ("let a = ", "using R @ 1 run {} finally { _ @ _ => {} }", ";"),
        ("1 + ", "kernel {} @ 1 finally { _ @ _ => {} }", " + 1"),
        ("f(", "move user fn(a: u8) { a }", ", 2)"),
        ("fn f(a: impl ", "user Fn(u8) -> u8 raises E", " + Send, b: u8) {}"),
        ("fn f(a: ", "impl runner Log @ u8", ", b: u8) {}"),
        ("m!", "(a?, b)", ";"),
        ("a; ", "let b = 1 +;", " c"),
    ] {
        assert_eq!(forms(&format!("{before}{form}{after}")), [form]);
    }
}

#[test]
fn a_form_comes_after_those_inside_it() {
    let source = "try { user {} with {} } with {}";
    assert_eq!(forms(source), ["user {} with {}", source]);
}

#[test]
fn a_tool_sees_what_cfg_would_remove() {
    let source = "effect E { #[cfg(any())] fn f(); }";
    let operations = |program: Program| match program.forms.iter().next() {
        Some((Form::Effect(effect), _)) => effect.operations.len(),
        _ => panic!("no effect"),
    };
    assert_eq!(operations(parsed(source)), 1);
    let decided = [("any( )".parse().unwrap(), false)];
    let program = parse(Macro::Coop, source.parse().unwrap(), Cfg::Decided(&decided)).unwrap();
    assert_eq!(operations(program), 0);
}

#[test]
fn a_mistake_has_a_position_and_parsing_goes_on() {
    let program = parsed("let a = 1;\nlet b = 1 +;\nlet c = 1;");
    let lines: Vec<_> = program.errors.iter().map(|error| error.span().start().line).collect();
    assert_eq!(lines, [2]);
    assert!(matches!(program.input, Input::Block(_, block) if block.stmts.len() == 3));
}

#[test]
fn a_half_typed_clause_leaves_its_neighbours_whole() {
    let program = parsed("using R run {} finally { raise Fu  return v @ s => v, _ @ s => {} }");
    let Some((Form::Using(using), _)) = program.forms.iter().last() else { panic!("no block") };
    let clauses = using.finally.as_ref().unwrap();
    assert!(clauses.mistake.is_some() && clauses.has_return() && clauses.list.len() == 3);
}

#[test]
fn the_name_of_placeholders_is_refused() {
    let source = "user fn f() { __coop_form!(0) }";
    assert!(parse(Macro::Coop, source.parse().unwrap(), Cfg::Keep).is_err());
}

#[test]
fn shapes_ignore_only_what_cannot_matter() {
    assert_eq!(shape("W<(A), [u8; 2],>"), shape("W::<A, [u8;2]>"));
    for (one, other) in [("W<A>", "W<B>"), ("a::E", "b::E"), ("&'a E", "&'b E"), ("(A,)", "A")] {
        assert!(shape(one) < shape(other), "{one} {other}");
    }
    assert!(shape("z::W<A>") < shape("a::W<B>"));
}

#[test]
fn a_shape_mentions_its_parts_and_not_their_namesakes() {
    assert!(shape("W<Vec<u8>>").mentions(&shape("Vec<u8>")));
    assert!(shape("<T as Tr>::Error").mentions(&shape("T")));
    assert!(!shape("io::Error").mentions(&shape("Error")));
}

#[test]
fn a_missing_semicolon_after_a_struct_is_a_mistake() {
    let program =
        crate::parse(crate::Macro::Coop, "S { a } x.f()".parse().unwrap(), crate::Cfg::Keep);
    assert_eq!(program.unwrap().errors.len(), 1);
}
