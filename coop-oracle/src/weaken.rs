//! Copies of a program that each lack one thing: an effect, an exception, a signal or a clause.

use crate::syntax::{Abstraction, Clause, Program, Service, Term};

/// A program with one thing removed. It is ill-typed if that thing was needed.
#[derive(Clone, Debug)]
pub struct Weakened {
    /// The kind of thing that was removed, as a phrase.
    pub removed: &'static str,
    /// What is left.
    pub program: Program,
}

/// Every way to remove one thing from `program`.
pub fn weakenings(program: &Program) -> impl Iterator<Item = Weakened> {
    (0..).map_while(|skip| {
        let (mut program, mut remover) = (program.clone(), Remover { skip, removed: None });
        remover.program(&mut program);
        Some(Weakened { removed: remover.removed?, program })
    })
}

/// Passes over `skip` removable things, and removes the next.
struct Remover {
    skip: usize,
    removed: Option<&'static str>,
}

impl Remover {
    /// Offers `count` things, and gives the index of the one to remove if it is among them.
    fn offer(&mut self, count: usize, kind: &'static str) -> Option<usize> {
        if self.removed.is_some() {
            return None;
        }
        if self.skip >= count {
            self.skip -= count;
            return None;
        }
        self.removed = Some(kind);
        Some(self.skip)
    }

    fn list<T>(&mut self, list: &mut Vec<T>, kind: &'static str) {
        if let Some(index) = self.offer(list.len(), kind) {
            list.remove(index);
        }
    }

    fn flag(&mut self, flag: &mut bool, kind: &'static str) {
        *flag &= self.offer(usize::from(*flag), kind).is_none();
    }

    fn program(&mut self, program: &mut Program) {
        for function in &mut program.functions {
            self.list(&mut function.uses, "an effect of a function");
            if let Some(kills) = &mut function.kills {
                self.list(kills, "a signal of a kernel function");
            }
            self.abstraction(&mut function.code, "an exception of a function");
        }
        for runner in &mut program.runners {
            self.list(&mut runner.uses, "an effect that a runner uses");
            self.list(&mut runner.kills, "a signal of a runner");
            self.list(&mut runner.services, "an effect that a runner serves");
            for (_, service) in &mut runner.services {
                if let Service::CoOperation(code) | Service::Forward(Some(code)) = service {
                    self.abstraction(code, "an exception of a co-operation");
                }
            }
            if let Some(own) = &mut runner.finally {
                self.list(&mut own.raises, "an exception of a runner's own `finally`");
                self.clauses(&mut own.clauses, "a clause of a runner's own `finally`");
            }
        }
        self.flag(&mut program.raises, "the `raises` of the header");
        self.term(&mut program.main);
    }

    fn abstraction(&mut self, code: &mut Abstraction, kind: &'static str) {
        self.list(&mut code.raises, kind);
        self.term(&mut code.body);
    }

    fn clauses(&mut self, clauses: &mut Vec<Clause>, kind: &'static str) {
        self.list(clauses, kind);
        clauses.iter_mut().for_each(|clause| self.term(&mut clause.body));
    }

    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Let(_, first, second) | Term::IfEven(_, first, second) => {
                self.term(first);
                self.term(second);
            }
            Term::Setenv(_, rest) | Term::Converting(rest) => self.term(rest),
            Term::Try(body, clauses) | Term::User(body, clauses) => {
                self.term(body);
                self.clauses(clauses, "a clause of `with`");
            }
            Term::Kernel(block) => {
                self.term(&mut block.init);
                self.term(&mut block.body);
                self.clauses(&mut block.finally, "a clause of a `kernel` block");
            }
            Term::Using(block) => {
                block.members.iter_mut().for_each(|member| self.term(&mut member.init));
                self.list(&mut block.forward, "an effect that a block forwards");
                self.flag(&mut block.overrides, "`override`");
                self.term(&mut block.body);
                if let Some(clauses) = &mut block.finally {
                    self.clauses(clauses, "a clause of a `using` block");
                }
                let whole = usize::from(block.finally.is_some() && !block.overrides);
                if self.offer(whole, "a whole `finally`").is_some() {
                    block.finally = None;
                }
            }
            Term::Value(_)
            | Term::Step(..)
            | Term::Operation(..)
            | Term::Apply(..)
            | Term::Raise(..)
            | Term::Kill(..)
            | Term::Return(_)
            | Term::Getenv => {}
        }
    }
}
