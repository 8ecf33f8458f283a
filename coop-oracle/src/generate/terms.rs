//! Terms and clauses that are well-typed by construction.

use super::{Generator, Place};
use crate::syntax::{Clause, Effect, Exception, Head, Kernel, Member, Signal, Term, Using};
use crate::typing::{Allowed, provided, signals, subset};

/// What a list of clauses belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    With,
    Finally,
    Runner,
}

impl Generator {
    /// A term with at most `depth` levels of sequences and blocks.
    pub(super) fn term(&mut self, place: &Place, depth: u32) -> Term {
        let Some(below) = depth.checked_sub(1) else { return self.leaf(place) };
        let in_kernel = place.allowed.kills.is_some();
        match self.rng.u8(..10) {
            0..5 if self.blocks > 0 && (depth > 1 || self.chance(30)) => self.block(place, below),
            0..3 | 5..7 if in_kernel => {
                Term::Setenv(self.value(place), Box::new(self.term(place, below)))
            }
            0..9 => {
                let (variable, first_depth) = (self.name(), self.rng.u32(..=below));
                let first = self.term(place, first_depth);
                let rest = self.term(&place.binding([variable]), below - first_depth);
                Term::Let(variable, Box::new(first), Box::new(rest))
            }
            _ => {
                let (even, odd) = (self.term(place, below), self.leaf(place));
                Term::IfEven(self.value(place), Box::new(even), Box::new(odd))
            }
        }
    }

    fn leaf(&mut self, place: &Place) -> Term {
        let (allowed, value) = (&place.allowed, self.value(place));
        loop {
            let leaf = match self.rng.u8(..20) {
                0..9 => {
                    let fits = |effect: &Effect| {
                        subset(effect.raises(), &allowed.raises)
                            && (place.awaits || !effect.awaits())
                    };
                    let effects: Vec<_> = allowed.effects.iter().copied().filter(fits).collect();
                    self.rng.choice(effects).map(|effect| Term::Operation(effect, value))
                }
                9..11 => self.rng.choice(&allowed.raises).map(|&it| Term::Raise(it, value)),
                11..15 => (allowed.kills.as_ref())
                    .and_then(|kills| self.rng.choice(kills))
                    .map(|&signal| Term::Kill(signal, value)),
                15 => allowed.kills.is_some().then_some(Term::Getenv),
                16 => (allowed.returns && self.chance(50)).then_some(Term::Return(value)),
                17 => Some(Term::Step(self.name(), value)),
                _ => Some(Term::Value(value)),
            };
            if let Some(leaf) = leaf {
                return leaf;
            }
        }
    }

    fn block(&mut self, place: &Place, depth: u32) -> Term {
        self.blocks -= 1;
        if self.is_sugared && place.allowed.raises.contains(&Exception::E2) && self.chance(15) {
            let inside = place.allowing(place.allowed.converting());
            return Term::Converting(Box::new(self.term(&inside, depth)));
        }
        match (self.rng.u8(..10), place.allowed.kills.is_some()) {
            (0..2, _) => {
                let (body, clauses) = self.with(place, place.allowed.kills.clone(), depth);
                Term::Try(body, clauses)
            }
            (2, _) | (3..5, true) => Term::Apply(self.function(place, depth), self.value(place)),
            (_, true) => {
                let (body, clauses) = self.with(place, None, depth + 1);
                Term::User(body, clauses)
            }
            (3..5, false) => self.kernel(place, depth),
            (_, false) => self.using(place, depth),
        }
    }

    /// The block of a `try` or `user`, which may send `kills`, and its clauses.
    fn with(
        &mut self,
        place: &Place,
        kills: Option<Vec<Signal>>,
        depth: u32,
    ) -> (Box<Term>, Vec<Clause>) {
        let mut heads = self.some(&Exception::ALL.map(Head::Raise), 50);
        if heads.is_empty() || self.chance(30) {
            heads.push(Head::Return);
        }
        let inside = place.allowing(Allowed { kills, ..place.allowed.under_with(&heads) });
        (Box::new(self.term(&inside, depth)), self.clauses(place, heads, Owner::With))
    }

    fn kernel(&mut self, place: &Place, depth: u32) -> Term {
        let kills = self.some(&Signal::ALL, 40);
        let heads = self.finally_heads(&kills);
        let kills = Some(signals(&heads));
        let inside = place.allowing(Allowed { kills, ..place.allowed.under_finally(&heads) });
        Term::Kernel(Box::new(Kernel {
            label: self.name(),
            init: self.init(place),
            body: self.term(&inside, depth.max(1)),
            finally: self.clauses(place, heads, Owner::Finally),
        }))
    }

    pub(super) fn using(&mut self, place: &Place, depth: u32) -> Term {
        let has_finally = self.chance(60);
        let count = [1, 1, 1, 1, 1, 2, 2, 3][self.rng.usize(..8)];
        let members: Vec<_> = (0..count)
            .map(|_| Member {
                runner: self.runner(place, has_finally, count),
                borrowed: self.chance(20),
                init: self.init(place),
            })
            .collect();
        let runners: Vec<_> = members.iter().map(|it| self.runners[it.runner].clone()).collect();
        let mut forward = self.some(&place.allowed.effects, 50);
        forward.retain(|&effect| runners.iter().all(|runner| runner.service(effect).is_none()));
        let kills: Vec<_> = runners.iter().flat_map(|runner| runner.kills.clone()).collect();
        let heads = if has_finally { self.finally_heads(&kills) } else { vec![Head::Otherwise] };
        let effects = provided(&runners.iter().collect::<Vec<_>>(), &forward);
        let inside = place.allowing(Allowed { effects, ..place.allowed.under_finally(&heads) });
        Term::Using(Box::new(Using {
            label: self.name(),
            members,
            forward,
            body: self.term(&inside, depth),
            overrides: has_finally && runners.iter().any(|runner| runner.finally.is_some()),
            finally: has_finally.then(|| self.clauses(place, heads, Owner::Finally)),
        }))
    }

    fn init(&mut self, place: &Place) -> Term {
        if self.chance(15) { self.leaf(place) } else { Term::Value(self.value(place)) }
    }

    /// Heads for a `finally` that covers the value and `kills`, and perhaps names other signals.
    fn finally_heads(&mut self, kills: &[Signal]) -> Vec<Head> {
        let otherwise = self.chance(65);
        let mut heads =
            self.some(&Exception::ALL.map(Head::Raise), if otherwise { 20 } else { 65 });
        heads.extend(otherwise.then_some(Head::Otherwise));
        heads.extend((!otherwise || self.chance(40)).then_some(Head::Return));
        heads.extend(self.chance(50).then_some(Head::Drop));
        let named = Signal::ALL.into_iter().filter(|it| kills.contains(it) || self.chance(10));
        heads.extend(named.map(Head::Kill));
        heads
    }

    /// A clause for each of `heads` in any order, some with a guarded one before them.
    pub(super) fn clauses(
        &mut self,
        place: &Place,
        mut heads: Vec<Head>,
        owner: Owner,
    ) -> Vec<Clause> {
        self.rng.shuffle(&mut heads);
        let has_both = heads.contains(&Head::Otherwise) && heads.contains(&Head::Drop);
        let combines = self.is_sugared && has_both && self.chance(50);
        let raises = match owner {
            Owner::Finally => place.allowed.under_finally(&heads).raises,
            _ => place.allowed.raises.clone(),
        };
        let in_commit = place.allowing(Allowed { raises, ..place.allowed.clone() });
        heads.retain(|head| !combines || *head != Head::Otherwise);
        let mut clauses = Vec::new();
        for head in heads {
            let is_combined = combines && head == Head::Drop;
            let may_try = self.is_sugared && head == Head::Return && owner != Owner::With;
            let make = |this: &mut Self| match may_try && this.chance(50) {
                true => Clause { is_try: true, ..this.clause(&in_commit, head, owner) },
                false => this.clause(place, head, owner),
            };
            let clause = Clause { is_combined, ..make(self) };
            if clause.payload.is_some() && self.chance(6) {
                let guarded = Clause { guarded: true, ..make(self) };
                clauses.insert(self.rng.usize(..=clauses.len()), guarded);
            }
            clauses.push(clause);
        }
        clauses
    }

    fn clause(&mut self, place: &Place, head: Head, owner: Owner) -> Clause {
        let sees_payload = match head {
            Head::Return => owner != Owner::Runner,
            Head::Raise(_) | Head::Kill(_) => true,
            Head::Otherwise | Head::Drop => false,
        };
        let gets_state = owner != Owner::With && !matches!(head, Head::Kill(_));
        let (payload, state) = (sees_payload.then(|| self.name()), gets_state.then(|| self.name()));
        let place = place.binding(payload.into_iter().chain(state));
        let body = match head {
            Head::Drop => Term::Value(self.value(&place)),
            Head::Kill(_) if owner == Owner::Runner => {
                let exception = self.rng.choice(&place.allowed.raises);
                Term::Raise(*exception.expect("a runner that kills raises"), self.value(&place))
            }
            _ => {
                let depth = if self.chance(10) { 2 } else { 0 };
                self.term(&place, depth)
            }
        };
        let label = self.name();
        let awaits = head == Head::Drop && place.awaits && label.is_multiple_of(2);
        let (guarded, is_combined, is_try) = (false, false, false);
        Clause { head, guarded, awaits, is_combined, is_try, label, payload, state, body }
    }
}
