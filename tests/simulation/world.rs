//! What happens in one run, and the rules that it must keep.

use coop::tokio::cancel::TaskTracker;
use std::cell::RefCell;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Whether all the input that went into a value was read to its true end.
pub type Ended = Result<bool, Failed>;

/// An error, with the number of the state whose rollback it comes from, if it does.
#[derive(Debug)]
pub struct Failed(pub Option<usize>);

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |id| write!(f, "<rollback {id}>"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Body,
    Clause,
    Finished,
    DropClause,
    Skipped,
    CutOff,
}

struct Record {
    stage: Stage,
    parent: Option<usize>,
    has_failed: bool,
    is_received: bool,
}

#[derive(Default)]
struct Ledger {
    states: Vec<Record>,
    is_requested: bool,
    faults: Vec<String>,
}

thread_local! {
    static HEARD: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Default)]
pub struct World {
    ledger: Arc<Mutex<Ledger>>,
    pub tasks: TaskTracker,
}

impl World {
    pub fn begin() -> Self {
        HEARD.take();
        Self::default()
    }

    pub fn hear(lost: String) {
        HEARD.with_borrow_mut(|heard| heard.push(lost));
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes the request. A future that has not been polled yet may still start things.
    pub fn request(&self, is_fresh: bool) {
        self.ledger().is_requested = !is_fresh;
    }

    /// Notes that some code has dealt with an ending, and gives the value if it is one.
    pub fn receive(&self, ended: Ended) -> Option<bool> {
        if let Err(Failed(Some(id))) = ended {
            self.ledger().states[id].is_received = true;
        }
        ended.ok()
    }

    /// Checks a run that has ended. `is_gentle` says that nothing in it drops a future, and `is_seen`
    /// that nothing foreign can throw an error away.
    pub fn check(&self, is_gentle: bool, is_seen: bool) {
        let (ledger, heard) = (self.ledger(), HEARD.take());
        assert!(ledger.faults.is_empty(), "{}", ledger.faults[0]);
        let states = |stage| ledger.states.iter().filter(|it| it.stage == stage).count();
        let reports = |text: &str| heard.iter().filter(|it| it.contains(text)).count();
        assert_eq!(states(Stage::Body) + states(Stage::Clause), 0, "a state is left over");
        let (skipped, cut_off) = (states(Stage::Skipped), states(Stage::CutOff));
        let dropped = skipped + cut_off + states(Stage::DropClause);
        assert!(!is_gentle || dropped == 0, "a block did not hear of the cancellation");
        assert_eq!((reports("skipped"), reports("cut off")), (skipped, cut_off), "wrong reports");
        let mut failures = 0;
        for (id, state) in ledger.states.iter().enumerate().filter(|(_, it)| it.has_failed) {
            let count = reports(&Failed(Some(id)).to_string());
            assert!(count <= 1, "a failure was reported twice");
            assert!(
                !is_seen || count == usize::from(!state.is_received),
                "a failure was misreported"
            );
            failures += count;
        }
        assert_eq!(heard.len(), skipped + cut_off + failures, "something else was reported");
    }
}

/// Where some code stands in its tree.
#[derive(Clone)]
pub struct Place {
    pub world: World,
    /// The innermost state around it that must outlast it.
    pub parent: Option<usize>,
    pub is_shielded: bool,
}

impl Place {
    pub fn top(world: &World) -> Self {
        Self { world: world.clone(), parent: None, is_shielded: false }
    }

    pub fn start_body(&self) {
        let mut ledger = self.world.ledger();
        if ledger.is_requested && !self.is_shielded {
            ledger.faults.push("a body started after the request".into());
        }
    }
}

/// The state of a block, which records how it ends.
pub struct State {
    world: World,
    pub id: usize,
}

impl State {
    pub fn new(place: &Place) -> Self {
        let record = Record {
            stage: Stage::Body,
            parent: place.parent,
            has_failed: false,
            is_received: false,
        };
        let states = &mut place.world.ledger().states;
        states.push(record);
        Self { world: place.world.clone(), id: states.len() - 1 }
    }

    /// Leaves the body, after every state inside has ended.
    fn enter(&self, stage: Stage) {
        let mut ledger = self.world.ledger();
        let is_open = |it: &Record| matches!(it.stage, Stage::Body | Stage::Clause);
        if ledger.states.iter().any(|it| it.parent == Some(self.id) && is_open(it)) {
            ledger.faults.push("a block ended before one inside it".into());
        }
        ledger.states[self.id].stage = stage;
    }

    pub async fn commit(self, is_whole: bool, delay: u64) {
        if !is_whole {
            self.world.ledger().faults.push("an input that was cut off was committed".into());
        }
        self.clause(delay).await;
    }

    pub async fn roll_back(self, fails: bool, delay: u64) -> Result<(), Failed> {
        self.clause(delay).await;
        self.world.ledger().states[self.id].has_failed = fails;
        if fails { Err(Failed(Some(self.id))) } else { Ok(()) }
    }

    pub fn abandon(self) {
        self.enter(Stage::DropClause);
    }

    async fn clause(&self, delay: u64) {
        self.enter(Stage::Clause);
        crate::run::wait(delay).await;
        self.world.ledger().states[self.id].stage = Stage::Finished;
    }
}

impl Drop for State {
    fn drop(&mut self) {
        let stage = self.world.ledger().states[self.id].stage;
        match stage {
            Stage::Body => self.enter(Stage::Skipped),
            Stage::Clause => self.world.ledger().states[self.id].stage = Stage::CutOff,
            _ => {}
        }
    }
}
