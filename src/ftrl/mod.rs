//! Follow the regularised leader: the baselines of which fictitious play is the limit.
//!
//! Strategies stay mixed, so this is floating point and a round costs two matrix products.

mod group;
mod lone;
mod pack;
mod product;
mod regularizer;

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView3};

use crate::batch::{Leg, Machine, Starts, row_of};
use crate::error::{Result, invalid};
use crate::numbers::lattice::extremes;
use crate::pool::{self, Host};
use group::Group;
use pack::{LANES, Pack};
use product::Matrix;
pub use regularizer::Regularizer;

/// Games up to this size may share a group, at the price of a copy of each per lane.
const MAX_MIXED_CELLS: usize = 4096;

#[derive(Debug, Clone, Copy)]
pub struct Rules {
    pub alternating: bool,
    pub optimism: f64,
    pub regularizer: Regularizer,
    pub step_size: f64,
}

/// The values in a run's saved state: three vectors a side, and the payoff.
pub(crate) fn state_size(shape: [usize; 2]) -> usize {
    3 * (shape[0] + shape[1]) + 1
}

/// Every job after `round`, as its traces reported it.
#[derive(Debug, Clone)]
pub struct Saved {
    pub round: u64,
    pub state: Array2<f64>,
    pub peak: Option<Array2<f64>>,
}

#[derive(Debug)]
struct Game {
    centred: Arc<Vec<f64>>,
    origin: f64,
    largest_payoff: f64,
}

/// The regularised counterpart of [`crate::batch::Batch`].
#[derive(Debug)]
pub struct Batch {
    games: Vec<Game>,
    shape: [usize; 2],
    rules: Rules,
    starts: Starts,
    saved: Option<Saved>,
    machine: Machine,
    /// Each group's jobs. It sets them up in its first leg.
    groups: Vec<(Range<usize>, Option<Box<Group>>)>,
    next_round: Option<u64>,
}

impl Batch {
    pub fn new(
        payoffs: ArrayView3<f64>,
        rules: Rules,
        starts: Starts,
        saved: Option<Saved>,
        machine: Machine,
    ) -> Result<Self> {
        let (count, rows, columns) = payoffs.dim();
        let (shape, runs) = ([rows, columns], starts.tie_keys.len());
        let fits = |pair: &[Array2<f64>; 2]| pair.each_ref().map(|a| row_of(a, 0).len()) == shape;
        let state_fits = |saved: &Saved| {
            saved.state.dim() == (count * runs, state_size(shape))
                && saved.state.iter().all(|value| value.is_finite())
                && saved
                    .peak
                    .iter()
                    .all(|peak| peak.dim() == (count * runs, 1))
        };
        if !(fits(&starts.strategies)
            && starts.dual_init.iter().all(fits)
            && saved.iter().all(state_fits))
        {
            return invalid("the starts or the saved state do not fit the game");
        }
        let Some(cells) = payoffs
            .as_slice()
            .filter(|cells| !cells.is_empty() && runs > 0)
        else {
            return invalid("payoffs must be non-empty and contiguous");
        };
        let centre = |payoffs: &[f64]| {
            let (low, high) = extremes(payoffs)?;
            let origin = 0f64.clamp(low, high);
            Ok(Game {
                centred: Arc::new(payoffs.iter().map(|payoff| payoff - origin).collect()),
                origin,
                largest_payoff: high.max(-low),
            })
        };
        let mixes_games = runs < LANES && rows * columns <= MAX_MIXED_CELLS;
        let section = if mixes_games { count * runs } else { runs };
        let groups = (0..count * runs).step_by(section).flat_map(|first| {
            let end = first + section;
            (first..end)
                .step_by(LANES)
                .map(move |job| (job..end.min(job + LANES), None))
        });
        Ok(Self {
            games: cells
                .chunks(rows * columns)
                .map(centre)
                .collect::<Result<_>>()?,
            groups: groups.collect(),
            next_round: Some(saved.as_ref().map_or(0, |saved| saved.round + 1)),
            shape,
            rules,
            starts,
            saved,
            machine,
        })
    }

    /// Refuses a horizon at which totals could overflow.
    pub fn check_rounds(&self, rounds: u64) -> Result<()> {
        let reach = rounds as f64 + 2.0 + self.rules.optimism;
        let duals = self.starts.dual_init.iter().flatten().flatten();
        let shift = duals.fold(0.0, |largest, dual| dual.abs().max(largest));
        if (self.games.iter())
            .any(|game| !(4.0 * (game.largest_payoff * reach + shift)).is_finite())
        {
            return invalid(
                "payoffs or dual_init are so large that totals would overflow; scale them down",
            );
        }
        Ok(())
    }

    /// Plays a leg. After an error the batch is spent, but earlier legs' output stands.
    pub fn advance(&mut self, mut leg: Leg, host: &mut dyn Host) -> Result<()> {
        self.check_rounds(leg.until)?;
        let jobs = self.games.len() * self.starts.tie_keys.len();
        let rounds = leg.rounds(self.next_round.take(), jobs, self.shape)?;
        let mut groups = std::mem::take(&mut self.groups);
        let tasks = groups.iter_mut().map(|(jobs, group)| {
            let (traces, last) = (leg.traces.take(jobs.len()), leg.last.take(jobs.len()));
            (jobs.clone(), group, traces, last)
        });
        pool::for_each(self.machine.threads, host, tasks, |task, worker| {
            let (jobs, slot, mut traces, mut last) = task;
            let mut group = slot.take().unwrap_or_else(|| Box::new(self.set_up(jobs)));
            group.play(rounds.clone(), leg.times, &mut traces, worker)?;
            group.observe(&mut last, 0);
            *slot = (!leg.finish).then_some(group);
            Ok(())
        })?;
        self.groups = groups;
        self.next_round = (!leg.finish).then_some(rounds.end);
        Ok(())
    }

    fn set_up(&self, jobs: Range<usize>) -> Group {
        let job: [usize; LANES] = std::array::from_fn(|lane| jobs.start + lane % jobs.len());
        let pack = |rows: [&[f64]; LANES]| -> Vec<Pack> {
            (0..rows[0].len())
                .map(|k| Pack(rows.map(|row| row[k])))
                .collect()
        };
        let pack_rows = |array: &Array2<f64>| pack(job.map(|job| row_of(array, job)));
        let games = job.map(|job| &self.games[job / self.starts.tie_keys.len()]);
        let matrix = match games.iter().all(|game| std::ptr::eq(*game, games[0])) {
            true if jobs.len() == 1 && self.shape.iter().all(|&size| size >= lone::MIN_SIZE) => {
                Matrix::Lone(games[0].centred.clone())
            }
            true => Matrix::Shared(games[0].centred.clone()),
            false => Matrix::PerLane(pack(games.map(|game| &game.centred[..]))),
        };
        let mut group = Group::new(
            (self.rules, self.machine.level),
            (matrix, Pack(games.map(|game| game.origin))),
            jobs.len(),
            self.starts.strategies.each_ref().map(pack_rows),
            (self.starts.dual_init.as_ref()).map(|pair| pair.each_ref().map(pack_rows)),
        );
        if let Some(saved) = &self.saved {
            let peak = saved
                .peak
                .as_ref()
                .map_or(Pack::ZERO, |peak| pack_rows(peak)[0]);
            group.restore(saved.round, &pack_rows(&saved.state), peak);
        }
        group
    }
}
