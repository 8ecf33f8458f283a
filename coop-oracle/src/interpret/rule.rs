//! The situations that a run can meet. The generator aims each seed at one of them.

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident,)*) => {
        /// A rule of the semantics, or a corner of one, that applied during a run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule { $($(#[$doc])* $rule,)* }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$rule),*];
        }
    };
}

rules! {
    /// `try` catches an exception.
    TryCatches,
    /// `user` catches an exception.
    UserCatches,
    /// A `with` clause raises what its sibling names.
    RaisePastSibling,
    /// A signal passes through `try`.
    SignalPassesTry,
    /// A guard sends a payload on to a later clause.
    GuardFails,
    /// A `raises` list converts an exception.
    Conversion,
    /// A user function is applied.
    UserFunction,
    /// A kernel function changes the state.
    KernelFunction,
    /// `return` ends a `run` or `kernel` block.
    ReturnEndsBlock,
    /// Kernel code changes the state, and then raises to its `kernel` block.
    KernelRaises,
    /// Kernel code sends a signal to its `kernel` block.
    KernelKills,
    /// A co-operation changes the state, and then raises.
    CoOperationRaises,
    /// A co-operation is abandoned, since an operation that it called sent a signal.
    CoOperationAbandoned,
    /// A block forwards an operation.
    BlockForwards,
    /// A runner forwards an operation without a hook.
    RunnerForwards,
    /// A runner forwards an operation after its hook.
    HookPasses,
    /// A forwarding hook sends a signal.
    HookKills,
    /// A runner of a pair, other than the first, changes its state.
    PairedState,
    /// The initial state of a pair raises when part of it exists.
    InitRaises,
    /// A `finally` clause catches an exception.
    FinallyCatches,
    /// A `finally` clause raises.
    FinallyRaises,
    /// A `finally` clause is abandoned.
    FinallyAbandoned,
    /// An exception passes through `_`.
    ExceptionPasses,
    /// `_` raises while an exception is passing through it.
    ExceptionReplaced,
    /// A signal makes a `drop` clause run.
    DropClause,
    /// A signal abandons a block that has a `kill` clause for its type.
    SignalPassesNamesake,
    /// `override finally` takes over from a runner's own clauses.
    Override,
    /// A runner's own `return` clause runs.
    OwnReturn,
    /// A runner's own `_` clause runs for an exception, although it has a `return` clause.
    OwnException,
    /// A runner's own `drop` clause runs for the signal of an outer runner.
    OwnDrop,
    /// A runner's own `kill` clause runs.
    OwnKill,
    /// A runner's own clause raises over a value, and a sibling with clauses sees the exception.
    SiblingSeesException,
    /// A signal makes the own `drop` clause of the sender's sibling run.
    SiblingAbandoned,
}
