//! An interpreter whose `let` opens a new runner.
//!
//! The environment is the stack of runners: each knows one variable, and asks outward for the rest.
//! How deep it gets depends on the input, so `eval` says `uses dyn` to be compiled only once.

use coop::{coop, runner};

enum Expr {
    Number(i64),
    Variable(&'static str),
    Add(&'static Expr, &'static Expr),
    Let(&'static str, &'static Expr, &'static Expr),
}

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not bound")]
struct Unbound(&'static str);

coop! {
    effect Env {
        fn lookup(name: &'static str) -> i64 raises Unbound;
    }

    user fn eval(expr: &Expr) -> i64 uses dyn Env raises Unbound {
        match *expr {
            Expr::Number(number) => number,
            Expr::Variable(name) => lookup(name)?,
            Expr::Add(left, right) => eval(left)? + eval(right)?,
            Expr::Let(name, bound, body) => {
                let value = eval(bound)?;
                using Binding { name, value } run { eval(body)? }
            }
        }
    }
}

runner! {
    struct Empty {
        impl Env {
            fn lookup(name: &'static str) -> i64 raises Unbound {
                raise Unbound(name)
            }
        }
    }

    struct Binding {
        name: &'static str,
        value: i64,
    } uses Env {
        impl Env {
            fn lookup(name: &'static str) -> i64 raises Unbound {
                if name == self.name { self.value } else { lookup(name)? }
            }
        }
    }
}

fn main() {
    use Expr::{Add, Let, Number, Variable};
    const X: &Expr = &Variable("x");
    const Y: &Expr = &Variable("y");
    const TWICE_X: &Expr = &Add(X, X);

    let programs = [
        (
            "let x = 1 in let y = 2 in x + y",
            Let("x", &Number(1), &Let("y", &Number(2), &Add(X, Y))),
        ),
        (
            "let x = 5 in (let x = x + x in x) + x",
            Let("x", &Number(5), &Add(&Let("x", TWICE_X, X), X)),
        ),
        ("(let y = 1 in y) + y", Add(&Let("y", &Number(1), Y), Y)),
    ];
    for (source, program) in programs {
        match coop! { raises Unbound; using Empty run { eval(&program)? } } {
            Ok(value) => println!("{source} => {value}"),
            Err(error) => println!("{source} => {error}"),
        }
    }
}
