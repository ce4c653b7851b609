//! The runs that a kernel is given, and how long it may play them at a time.

use crate::base::{Result, Worker};
use crate::driver::Recorder;
use crate::engines::dense::{Path, Run};
use crate::simd::{InstructionSet, Lane};
use crate::space::dense::{Bounds, SHORTEST_BLOCK};

/// Actions updated between two checks for an interrupt: a few milliseconds at worst.
pub const WORK_BETWEEN_TICKS: u64 = 1 << 22;

/// Runs of one shape and one set of rules, all at the same round.
pub struct Group<'a, 't, 'w> {
    pub runs: &'a mut [Run],
    pub recorder: Recorder<'a, 't>,
    pub worker: &'a mut Worker<'w>,
    pub simd: InstructionSet,
}

impl<'t, 'w> Group<'_, 't, 'w> {
    pub fn round(&self) -> u64 {
        self.runs[0].state.round
    }

    pub fn part(&mut self, first: usize, count: usize) -> Group<'_, 't, 'w> {
        Group {
            runs: &mut self.runs[first..][..count],
            recorder: self.recorder.skipping(first),
            worker: self.worker,
            simd: self.simd,
        }
    }

    pub fn work_between_ticks(&self) -> u64 {
        match self.runs[0].replay {
            // Every action of the game is then worked out and written every round, one by one.
            Some(_) => {
                WORK_BETWEEN_TICKS / self.runs[0].game.shape.iter().sum::<usize>().min(1024) as u64
            }
            None => WORK_BETWEEN_TICKS,
        }
    }

    /// The most rounds to step at once in lanes of `K`, with `actions` to update per run.
    pub fn longest_block<K: Lane>(&self, actions: usize, bounds: fn(&Bounds) -> Bounds) -> u64 {
        let between_ticks = self.work_between_ticks() / ((actions + 16) * self.runs.len()) as u64;
        let block = |run: &Run| bounds(&run.game.bounds).block::<K>();
        (self.runs.iter().map(block)).fold(between_ticks.max(SHORTEST_BLOCK), u64::min)
    }

    pub fn finish_block(&mut self, rounds: u64, kernel: Path) -> Result<()> {
        for run in self.runs.iter_mut() {
            run.state.round += rounds;
            run.note(kernel);
        }
        self.worker
            .tick(rounds.wrapping_mul(self.runs.len() as u64))
    }
}
