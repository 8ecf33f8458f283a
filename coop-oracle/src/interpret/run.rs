//! `kernel` and `using`, from the making of their state to the end of their body.

use super::Rule;
use super::term::Scope;
use super::tree::{End, Request, Tree};
use super::waits;
use crate::syntax::{Effect, Kernel, Label, Program, Runner, Service, Term, Using};
use crate::trace::{Event, Snapshot};

/// How the body of a `using` block ended: the argument of the paper's finalisation map.
pub(super) struct Exit {
    pub end: End,
    /// One state for each runner.
    pub states: Vec<Snapshot>,
    /// Which runner sent the signal, if the end is one.
    pub sender: Option<usize>,
}

impl<'p> Scope<'p> {
    pub fn switch_to_kernel(self, block: &'p Kernel) -> Tree<'p, End> {
        self.initialise(block.label, vec![&block.init], Vec::new(), move |scope, states| {
            let awaits = waits::in_kernel(scope.program, block);
            scope.start_body(awaits, move |scope, may_start| {
                let initial = states[0];
                let body = match may_start {
                    true => scope.clone().kernel(&block.body, initial.value),
                    false => Tree::Leaf((End::Cancelled, initial.value)),
                };
                body.bind(move |(end, value)| {
                    let raised = matches!(end, End::Raise(..));
                    let states = vec![Snapshot { value, ..initial }];
                    end_block(end)
                        .bind(move |end| scope.finally(&block.finally, end, states))
                        .noting(Rule::KernelRaises, raised && value != initial.value)
                        .noting(Rule::KernelKills, matches!(end, End::Kill(..)))
                })
            })
        })
    }

    pub fn using(self, block: &'p Using) -> Tree<'p, End> {
        let program = self.program;
        let inits = block.members.iter().map(|member| &member.init).collect();
        self.initialise(block.label, inits, Vec::new(), move |scope, states| {
            let has_async_finally = block.finally.is_none()
                && (block.members.iter()).any(|it| {
                    program.runners[it.runner].finally.as_ref().is_some_and(|own| own.awaits)
                });
            let awaits = has_async_finally || waits::in_using(program, block);
            scope.start_body(awaits, move |scope, may_start| {
                let body = match may_start {
                    true => scope.clone().user(&block.body).bind(end_block),
                    false => Tree::Leaf(End::Cancelled),
                };
                run(program, block, states, body).bind(move |exit| match &block.finally {
                    Some(clauses) => scope
                        .finally(clauses, exit.end, exit.states)
                        .noting(Rule::Override, block.overrides),
                    None => scope.own_finally(block, exit),
                })
            })
        })
    }

    /// Runs the rest of a block, which is told whether its body may start. If it may not, what its
    /// clause raises goes to the hook, and the cancellation goes on.
    fn start_body(
        self,
        awaits: bool,
        rest: impl FnOnce(Self, bool) -> Tree<'p, End> + 'p,
    ) -> Tree<'p, End> {
        if !(awaits && self.awaits) {
            return rest(self, true);
        }
        Tree::request(Request::StartBody).bind(|answer| match answer {
            End::Cancelled => rest(self, false)
                .map(|end| if matches!(end, End::Raise(..)) { End::Cancelled } else { end }),
            _ => rest(self, true),
        })
    }

    /// Makes a state from each of `inits`, from left to right, and goes on with `rest`. If one
    /// gives no value, those that were `made` are dropped as Rust drops temporaries.
    fn initialise(
        self,
        block: Label,
        inits: Vec<&'p Term>,
        mut made: Vec<Snapshot>,
        rest: impl FnOnce(Self, Vec<Snapshot>) -> Tree<'p, End> + 'p,
    ) -> Tree<'p, End> {
        let Some(init) = inits.get(made.len()) else { return rest(self, made) };
        self.clone().user(init).bind(move |end| {
            let End::Value(value) = end else {
                let tree = Tree::Leaf(end)
                    .noting(Rule::InitRaises, matches!(end, End::Raise(..)) && !made.is_empty());
                made.reverse();
                return record(Event::Dropped, &made, tree);
            };
            Tree::request(Request::Create { block, value }).bind(move |answer| {
                let End::Value(id) = answer else { unreachable!("making a state cannot fail") };
                made.push(Snapshot { id, block, value });
                self.initialise(block, inits, made, rest)
            })
        })
    }
}

/// `tree`, after recording an event for each of `states` in order.
pub(super) fn record<'p>(
    event: fn(Snapshot) -> Event,
    states: &[Snapshot],
    tree: Tree<'p, End>,
) -> Tree<'p, End> {
    states.iter().rfold(tree, |tree, &state| tree.after(Request::Record(event(state))))
}

/// `return` in a `run` or `kernel` block gives the value of that block.
fn end_block<'p>(end: End) -> Tree<'p, End> {
    match end {
        End::Return(value) => Tree::Leaf(End::Value(value)).noting(Rule::ReturnEndsBlock, true),
        _ => Tree::Leaf(end),
    }
}

/// The three equations of `run`: replaces each operation in `body` by its co-operation.
fn run<'p>(
    program: &'p Program,
    block: &'p Using,
    mut states: Vec<Snapshot>,
    body: Tree<'p, End>,
) -> Tree<'p, Exit> {
    let (request, rest) = match body {
        Tree::Leaf(end) => return Tree::Leaf(Exit { end, states, sender: None }),
        Tree::Node(request, rest) => (request, rest),
    };
    let (effect, argument) = match request {
        Request::Operation(effect, argument) if !block.forward.contains(&effect) => {
            (effect, argument)
        }
        _ => {
            let forwarded = matches!(request, Request::Operation(..));
            return Tree::request(request)
                .bind(move |answer| run(program, block, states, rest(answer)))
                .noting(Rule::BlockForwards, forwarded);
        }
    };
    let (index, runner) = (block.members.iter().map(|it| &program.runners[it.runner]).enumerate())
        .find(|(_, runner)| runner.service(effect).is_some())
        .expect("nothing propagates implicitly");
    serve(program, runner, effect, argument, states[index].value).bind(move |(end, value)| {
        let changed = std::mem::replace(&mut states[index].value, value) != value;
        let End::Kill(signal, _) = end else {
            return run(program, block, states, rest(end))
                .noting(Rule::PairedState, changed && index > 0)
                .noting(Rule::CoOperationRaises, changed && matches!(end, End::Raise(..)))
                .noting(Rule::CoOperationAbandoned, matches!(end, End::Abandoned(_)));
        };
        run(program, block, states, rest(End::Abandoned(signal))).map(move |exit| match exit.end {
            // A clause panicked, or was dropped, while the body was being abandoned.
            End::Panicked | End::Dropped => exit,
            _ => Exit { end, sender: Some(index), ..exit },
        })
    })
}

/// The kernel computation that `runner` has for an operation.
fn serve<'p>(
    program: &'p Program,
    runner: &'p Runner,
    effect: Effect,
    argument: u32,
    state: u32,
) -> Tree<'p, (End, u32)> {
    let forward = move |state: u32| {
        Tree::request(Request::Operation(effect, argument)).map(move |end| (end, state))
    };
    match runner.service(effect).expect("the runner was chosen for this effect") {
        Service::CoOperation(code) => {
            Scope::new(program, effect.awaits()).apply(code, argument, state)
        }
        Service::Forward(None) => forward(state).noting(Rule::RunnerForwards, true),
        Service::Forward(Some(hook)) => Scope::new(program, false)
            .apply(hook, effect.operation().len() as u32, state)
            .bind(move |(end, state)| match end {
                End::Value(_) => forward(state).noting(Rule::HookPasses, true),
                _ => Tree::Leaf((end, state)).noting(Rule::HookKills, matches!(end, End::Kill(..))),
            }),
    }
}
