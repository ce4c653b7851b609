//! Restarts regret matching from its best point, with fresh step sizes and live actions.
//!
//! Extreme payoffs would force tiny steps on everyone. So play begins on a game whose gains are
//! limited to a multiple of the stake, and the limit is raised whenever it is what holds play back.

use super::epoch::{Epoch, Opening};
use super::knob;
use super::matrix::Matrix;
use super::meter::Meter;
use super::profile::Profile;
use super::vectors::{distribution, dot};
use crate::error::Result;

const FEWEST_ROUNDS: u64 = 10;
/// An epoch ends once it has cut the gap to this share of what it was.
const ENOUGH_PROGRESS: f64 = 0.2;
/// It also ends once it has lasted this share of all the rounds so far.
const LONGEST_EPOCH: f64 = 0.36;
/// The first limit on gains in stakes, and the factor by which it rises.
const LIMIT_FACTOR: f64 = 64.0;
/// The gap, in stakes, at which the limited game has shown which actions matter.
const ROUGHLY_SOLVED: f64 = 1e-4;
/// Rounds after which a limit is raised even though its game is not roughly solved.
const PATIENCE: u64 = 2000;
/// No step is longer than this many typical ones.
const LONGEST_STEP: f64 = 10.0;

pub struct RegretMatching {
    epoch: Epoch,
    tuning: Tuning,
    /// The limited game's gap when the epoch began.
    opening_gap: f64,
    rounds: u64,
    limit_raised_at: u64,
}

/// What is carried from one epoch to the next.
struct Tuning {
    limit: f64,
    inertia: [f64; 2],
    /// Unplayed actions that stay live, in case they are needed.
    spare: usize,
}

impl RegretMatching {
    pub fn new(matrix: &Matrix, start: &Profile, meter: &mut Meter) -> Result<Self> {
        let shorter = matrix.shape[0].min(matrix.shape[1]) as f64;
        let tuning = Tuning {
            limit: matrix.range.min(knob("LIM", LIMIT_FACTOR) * matrix.stake()),
            // The spectral norm of a random game grows like this.
            inertia: [knob("IN", 0.5) * shorter.sqrt(); 2],
            spare: knob("SP", 8.0) as usize,
        };
        let start = tuning.limited(matrix, start, meter)?;
        Ok(Self {
            epoch: tuning.open(matrix, &start, meter)?,
            tuning,
            opening_gap: start.gap(),
            rounds: 0,
            limit_raised_at: 0,
        })
    }

    /// Plays on for at most `most` rounds. Returns a point if it is likely to be the best yet.
    pub fn advance(
        &mut self,
        matrix: &Matrix,
        most: u64,
        target: f64,
        meter: &mut Meter,
    ) -> Result<Option<Profile>> {
        let rounds = (self.epoch.rounds / 8).clamp(FEWEST_ROUNDS, 200).min(most);
        self.epoch.play(rounds, matrix.level, meter)?;
        self.rounds += rounds;
        let [latest, average] = self.epoch.gaps();
        let live_gap = latest.min(average);
        let ends = live_gap <= target.max(knob("PR", ENOUGH_PROGRESS) * self.opening_gap)
            || self.epoch.rounds as f64 > knob("LE", LONGEST_EPOCH) * self.rounds as f64
            || rounds == most;
        if !ends {
            return Ok(None);
        }
        let point = self.point(matrix, average < latest, meter)?;
        if point.gap() > target && rounds < most {
            self.restart(matrix, &point, live_gap, meter)?;
        }
        Ok(Some(point))
    }

    /// The epoch's averages, or its latest strategies.
    pub fn point(&self, matrix: &Matrix, averaged: bool, meter: &mut Meter) -> Result<Profile> {
        let strategies = [0, 1].map(|side| {
            let size = matrix.shape[side];
            distribution(
                &self
                    .epoch
                    .weights(side, size, averaged && self.epoch.rounds > 0),
            )
            .unwrap_or_else(|| vec![1.0 / size as f64; size])
        });
        Profile::measure(matrix, strategies, meter)
    }

    fn restart(
        &mut self,
        matrix: &Matrix,
        point: &Profile,
        live_gap: f64,
        meter: &mut Meter,
    ) -> Result<()> {
        let tuning = &mut self.tuning;
        let mut start = tuning.limited(matrix, point, meter)?;
        let gap = start.gap();
        if knob("D", 0.0) > 0.0 {
            eprintln!(
                "t {} len {} gap {:.1e} live {:.1e} {:?} inertia {:.1} {:.1} spare {} nlive {} supp {} work {}",
                self.rounds,
                self.epoch.rounds,
                gap,
                live_gap,
                self.epoch.gaps().map(|g| format!("{g:.1e}")),
                self.epoch.inertia(0),
                self.epoch.inertia(1),
                tuning.spare,
                tuning.live(&start, 0).len(),
                start.strategies[0].iter().filter(|p| **p > 0.0).count(),
                meter.work / 1000000
            );
        } // KNOB
        if gap > 2.0 * live_gap {
            tuning.spare = tuning.spare.saturating_mul(2);
        }
        // A stalled epoch tries longer moves. If they are too long, regret piles up again.
        let easing = if gap > knob("ST", 0.5) * self.opening_gap {
            knob("EASE", 0.5)
        } else {
            knob("E2", 1.0)
        };
        let most_inertia = 4.0 * matrix.shape[0].min(matrix.shape[1]) as f64;
        tuning.inertia =
            [0, 1].map(|side| (easing * self.epoch.inertia(side)).clamp(1e-3, most_inertia));
        let settled =
            gap < ROUGHLY_SOLVED * matrix.stake() || self.rounds > self.limit_raised_at + PATIENCE;
        if settled && point.gap() > 4.0 * gap {
            tuning.limit = matrix.range.min(knob("LIM", LIMIT_FACTOR) * tuning.limit);
            self.limit_raised_at = self.rounds;
            start = tuning.limited(matrix, point, meter)?;
        }
        self.opening_gap = start.gap();
        self.epoch = tuning.open(matrix, &start, meter)?;
        Ok(())
    }
}

impl Tuning {
    /// `point`, measured on the game with limited gains.
    fn limited(&self, matrix: &Matrix, point: &Profile, meter: &mut Meter) -> Result<Profile> {
        let mut limited = point.clone();
        if self.limit < matrix.range {
            for side in 0..2 {
                let opposing = &point.strategies[1 - side];
                limited.gains[side] =
                    matrix.expect(side, opposing, self.limit, |gain| gain, meter)?;
            }
        }
        Ok(limited)
    }

    fn open(&self, matrix: &Matrix, start: &Profile, meter: &mut Meter) -> Result<Epoch> {
        let steps = [
            self.steps(matrix, start, 0, meter)?,
            self.steps(matrix, start, 1, meter)?,
        ];
        let openings = [0, 1].map(|side| Opening {
            live: self.live(start, side),
            strategy: &start.strategies[side],
            gains: &start.gains[side],
            steps: &steps[side],
            inertia: self.inertia[side],
        });
        Epoch::new(matrix, self.limit, openings, meter)
    }

    /// An action's step is the inverse of how widely its gains vary, which evens out scales.
    fn steps(
        &self,
        matrix: &Matrix,
        start: &Profile,
        side: usize,
        meter: &mut Meter,
    ) -> Result<Vec<f64>> {
        let expected = start.expected_gain(side);
        let square = |gain: f64| (gain - expected) * (gain - expected);
        let mut spreads =
            matrix.expect(side, &start.strategies[1 - side], self.limit, square, meter)?;
        spreads
            .iter_mut()
            .for_each(|spread| *spread = spread.sqrt());
        // Against a pure strategy the actions in play show no spread, but the gap is of its order.
        let typical = dot(&spreads, &start.strategies[side])
            .max(start.gap())
            .max(1e-12 * matrix.stake());
        Ok(spreads
            .iter()
            .map(|spread| 1.0 / spread.max(typical / knob("LS", LONGEST_STEP)))
            .collect())
    }

    /// The actions that are played or would do better, and the best few of the rest.
    fn live(&self, start: &Profile, side: usize) -> Vec<usize> {
        let (strategy, gains) = (&start.strategies[side], &start.gains[side]);
        let expected = start.expected_gain(side);
        let (mut live, mut rest): (Vec<_>, Vec<_>) = (0..gains.len())
            .partition(|&action| strategy[action] > 0.0 || gains[action] >= expected);
        // Padding is played anyway, so it may as well hold actions.
        let wanted =
            (live.len() + live.len() / 32 + self.spare.min(rest.len())).next_multiple_of(16);
        let extra = wanted - live.len();
        if extra < rest.len() {
            rest.select_nth_unstable_by(extra, |&a, &b| {
                gains[b].total_cmp(&gains[a]).then(a.cmp(&b))
            });
            rest.truncate(extra);
        }
        live.append(&mut rest);
        live.sort_unstable();
        live
    }
}
