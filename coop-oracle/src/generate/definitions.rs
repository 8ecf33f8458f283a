//! Functions and runners, each made to fit the place that first needs it.

use super::terms::Owner;
use super::{Generator, Place};
use crate::syntax::{
    Abstraction, Effect, Exception, Function, Head, OwnFinally, Runner, Service, Signal, Term,
    Value,
};
use crate::typing::{Allowed, subset};

impl Generator {
    /// Defines a function that can be applied at `place`, and gives its index.
    pub(super) fn function(&mut self, place: &Place, depth: u32) -> usize {
        let uses = self.some(&place.allowed.effects, 85);
        let raises = self.some(&place.allowed.raises, 70);
        let kills = place.allowed.kills.as_ref().map(|kills| self.some(kills, 80));
        let kills = kills.filter(|_| self.chance(70));
        let awaits = place.awaits && self.chance(80);
        let allowed = Allowed::declared(&uses, &raises, kills.as_deref());
        let code = self.abstraction(allowed, raises, awaits, depth.max(1));
        let erased = self.chance(40);
        self.functions.push(Function { kills, uses, erased, awaits, code });
        self.functions.len() - 1
    }

    /// The index of a runner for a block of `count` runners at `place`. It is sometimes one that
    /// is already defined, so that blocks of one runner type nest.
    pub(super) fn runner(&mut self, place: &Place, has_finally: bool, count: usize) -> usize {
        let fits = |runner: &Runner| {
            let finalises = match &runner.finally {
                Some(own) => {
                    subset(&own.raises, &place.allowed.raises) && (place.awaits || !own.awaits)
                }
                None => runner.kills.is_empty(),
            };
            subset(&runner.needs(), &place.allowed.effects) && (has_finally || finalises)
        };
        let known: Vec<_> = (0..self.runners.len()).filter(|&it| fits(&self.runners[it])).collect();
        if let Some(index) = self.rng.choice(known).filter(|_| self.chance(20)) {
            return index;
        }

        let has_own = self.chance(if has_finally { 12 } else { 80 });
        let raises = self.some(&place.allowed.raises, 60);
        let may_kill = if has_own { !raises.is_empty() } else { has_finally };
        let mut runner = Runner {
            uses: self.some(&place.allowed.effects, 75),
            kills: self.some(&Signal::ALL, if may_kill { 45 } else { 0 }),
            services: Vec::new(),
            finally: None,
        };
        let mut effects = Effect::ALL;
        self.rng.shuffle(&mut effects);
        for &effect in &effects[..if count == 1 { self.rng.usize(1..=2) } else { 1 }] {
            let service = self.service(place, &runner, effect);
            runner.services.push((effect, service));
        }
        runner.finally = has_own.then(|| self.own_finally(place, &runner, raises));
        self.runners.push(runner);
        self.runners.len() - 1
    }

    fn service(&mut self, place: &Place, runner: &Runner, effect: Effect) -> Service {
        let allowed = |raises| Allowed::declared(&runner.needs(), raises, Some(&runner.kills));
        if place.allowed.effects.contains(&effect) && self.chance(40) {
            let allowed = Allowed { returns: false, ..allowed(&[]) };
            let hook = self.chance(60).then(|| self.abstraction(allowed, Vec::new(), false, 1));
            return Service::Forward(hook);
        }
        let (raises, depth) = (self.some(effect.raises(), 85), self.rng.u32(..=2));
        let allowed = allowed(&raises);
        Service::CoOperation(self.abstraction(allowed, raises, effect.awaits(), depth))
    }

    fn own_finally(
        &mut self,
        place: &Place,
        runner: &Runner,
        raises: Vec<Exception>,
    ) -> OwnFinally {
        let mut heads = self.some(&[Head::Return, Head::Drop], 60);
        heads.push(Head::Otherwise);
        heads.extend(runner.kills.iter().copied().map(Head::Kill));
        let awaits = place.awaits && self.chance(70);
        let allowed =
            Allowed { returns: false, ..Allowed::declared(&runner.needs(), &raises, None) };
        let inside = Place { allowed, awaits, variables: Vec::new() };
        OwnFinally { awaits, raises, clauses: self.clauses(&inside, heads, Owner::Runner) }
    }

    /// A body that starts by recording its argument.
    fn abstraction(
        &mut self,
        allowed: Allowed,
        raises: Vec<Exception>,
        awaits: bool,
        depth: u32,
    ) -> Abstraction {
        let (parameter, seen) = (self.name(), self.name());
        let rest = self.term(&Place { allowed, awaits, variables: vec![seen] }, depth);
        let step = Term::Step(seen, Value(0, Some(parameter)));
        Abstraction { parameter, raises, body: Term::Let(seen, Box::new(step), Box::new(rest)) }
    }
}
