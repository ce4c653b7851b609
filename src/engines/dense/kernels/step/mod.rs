//! Plays round by round with actions in the lanes: lays out interleaved runs for [`inner_loop`].

mod inner_loop;

use inner_loop::{Action, SLOTS, Side, bonus, entry_step};

use super::group::Group;
use crate::base::error::Result;
use crate::base::pool::Worker;
use crate::driver::Detail;
use crate::engines::dense::keys::{Base, KEY_SETS, Scores};
use crate::engines::dense::log::{CHUNK, Log};
use crate::engines::dense::run::{Path, Run};
use crate::simd::{Aligned, InstructionSet, Lane, Routine, Vector, line};
use crate::space::dense::Tables;

/// The most runs that are interleaved. Their scores and leaders fill one reduction.
pub const INTERLEAVE: usize = SLOTS / 2;

/// Plays runs whose tables have one size until `end`.
pub fn play<T: Lane>(group: &mut Group, tables_by_run: &[&Tables<T>], end: u64) -> Result<()> {
    let mut first = 0;
    while first < tables_by_run.len() {
        let tables_by_run = &tables_by_run[first..];
        first += if let Some(tables_by_run) = tables_by_run.first_chunk::<INTERLEAVE>() {
            play_interleaved(&mut group.part(first, INTERLEAVE), *tables_by_run, end)?
        } else if let Some(tables_by_run) = tables_by_run.first_chunk::<2>() {
            play_interleaved(&mut group.part(first, 2), *tables_by_run, end)?
        } else {
            play_interleaved(&mut group.part(first, 1), [tables_by_run[0]], end)?
        };
    }
    Ok(())
}

fn play_interleaved<T: Lane, const G: usize>(
    group: &mut Group,
    tables_by_run: [&Tables<T>; G],
    end: u64,
) -> Result<usize> {
    let logging = group.recorder.detail != Detail::Nothing;
    let optimism = group.runs[0].rules.optimism;
    let longest = group.longest_block::<T>(
        tables_by_run[0].size(0) + tables_by_run[0].size(1),
        Clone::clone,
    );
    let longest = longest.min(end - group.round());
    let mut lanes = Lanes::new(
        group.runs,
        tables_by_run,
        logging,
        CHUNK.min(longest as usize),
    );
    while group.round() < end {
        let (first, rounds) = (group.round(), longest.min(end - group.round()));
        lanes.begin_block(group.runs, rounds, group.simd);
        for first_round in (first..first + rounds).step_by(CHUNK) {
            let entries = CHUNK.min((first + rounds - first_round) as usize);
            let chunk = Chunk {
                lanes: &mut lanes,
                runs: group.runs,
                worker: group.worker,
                first_round,
                entries,
            };
            macro_rules! play {
                ($bonus:ident, $leaders:literal) => {
                    T::dispatch(
                        group.simd,
                        Rounds::<_, G, { bonus::$bonus }, $leaders>(chunk),
                    )
                };
            }
            match (optimism.is_zero(), optimism.is_one(), logging) {
                (true, ..) => play!(NONE, false),
                (_, true, false) => play!(FEEDBACK, false),
                (_, true, true) => play!(FEEDBACK, true),
                _ => play!(SCALED, true),
            }?;
            if logging {
                let log = lanes.log(first_round, entries);
                log.record(group.runs, &mut group.recorder, group.simd);
            }
            lanes.end_chunk(entries);
        }
        group.finish_block(rounds, Path::Step)?;
    }
    lanes.finish(group.runs);
    Ok(G)
}

/// The state of `G` runs.
struct Lanes<'a, T, const G: usize> {
    tables_by_run: [&'a Tables<T>; G],
    /// By key set, in the layout of [`Side::keys`]. Empty if the key set is not followed.
    keys: [Aligned<T>; KEY_SETS],
    /// By run; `None` before the first block.
    bases: Option<[[Base; KEY_SETS]; G]>,
    /// By side.
    lines: [usize; 2],
    /// By side, in the layout of [`Side::opponent`].
    ranked: [Vec<Action<T>>; 2],
    rank_mask: [usize; 2],
    /// Entry 0 has the scores that choose the chunk's first plays. The regret key sets' log follows.
    log: Aligned<T>,
    /// Cells in the first log.
    log_cells: usize,
    /// Keys with the ranks of the plays before the chunk.
    played: [[T; G]; 2],
    /// One run's keys, side by side.
    scratch: Vec<T>,
    tied: Vec<usize>,
}

/// Where a run's best score is in a log.
const fn slot<T: Lane>(entry: usize, side: usize, run: usize) -> usize {
    entry * entry_step::<T>() + (side * SLOTS + run) * T::SLOT
}

impl<'a, T: Lane, const G: usize> Lanes<'a, T, G> {
    fn new(runs: &[Run], tables_by_run: [&'a Tables<T>; G], logging: bool, entries: usize) -> Self {
        let lines = [0, 1].map(|side| tables_by_run[0].size(side).div_ceil(line::<T>()));
        let rank_mask = runs[0].game.shape.map(|size| size.next_power_of_two() - 1);
        let ranked = [0, 1].map(|side| {
            let action_at = |run: usize, place: usize| {
                let row = tables_by_run[run].feedback[1 - side].row_and_bonus(place);
                let parts = if runs[run].rules.optimism.is_scaled() {
                    2
                } else {
                    1
                };
                assert_eq!(row.len(), parts * lines[1 - side] * line::<T>());
                Action {
                    feedback: row.as_ptr(),
                    plays: 0,
                }
            };
            // Unused ranks get a real row too, so that no key can lead to a wild pointer.
            let mut ranked = vec![action_at(0, 0); G * (rank_mask[side] + 1)];
            for run in 0..G {
                let ranks = &runs[run].play_offsets[side].rank;
                for (place, &action) in tables_by_run[run].actions[side].iter().enumerate() {
                    ranked[ranks[action as usize] as usize * G + run] = action_at(run, place);
                }
            }
            ranked
        });
        let keys = std::array::from_fn(|set| {
            let followed = usize::from(runs[0].follows(set, logging));
            Aligned::zeroed(followed * G * lines[set % 2] * line::<T>())
        });
        let played = [0, 1].map(|side| {
            std::array::from_fn(|run| {
                let action = runs[run].last_play(side, &tables_by_run[run].actions[side]);
                T::narrow(runs[run].play_offsets[side].rank[action].into())
            })
        });
        let log_cells = (entries + 1) * entry_step::<T>();
        let replays = (2..KEY_SETS).any(|set| runs[0].follows(set, logging));
        Self {
            log: Aligned::zeroed(log_cells * (1 + usize::from(replays))),
            scratch: vec![T::default(); lines[0].max(lines[1]) * line::<T>()],
            bases: None,
            tied: Vec::new(),
            tables_by_run,
            keys,
            lines,
            ranked,
            rank_mask,
            log_cells,
            played,
        }
    }

    /// Calls `visit` with one run's keys side by side, and keeps its changes.
    #[inline(always)]
    fn with_keys<R>(&mut self, set: usize, run: usize, visit: impl FnOnce(&mut [T]) -> R) -> R {
        let (line, interleaved) = (line::<T>(), &mut *self.keys[set]);
        if G == 1 {
            return visit(interleaved);
        }
        let keys = &mut self.scratch[..interleaved.len() / G];
        for (to, from) in keys
            .chunks_exact_mut(line)
            .zip(interleaved.chunks_exact(G * line))
        {
            to.copy_from_slice(&from[run * line..][..line]);
        }
        let outcome = visit(keys);
        for (from, to) in keys
            .chunks_exact(line)
            .zip(interleaved.chunks_exact_mut(G * line))
        {
            to[run * line..][..line].copy_from_slice(from);
        }
        outcome
    }

    /// Makes room in the keys for `rounds` more rounds, and logs the scores that come first.
    fn begin_block(&mut self, runs: &mut [Run], rounds: u64, simd: InstructionSet) {
        let mut bases = self.bases.unwrap_or([[Base::default(); KEY_SETS]; G]);
        let loaded = self.bases.is_some();
        for (index, run) in runs.iter_mut().enumerate() {
            let tables = self.tables_by_run[index];
            for side in 0..2 {
                let (actions, bases) = (&tables.actions[side], &mut bases[index]);
                let sets = [side, side + 2];
                let sets = &sets[..if self.keys[side + 2].is_empty() { 1 } else { 2 }];
                let recentred = loaded
                    && sets.iter().all(|&set| {
                        self.with_keys(set, index, |keys| {
                            run.recentre(side, actions.len(), rounds, keys, &mut bases[set], simd)
                        })
                    });
                for &set in sets.iter().filter(|_| !recentred) {
                    self.with_keys(set, index, |keys| {
                        if loaded && set == side {
                            run.settle(side, actions, bases[side], keys);
                        }
                        bases[set] = run.load(set, actions, &run.game.bounds, rounds, keys);
                    });
                }
                self.log[slot::<T>(0, side, index)] = match run.rules.moves(side, run.state.round) {
                    true => self.best_score(run, side, index),
                    false => self.played[side][index],
                };
            }
        }
        self.bases = Some(bases);
    }

    fn best_score(&mut self, run: &Run, side: usize, index: usize) -> T {
        let scores = self.scores(run, side, index, self.played[1 - side][index]);
        scores.iter().copied().fold(scores[0], T::max)
    }

    /// One run's scores, padding included, after the opponent has played the rank in `opposing`.
    #[inline(always)]
    fn scores(&mut self, run: &Run, side: usize, index: usize, opposing: T) -> &[T] {
        let (line, optimism) = (line::<T>(), run.rules.optimism);
        let width = self.lines[side] * line;
        let rank = opposing.wide() as usize & self.rank_mask[1 - side];
        let row = self.ranked[1 - side][rank * G + index].feedback;
        let skip = if optimism.is_scaled() { width } else { 0 };
        // SAFETY: `new` checked the length of the row, whose tables outlive `self`.
        let bonus = unsafe { std::slice::from_raw_parts(row.add(skip), width) };
        let lines = self.keys[side]
            .chunks_exact(G * line)
            .zip(bonus.chunks_exact(line));
        for (scores, (keys, bonus)) in self.scratch.chunks_exact_mut(line).zip(lines) {
            let keys = &keys[index * line..][..line];
            for k in 0..line {
                scores[k] = if optimism.is_zero() {
                    keys[k]
                } else {
                    keys[k] + bonus[k]
                };
            }
        }
        &self.scratch[..width]
    }

    fn log(&self, first_round: u64, entries: usize) -> Log<'_, T> {
        let leader = |side| slot::<T>(1, side, G);
        let replayed = |side| self.log_cells + slot::<T>(0, side, 0);
        Log {
            cells: &self.log,
            run_step: T::SLOT,
            entry_step: entry_step::<T>(),
            leaders: [leader(0), leader(1), replayed(0), replayed(1)],
            plays: [0, 1].map(|side| slot::<T>(0, side, 0)),
            first_round,
            entries,
            lengths: None,
            bases: self.bases.as_ref().map_or(&[], |bases| bases),
        }
    }

    fn end_chunk(&mut self, entries: usize) {
        let log = &mut *self.log;
        for side in 0..2 {
            self.played[side] = std::array::from_fn(|run| log[slot::<T>(entries - 1, side, run)]);
        }
        log.copy_within(slot::<T>(entries, 0, 0)..slot::<T>(entries + 1, 0, 0), 0);
    }

    /// Hands the totals, counts and last plays back to the runs.
    fn finish(&mut self, runs: &mut [Run]) {
        for (index, (run, bases)) in runs
            .iter_mut()
            .zip(self.bases.into_iter().flatten())
            .enumerate()
        {
            for side in 0..2 {
                let actions = &self.tables_by_run[index].actions[side];
                self.with_keys(side, index, |keys| {
                    run.settle(side, actions, bases[side], keys)
                });
                let by_rank = &run.play_offsets[side].action;
                for (by_run, &action) in self.ranked[side].chunks_exact(G).zip(by_rank) {
                    run.state.counts[side][action as usize] += by_run[index].plays;
                }
                let rank = self.played[side][index].wide() as usize & self.rank_mask[side];
                run.state.last[side] = Some(by_rank[rank] as usize);
            }
        }
    }

    fn side(&mut self, set: usize) -> Side<T> {
        let side = set % 2;
        Side {
            keys: self.keys[set].as_mut_ptr(),
            lines: self.lines[side],
            opponent: self.ranked[1 - side].as_mut_ptr(),
            rank_mask: self.rank_mask[1 - side],
            own: slot::<T>(0, side, 0),
            opposing: slot::<T>(0, 1 - side, 0),
        }
    }
}

/// Rounds to play without leaving the kernel.
struct Chunk<'r, 'a, 'w, T, const G: usize> {
    lanes: &'r mut Lanes<'a, T, G>,
    runs: &'r [Run],
    worker: &'r mut Worker<'w>,
    first_round: u64,
    entries: usize,
}

impl<T: Lane, const G: usize> Chunk<'_, '_, '_, T, G> {
    /// Replaces each tied best score in a log entry by the tiebreak's choice.
    #[inline(always)]
    fn break_ties(&mut self, entry: usize) -> Result<()> {
        let (lanes, round) = (&mut *self.lanes, self.first_round + entry as u64);
        let mut tied = std::mem::take(&mut lanes.tied);
        for (index, run) in self.runs.iter().enumerate() {
            for side in (0..2).filter(|&side| run.rules.moves(side, round)) {
                let opposing = match entry.checked_sub(1) {
                    Some(previous) => lanes.log[slot::<T>(previous, 1 - side, index)],
                    None => lanes.played[1 - side][index],
                };
                let best = lanes.log[slot::<T>(entry, side, index)];
                let scores = Scores {
                    run,
                    side,
                    round,
                    actions: &lanes.tables_by_run[index].actions[side],
                    keys: lanes.scores(run, side, index, opposing),
                };
                if scores.is_tied(best) {
                    let chosen = scores.choose(best, &mut tied, self.worker)?;
                    lanes.log[slot::<T>(entry, side, index)] = chosen;
                }
            }
        }
        lanes.tied = tied;
        Ok(())
    }
}

/// `LEADERS`: whether the keys' maxima are wanted as well as those of the scores.
struct Rounds<'r, 'a, 'w, T, const G: usize, const BONUS: u8, const LEADERS: bool>(
    Chunk<'r, 'a, 'w, T, G>,
);

impl<T: Lane, const G: usize, const BONUS: u8, const LEADERS: bool> Routine<T>
    for Rounds<'_, '_, '_, T, G, BONUS, LEADERS>
{
    type Output = Result<()>;

    #[inline(always)]
    fn run<V: Vector<Lane = T>>(self) -> Result<()> {
        let mut chunk = self.0;
        let (entries, rules) = (chunk.entries, chunk.runs[0].rules);
        assert!(slot::<T>(entries + 1, 0, 0) <= chunk.lanes.log_cells);
        // Ties are settled between calls, which keeps the common loop free of them.
        let can_tie = chunk.runs.iter().any(Run::can_tie);
        let at_once = if can_tie { 1 } else { entries };
        for entry in (0..entries).step_by(at_once) {
            if can_tie {
                chunk.break_ties(entry)?;
            }
            let second_round = chunk.first_round + entry as u64 + 1;
            let waiting = (0..2).find(|&side| !rules.moves(side, second_round));
            let sides = [chunk.lanes.side(0), chunk.lanes.side(1)];
            // SAFETY: `Lanes::new` sized the keys and actions and checked the rows, for the same
            // optimism that chose `BONUS`. The assertion above covers the log.
            unsafe {
                let log = chunk.lanes.log.as_mut_ptr().add(slot::<T>(entry, 0, 0));
                inner_loop::play::<V, G, BONUS, LEADERS>(&sides, log, at_once, waiting);
            }
        }
        for set in 2..KEY_SETS {
            if !chunk.lanes.keys[set].is_empty() {
                let (side, log) = (chunk.lanes.side(set), chunk.lanes.log.as_mut_ptr());
                // SAFETY: as above, and a followed regret key set has a second log of the same size.
                unsafe {
                    inner_loop::replay::<V, G>(&side, log, log.add(chunk.lanes.log_cells), entries)
                };
            }
        }
        Ok(())
    }
}
