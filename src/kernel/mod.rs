//! Chooses how to play a group of runs. Every way gives the same result, bit for bit.

pub mod block;
mod cost;
mod jump;
mod phases;
mod step;
mod sweep;
mod tiny;
mod window;

use std::sync::Arc;

use crate::board::{AnyBoard, Board, with_board};
use crate::error::Result;
use crate::game::{Bounds, Game, SHORTEST_BLOCK, WORTHWHILE_BLOCK};
use crate::pool::Worker;
use crate::recorder::{Detail, Recorder};
use crate::rules::Tiebreak;
use crate::run::Run;
use crate::simd::{Lane, Level};
use window::Window;

/// Actions updated between two checks for an interrupt: a few milliseconds at worst.
const WORK_BETWEEN_TICKS: u64 = 1 << 22;
/// Phases played on trial to see whether jumping pays.
const TRIAL_PHASES: u64 = 16;
/// The fewest rounds for which a choice of kernel stands.
const SHORTEST_SPELL: u64 = 512;

/// Which kernels may be used. Anything but the default is for tests and measurements.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Fastest,
    /// Round by round on the whole board, with actions in the lanes.
    Step,
    /// Phase by phase, wherever the rules allow it.
    Jump,
}

/// Runs of one shape and one set of rules, all at the same round.
pub struct Group<'a, 't, 'w> {
    pub runs: &'a mut [Run],
    pub recorder: Recorder<'a, 't>,
    pub worker: &'a mut Worker<'w>,
    pub level: Level,
}

/// How many runs of games like `game` are best played together.
pub fn group_size(game: &Game, level: Level) -> usize {
    let bytes = (game.shape[0] + game.shape[1]) * game.lane_bits() / 8;
    if game.rules.tiebreak == Tiebreak::Host {
        1
    } else if game.shape[0].max(game.shape[1]) <= tiny::MAX_SIZE {
        level.lanes::<i32>().max(step::INTERLEAVE)
    } else if bytes <= 4096 {
        step::INTERLEAVE
    } else {
        // Long rows hide the latency anyway, and one run's recent rows stay in the cache.
        1
    }
}

impl<'t, 'w> Group<'_, 't, 'w> {
    /// Plays every round before `end`.
    pub fn play(&mut self, end: u64, method: Method) -> Result<()> {
        let games: Vec<Arc<Game>> = self.runs.iter().map(|run| run.game.clone()).collect();
        let boards: Vec<&AnyBoard> = games.iter().map(|game| &game.board).collect();
        let rules = games[0].rules;
        // A trial must not call the host, which would see the same tie twice.
        let can_jump = rules.optimism.is_zero() && rules.tiebreak != Tiebreak::Host;
        let can_shrink = games.iter().all(|game| Arc::ptr_eq(game, &games[0]))
            && games[0].shape.iter().any(|&size| size > tiny::MAX_SIZE);
        match method {
            Method::Jump if can_jump => return self.jump(&boards, end),
            Method::Jump | Method::Step => return self.interleave(&boards, end),
            Method::Fastest if !can_jump && !can_shrink => return self.step(&boards, end),
            Method::Fastest => {}
        }
        let logging = self.recorder.detail != Detail::Nothing;
        while self.round() < end {
            let round = self.round();
            let spell = |growth: u64| end.min(round + SHORTEST_SPELL.max(growth * round));
            // Phases lengthen steadily, so a choice not to jump is reviewed more often.
            let spell_end = spell(if can_jump { 1 } else { 3 });
            if can_jump && self.jumping_pays(boards[0], spell_end)? {
                self.jump(&boards, spell(7))?;
            } else if can_shrink
                && let Some(window) = Window::open(self.runs, spell_end - round, logging)
            {
                self.step(&vec![&window.board; boards.len()], round + window.rounds)?;
                window.close(self.runs, self.level);
            } else {
                self.step(&boards, spell_end)?;
            }
        }
        Ok(())
    }

    /// Jumps the first run for a few phases, then takes them back.
    fn jumping_pays(&mut self, board: &AnyBoard, end: u64) -> Result<bool> {
        let game = &self.runs[0].game;
        let step_cost = cost::step(game.shape, game.lane_bits(), self.runs.len());
        let break_even = cost::phase(game.shape, game.lane_bits()) / step_cost;
        let (first, state) = (self.round(), self.runs[0].state.clone());
        if ((end - first) as f64) < 8.0 * break_even {
            return Ok(false);
        }
        let mut trial = self.part(0, 1);
        trial.recorder.detail = Detail::Nothing;
        let phases = with_board!(board, |board| jump::play(
            &mut trial,
            board,
            end,
            TRIAL_PHASES
        ))?;
        let rounds = self.round() - first;
        self.runs[0].state = state;
        self.worker.take_back(rounds);
        Ok(rounds as f64 > break_even * phases as f64)
    }

    fn jump(&mut self, boards: &[&AnyBoard], end: u64) -> Result<()> {
        for (index, board) in boards.iter().enumerate() {
            let run = &mut self.part(index, 1);
            with_board!(board, |board| jump::play(run, board, end, u64::MAX))?;
        }
        Ok(())
    }

    fn step(&mut self, boards: &[&AnyBoard], end: u64) -> Result<()> {
        let logging = self.recorder.detail != Detail::Nothing;
        let plain =
            |run: &Run| !(run.can_tie() || run.follows(2, logging) || run.follows(3, logging));
        let small = (0..2).all(|side| boards[0].actions(side).len() <= tiny::MAX_SIZE);
        if !(small && self.runs.iter().all(plain)) {
            self.interleave(boards, end)
        } else if tiny::longest_block::<i32>(self) >= WORTHWHILE_BLOCK {
            tiny::play::<i32>(self, boards, end)
        } else if tiny::longest_block::<i64>(self) >= SHORTEST_BLOCK {
            tiny::play::<i64>(self, boards, end)
        } else {
            self.interleave(boards, end)
        }
    }

    /// Steps together the neighbours whose games have the same lane width.
    fn interleave(&mut self, boards: &[&AnyBoard], end: u64) -> Result<()> {
        fn like<'b, T: Lane>(_: &Board<T>, boards: &[&'b AnyBoard]) -> Vec<&'b Board<T>> {
            boards.iter().map_while(|board| board.typed()).collect()
        }
        let mut first = 0;
        while first < boards.len() {
            with_board!(boards[first], |board| {
                let alike = like(board, &boards[first..]);
                step::play(&mut self.part(first, alike.len()), &alike, end)?;
                first += alike.len();
            });
        }
        Ok(())
    }

    fn round(&self) -> u64 {
        self.runs[0].state.round
    }

    fn part(&mut self, first: usize, count: usize) -> Group<'_, 't, 'w> {
        Group {
            runs: &mut self.runs[first..][..count],
            recorder: self.recorder.skipping(first),
            worker: self.worker,
            level: self.level,
        }
    }

    fn work_between_ticks(&self) -> u64 {
        match self.runs[0].replay {
            // Every action of the game is then worked out and written every round, one by one.
            Some(_) => {
                WORK_BETWEEN_TICKS / self.runs[0].game.shape.iter().sum::<usize>().min(1024) as u64
            }
            None => WORK_BETWEEN_TICKS,
        }
    }

    /// The most rounds to step at once in lanes of `K`, with `actions` to update per run.
    fn longest_block<K: Lane>(&self, actions: usize, bounds: fn(&Bounds) -> Bounds) -> u64 {
        let between_ticks = self.work_between_ticks() / ((actions + 16) * self.runs.len()) as u64;
        let blocks = self
            .runs
            .iter()
            .map(|run| bounds(&run.game.bounds).block::<K>());
        blocks.fold(between_ticks.max(SHORTEST_BLOCK), u64::min)
    }

    fn finish_block(&mut self, rounds: u64) -> Result<()> {
        self.runs
            .iter_mut()
            .for_each(|run| run.state.round += rounds);
        self.worker
            .tick(rounds.wrapping_mul(self.runs.len() as u64))
    }
}
