//! Up to [`LANES`] regularised runs: their state, one round, and what can be observed.

use std::ops::Range;

use super::product::Matrix;
use super::{LANES, Pack, Rules};
use crate::error::Result;
use crate::pool::Worker;
use crate::simd::Level;
use crate::traces::Traces;

/// Matrix cells multiplied between two checks for an interrupt.
const WORK_BETWEEN_TICKS: usize = 1 << 20;

/// A vector over the actions, for each side.
pub type Vectors = [Vec<Pack>; 2];

#[derive(Debug)]
pub struct Group {
    rules: Rules,
    level: Level,
    matrix: Matrix,
    /// What was subtracted from the payoffs, so that an offset costs no precision.
    origin: Pack,
    /// Lanes that hold a run. The others repeat them.
    runs: usize,
    /// The latest round played.
    round: Option<u64>,
    dual_init: Vectors,
    /// `dual_init`, plus the feedback that AFP's dual vector has and its regret has not.
    shift: Vectors,
    /// The latest round's strategies and feedback.
    strategies: Vectors,
    feedback: Vectors,
    /// Feedback summed over the counted rounds: before the latest, and through it.
    before: Vectors,
    totals: Vectors,
    played: Vectors,
    /// The row player's payoff so far.
    earned: Pack,
    peak: Pack,
}

impl Group {
    pub fn new(
        (rules, level): (Rules, Level),
        (matrix, origin): (Matrix, Pack),
        runs: usize,
        strategies: Vectors,
        dual_init: Option<Vectors>,
    ) -> Self {
        let zeros = strategies
            .each_ref()
            .map(|side| vec![Pack::ZERO; side.len()]);
        let dual_init = dual_init.unwrap_or_else(|| zeros.clone());
        let (mut feedback, mut shift) = (zeros.clone(), dual_init.clone());
        if rules.alternating {
            matrix.feedback(&strategies, &mut feedback, [false, true], level);
            for (shift, &gain) in shift[1].iter_mut().zip(&feedback[1]) {
                *shift = shift.plus(gain);
            }
        }
        Self {
            before: zeros.clone(),
            totals: zeros.clone(),
            played: zeros,
            earned: Pack::ZERO,
            peak: Pack::ZERO,
            round: None,
            rules,
            level,
            matrix,
            origin,
            runs,
            dual_init,
            shift,
            strategies,
            feedback,
        }
    }

    fn state(&self) -> impl Iterator<Item = &Pack> {
        let vectors = [&self.before, &self.strategies, &self.played];
        vectors
            .into_iter()
            .flatten()
            .flatten()
            .chain([&self.earned])
    }

    /// Moves a new group to just after `round`, given its [`Self::state`] then.
    pub fn restore(&mut self, round: u64, state: &[Pack], peak: Pack) {
        let vectors = [&mut self.before, &mut self.strategies, &mut self.played];
        let cells = vectors
            .into_iter()
            .flatten()
            .flatten()
            .chain([&mut self.earned]);
        cells.zip(state).for_each(|(cell, &value)| *cell = value);
        (self.round, self.peak) = (Some(round), peak);
        if self.counted_rounds() > 0 {
            (self.matrix).feedback(&self.strategies, &mut self.feedback, [true; 2], self.level);
            self.add_feedback();
        }
    }

    fn counted_rounds(&self) -> u64 {
        let first = if self.rules.alternating { 2 } else { 0 };
        self.round
            .map_or(0, |round| (round + 1).saturating_sub(first))
    }

    /// Plays `rounds`, writing those in `times` to `out`.
    pub fn play(
        &mut self,
        rounds: Range<u64>,
        times: &[u64],
        out: &mut Traces,
        worker: &mut Worker,
    ) -> Result<()> {
        let cells = (self.totals[0].len() + 16) * (self.totals[1].len() + 16);
        let between_ticks = WORK_BETWEEN_TICKS.div_ceil(cells);
        let mut due = times.iter().enumerate().peekable();
        for first in rounds.clone().step_by(between_ticks) {
            let end = rounds.end.min(first + between_ticks as u64);
            self.level.vectorise(
                #[inline(always)]
                || {
                    for round in first..end {
                        self.play_round(round, out);
                        if let Some((column, _)) = due.next_if(|pair| *pair.1 == round) {
                            self.observe(out, column);
                        }
                    }
                },
            );
            worker.tick((end - first) * self.runs as u64)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn play_round(&mut self, round: u64, out: &Traces) {
        let rules = self.rules;
        self.round = Some(round);
        if self.counted_rounds() == 0 {
            return;
        }
        let moves = [
            !rules.alternating || round % 2 == 1,
            !rules.alternating || round.is_multiple_of(2),
        ];
        for side in 0..2 {
            if moves[side] && round > 0 {
                let (scores, optimism) = (&mut self.strategies[side], rules.optimism);
                for action in 0..scores.len() {
                    let dual = self.totals[side][action].plus(self.shift[side][action]);
                    scores[action] = dual.zip(self.feedback[side][action], |y, g| y + optimism * g);
                }
                rules.regularizer.respond(rules.step_size, scores);
            }
        }
        // A side's feedback changes only when its opponent moves.
        (self.matrix).feedback(
            &self.strategies,
            &mut self.feedback,
            [moves[1], moves[0]],
            self.level,
        );
        std::mem::swap(&mut self.before, &mut self.totals);
        self.add_feedback();
        for side in 0..2 {
            for (played, &strategy) in self.played[side].iter_mut().zip(&self.strategies[side]) {
                *played = played.plus(strategy);
            }
        }
        if out.player_regret[0].is_kept() || out.player_regret[1].is_kept() {
            let mut payoff = Pack::ZERO;
            for (strategy, &gain) in self.strategies[0].iter().zip(&self.feedback[0]) {
                payoff = payoff.plus(strategy.times(gain));
            }
            self.earned = self.earned.plus(payoff);
        }
        if out.peak.is_kept() {
            let regret = Pack::largest(&self.totals[0]).plus(Pack::largest(&self.totals[1]));
            self.peak = self.peak.max(regret);
        }
    }

    #[inline(always)]
    fn add_feedback(&mut self) {
        for side in 0..2 {
            let terms = self.before[side].iter().zip(&self.feedback[side]);
            for (total, (before, &gain)) in self.totals[side].iter_mut().zip(terms) {
                *total = before.plus(gain);
            }
        }
    }

    /// An entry of the latest round's dual vector, without the payoffs' origin.
    #[inline(always)]
    fn dual(&self, side: usize, action: usize) -> Pack {
        let fixed = if self.counted_rounds() > 0 {
            &self.shift
        } else {
            &self.dual_init
        };
        self.before[side][action].plus(fixed[side][action])
    }

    /// How many rounds of payoffs are in `side`'s latest dual vector.
    fn rounds_in_dual(&self, side: usize) -> f64 {
        let extra = u64::from(self.rules.alternating && side == 1);
        (self.counted_rounds() + extra).saturating_sub(1) as f64
    }

    /// Writes the latest round to a column of `out`.
    #[inline(always)]
    pub fn observe(&self, out: &mut Traces, column: usize) {
        let best = [
            Pack::largest(&self.totals[0]),
            Pack::largest(&self.totals[1]),
        ];
        let regret = best[0].plus(best[1]);
        for run in 0..self.runs.min(LANES) {
            out.regret.set(run, column, || regret.0[run]);
        }
        if out.energy.is_kept() {
            let mut leaders = [self.dual(0, 0), self.dual(1, 0)];
            for side in 0..2 {
                for action in 1..self.before[side].len() {
                    leaders[side] = leaders[side].max(self.dual(side, action));
                }
            }
            for run in 0..self.runs {
                let origins =
                    (self.rounds_in_dual(0) - self.rounds_in_dual(1)) * self.origin.0[run];
                out.energy.set(run, column, || {
                    leaders[0].0[run] + leaders[1].0[run] + origins
                });
            }
        }
        if out.needs_state() || out.keeps_plays() || out.peak.is_kept() {
            (0..self.runs).for_each(|run| self.observe_rest(out, run, column, &best));
        }
    }

    #[inline(never)]
    fn observe_rest(&self, out: &mut Traces, run: usize, column: usize, best: &[Pack; 2]) {
        let (round, counted) = (self.round.unwrap_or(0), self.counted_rounds() as f64);
        let (origin, earned) = (self.origin.0[run], self.earned.0[run]);
        out.peak.set(run, column, || self.peak.0[run]);
        for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
            let (strategy, size) = (&self.strategies[side], self.strategies[side].len());
            let first_move = if self.rules.alternating {
                3 - side as u64
            } else {
                1
            };
            let likeliest = || {
                let descending =
                    |a: &usize, b: &usize| strategy[*b].0[run].total_cmp(&strategy[*a].0[run]);
                let action = (0..size).min_by(descending).filter(|_| round >= first_move);
                action.map_or(-1, |action| action as i64)
            };
            out.actions[side].set(run, column, likeliest);
            out.player_regret[side].set(run, column, || best[side].0[run] - sign * earned);
            let origins = sign * origin * self.rounds_in_dual(side);
            out.duals[side].fill(run, column, size, |k| self.dual(side, k).0[run] + origins);
            out.averages[side].fill(run, column, size, |k| match counted > 0.0 {
                true => self.played[side][k].0[run] / counted,
                false => strategy[k].0[run],
            });
        }
        let bounds = [-best[1].0[run], best[0].0[run]];
        out.value_bounds
            .fill(run, column, 2, |k| origin + bounds[k] / counted.max(1.0));
        let size = super::state_size([0, 1].map(|side| self.totals[side].len()));
        if let Some(cells) = out.regularized.cells(run, column, size) {
            cells
                .iter_mut()
                .zip(self.state())
                .for_each(|(cell, pack)| *cell = pack.0[run]);
        }
    }
}
