//! Prints a program as Rust that uses the real macros and [`probe`](crate::probe).

use std::fmt::Debug;

use crate::syntax::{
    Abstraction, Clause, Effect, Function, Head, Member, Program, Runner, Service, Term, Using,
    Value,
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
        let (synonym, wait) = (effect.synonym(), if prefix.is_empty() { "" } else { ".await" });
        format!(
            "effect {effect:?} {{\n{prefix}fn {name}(x: u32) -> u32{raises};\n\
             {prefix}fn {synonym}(x: u32) -> u32{raises} {{ {name}(x){wait}? }}\n}}\n"
        )
    };
    format!("coop! {{\n{}}}", Effect::ALL.map(declare).concat())
}

/// The items of a program, which end with `const PROGRAM: Compiled`.
pub fn items(program: &Program, mode: Mode) -> String {
    let printer = Printer { program, mode, awaits: mode == Mode::Async };
    let body = printer.statements(&program.main);
    let main = match (mode, program.raises) {
        (Mode::Sync, true) => format!("coop! {{ raises Escaped;\n{body}\n}}"),
        (Mode::Sync, false) => format!("Ok(coop! {{\n{body}\n}})"),
        (Mode::Async, true) => format!("Box::pin(coop! {{ async raises Escaped;\n{body}\n}})"),
        (Mode::Async, false) => {
            format!("Box::pin(async {{ Ok(coop! {{ async;\n{body}\n}}.await) }})")
        }
    };
    let definitions = printer.definitions();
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

    fn all_sync(self, effects: &[Effect]) -> bool {
        effects.iter().all(|effect| !self.within(effect.awaits()).awaits)
    }

    fn is_sync(self, function: &Function) -> bool {
        self.all_sync(&function.uses) && !self.within(function.awaits).awaits
    }

    /// A closure with no `uses` would have the effects of its caller, so that stays an item.
    fn is_closure(self, function: &Function) -> bool {
        self.program.in_place && self.is_sync(function) && !function.uses.is_empty()
    }

    fn is_inline(self, runner: &Runner) -> bool {
        let served: Vec<_> = runner.services.iter().map(|(effect, _)| *effect).collect();
        let awaits = runner.finally.as_ref().is_some_and(|own| self.within(own.awaits).awaits);
        // One with an async co-operation is `Send` only if it uses no effect.
        let is_sync = self.all_sync(&served) && self.all_sync(&runner.uses);
        let is_send = is_sync || self.program.is_sugared && runner.needs().is_empty();
        self.program.in_place && is_send && !awaits
    }

    /// The items for the functions and runners that are not written in place.
    fn definitions(self) -> String {
        let functions = (self.program.functions.iter().enumerate())
            .filter(|(_, it)| !self.is_closure(it))
            .map(|(index, it)| format!("coop! {{\n{}\n}}\n", self.function(Some(index), it)));
        let runners = (self.program.runners.iter().enumerate())
            .filter(|(_, it)| !self.is_inline(it))
            .map(|(index, it)| format!("runner! {{\nstruct R{index} {}\n}}\n", self.runner(it)));
        functions.chain(runners).collect()
    }

    /// The function of this `index`, or a closure.
    fn function(self, index: Option<usize>, function: &Function) -> String {
        let inside = self.within(function.awaits);
        let name = index.map_or(String::new(), |index| format!(" f{index}"));
        let mut uses = list("uses", &function.uses);
        if function.erased && self.is_sync(function) && index.is_some() {
            uses = uses.replace("uses ", "uses dyn ").replace(", ", ", dyn ");
        }
        let (mode, state, kills) = match &function.kills {
            Some(kills) => ("kernel", " @ State", list("kills", kills)),
            None => ("user", "", String::new()),
        };
        let Abstraction { parameter, raises, body } = &function.code;
        let (prefix, raises, body) = (inside.prefix(), list("raises", raises), inside.block(body));
        format!(
            "{prefix}{mode} fn{name}(x{parameter}: u32) -> u32{state}{uses}{raises}{kills} {body}"
        )
    }

    /// All of a runner that follows its name.
    fn runner(self, runner: &Runner) -> String {
        let mut parts: String =
            runner.services.iter().map(|(effect, it)| self.service(*effect, it)).collect();
        if let Some(own) = &runner.finally {
            let inside = self.within(own.awaits);
            let (raises, clauses) = (list("raises", &own.raises), inside.clauses(&own.clauses, 1));
            parts += &format!("{}finally{raises} {clauses}\n", inside.prefix());
        }
        let (uses, kills) = (list("uses", &runner.uses), list("kills", &runner.kills));
        format!("@ State{uses}{kills} {{\n{parts}}}")
    }

    fn member(self, member: &Member) -> String {
        let (borrow, index) = (if member.borrowed { "&" } else { "" }, member.runner);
        match &self.program.runners[index] {
            runner if self.is_inline(runner) => {
                format!("{borrow}runner! {{\n{}\n}}", self.runner(runner))
            }
            _ => format!("{borrow}R{index}"),
        }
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
        let inside = self.within(self.awaits && (clause.head != Head::Drop || clause.awaits));
        let mut head = match clause.head {
            Head::Return if clause.is_try => format!("try return {payload}"),
            Head::Return => format!("return {payload}"),
            Head::Raise(exception) => format!("raise {exception:?}({payload}): {exception:?}"),
            Head::Kill(signal) => format!("kill {signal:?}({payload}): {signal:?}"),
            Head::Otherwise => "_".to_owned(),
            Head::Drop if clause.is_combined => format!("_ | {}drop", inside.prefix()),
            Head::Drop => format!("{}drop", inside.prefix()),
        };
        let mut start = String::new();
        if let Some(variable) = clause.state {
            let names: Vec<_> = (0..parts).map(|part| format!("s{part}")).collect();
            let receive = if clause.is_try { "inspect" } else { "finalise" };
            start = format!("let x{variable} = {receive}([{}]);\n", names.join(", "));
            head += &format!(" @ {}", tuple(names.into_iter()));
        }
        if parts > 0 && self.awaits {
            start += "let _clause = InClause::start();\n";
        }
        if clause.guarded {
            head += &format!(" if {payload} % 2u32 == 0");
        }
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
            Term::Operation(effect, it) => self.operation(*effect, *it),
            Term::Converting(body) => format!("(try raises E2 {})?", self.block(body)),
            Term::Apply(index, it) => {
                let function = &self.program.functions[*index];
                let call = format!("f{index}({}){}", value(*it), perform(function.awaits));
                if self.is_closure(function) {
                    format!("{{\nlet f{index} = {};\n{call}\n}}", self.function(None, function))
                } else {
                    call
                }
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

    /// A call of an operation. In a sugared program, its constant chooses among equal spellings.
    fn operation(self, effect: Effect, argument: Value) -> String {
        let spelling = if self.program.is_sugared { argument.0 } else { 0 };
        let name = if spelling % 2 == 1 { effect.synonym() } else { effect.operation() };
        let wait = if self.within(effect.awaits()).awaits { ".await" } else { "" };
        let call = format!("{name}({}){wait}", value(argument));
        match (effect, spelling % 3) {
            (Effect::Ask, 1) => format!("{call}.map_err(|E2(x)| E2(x))?"),
            (Effect::Ask, 2) => format!("(match {call} {{ Ok(x) => x, Err(x) => raise x }})"),
            (Effect::Count, 2) => format!("{call}.unwrap_or(0)"),
            _ => format!("{call}?"),
        }
    }

    fn state(self, label: u32, init: &Term) -> String {
        format!("State::new({label}, {})", self.expression(init))
    }

    fn using(self, block: &Using) -> String {
        let members = block.members.iter();
        let states = tuple(members.clone().map(|member| self.state(block.label, &member.init)));
        let runners = tuple(members.map(|member| self.member(member)));
        let finally = block.finally.as_ref().map_or(String::new(), |clauses| {
            let keyword = if block.overrides { "override finally" } else { "finally" };
            format!(" {keyword} {}", self.clauses(clauses, block.members.len()))
        });
        let (forward, body) = (list("forward", &block.forward), self.block(&block.body));
        format!("using {runners} @ {states}{forward} run {body}{finally}")
    }
}
