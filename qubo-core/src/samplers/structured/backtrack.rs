//! A complete search for a point that breaks no constraint, for puzzles with too few to stumble on.

use super::demand::{Demand, Tally};
use crate::qubo::Structure;

pub(super) enum Verdict {
    /// Decision bits that meet every constraint on decision bits alone.
    Found(Vec<bool>),
    Impossible,
    Unknown,
}

/// Branches and propagates until it knows, or until `may_go_on` refuses the work done so far.
pub(super) fn backtrack(structure: &Structure, may_go_on: &dyn Fn(usize) -> bool) -> Verdict {
    let Some(rules) = Demand::all(structure) else {
        return Verdict::Unknown;
    };
    let mut search = Search::new(&rules, structure.decision_bits);
    // The places in the trail of bits that were turned on by choice.
    let mut choices = Vec::new();
    while may_go_on(search.work) {
        if search.propagate() {
            let Some(bit) = search.most_needed() else {
                return Verdict::Found(search.values.iter().map(|&v| v == Some(true)).collect());
            };
            choices.push(search.trail.len());
            search.set(bit, true);
        } else {
            let Some(place) = choices.pop() else {
                return Verdict::Impossible;
            };
            let bit = search.trail[place];
            for undone in search.trail.drain(place..) {
                search.values[undone] = None;
            }
            search.set(bit, false);
        }
    }
    Verdict::Unknown
}

struct Search<'a> {
    rules: &'a [Demand],
    /// For each bit when off and when on, the rules that this may strain.
    watchers: Vec<[Vec<usize>; 2]>,
    /// The rules that may need a bit to be on.
    demanding: Vec<usize>,
    /// One more than the number of dead ends at each rule.
    failures: Vec<f64>,
    values: Vec<Option<bool>>,
    trail: Vec<usize>,
    queue: Vec<usize>,
    is_queued: Vec<bool>,
    work: usize,
}

impl<'a> Search<'a> {
    fn new(rules: &'a [Demand], bits: usize) -> Self {
        let (mut watchers, values) = (vec![[Vec::new(), Vec::new()]; bits], vec![None; bits]);
        let mut demanding = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let Tally { low, high, .. } = rule.tally(&values);
            let mut is_demanding = false;
            for (weight, bits) in rule.form.terms() {
                for (is_at_risk, on) in [
                    (high > rule.most, weight > 0.0),
                    (low < rule.least, weight < 0.0),
                ] {
                    for &bit in bits.iter().filter(|_| is_at_risk) {
                        watchers[bit as usize][usize::from(on)].push(index);
                        is_demanding |= !on;
                    }
                }
            }
            demanding.extend(is_demanding.then_some(index));
        }
        Self {
            rules,
            watchers,
            demanding,
            failures: vec![1.0; rules.len()],
            values,
            trail: Vec::new(),
            queue: (0..rules.len()).collect(),
            is_queued: vec![true; rules.len()],
            work: 0,
        }
    }

    fn set(&mut self, bit: usize, on: bool) {
        self.values[bit] = Some(on);
        self.trail.push(bit);
        for &rule in &self.watchers[bit][usize::from(on)] {
            if !std::mem::replace(&mut self.is_queued[rule], true) {
                self.queue.push(rule);
            }
        }
    }

    /// Sets the bits that the rules force, and returns whether all can still hold.
    fn propagate(&mut self) -> bool {
        let mut holds = true;
        while let Some(rule) = self.queue.pop() {
            self.is_queued[rule] = false;
            holds = holds && self.revise(rule);
        }
        holds
    }

    fn revise(&mut self, index: usize) -> bool {
        let rule = &self.rules[index];
        let Tally { low, high, .. } = rule.tally(&self.values);
        self.work += 2 * rule.size;
        if low > rule.most || high < rule.least {
            self.failures[index] += 1.0;
            return false;
        }
        for (weight, bits) in rule.form.terms() {
            let cannot_rise = low + weight.abs() > rule.most;
            let cannot_fall = high - weight.abs() < rule.least;
            let on = cannot_rise == (weight < 0.0);
            if (cannot_rise || cannot_fall)
                && Demand::open_bits(bits, &self.values).is_some_and(|open| on || open == 1)
            {
                for &bit in bits {
                    if self.values[bit as usize].is_none() {
                        self.set(bit as usize, on);
                    }
                }
            }
        }
        true
    }

    /// A bit of the tightest rule that would break if all open bits stayed off.
    fn most_needed(&mut self) -> Option<usize> {
        let mut best = (f64::INFINITY, None);
        for &index in &self.demanding {
            let rule = &self.rules[index];
            let Tally { settled, open, .. } = rule.tally(&self.values);
            self.work += rule.size;
            let room = open as f64 / self.failures[index];
            if room < best.0 && !(rule.least..=rule.most).contains(&settled) {
                best = (room, Some((rule, settled < rule.least)));
            }
        }
        let (rule, must_rise) = best.1?;
        let helps = |&(weight, bits): &(f64, &[_])| {
            (weight > 0.0) == must_rise && Demand::open_bits(bits, &self.values).is_some()
        };
        (rule.form.terms().filter(helps))
            .flat_map(|(_, bits)| bits.iter().map(|&bit| bit as usize))
            .find(|&bit| self.values[bit].is_none())
    }
}

#[cfg(test)]
mod tests {
    use super::{Verdict, backtrack};
    use crate::qubo::{Bit, Constraint, Penalty, Polynomial, Structure};
    use crate::random::Random;

    const BITS: usize = 7;

    fn constraint(random: &mut Random) -> Constraint {
        let mut form = Polynomial::constant(random.below(5) as f64 - 2.0);
        for _ in 0..5 {
            let first = random.below(BITS - 1) as Bit;
            let bits = &[first, first + 1][..1 + random.below(2)];
            form.push(random.below(7) as f64 - 3.0, bits);
        }
        form.merge();
        Constraint {
            form,
            top: random.below(3) as u64,
            penalty: Penalty::Slack {
                first: 0,
                weights: Vec::new(),
            },
            weight: 1.0,
            is_proven: true,
        }
    }

    #[test]
    fn verdicts_agree_with_enumeration() {
        let (mut random, mut found) = (Random::seeded(1), 0);
        for _ in 0..500 {
            let structure = Structure {
                decision_bits: BITS,
                constraints: (0..3).map(|_| constraint(&mut random)).collect(),
                ..Structure::default()
            };
            let holds = |bits: Vec<bool>| {
                let meets = |c: &Constraint| (0.0..=c.top as f64).contains(&c.form.value(&bits));
                structure.constraints.iter().all(meets)
            };
            let bits_of = |mask: usize| (0..BITS).map(|bit| mask >> bit & 1 == 1).collect();
            if let Verdict::Found(bits) = backtrack(&structure, &|_| true) {
                assert!(holds(bits));
                found += 1;
            } else {
                assert!(!(0..1 << BITS).map(bits_of).any(holds));
            }
        }
        assert!((50..450).contains(&found), "{found}");
    }
}
