//! The programs of the simulation.

use fastrand::Rng;
use std::sync::Arc;

#[derive(Debug)]
pub enum Tree {
    Wait(u64),
    Yield,
    /// Uses up tokio's budget.
    Hog,
    Fail,
    Block(Block, Arc<Tree>),
    Then(Arc<Tree>, Arc<Tree>),
    Around(Around, Arc<Tree>),
    Beside(Beside, Vec<Arc<Tree>>),
    /// Two siblings, of which the first writes to a channel and the second reads it to its end.
    Pipe(Beside, [Option<Block>; 2]),
}

#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub kind: Kind,
    /// How long its clauses wait.
    pub delay: u64,
    pub rollback_fails: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Its clauses are written at it.
    Site,
    /// Likewise, and one is a plain `drop`.
    WithDrop,
    /// Its runner has them.
    Own,
    /// A `coop!` block with no state.
    Bare,
}

#[derive(Clone, Copy, Debug)]
pub enum Around {
    Shield,
    Graceful,
    /// Runs it again if it fails, at most three times in all.
    Retry,
    Until(u64),
    Timeout(u64),
    Within(u64),
    TokioTimeout(u64),
    /// `select!` with a branch that is never ready.
    Select,
    /// It lies behind `&mut` while a handler of `select!` waits, from this time on.
    Parked(u64),
}

#[derive(Clone, Copy, Debug)]
pub enum Beside {
    Join,
    JoinAll(usize),
    TryJoin,
    TryJoinAll,
    TryForEach(usize),
    TokioJoin,
    Unordered,
    Buffered(usize),
    ForEach(usize),
    TokioSelect,
    TokioTryJoin,
    FuturesTryJoinAll,
}

impl Beside {
    fn drops(self) -> bool {
        matches!(self, Self::TokioSelect | Self::TokioTryJoin | Self::FuturesTryJoinAll)
    }

    fn is_ours(self) -> bool {
        use Beside::*;
        matches!(self, Join | JoinAll(_) | TryJoin | TryJoinAll | TryForEach(_))
    }
}

impl Tree {
    pub fn of_seed(seed: u64) -> Arc<Self> {
        let mut rng = Rng::with_seed(seed);
        let depth = rng.u8(2..=4);
        // A third of the trees have only our combinators, and a third none that drops.
        Dice { rng, has_foreign: !seed.is_multiple_of(3), has_droppers: seed % 3 == 2 }.tree(depth)
    }

    pub fn any(&self, test: fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Block(_, inner) | Self::Around(_, inner) => inner.any(test),
                Self::Then(first, second) => first.any(test) || second.any(test),
                Self::Beside(_, all) => all.iter().any(|tree| tree.any(test)),
                _ => false,
            }
    }

    /// Whether this node may drop what is inside it, or leave it unpolled.
    pub fn drops(&self) -> bool {
        match self {
            Self::Around(how, _) => matches!(how, Around::TokioTimeout(_) | Around::Parked(_)),
            Self::Beside(how, _) | Self::Pipe(how, _) => how.drops(),
            _ => false,
        }
    }

    /// Whether this node may throw an error away where the library cannot see it.
    pub fn is_foreign(&self) -> bool {
        self.drops() || matches!(self, Self::Beside(how, _) | Self::Pipe(how, _) if !how.is_ours())
    }
}

struct Dice {
    rng: Rng,
    has_foreign: bool,
    has_droppers: bool,
}

impl Dice {
    fn tree(&mut self, depth: u8) -> Arc<Tree> {
        let Some(below) = depth.checked_sub(1) else { return self.leaf() };
        Arc::new(match self.rng.u8(..10) {
            0..3 => Tree::Block(self.block(), self.tree(below)),
            3 => Tree::Then(self.tree(below), self.tree(below)),
            4..7 => Tree::Around(self.around(), self.tree(below)),
            _ => {
                let how = self.beside(1);
                let count = match how {
                    Beside::Join | Beside::TryJoin | Beside::TokioJoin => 2,
                    Beside::TokioSelect | Beside::TokioTryJoin => 2,
                    _ => self.rng.usize(1..=3),
                };
                Tree::Beside(how, (0..count).map(|_| self.tree(below)).collect())
            }
        })
    }

    fn leaf(&mut self) -> Arc<Tree> {
        Arc::new(match self.rng.u8(..14) {
            0 => Tree::Yield,
            1 => Tree::Hog,
            2 => Tree::Fail,
            3..6 => Tree::Wait(self.time()),
            6..9 => {
                Tree::Pipe(self.beside(2), [(); 2].map(|()| self.rng.bool().then(|| self.block())))
            }
            // No failing rollback is around another, whose exception it would replace.
            roll => {
                let block = Block { rollback_fails: roll < 11, ..self.block() };
                Tree::Block(block, Arc::new(Tree::Wait(self.time())))
            }
        })
    }

    fn time(&mut self) -> u64 {
        self.rng.u64(..8)
    }

    fn block(&mut self) -> Block {
        let kind =
            [Kind::Site, Kind::Site, Kind::WithDrop, Kind::Own, Kind::Bare][self.rng.usize(..5)];
        Block { kind, delay: self.rng.u64(..4), rollback_fails: false }
    }

    fn around(&mut self) -> Around {
        use Around::*;
        let time = self.time();
        let all = [Shield, Graceful, Retry, Until(time), Timeout(time), Within(time), Select];
        let count = all.len() + if self.has_droppers { 4 } else { 0 };
        let index = self.rng.usize(..count);
        all.get(index).copied().unwrap_or([TokioTimeout(time), Parked(time)][index % 2])
    }

    fn beside(&mut self, least_limit: usize) -> Beside {
        use Beside::*;
        let limit = self.rng.usize(least_limit..=3);
        let ours = [Join, JoinAll(limit), TryJoin, TryJoinAll, TryForEach(limit)];
        let foreign = [TokioJoin, Unordered, Buffered(limit), ForEach(limit)];
        let droppers = [TokioSelect, TokioTryJoin, FuturesTryJoinAll];
        let all = (ours.iter())
            .chain(foreign.iter().filter(|_| self.has_foreign))
            .chain(droppers.iter().filter(|_| self.has_droppers));
        *self.rng.choice(all.collect::<Vec<_>>()).unwrap()
    }
}
