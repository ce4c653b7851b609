//! Exact FP, OFP, AFP and anticipatory play on a matrix, zero-sum or not.
//!
//! A `run` holds the exact totals. The `kernels` play on
//! narrow copies of those, the `keys`, and leave a `log` for `recording` the traces, and for
//! adding up the `earnings` in a general-sum game.

mod earnings;
mod kernels;
mod keys;
mod log;
mod recording;
mod run;

use std::sync::Arc;

use crate::run::{
    ALPHA_0, ALPHA_1, ALPHA_OTHER, ANTICIPATED, GUESS, UNEQUAL, score, update, with_alpha,
};
pub use kernels::KernelChoice;
use keys::{Base, KEY_SETS, Scores};
use log::{CHUNK, Log};
pub use run::Run;

use crate::base::{Host, Result, Threads, Worker};
use crate::driver::{Batch, Detail, Engine, Grouping, Job, Needs, Recorder, Starts, Traces, Views};
pub use crate::run::Path;
use crate::run::{save, state_fields};
use crate::simd::InstructionSet;
use crate::space::Matrix;
use crate::space::dense::Game;
pub use crate::space::{Rules, Tiebreak};

#[derive(Debug, Clone, Copy)]
pub struct Dense {
    pub shape: [usize; 2],
    pub rules: Rules,
    pub is_general_sum: bool,
    /// Neither of these changes a result.
    pub simd: InstructionSet,
    pub kernels: KernelChoice,
}

impl Dense {
    pub fn new(shape: [usize; 2], rules: Rules, simd: InstructionSet) -> Self {
        Self {
            kernels: KernelChoice::Fastest,
            is_general_sum: false,
            shape,
            rules,
            simd,
        }
    }

    /// One run of one game, on the calling thread.
    pub fn one_run(
        self,
        payoffs: &[f64],
        start: [&[f64]; 2],
        host: &mut dyn Host,
    ) -> Result<Batch<Self>> {
        Batch::new(self, &[payoffs], Starts::of_one_run(start), None, 1, host)
    }
}

impl Engine for Dense {
    /// The row player's matrix, row by row, and in a general-sum game then the column player's.
    type Payoffs = [f64];
    type Game = Game;
    type Runs = Vec<Run>;

    fn needs(&self) -> Needs {
        let ([m, n], calls_host) = (self.shape, self.rules.tiebreak == Tiebreak::Host);
        let general = usize::from(self.is_general_sum);
        let bonuses = self.rules.optimism.iter().filter(|alpha| alpha.is_scaled());
        let tables = 2 + 2 * general + bonuses.count();
        let run_bytes = 1400 + 135 * (m + n);
        Needs {
            shape: self.shape,
            state: state_fields(self.shape, self.is_general_sum),
            game_bytes: 8 * m * n * (1 + 2 * general) + 8 * tables * (m + 8) * (n + 8) + 600,
            run_bytes,
            // Long rows are played one run at a time, and short ones hardly count.
            thread_bytes: 2 * run_bytes,
            round_nanos: kernels::round_nanos(self.shape)
                * (1.0 + f64::from(self.rules.anticipates)),
            // With fewer, the time would go on moving runs in and out of the kernels.
            fewest_rounds: if calls_host { 16 } else { 2048 },
            passes_gaps: true,
            calls_host,
        }
    }

    fn convert(&self, payoffs: &[f64], threads: &mut Threads) -> Result<Game> {
        let play = (self.rules.optimism, self.simd);
        Game::new(payoffs, (self.shape, self.is_general_sum), play, threads)
    }

    fn check_rounds(&self, games: &[Arc<Game>], _: &Starts, rounds: u64) -> Result<()> {
        games.iter().try_for_each(|game| game.check_rounds(rounds))
    }

    fn grouping(&self, game: &Game, _: usize, share: usize) -> Grouping {
        Grouping {
            size: kernels::group_size(game, self.rules).min(share),
            mixes_games: true,
        }
    }

    fn start(&self, jobs: &[Job<Game>], worker: &mut Worker) -> Result<Vec<Run>> {
        let mut runs = Vec::with_capacity(jobs.len());
        for job in jobs {
            runs.push(Run::new(job, self.rules, worker)?);
            worker.tick(0)?;
        }
        Ok(runs)
    }

    fn play(
        &self,
        runs: &mut Vec<Run>,
        end: u64,
        recorder: Recorder,
        worker: &mut Worker,
    ) -> Result<()> {
        for round in runs[0].state.round..end.min(self.rules.opening_rounds()) {
            for run in runs.iter_mut() {
                run.play_opening_round(worker)?;
                if recorder.out.peak.is_kept() {
                    run.state.peak = run.state.peak.max(run.regret());
                }
            }
            for (column, _) in recorder.due(round, 1).columns() {
                self.observe(runs, recorder.out, column);
            }
        }
        if runs[0].state.round >= end {
            return Ok(());
        }
        let logs = |kept: bool| kept && recorder.detail == Detail::Rounds;
        for (row, run) in runs.iter_mut().enumerate() {
            run.row = row;
            if logs(recorder.out.energy.is_kept()) {
                run.state.energy = run.energy();
            }
            run.replay = logs(recorder.out.keeps_vectors()).then(|| run.state.clone().into());
        }
        kernels::Group::new(runs, recorder, worker, self.simd).play(end, self.kernels)?;
        // Runs that cycle were moved aside.
        runs.sort_unstable_by_key(|run| run.row);
        Ok(())
    }

    fn observe(&self, runs: &Vec<Run>, out: &mut Traces, column: usize) {
        (runs.iter().enumerate()).for_each(|(row, run)| run.observe(out, row, column));
    }

    fn save(&self, runs: &Vec<Run>, out: &mut Views) {
        save(runs, out);
    }
}
