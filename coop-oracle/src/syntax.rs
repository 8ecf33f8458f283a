//! The terms of the calculus, with the forms that the DSL adds to it.
//!
//! Every value, payload and state is a number. User and kernel computations share [`Term`], and
//! [`typing`](crate::typing) keeps each form to its mode.

/// A variable.
pub type Var = u32;
/// Names one place in a program, so that a trace shows what ran.
pub type Label = u32;

/// An effect, which has one operation from numbers to numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Raises `E2`.
    Ask,
    /// Raises `E0` and `E1`.
    Tell,
    /// Raises nothing, and is synchronous even in an async program.
    Count,
}

impl Effect {
    /// Every effect.
    pub const ALL: [Self; 3] = [Self::Ask, Self::Tell, Self::Count];

    /// The name of the operation.
    pub fn operation(self) -> &'static str {
        match self {
            Self::Ask => "ask",
            Self::Tell => "tell",
            Self::Count => "count",
        }
    }

    /// The name of a second operation, whose default body calls the first. It is as long, so that a
    /// hook, which sees the length of a name, cannot tell them apart.
    pub fn synonym(self) -> &'static str {
        match self {
            Self::Ask => "beg",
            Self::Tell => "post",
            Self::Count => "tally",
        }
    }

    /// The exceptions in the operation's signature.
    pub fn raises(self) -> &'static [Exception] {
        match self {
            Self::Ask => &[Exception::E2],
            Self::Tell => &[Exception::E0, Exception::E1],
            Self::Count => &[],
        }
    }

    /// Whether the operation is async in an async program.
    pub fn awaits(self) -> bool {
        self != Self::Count
    }
}

/// An exception type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exception {
    /// Converts to `E2` with `From`.
    E0,
    /// Takes part in no conversion.
    E1,
    /// Implements `From<E0>`.
    E2,
}

impl Exception {
    /// Every exception type.
    pub const ALL: [Self; 3] = [Self::E0, Self::E1, Self::E2];

    /// What may be raised under a `raises` list: a list of one type also takes what converts to it.
    pub fn accepted_by(list: &[Self]) -> Vec<Self> {
        if list == [Self::E2] { vec![Self::E0, Self::E2] } else { list.to_vec() }
    }
}

/// A signal type. There are few, so that nested blocks often name the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// The first.
    S0,
    /// The second.
    S1,
}

impl Signal {
    /// Every signal type.
    pub const ALL: [Self; 2] = [Self::S0, Self::S1];
}

/// A pure value: a constant, plus a variable if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Value(pub u32, pub Option<Var>);

/// A user or kernel computation.
#[derive(Clone, Debug)]
pub enum Term {
    /// The paper's `return V`.
    Value(Value),
    /// Records a value in the trace, and gives it.
    Step(Label, Value),
    /// `let x = M in N`.
    Let(Var, Box<Term>, Box<Term>),
    /// Sum elimination: the first branch if the value is even, or else the second.
    IfEven(Value, Box<Term>, Box<Term>),
    /// Calls the operation of an effect.
    Operation(Effect, Value),
    /// Applies the function at this index of [`Program::functions`].
    Apply(usize, Value),
    /// Raises an exception.
    Raise(Exception, Value),
    /// Sends a signal.
    Kill(Signal, Value),
    /// Rust's `return`: ends the nearest function, co-operation, `run` block or `kernel` block.
    Return(Value),
    /// Gives the kernel state.
    Getenv,
    /// Replaces the kernel state, and goes on.
    Setenv(Value, Box<Term>),
    /// `try M with H`.
    Try(Box<Term>, Vec<Clause>),
    /// `try raises E2 { M }?`, which converts each exception of `M` before any clause sees it.
    Converting(Box<Term>),
    /// `user M with H`.
    User(Box<Term>, Vec<Clause>),
    /// `kernel K @ W finally F`.
    Kernel(Box<Kernel>),
    /// `using R @ W run M finally F`.
    Using(Box<Using>),
}

/// A switch to kernel mode.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// Names the block.
    pub label: Label,
    /// Computes the initial state.
    pub init: Term,
    /// The kernel code.
    pub body: Term,
    /// The `finally` clauses.
    pub finally: Vec<Clause>,
}

/// A `using` block.
#[derive(Clone, Debug)]
pub struct Using {
    /// Names the block.
    pub label: Label,
    /// One runner, or several that are paired.
    pub members: Vec<Member>,
    /// The effects that the block itself passes outward.
    pub forward: Vec<Effect>,
    /// The user code.
    pub body: Term,
    /// Whether `finally` is spelt `override finally`.
    pub overrides: bool,
    /// The `finally` clauses. Without them, the runners' own clauses apply.
    pub finally: Option<Vec<Clause>>,
}

/// One runner of a `using` block.
#[derive(Clone, Debug)]
pub struct Member {
    /// An index into [`Program::runners`].
    pub runner: usize,
    /// Whether the block takes a reference to the runner.
    pub borrowed: bool,
    /// Computes its initial state.
    pub init: Term,
}

/// When a clause is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// `return`.
    Return,
    /// `raise`.
    Raise(Exception),
    /// `kill`.
    Kill(Signal),
    /// `_`.
    Otherwise,
    /// `drop`.
    Drop,
}

/// A clause of `with` or `finally`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// When it is taken.
    pub head: Head,
    /// Whether it is taken for even payloads only.
    pub guarded: bool,
    /// Whether it is a `drop` clause that an async program has as `async drop`.
    pub awaits: bool,
    /// Whether it is a `drop` clause that is the `_` clause too.
    pub is_combined: bool,
    /// Whether it is a `try return` clause.
    pub is_try: bool,
    /// Names the clause.
    pub label: Label,
    /// Binds the value, or the payload of the exception or signal, if the clause can see it.
    pub payload: Option<Var>,
    /// Binds the final state, or the sum of its parts, if the clause gets it.
    pub state: Option<Var>,
    /// What it does.
    pub body: Term,
}

impl Clause {
    /// Whether it is written with `_`, alone or combined.
    pub fn is_otherwise(&self) -> bool {
        self.head == Head::Otherwise || self.is_combined
    }
}

/// A body with a parameter: that of a function, a co-operation or a forwarding hook.
#[derive(Clone, Debug)]
pub struct Abstraction {
    /// The parameter. That of a hook is the length of the operation's name.
    pub parameter: Var,
    /// The `raises` list.
    pub raises: Vec<Exception>,
    /// The body.
    pub body: Term,
}

/// A user or kernel function.
#[derive(Clone, Debug)]
pub struct Function {
    /// The signals of a kernel function, or `None` for a user function.
    pub kills: Option<Vec<Signal>>,
    /// The `uses` list.
    pub uses: Vec<Effect>,
    /// Whether its effects are `dyn` wherever the language allows.
    pub erased: bool,
    /// Whether it is async in an async program.
    pub awaits: bool,
    /// Its parameter, exceptions and body.
    pub code: Abstraction,
}

/// How a runner serves an effect.
#[derive(Clone, Debug)]
pub enum Service {
    /// With a co-operation.
    CoOperation(Abstraction),
    /// By passing it outward, after the hook if there is one.
    Forward(Option<Abstraction>),
}

/// A runner's own `finally`.
#[derive(Clone, Debug)]
pub struct OwnFinally {
    /// Whether it is async in an async program.
    pub awaits: bool,
    /// The `raises` list.
    pub raises: Vec<Exception>,
    /// The clauses.
    pub clauses: Vec<Clause>,
}

/// A runner.
#[derive(Clone, Debug)]
pub struct Runner {
    /// The `uses` list.
    pub uses: Vec<Effect>,
    /// The `kills` list.
    pub kills: Vec<Signal>,
    /// The effects that it implements or forwards.
    pub services: Vec<(Effect, Service)>,
    /// Its own clauses.
    pub finally: Option<OwnFinally>,
}

impl Runner {
    /// The effects that it needs around it: `forward` implies `uses`.
    pub fn needs(&self) -> Vec<Effect> {
        let forwarded = |effect| matches!(self.service(effect), Some(Service::Forward(_)));
        Effect::ALL.into_iter().filter(|&it| self.uses.contains(&it) || forwarded(it)).collect()
    }

    /// How it serves `effect`, if it does.
    pub fn service(&self, effect: Effect) -> Option<&Service> {
        self.services.iter().find(|(served, _)| *served == effect).map(|(_, service)| service)
    }
}

/// A closed program. A definition refers only to those that were finished before it.
#[derive(Clone, Debug)]
pub struct Program {
    /// Its functions.
    pub functions: Vec<Function>,
    /// Its runners.
    pub runners: Vec<Runner>,
    /// Whether the header of its `coop!` block lets exceptions escape.
    pub raises: bool,
    /// Whether functions are written as closures, and runners inline, wherever the language allows.
    /// A definition that nothing uses is then not written at all.
    pub in_place: bool,
    /// Whether it may use conveniences: combined clauses, `try raises`, default co-operations and
    /// calls as `Result`s.
    pub is_sugared: bool,
    /// The user code of that block.
    pub main: Term,
}
