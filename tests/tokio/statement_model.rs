//! Every pair of clean-up statements, in a row and nested, against a model. Each function is run with
//! every choice of two faults among its steps and actions.

use crate::fixtures::{HOUR, lost, ms, note, notes, wait};
use coop::runner;
use futures_util::future::{FutureExt as _, LocalBoxFuture};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, resume_unwind};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    Error,
    Panic,
    /// The step waits until the function is cancelled or dropped.
    Stall,
}

/// The sites 1 and 3 are statements, and the others are steps.
type Plan = [Fault; 6];
/// The error or the panic of a site, or `None` if the function did not end.
type Ended = Option<Result<Result<(), usize>, usize>>;

thread_local!(static PLAN: Cell<Plan> = const { Cell::new([Fault::None; 6]) });

fn now(site: usize) -> Result<(), usize> {
    note(site);
    match PLAN.get()[site] {
        Fault::Error => Err(site),
        Fault::Panic => resume_unwind(Box::new(site)),
        Fault::None | Fault::Stall => Ok(()),
    }
}

async fn later(site: usize) -> Result<(), usize> {
    wait(1).await;
    now(site)?;
    if PLAN.get()[site] == Fault::Stall {
        wait(HOUR).await;
    }
    Ok(())
}

runner! {
    struct Commit @ usize {
        finally raises usize {
            return _ @ site => now(site)?,
            _ | drop @ _ => note("undo"),
        }
    }
}

struct Function {
    /// The word of each statement, and whether it awaits.
    statements: [(&'static str, bool); 2],
    is_nested: bool,
    is_async: bool,
    start: fn() -> LocalBoxFuture<'static, Result<(), usize>>,
}

/// Adds the functions whose first statement is in the first list, and whose second is in the other.
macro_rules! functions {
    ($all:ident $how:tt [$($first:tt)*] $seconds:tt) => { $(functions!(@ $all $how $first $seconds);)* };
    (@ $all:ident $how:tt $first:tt [$($second:tt)*]) => { $(functions!(@@ $all $how $first $second);)* };
    (@@ $all:ident [$step:ident $($async:ident $await:ident)?] ($a:ident $($x:tt)*) ($b:ident $($y:tt)*)) => {{
        #[coop::scope]
        $($async)? fn flat() -> Result<(), usize> {
            $step(0)$(.$await)? ?;
            $a!($($x)*);
            $step(2)$(.$await)? ?;
            $b!($($y)*);
            $step(4)$(.$await)? ?;
            $step(5)$(.$await)?
        }
        #[coop::scope]
        $($async)? fn nested() -> Result<(), usize> {
            $step(0)$(.$await)? ?;
            $a!($($x)*);
            $step(2)$(.$await)? ?;
            {
                $b!($($y)*);
                $step(4)$(.$await)? ?;
            }
            $step(5)$(.$await)?
        }
        let statements = [(stringify!($a), stringify!($($x)*)), (stringify!($b), stringify!($($y)*))]
            .map(|(word, action)| (word, action.contains("await")));
        let is_async = stringify!($step) == "later";
        $all.push(Function { statements, is_nested: false, is_async, start: || async { flat()$(.$await)? }.boxed_local() });
        $all.push(Function { statements, is_nested: true, is_async, start: || async { nested()$(.$await)? }.boxed_local() });
    }};
}

fn functions() -> Vec<Function> {
    let mut all = Vec::new();
    functions!(all [now]
        [(always now(1)?) (on_success now(1)?) (on_failure now(1)?) (using Commit, 1)]
        [(always now(3)?) (on_success now(3)?) (on_failure now(3)?) (using Commit, 3)]);
    functions!(all [later async await]
        [(always now(1)?) (on_failure now(1)?) (using Commit, 1) (on_success later(1).await?) (on_failure later(1).await?)]
        [(on_success now(3)?) (on_failure now(3)?) (using Commit, 3) (always later(3).await?) (on_failure later(3).await?)]);
    all
}

/// What a function must do.
struct Model {
    plan: Plan,
    drops: bool,
    ended: Ended,
    is_dropped: bool,
    notes: Vec<String>,
    lost: usize,
}

impl Model {
    fn succeeds(&self) -> bool {
        self.ended == Some(Ok(Ok(())))
    }

    fn site(&mut self, site: usize) {
        self.notes.push(site.to_string());
        match self.plan[site] {
            Fault::Error if self.succeeds() => self.ended = Some(Ok(Err(site))),
            Fault::Error => self.lost += 1,
            Fault::Panic if !matches!(self.ended, Some(Err(_))) => self.ended = Some(Err(site)),
            Fault::Stall => (self.ended, self.is_dropped) = (None, self.drops),
            _ => {}
        }
    }

    fn step(&mut self, site: usize) {
        if self.succeeds() {
            self.site(site);
        }
    }

    fn statement(
        &mut self,
        site: usize,
        (word, awaits): (&str, bool),
        rest: impl FnOnce(&mut Self),
    ) {
        if !self.succeeds() {
            return;
        }
        rest(self);
        match (word, self.succeeds()) {
            ("using", false) => self.notes.push("undo".to_owned()),
            ("on_success", false) | ("on_failure", true) => {}
            _ if awaits && self.is_dropped => self.lost += 1,
            _ => self.site(site),
        }
    }

    fn of(
        &Function { statements: [first, second], is_nested, .. }: &Function,
        plan: Plan,
        drops: bool,
    ) -> Self {
        let ended = Some(Ok(Ok(())));
        let mut model = Self { plan, drops, ended, is_dropped: false, notes: Vec::new(), lost: 0 };
        model.step(0);
        model.statement(1, first, |model| {
            model.step(2);
            model.statement(3, second, |model| {
                (4..6 - usize::from(is_nested)).for_each(|site| model.step(site))
            });
            if is_nested {
                model.step(5);
            }
        });
        model
    }
}

fn plans(stalls: bool) -> Vec<Plan> {
    let mut all = vec![[Fault::None; 6]];
    for site in 0..6 {
        let faults = [Fault::Error, Fault::Panic, Fault::Stall];
        let faults = &faults[..2 + usize::from(stalls && site != 1 && site != 3)];
        for mut plan in all.clone() {
            if plan.iter().filter(|it| **it != Fault::None).count() < 2 {
                all.extend(faults.iter().map(|&fault| {
                    plan[site] = fault;
                    plan
                }));
            }
        }
    }
    all
}

async fn run(function: &Function, drops: bool) -> Ended {
    let limited = async {
        match drops {
            true => tokio::time::timeout(ms(HOUR / 2), (function.start)()).await.ok(),
            false => coop::tokio::time::timeout(ms(HOUR / 2), (function.start)()).await.ok(),
        }
    };
    AssertUnwindSafe(limited)
        .catch_unwind()
        .await
        .map_err(|site| *site.downcast().unwrap())
        .transpose()
}

#[tokio::test(start_paused = true)]
async fn every_function_does_what_the_model_does() {
    lost();
    for function in functions() {
        for (plan, drops) in
            plans(function.is_async).into_iter().flat_map(|it| [(it, false), (it, true)])
        {
            PLAN.set(plan);
            let (ended, model) = (run(&function, drops).await, Model::of(&function, plan, drops));
            let case = (function.statements, function.is_nested, function.is_async, plan, drops);
            assert_eq!((ended, notes()), (model.ended, model.notes.join(" ")), "{case:?}");
            // The hook may also hear of an error that a panic has replaced.
            let extra = lost().len().checked_sub(model.lost);
            assert!(
                extra.is_some_and(|it| it <= usize::from(matches!(ended, Some(Err(_))))),
                "{case:?}"
            );
        }
    }
}
