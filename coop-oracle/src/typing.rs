//! The typing rules of the paper's Appendix A, and those of the forms that the DSL adds.
//!
//! Every value is a number, so only modes, effects, exceptions and signals can be wrong.

use crate::syntax::{
    Abstraction, Clause, Effect, Exception, Head, Program, Runner, Service, Signal, Term, Using,
};

/// Why a program is ill-typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TypeError {
    /// An effect is used where it is not available.
    Effect,
    /// An exception is neither caught nor declared.
    Exception,
    /// A signal is neither caught nor declared.
    Signal,
    /// A `finally` leaves the value uncovered, or guarded clauses are not exhaustive.
    Clause,
    /// A plain `finally` would skip a runner's own clauses.
    Override,
    /// A form is out of place. These rules are stricter here than in the DSL, which for example
    /// allows `return` in any block that ends its function.
    Form,
}

impl TypeError {
    /// The messages with which the macros report such an error. A refusal must have one of them.
    pub fn messages(self) -> &'static [&'static str] {
        match self {
            Self::Effect => &["is not available here"],
            Self::Exception => &["neither handled nor declared", "has no clause for the exception"],
            Self::Signal => {
                &["is not declared here", "has no clause for the signal", "nothing finalises it"]
            }
            Self::Clause => &["has no clause for the value", "non-exhaustive patterns"],
            Self::Override => &["has its own `finally`"],
            Self::Form => &[],
        }
    }
}

type Checked = Result<(), TypeError>;

/// What a computation may do: the paper's `(Σ, E)` in user mode and `(Σ, E, S, C)` in kernel mode.
#[derive(Clone, Debug)]
pub struct Allowed {
    /// The effects that it may use.
    pub effects: Vec<Effect>,
    /// The exceptions that it may raise.
    pub raises: Vec<Exception>,
    /// The signals that it may send in kernel mode, or `None` in user mode.
    pub kills: Option<Vec<Signal>>,
    /// Whether it may use Rust's `return`.
    pub returns: bool,
}

impl Allowed {
    /// For a body that declares these lists.
    pub fn declared(effects: &[Effect], raises: &[Exception], kills: Option<&[Signal]>) -> Self {
        let (effects, raises) = (effects.to_vec(), Exception::accepted_by(raises));
        Self { effects, raises, kills: kills.map(<[_]>::to_vec), returns: true }
    }

    /// For the `coop!` block of a program, whose header takes every exception or none.
    pub fn main(raises: bool) -> Self {
        Self::declared(&[], if raises { &Exception::ALL } else { &[] }, None)
    }

    /// For the block of a `try` or `user` whose clauses have these heads.
    pub fn under_with(&self, heads: &[Head]) -> Self {
        let passes = |it: &_| self.raises.contains(it) || heads.contains(&Head::Raise(*it));
        let raises = Exception::ALL.into_iter().filter(passes).collect();
        Self { raises, returns: self.returns && !heads.contains(&Head::Return), ..self.clone() }
    }

    /// For the block of a `try raises E2`.
    pub fn converting(&self) -> Self {
        Self { raises: Exception::accepted_by(&[Exception::E2]), returns: false, ..self.clone() }
    }

    /// For a `run` or `kernel` block whose clauses have these heads, but for its effects and mode.
    pub fn under_finally(&self, heads: &[Head]) -> Self {
        let mut outside = self.clone();
        if !heads.contains(&Head::Otherwise) {
            outside.raises.clear();
        }
        Self { returns: heads.contains(&Head::Return), ..outside.under_with(heads) }
    }
}

/// The signals that clauses with these heads name.
pub fn signals(heads: &[Head]) -> Vec<Signal> {
    Signal::ALL.into_iter().filter(|&signal| heads.contains(&Head::Kill(signal))).collect()
}

/// The effects that a `run` block may use: those that exactly one runner or `forward` provides.
pub fn provided(runners: &[&Runner], forward: &[Effect]) -> Vec<Effect> {
    let servers = |effect| runners.iter().filter(|runner| runner.service(effect).is_some()).count();
    let once = |&effect: &Effect| servers(effect) + usize::from(forward.contains(&effect)) == 1;
    Effect::ALL.into_iter().filter(once).collect()
}

/// Whether every element of `part` is in `whole`.
pub fn subset<T: PartialEq>(part: &[T], whole: &[T]) -> bool {
    part.iter().all(|element| whole.contains(element))
}

/// Checks a whole program, and gives its first error.
pub fn check(program: &Program) -> Result<(), TypeError> {
    let checker = Checker(program);
    for function in &program.functions {
        checker.abstraction(&function.code, &function.uses, function.kills.as_deref())?;
    }
    program.runners.iter().try_for_each(|runner| checker.runner(runner))?;
    checker.term(&program.main, &Allowed::main(program.raises))
}

fn require(holds: bool, error: TypeError) -> Checked {
    if holds { Ok(()) } else { Err(error) }
}

fn heads(clauses: &[Clause]) -> Vec<Head> {
    let combined = clauses.iter().any(|clause| clause.is_combined).then_some(Head::Otherwise);
    clauses.iter().map(|clause| clause.head).chain(combined).collect()
}

struct Checker<'p>(&'p Program);

impl Checker<'_> {
    /// TyValue-UserFun and TyValue-KernelFun.
    fn abstraction(
        &self,
        code: &Abstraction,
        uses: &[Effect],
        kills: Option<&[Signal]>,
    ) -> Checked {
        self.term(&code.body, &Allowed::declared(uses, &code.raises, kills))
    }

    /// TyValue-Runner.
    fn runner(&self, runner: &Runner) -> Checked {
        let uses = runner.needs();
        for (_, service) in &runner.services {
            if let Service::CoOperation(code) | Service::Forward(Some(code)) = service {
                self.abstraction(code, &uses, Some(&runner.kills))?;
            }
        }
        let Some(own) = &runner.finally else { return Ok(()) };
        let heads = heads(&own.clauses);
        require(subset(&runner.kills, &signals(&heads)), TypeError::Signal)?;
        require(heads.contains(&Head::Otherwise), TypeError::Form)?;
        let allowed = Allowed::declared(&uses, &own.raises, None);
        self.clauses(&own.clauses, &allowed, &allowed.raises)
    }

    fn term(&self, term: &Term, allowed: &Allowed) -> Checked {
        let in_kernel = || allowed.kills.as_deref().ok_or(TypeError::Form);
        let in_user = || require(allowed.kills.is_none(), TypeError::Form);
        let uses = |effects: &[_]| require(subset(effects, &allowed.effects), TypeError::Effect);
        let raises = |list: &[_]| require(subset(list, &allowed.raises), TypeError::Exception);
        let kills = |signals: &[_]| require(subset(signals, in_kernel()?), TypeError::Signal);
        match term {
            Term::Value(_) | Term::Step(..) => Ok(()),
            Term::Let(_, first, second) | Term::IfEven(_, first, second) => {
                self.term(first, allowed).and(self.term(second, allowed))
            }
            // TyUser-Op and TyKernel-Op.
            Term::Operation(effect, _) => uses(&[*effect]).and(raises(effect.raises())),
            // TyUser-Apply and TyKernel-Apply, with Sub-User and Sub-Kernel.
            Term::Apply(index, _) => {
                let function = &self.0.functions[*index];
                uses(&function.uses).and(raises(&function.code.raises))?;
                function.kills.as_deref().map_or(Ok(()), kills)
            }
            Term::Raise(exception, _) => raises(&[*exception]),
            Term::Kill(signal, _) => kills(&[*signal]),
            Term::Return(_) => require(allowed.returns, TypeError::Form),
            Term::Getenv => in_kernel().map(drop),
            Term::Setenv(_, rest) => in_kernel().and(self.term(rest, allowed)),
            // TyUser-Try and TyKernel-Try.
            Term::Try(body, clauses) => {
                self.term(body, &allowed.under_with(&heads(clauses)))?;
                require(!clauses.is_empty(), TypeError::Form).and(self.clauses(
                    clauses,
                    allowed,
                    &[],
                ))
            }
            Term::Converting(body) => {
                self.term(body, &allowed.converting()).and(raises(&[Exception::E2]))
            }
            // TyKernel-User.
            Term::User(body, clauses) => {
                in_kernel()?;
                self.term(body, &Allowed { kills: None, ..allowed.under_with(&heads(clauses)) })?;
                self.clauses(clauses, allowed, &[])
            }
            // TyUser-Kernel.
            Term::Kernel(block) => {
                in_user().and(self.term(&block.init, allowed))?;
                let inside = self.finally(&block.finally, allowed)?;
                let kills = Some(signals(&heads(&block.finally)));
                self.term(&block.body, &Allowed { kills, ..inside })
            }
            Term::Using(block) => in_user().and(self.using(block, allowed)),
        }
    }

    /// TyUser-Run.
    fn using(&self, block: &Using, allowed: &Allowed) -> Checked {
        require(subset(&block.forward, &allowed.effects), TypeError::Effect)?;
        let runners: Vec<_> = block.members.iter().map(|it| &self.0.runners[it.runner]).collect();
        for (member, runner) in block.members.iter().zip(&runners) {
            self.term(&member.init, allowed)?;
            require(subset(&runner.needs(), &allowed.effects), TypeError::Effect)?;
            match (&block.finally, &runner.finally) {
                (Some(clauses), own) => {
                    require(subset(&runner.kills, &signals(&heads(clauses))), TypeError::Signal)?;
                    require(own.is_none() || block.overrides, TypeError::Override)?;
                }
                (None, Some(own)) => {
                    require(subset(&own.raises, &allowed.raises), TypeError::Exception)?;
                }
                (None, None) => require(runner.kills.is_empty(), TypeError::Signal)?,
            }
        }
        let inside = match &block.finally {
            Some(clauses) => self.finally(clauses, allowed)?,
            None => allowed.under_finally(&[Head::Otherwise]),
        };
        self.term(&block.body, &Allowed { effects: provided(&runners, &block.forward), ..inside })
    }

    /// Checks the clauses of a `finally`, and gives what they allow its block.
    fn finally(&self, clauses: &[Clause], allowed: &Allowed) -> Result<Allowed, TypeError> {
        let heads = heads(clauses);
        let covered = heads.contains(&Head::Return) || heads.contains(&Head::Otherwise);
        let raises = allowed.under_finally(&heads).raises;
        require(covered, TypeError::Clause).and(self.clauses(clauses, allowed, &raises))?;
        Ok(allowed.under_finally(&heads))
    }

    /// A `try return` clause among them may raise what the body may, which is `raises`.
    fn clauses(&self, clauses: &[Clause], allowed: &Allowed, raises: &[Exception]) -> Checked {
        let in_commit = Allowed { raises: raises.to_vec(), ..allowed.clone() };
        clauses.iter().try_for_each(|clause| {
            let allowed = if clause.is_try { &in_commit } else { allowed };
            let exhaustive = clauses.iter().any(|it| it.head == clause.head && !it.guarded);
            require(exhaustive, TypeError::Clause).and(self.term(&clause.body, allowed))
        })
    }
}
