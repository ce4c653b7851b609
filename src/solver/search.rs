//! Shares the work among the methods, and keeps the best strategies that any has found.

use super::fictitious::FictitiousPlay;
use super::matching::RegretMatching;
use super::matrix::Matrix;
use super::meter::Meter;
use super::profile::Profile;
use super::{Request, Source, knob, support};
use crate::error::{Error, Result};

/// Gaps below this share of the stake are rounding noise.
const FINEST_TOLERANCE: f64 = 1e-15;
/// Regret matching does this much work for each unit of OFP's, and of the support solves'.
const MATCHING_PER_OFP: u64 = 8;
const MATCHING_PER_SUPPORT: u64 = 2;

/// An amount of work: a fixed part, and a part for each payoff.
type Allowance = (u64, u64);
const DEFAULT_BUDGET: Allowance = (10_000_000_000, 20_000);
/// For bringing a gap that is within tolerance of the range within tolerance of the stake.
const REFINING: Allowance = (100_000_000, 2000);
/// For the last support solve, beyond a share of the work before it.
const FINISHING: Allowance = (100_000, 20);

pub struct Search<'a> {
    pub matrix: &'a Matrix,
    pub request: &'a Request,
    pub meter: Meter<'a>,
    pub best: Profile,
    pub source: Source,
}

impl Search<'_> {
    pub fn is_converged(&self) -> bool {
        self.best.gap() <= self.request.tolerance * self.matrix.range
    }

    /// The paper's algorithm alone. Both strategies are the averages of the same rounds.
    pub fn run_ofp(&mut self) -> Result<()> {
        self.source = Source::Ofp;
        if self.is_converged() {
            return Ok(());
        }
        let mut play = FictitiousPlay::new(self.matrix, &self.request.start, &mut self.meter)?;
        while !self.is_converged() && self.rounds_left() > 0 {
            let averages = play.advance(self.matrix, self.rounds_left(), &mut self.meter)?;
            if averages.gap() < self.best.gap() {
                self.best = averages;
            }
        }
        Ok(())
    }

    pub fn run_auto(&mut self) -> Result<()> {
        if let Some(actions) = self.matrix.saddle_point {
            let mut pure = self.matrix.shape.map(|size| vec![0.0; size]);
            (pure[0][actions[0]], pure[1][actions[1]]) = (1.0, 1.0);
            let pure = Profile::measure(self.matrix, pure, &mut self.meter)?;
            self.offer(&pure, Source::Saddle);
            return Ok(());
        }
        if self.best.gap() > self.target() && self.rounds_left() > 0 {
            self.take_turns()?;
        }
        let allowance = self.work(FINISHING) + self.meter.work / 3;
        if self.best.gap() > 1e-13 * self.matrix.stake() && self.meter.rounds > 0 {
            self.try_supports(&self.best.clone(), allowance)?;
        }
        Ok(())
    }

    fn take_turns(&mut self) -> Result<()> {
        let (matrix, target) = (self.matrix, self.target());
        let mut matching = RegretMatching::new(matrix, &self.best, &mut self.meter)?;
        let (mut ofp, mut ofp_is_possible) = (None, true);
        let (mut matching_work, mut support_work, mut ofp_work) = (0, 0, 0);
        let (mut next_guess, mut guesses) = (0, 0);
        let mut refining_ends = None;
        while self.best.gap() > target && self.rounds_left() > 0 {
            let before = self.meter.work;
            if self.is_converged() {
                // Where the stake is of the order of the range, a little more is plenty.
                let is_skewed = matrix.range > 16.0 * matrix.stake();
                let extra = if is_skewed { self.work(REFINING) } else { 0 };
                if before >= *refining_ends.get_or_insert(before + extra) {
                    break;
                }
            }
            let ofp_debt = ofp_work + FictitiousPlay::set_up_work(matrix) as u64;
            if ofp_is_possible && MATCHING_PER_OFP * ofp_debt < matching_work {
                match self.play_ofp(&mut ofp) {
                    // The exact engine refuses some extreme payoffs that the others can handle.
                    Err(Error::Invalid(_)) => ofp_is_possible = false,
                    outcome => outcome?,
                }
                ofp_work += self.meter.work - before;
            } else if matching_work > next_guess {
                // The latest strategies have exact zeros, and the averages are steadier.
                let point = match guesses % 2 {
                    0 => self.best.clone(),
                    _ => matching.point(matrix, guesses % 4 == 1, &mut self.meter)?,
                };
                let allowance = (matching_work / knob("SH", MATCHING_PER_SUPPORT as f64) as u64)
                    .saturating_sub(support_work);
                let solved = self.try_supports(&point, allowance.min(matching_work / 4))?;
                guesses += u64::from(solved);
                let spent = self.meter.work - before;
                support_work += spent;
                next_guess = matching_work
                    + (knob("SH", MATCHING_PER_SUPPORT as f64) as u64 * spent)
                        .max(matching_work / 8);
            } else {
                let most = self.rounds_left();
                if let Some(point) = matching.advance(matrix, most, target, &mut self.meter)? {
                    self.offer(&point, Source::Matching);
                }
                matching_work += self.meter.work - before;
            }
        }
        if self.best.gap() > 1e-13 * matrix.stake() {
            let latest = matching.point(matrix, false, &mut self.meter)?;
            self.offer(&latest, Source::Matching);
            self.try_supports(&latest, self.work(FINISHING) + self.meter.work / 3)?;
        }
        Ok(())
    }

    fn play_ofp(&mut self, play: &mut Option<FictitiousPlay>) -> Result<()> {
        let play = match play {
            Some(play) => play,
            None => play.insert(FictitiousPlay::new(
                self.matrix,
                &self.request.start,
                &mut self.meter,
            )?),
        };
        let averages = play.advance(self.matrix, self.rounds_left(), &mut self.meter)?;
        if self.offer(&averages, Source::Ofp) {
            self.try_supports(&averages, self.meter.work / 64)?;
        }
        Ok(())
    }

    /// Returns whether `allowance` was enough to try.
    fn try_supports(&mut self, point: &Profile, allowance: u64) -> Result<bool> {
        let affordable = support::work(point) <= allowance;
        if affordable {
            let solved = support::solve(self.matrix, point, allowance, &mut self.meter)?;
            if solved.gap() < point.gap() {
                self.offer(&solved, Source::Support);
            }
        }
        Ok(affordable)
    }

    fn offer(&mut self, point: &Profile, source: Source) -> bool {
        let improved = self.best.improve(point);
        if improved {
            self.source = source;
        }
        improved
    }

    /// Stricter than was asked for, so that one extreme payoff does not make any answer do.
    fn target(&self) -> f64 {
        self.request.tolerance.max(FINEST_TOLERANCE) * self.matrix.stake()
    }

    fn work(&self, (fixed, per_payoff): Allowance) -> u64 {
        fixed + per_payoff * self.matrix.cells().len() as u64
    }

    fn rounds_left(&self) -> u64 {
        match (self.request.max_rounds, self.request.max_time) {
            (Some(rounds), _) => rounds.saturating_sub(self.meter.rounds),
            (None, None) if self.meter.work >= self.work(DEFAULT_BUDGET) => 0,
            (None, _) => u64::MAX,
        }
    }
}
