//! What can be read off a run's exact state: regret, energy, dual vectors and averages.

use super::offset::Terms;
use super::run::{REGRET_TERMS, Run, State, dual_terms};
use crate::driver::Traces;
use crate::numbers::{MixedNumber, to_float};

impl Run {
    /// The value of the leading action, given the fixed `terms` and the units `gained`.
    fn leader(&self, side: usize, terms: Terms, gained: &[i128]) -> MixedNumber {
        let total = |(action, &gain)| self.fixed[side].value(action, terms).plus_whole(gain);
        let totals = gained.iter().enumerate().map(total);
        totals.max().unwrap_or_default()
    }

    fn sum_of(&self, leaders: [MixedNumber; 2], imbalance: f64) -> f64 {
        let fraction = self.scale.fraction(0, leaders[0]) + self.scale.fraction(1, leaders[1]);
        let whole = to_float(leaders[0].whole + leaders[1].whole);
        self.scale.difference(whole, fraction, imbalance)
    }

    /// From round 2 on, AFP's column dual holds one more round of payoffs than its row dual.
    pub(crate) fn imbalance(&self, round: u64) -> f64 {
        (self.scale).imbalance(u64::from(self.rules.is_alternating() && round >= 2))
    }

    fn counted_rounds(&self) -> u64 {
        let first = self.rules.clock.first_counted_round();
        self.state.round.saturating_sub(first)
    }

    /// What the best fixed action of each side would have gained so far.
    fn best_in_hindsight(&self) -> [MixedNumber; 2] {
        [0, 1].map(|side| match self.counted_rounds() {
            0 => MixedNumber::default(),
            _ => self.leader(side, REGRET_TERMS, &self.state.gained[side]),
        })
    }

    /// The total regret of the rounds played.
    pub(crate) fn regret(&self) -> f64 {
        self.sum_of(self.best_in_hindsight(), 0.0)
    }

    /// The energy at the next round.
    pub(crate) fn energy(&self) -> f64 {
        let terms = dual_terms(self.rules.is_alternating(), self.state.round);
        let leaders = [0, 1].map(|side| self.leader(side, terms, &self.state.gained[side]));
        self.sum_of(leaders, self.imbalance(self.state.round))
    }

    /// One side's regret, from its best total in hindsight and the row player's `earned` units.
    #[inline]
    pub(crate) fn player_regret(&self, side: usize, best: (i128, f64), earned: i128) -> f64 {
        let (whole, fraction) = match side {
            0 => (best.0 - earned, best.1 - self.opening_payoff),
            _ => (best.0 + earned, best.1 + self.opening_payoff),
        };
        self.scale.difference(to_float(whole), fraction, 0.0)
    }

    /// Writes the latest round to one column of row `run`.
    pub(crate) fn observe(&self, out: &mut Traces, run: usize, column: usize) {
        let (state, scale) = (&self.state, &self.scale);
        let best = self.best_in_hindsight();
        out.regret.set(run, column, || self.sum_of(best, 0.0));
        out.peak.set(run, column, || state.peak);
        self.observe_duals(out, run, column);
        for side in 0..2 {
            let size = self.game.shape[side];
            let best = scale.split(side, best[side]);
            out.actions[side].set(run, column, || state.last[side].map_or(-1, |k| k as i64));
            out.player_regret[side]
                .set(run, column, || self.player_regret(side, best, state.earned));
            if let Some(cells) = out.averages[side].cells(run, column, size) {
                self.write_average(side, &state.counts[side], self.counted_rounds(), cells);
            }
        }
        if let Some(cells) = out.value_bounds.cells(run, column, 2) {
            let rounds = self.counted_rounds();
            let mean =
                |side| scale.total(side, scale.split(side, best[side]), rounds, rounds.max(1));
            cells.copy_from_slice(&[0.0 - mean(1), mean(0)]);
        }
    }

    /// The dual vectors and energy of the latest round leave out that round's feedback.
    fn observe_duals(&self, out: &mut Traces, run: usize, column: usize) {
        if !out.energy.is_kept() && !out.duals[0].is_kept() && !out.duals[1].is_kept() {
            return;
        }
        let (round, alternating) = (self.state.round - 1, self.rules.is_alternating());
        let terms = dual_terms(alternating, round);
        let leaders = [0, 1].map(|side| {
            let mut gained = self.state.gained[side].clone();
            if let Some(action) = self.state.last[1 - side] {
                self.game.add_feedback(side, action, -1, &mut gained);
            }
            out.duals[side].fill(run, column, gained.len(), |action| {
                let dual = self.fixed[side].value(action, terms);
                let dual = self.scale.split(side, dual.plus_whole(gained[action]));
                (self.scale).total(side, dual, self.rules.clock.rounds_in_dual(side, round), 1)
            });
            self.leader(side, terms, &gained)
        });
        out.energy
            .set(run, column, || self.sum_of(leaders, self.imbalance(round)));
    }

    /// Over `rounds` counted rounds with these `counts`. Before any, the average is the start.
    fn write_average(&self, side: usize, counts: &[u64], rounds: u64, average: &mut [f64]) {
        let start = &self.starts[side];
        let start_counts = side == 0 || !self.rules.is_alternating() || rounds == 0;
        let total = (if start_counts { start.total } else { 1 }) as f64;
        for ((cell, &plays), &weight) in average.iter_mut().zip(counts).zip(&start.weights) {
            let weight = (weight * u64::from(start_counts)) as i64 as f64;
            *cell = (plays as i64 as f64 * total + weight) / (rounds.max(1) as f64 * total);
        }
    }

    /// Takes `replay` through a round of `plays`, writing its vectors if the round has a column.
    pub(crate) fn replay_round(
        &self,
        replay: &mut State,
        plays: [usize; 2],
        out: &mut Traces,
        (run, column): (usize, Option<usize>),
    ) {
        for side in 0..2 {
            let (size, offset) = (self.game.shape[side], &self.play_offsets[side]);
            replay.counts[side][plays[side]] += 1;
            if let Some(cells) = column.and_then(|at| out.averages[side].cells(run, at, size)) {
                let rounds = replay.round + 1 - self.rules.clock.first_counted_round();
                self.write_average(side, &replay.counts[side], rounds, cells);
            }
            if let Some(column) = column {
                let rounds = self.rules.clock.rounds_in_dual(side, replay.round);
                out.duals[side].fill(run, column, size, |action| {
                    let whole = replay.gained[side][action] + offset.whole[action];
                    let fraction = offset.fraction[offset.rank[action] as usize];
                    self.scale.total(side, (whole, fraction), rounds, 1)
                });
            }
            if out.duals[side].is_kept() {
                (self.game).add_feedback(side, plays[1 - side], 1, &mut replay.gained[side]);
            }
        }
        replay.round += 1;
    }
}
