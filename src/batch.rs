//! Every run of every game, advanced together on all cores.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView3};

use crate::error::{Error, Result, invalid};
use crate::game::Game;
pub use crate::kernel::Method;
use crate::kernel::{Group, group_size};
use crate::pool::{self, Host, Unattended};
use crate::recorder::{Detail, Recorder};
use crate::rules::{Rules, Tiebreak};
use crate::run::{Checkpoint, Run, Start};
use crate::schedule::Schedule;
use crate::simd::Level;
use crate::traces::Traces;

/// How to compute. Nothing here changes a result.
#[derive(Debug, Clone, Copy)]
pub struct Machine {
    pub level: Level,
    pub threads: usize,
    pub method: Method,
}

/// The runs of each game. A job is a game and a run, numbered game by game.
///
/// Arrays are in standard layout. Their rows repeat over the jobs, so they may have one row, one
/// per run, or one per job.
#[derive(Debug, Clone)]
pub struct Starts {
    pub strategies: [Array2<f64>; 2],
    pub dual_init: Option<[Array2<f64>; 2]>,
    /// One per run.
    pub tie_keys: Vec<u64>,
}

/// A [`Checkpoint`] for every job.
#[derive(Debug, Clone)]
pub struct Saved {
    pub round: u64,
    pub counts: [Array2<i64>; 2],
    pub actions: [Array2<i64>; 2],
    pub earned: Array2<i64>,
    pub opening_payoff: Array2<f64>,
    pub peak: Option<Array2<f64>>,
}

/// One call's worth of play.
#[derive(Debug)]
pub struct Leg<'a> {
    /// The last round to play.
    pub until: u64,
    /// The rounds to record in `traces`: increasing, and among those now played.
    pub times: &'a [u64],
    pub traces: Traces<'a>,
    /// One column, for round `until`. Its peak and player regrets need those of `traces`.
    pub last: Traces<'a>,
    /// Whether this is the last leg, so that each run can be freed as it ends.
    pub finish: bool,
}

impl Leg<'_> {
    /// The rounds to play from `next` on, if this leg fits the batch.
    pub(crate) fn rounds(
        &self,
        next: Option<u64>,
        jobs: usize,
        shape: [usize; 2],
    ) -> Result<Range<u64>> {
        let rounds = next.ok_or(Error::Stopped)?..self.until.saturating_add(1);
        let ends = [self.times.first(), self.times.last()];
        let valid = rounds.start <= rounds.end
            && self.times.is_sorted_by(|a, b| a < b)
            && ends.into_iter().flatten().all(|time| rounds.contains(time))
            && self.traces.fits(jobs, self.times.len(), shape)
            && self.last.fits(jobs, 1, shape);
        match valid {
            true => Ok(rounds),
            false => invalid("the traces do not fit the runs and rounds to be played"),
        }
    }
}

#[derive(Debug)]
pub struct Batch {
    games: Vec<Arc<Game>>,
    starts: Starts,
    saved: Option<Saved>,
    machine: Machine,
    group_size: usize,
    /// Each group sets up its runs in its first leg, on the thread that plays them.
    groups: Vec<Vec<Run>>,
    /// `None` once the batch has finished or failed.
    next_round: Option<u64>,
}

/// The row of `array` for `job`.
pub(crate) fn row_of<T>(array: &Array2<T>, job: usize) -> &[T] {
    let cells = array.as_slice().unwrap_or_default();
    let row = job.checked_rem(array.nrows()).unwrap_or(0);
    cells
        .get(row * array.ncols()..(row + 1) * array.ncols())
        .unwrap_or_default()
}

impl Batch {
    pub fn new(
        payoffs: ArrayView3<f64>,
        rules: Rules,
        starts: Starts,
        saved: Option<Saved>,
        mut machine: Machine,
        host: &mut dyn Host,
    ) -> Result<Self> {
        machine.threads = machine.threads.clamp(1, pool::max_threads());
        let games = convert(payoffs, rules, machine.threads, host)?;
        if rules.tiebreak == Tiebreak::Host {
            machine.threads = 1;
        }
        let jobs = games.len() * starts.tie_keys.len();
        let fair_share = jobs.div_ceil(machine.threads).max(1);
        let group_size = group_size(&games[0], machine.level).min(fair_share);
        Ok(Self {
            groups: (0..jobs.div_ceil(group_size)).map(|_| Vec::new()).collect(),
            next_round: Some(saved.as_ref().map_or(0, |saved| saved.round + 1)),
            games,
            starts,
            saved,
            machine,
            group_size,
        })
    }

    pub fn games(&self) -> &[Arc<Game>] {
        &self.games
    }

    pub fn check_rounds(&self, rounds: u64) -> Result<()> {
        self.games
            .iter()
            .try_for_each(|game| game.check_rounds(rounds))
    }

    /// Plays a leg. After an error the batch is spent, but earlier legs' output stands.
    pub fn advance(&mut self, mut leg: Leg, host: &mut dyn Host) -> Result<()> {
        self.check_rounds(leg.until)?;
        let (jobs, game) = (
            self.games.len() * self.starts.tie_keys.len(),
            &self.games[0],
        );
        let rounds = leg.rounds(self.next_round.take(), jobs, game.shape)?;
        let schedule = Schedule::new(rounds, leg.times, &leg.traces, game.rules.opening_rounds());
        let mut groups = std::mem::take(&mut self.groups);
        let tasks = groups.iter_mut().enumerate().map(|(index, runs)| {
            let jobs = index * self.group_size..jobs.min((index + 1) * self.group_size);
            (
                runs,
                leg.traces.take(jobs.len()),
                leg.last.take(jobs.len()),
                jobs,
            )
        });
        let outcome = pool::for_each(self.machine.threads, host, tasks, |task, worker| {
            let (runs, mut traces, mut last, jobs) = task;
            runs.reserve_exact(jobs.len() - runs.len());
            for job in jobs.skip(runs.len()) {
                runs.push(self.set_up(job)?);
                worker.tick(0)?;
            }
            let recorder = Recorder {
                out: &mut traces,
                first_row: 0,
                times: leg.times,
                detail: Detail::Nothing,
            };
            let group = &mut Group {
                runs,
                recorder,
                worker,
                level: self.machine.level,
            };
            schedule.play(group, self.machine.method)?;
            for (row, run) in runs.iter().enumerate() {
                run.observe(&mut last, row, 0);
            }
            if leg.finish {
                *runs = Vec::new();
            }
            Ok(())
        });
        if outcome.is_err() {
            // Freeing a million runs would hold up an interrupt. Failing a thread, it happens here.
            let _ = std::thread::Builder::new().spawn(move || drop(groups));
            return outcome;
        }
        self.groups = groups;
        self.next_round = (!leg.finish).then_some(leg.until + 1);
        Ok(())
    }

    fn set_up(&self, job: usize) -> Result<Run> {
        let runs = self.starts.tie_keys.len();
        let start = Start {
            strategies: self
                .starts
                .strategies
                .each_ref()
                .map(|array| row_of(array, job)),
            dual_init: (self.starts.dual_init.as_ref())
                .map(|pair| pair.each_ref().map(|array| row_of(array, job))),
            tie_key: self.starts.tie_keys[job % runs],
        };
        let mut run = Run::new(self.games[job / runs].clone(), start, self.machine.level)?;
        if let Some(saved) = &self.saved {
            fn cell<T: Copy + Default>(array: &Array2<T>, job: usize, column: usize) -> T {
                array.get([job, column]).copied().unwrap_or_default()
            }
            run.restore(
                Checkpoint {
                    round: saved.round,
                    counts: saved.counts.each_ref().map(|array| row_of(array, job)),
                    actions: saved.actions.each_ref().map(|array| cell(array, job, 0)),
                    earned: [0, 1].map(|half| cell(&saved.earned, job, half)),
                    opening_payoff: cell(&saved.opening_payoff, job, 0),
                    peak: saved.peak.as_ref().map_or(0.0, |peak| cell(peak, job, 0)),
                },
                self.machine.level,
            )?;
        }
        Ok(run)
    }
}

/// Threads share out a stack's games, or one game's rows.
fn convert(
    payoffs: ArrayView3<f64>,
    rules: Rules,
    threads: usize,
    host: &mut dyn Host,
) -> Result<Vec<Arc<Game>>> {
    /// Below this many cells, waking a thread costs more than it saves.
    const TASK_CELLS: usize = 1 << 14;
    let (count, rows, columns) = payoffs.dim();
    let (shape, size) = ([rows, columns], rows * columns);
    let Some(cells) = payoffs.as_slice().filter(|cells| !cells.is_empty()) else {
        return invalid("payoffs must be non-empty and contiguous");
    };
    if count == 1 {
        let threads = threads.min(size.div_ceil(TASK_CELLS));
        return Ok(vec![Arc::new(Game::new(
            cells, shape, rules, threads, host,
        )?)]);
    }
    let mut games = vec![None; count];
    let per_task = TASK_CELLS.div_ceil(size + 128);
    let tasks = games.chunks_mut(per_task).enumerate();
    pool::for_each(threads, host, tasks, |(task, games), _| {
        for (index, game) in (task * per_task..).zip(games) {
            let converted = Game::new(
                &cells[index * size..][..size],
                shape,
                rules,
                1,
                &mut Unattended,
            );
            *game = Some(Arc::new(converted.map_err(|error| match error {
                Error::Invalid(cause) => Error::Invalid(format!("{cause} (in game {index})")),
                other => other,
            })?));
        }
        Ok(())
    })?;
    Ok(games.into_iter().flatten().collect())
}
