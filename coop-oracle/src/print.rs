//! Prints a program as Rust that uses the real macros and [`probe`](crate::probe).

use std::fmt::Debug;

use crate::syntax::{
    Abstraction, Clause, Effect, Function, Head, Program, Runner, Service, Term, Using, Value,
};

/// The imports that printed items need.
pub const IMPORTS: &str = "use coop::{coop, runner};\nuse coop_oracle::probe::*;";

/// Which form of a program to print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Nothing is async.
    Sync,
    /// Everything that the program marks as awaiting is async.
    Async,
}

/// The declarations of the effects, which all programs of one mode share.
pub fn effects(mode: Mode) -> String {
    let declare = |effect: Effect| {
        let prefix = if mode == Mode::Async && effect.awaits() { "async " } else { "" };
        let (name, raises) = (effect.operation(), list("raises", effect.raises()));
        format!("effect {effect:?} {{ {prefix}fn {name}(x: u32) -> u32{raises}; }}\n")
    };
    format!("coop! {{\n{}}}", Effect::ALL.map(declare).concat())
}

/// The items of a program, which end with `const PROGRAM: Compiled`.
pub fn items(program: &Program, mode: Mode) -> String {
    let printer = Printer { program, mode, awaits: mode == Mode::Async };
    let functions = program.functions.iter().enumerate().map(|(i, it)| printer.function(i, it));
    let runners = program.runners.iter().enumerate().map(|(i, it)| printer.runner(i, it));
    let body = printer.statements(&program.main);
    let main = match (mode, program.raises) {
        (Mode::Sync, true) => format!("coop! {{ raises Escaped;\n{body}\n}}"),
        (Mode::Sync, false) => format!("Ok(coop! {{\n{body}\n}})"),
        (Mode::Async, true) => format!("Box::pin(coop! {{ async raises Escaped;\n{body}\n}})"),
        (Mode::Async, false) => {
            format!("Box::pin(async {{ Ok(coop! {{ async;\n{body}\n}}.await) }})")
        }
    };
    let definitions: String = functions.chain(runners).collect();
    format!("{definitions}pub const PROGRAM: Compiled = Compiled::{mode:?}(|| {main});")
}

/// Indents printed code by its braces. `rustfmt` would leave the inside of the macros alone.
pub fn indent(code: &str) -> String {
    let mut depth = 0;
    let indent_line = |line: &str| {
        let (opens, closes) = (line.matches('{').count(), line.matches('}').count());
        depth -= usize::from(line.starts_with('}'));
        let indented = format!("{}{line}\n", "    ".repeat(depth));
        depth += usize::from(opens + usize::from(line.starts_with('}')) > closes);
        indented
    };
    code.lines().map(indent_line).collect()
}

/// ` keyword A, B`, or nothing for an empty list.
fn list(keyword: &str, elements: &[impl Debug]) -> String {
    let names: Vec<_> = elements.iter().map(|element| format!("{element:?}")).collect();
    if names.is_empty() { String::new() } else { format!(" {keyword} {}", names.join(", ")) }
}

/// A tuple of `parts`, or the only one.
fn tuple(parts: impl Iterator<Item = String>) -> String {
    match parts.collect::<Vec<_>>().as_slice() {
        [only] => only.clone(),
        parts => format!("({})", parts.join(", ")),
    }
}

fn value(value: Value) -> String {
    match value {
        Value(constant, None) => format!("{constant}u32"),
        Value(0, Some(variable)) => format!("x{variable}"),
        Value(constant, Some(variable)) => format!("x{variable} + {constant}"),
    }
}

#[derive(Clone, Copy)]
struct Printer<'p> {
    program: &'p Program,
    mode: Mode,
    /// Whether the code being printed is async.
    awaits: bool,
}

impl Printer<'_> {
    /// The printer for a body that is async in an async program if it `awaits`.
    fn within(self, awaits: bool) -> Self {
        Self { awaits: awaits && self.mode == Mode::Async, ..self }
    }

    fn prefix(self) -> &'static str {
        if self.awaits { "async " } else { "" }
    }

    fn function(self, index: usize, function: &Function) -> String {
        let inside = self.within(function.awaits);
        let mut uses = list("uses", &function.uses);
        let all_sync = function.uses.iter().all(|effect| !self.within(effect.awaits()).awaits);
        if function.erased && all_sync && !inside.awaits {
            uses = uses.replace("uses ", "uses dyn ").replace(", ", ", dyn ");
        }
        let (mode, state, kills) = match &function.kills {
            Some(kills) => ("kernel", " @ State", list("kills", kills)),
            None => ("user", "", String::new()),
        };
        let Abstraction { parameter, raises, body } = &function.code;
        let (prefix, raises, body) = (inside.prefix(), list("raises", raises), inside.block(body));
        format!(
            "coop! {{\n{prefix}{mode} fn f{index}(x{parameter}: u32) -> u32\
             {state}{uses}{raises}{kills} {body}\n}}\n"
        )
    }

    fn runner(self, index: usize, runner: &Runner) -> String {
        let mut parts: String =
            runner.services.iter().map(|(effect, it)| self.service(*effect, it)).collect();
        if let Some(own) = &runner.finally {
            let inside = self.within(own.awaits);
            let (raises, clauses) = (list("raises", &own.raises), inside.clauses(&own.clauses, 1));
            parts += &format!("{}finally{raises} {clauses}\n", inside.prefix());
        }
        let (uses, kills) = (list("uses", &runner.uses), list("kills", &runner.kills));
        format!("runner! {{\nstruct R{index} @ State{uses}{kills} {{\n{parts}}}\n}}\n")
    }

    fn service(self, effect: Effect, service: &Service) -> String {
        match service {
            Service::CoOperation(Abstraction { parameter, raises, body }) => {
                let inside = self.within(effect.awaits());
                let (prefix, name) = (inside.prefix(), effect.operation());
                let (raises, body) = (list("raises", raises), inside.block(body));
                format!(
                    "impl {effect:?} {{\n\
                     {prefix}fn {name}(x{parameter}: u32) -> u32{raises} {body}\n}}\n"
                )
            }
            Service::Forward(None) => format!("forward {effect:?};\n"),
            Service::Forward(Some(Abstraction { parameter, body, .. })) => format!(
                "forward {effect:?} => |op| {{\n\
                 let x{parameter} = op.len() as u32;\nlet _: u32 = {};\n}};\n",
                self.within(false).expression(body)
            ),
        }
    }

    /// The clauses of a block whose state has this many `parts`.
    fn clauses(self, clauses: &[Clause], parts: usize) -> String {
        let clauses: String = clauses.iter().map(|clause| self.clause(clause, parts)).collect();
        format!("{{\n{clauses}}}")
    }

    /// A clause starts by recording the state that it got and the payload that it saw.
    fn clause(self, clause: &Clause, parts: usize) -> String {
        let payload = clause.payload.map_or("_".to_owned(), |variable| format!("x{variable}"));
        let mut head = match clause.head {
            Head::Return => format!("return {payload}"),
            Head::Raise(exception) => format!("raise {exception:?}({payload}): {exception:?}"),
            Head::Kill(signal) => format!("kill {signal:?}({payload}): {signal:?}"),
            Head::Otherwise => "_".to_owned(),
            Head::Drop => "drop".to_owned(),
        };
        let mut start = String::new();
        if let Some(variable) = clause.state {
            let names: Vec<_> = (0..parts).map(|part| format!("s{part}")).collect();
            start = format!("let x{variable} = finalise([{}]);\n", names.join(", "));
            head += &format!(" @ {}", tuple(names.into_iter()));
        }
        if clause.guarded {
            head += &format!(" if {payload} % 2u32 == 0");
        }
        let inside = self.within(self.awaits && clause.head != Head::Drop);
        let step = inside.expression(&Term::Step(clause.label, Value(0, clause.payload)));
        // The clauses that see no payload are those that give `()`.
        let body = match clause.payload {
            Some(_) => inside.statements(&clause.body),
            None => format!("let _: u32 = {};", inside.expression(&clause.body)),
        };
        format!("{head} => {{\n{start}{step};\n{body}\n}}\n")
    }

    fn block(self, term: &Term) -> String {
        format!("{{\n{}\n}}", self.statements(term))
    }

    fn statements(self, term: &Term) -> String {
        match term {
            Term::Let(variable, first, rest) => {
                let (first, rest) = (self.expression(first), self.statements(rest));
                format!("let x{variable}: u32 = {first};\n{rest}")
            }
            Term::Setenv(state, rest) => {
                format!("setenv(getenv().with({}));\n{}", value(*state), self.statements(rest))
            }
            _ => self.expression(term),
        }
    }

    fn expression(self, term: &Term) -> String {
        let perform = |awaits| if self.within(awaits).awaits { ".await?" } else { "?" };
        match term {
            Term::Value(it) => value(*it),
            Term::Step(label, it) if self.awaits => format!("pause({label}, {}).await", value(*it)),
            Term::Step(label, it) => format!("step({label}, {})", value(*it)),
            Term::Let(..) | Term::Setenv(..) => self.block(term),
            Term::IfEven(it, even, odd) => {
                format!(
                    "if ({}) % 2 == 0 {} else {}",
                    value(*it),
                    self.block(even),
                    self.block(odd)
                )
            }
            Term::Operation(effect, it) => {
                format!("{}({}){}", effect.operation(), value(*it), perform(effect.awaits()))
            }
            Term::Apply(index, it) => {
                let awaits = self.program.functions[*index].awaits;
                format!("f{index}({}){}", value(*it), perform(awaits))
            }
            Term::Raise(exception, it) => format!("raise {exception:?}({})", value(*it)),
            Term::Kill(signal, it) => format!("kill {signal:?}({})", value(*it)),
            Term::Return(it) => format!("return {}", value(*it)),
            Term::Getenv => "getenv().value()".to_owned(),
            Term::Try(body, with) => {
                format!("try {} with {}", self.block(body), self.clauses(with, 0))
            }
            Term::User(body, with) => {
                format!("user {} with {}", self.block(body), self.clauses(with, 0))
            }
            Term::Kernel(block) => {
                let (body, init) = (self.block(&block.body), self.state(block.label, &block.init));
                format!("kernel {body} @ {init} finally {}", self.clauses(&block.finally, 1))
            }
            Term::Using(block) => self.using(block),
        }
    }

    fn state(self, label: u32, init: &Term) -> String {
        format!("State::new({label}, {})", self.expression(init))
    }

    fn using(self, block: &Using) -> String {
        let members = block.members.iter();
        let states = tuple(members.clone().map(|member| self.state(block.label, &member.init)));
        let runners = tuple(
            members.map(|it| format!("{}R{}", if it.borrowed { "&" } else { "" }, it.runner)),
        );
        let finally = block.finally.as_ref().map_or(String::new(), |clauses| {
            let keyword = if block.overrides { "override finally" } else { "finally" };
            format!(" {keyword} {}", self.clauses(clauses, block.members.len()))
        });
        let (forward, body) = (list("forward", &block.forward), self.block(&block.body));
        format!("using {runners} @ {states}{forward} run {body}{finally}")
    }
}
