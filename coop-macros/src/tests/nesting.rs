//! Deep input is expanded or refused, and never overflows the stack.

use super::{expand, is_refused, on_compiler_stack};
use coop_syntax::Macro;

/// Ways to nest: what comes before everything, what opens a level, the core, and what closes a level.
const SHAPES: [[&str; 4]; 38] = [
    ["", "(", "1", ")"],
    ["", "{", "1", "}"],
    ["", "[", "1", "]"],
    ["", "f(", "1", ")?"],
    ["", "m!(", "a?", ")"],
    ["", "try {", "1", "} with {}"],
    ["", "try {} with { raise E => ", "1", "}"],
    ["", "using R run {", "1", "}"],
    ["", "using R @ ", "1", " run {}"],
    ["", "user fn() {", "1", "}"],
    ["", "mod m {", "", "}"],
    ["", "if a {", "1", "}"],
    ["", "match a { _ => ", "1", "}"],
    ["", "S { a: ", "1", "}"],
    ["", "!", "a", ""],
    ["", "&", "a", ""],
    ["", "&mut ", "a", ""],
    ["", "- * ", "a", ""],
    ["", "|a, b| ", "a", ""],
    ["", "|| ", "a", ""],
    ["", "return ", "a", ""],
    ["", "a = ", "a", ""],
    ["", ".. ", "a", ""],
    ["", "if a {} else ", "{}", ""],
    ["", "", "a", " + a"],
    ["", "", "a", ".b()?"],
    ["", "", "a", " as u8"],
    ["", "", "a", ".b()"],
    ["", "", "a", "()"],
    ["", "", "a", "[0].b"],
    ["let _: ", "Map<K, ", "V", ">"],
    ["let _: ", "fn() -> ", "V", ""],
    ["let _: ", "&dyn Fn() -> ", "V", ""],
    ["let _: ", "A<(", "V", ",)>"],
    ["let _: ", "<", "V", " as T>::A"],
    ["let _: ", "A<3, ", "V", ">"],
    ["let _: ", "Box<dyn user Fn(", "V", ")>"],
    ["let ", "a @ ", "a", ""],
];

fn refuses([start, open, core, close]: [&str; 4], depth: usize) -> bool {
    let source = format!("{start}{}{core}{};", open.repeat(depth), close.repeat(depth));
    let output = expand(Macro::Coop, &source.parse().unwrap());
    assert_eq!(
        is_refused(&output),
        output.to_string().contains("levels deep"),
        "{open}{core}{close}"
    );
    is_refused(&output)
}

#[test]
fn every_shape_expands_up_to_the_limit_and_is_refused_beyond_it() {
    on_compiler_stack(|| {
        for shape in SHAPES {
            let (mut accepted, mut refused) = (32, 8192);
            assert!(!refuses(shape, accepted) && refuses(shape, refused), "{shape:?}");
            while refused - accepted > accepted / 32 {
                let middle = accepted.midpoint(refused);
                *(if refuses(shape, middle) { &mut refused } else { &mut accepted }) = middle;
            }
        }
    });
}

#[test]
fn long_flat_code_is_not_deep() {
    on_compiler_stack(|| {
        for source in [
            "f(a)?; ".repeat(5000),
            "f(a)? + ".repeat(2000) + "1",
            format!("[{}]", "-1, ".repeat(5000)),
            format!("match a {{ {} }}", "1 => {} ".repeat(5000)),
            "if a < b {} ".repeat(5000),
            format!("[{}]", "1 << 2, a << 3, ".repeat(500)),
        ] {
            assert!(
                !is_refused(&expand(Macro::Coop, &source.parse().unwrap())),
                "{}",
                &source[..20]
            );
        }
    });
}
