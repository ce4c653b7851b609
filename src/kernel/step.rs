//! Plays round by round with actions in the lanes, several runs interleaved to hide latency.
//!
//! ```text
//! each round, for each side:
//!     play  = rank bits of best
//!     keys += feedback[opponent's play]
//!     best  = max(keys + bonus[opponent's play])
//!     log max(keys)
//! ```

use super::Group;
use super::block::{Base, Contest, TRACKS};
use crate::board::Board;
use crate::error::Result;
use crate::pool::Worker;
use crate::recorder::{CHUNK, Detail, Log};
use crate::run::Run;
use crate::simd::{Aligned, Lane, Routine, Vector};

/// The most runs that are interleaved. Their scores and leaders fill one reduction of 8 vectors.
pub const INTERLEAVE: usize = 4;
/// Slots in one plane's log entry.
const SLOTS: usize = 8;
/// The log has a plane for each track, then one for both sides' plays.
const PLANES: usize = TRACKS + 1;

/// An action, found by its rank.
#[derive(Clone, Copy)]
struct Seat<T> {
    /// Rows of the opponent's tables.
    feedback: *const T,
    bonus: *const T,
    plays: u64,
}

/// The state of `G` runs during a block.
struct Lanes<'a, T, const G: usize> {
    boards: [&'a Board<T>; G],
    /// By track: each run's keys, one after the other. Empty if the track is not followed.
    keys: [Aligned<T>; TRACKS],
    /// By side: the keys per run, padding included.
    width: [usize; 2],
    /// By side: each run's seats, one after the other.
    seats: [Vec<Seat<T>>; 2],
    /// By side: one less than the seats per run, which is a power of two.
    rank_mask: [usize; 2],
    best: [[T; G]; 2],
    played: [[T; G]; 2],
    log: Aligned<T>,
    plane: usize,
    tied: Vec<usize>,
}

/// Plays runs whose boards have one size until `end`.
pub fn play<T: Lane>(group: &mut Group, boards: &[&Board<T>], end: u64) -> Result<()> {
    let mut first = 0;
    while first < boards.len() {
        let boards = &boards[first..];
        first += if let Some(boards) = boards.first_chunk::<INTERLEAVE>() {
            play_interleaved(&mut group.part(first, INTERLEAVE), *boards, end)?
        } else if let Some(boards) = boards.first_chunk::<2>() {
            play_interleaved(&mut group.part(first, 2), *boards, end)?
        } else {
            play_interleaved(&mut group.part(first, 1), [boards[0]], end)?
        };
    }
    Ok(())
}

fn play_interleaved<T: Lane, const G: usize>(
    group: &mut Group,
    boards: [&Board<T>; G],
    end: u64,
) -> Result<usize> {
    let logging = group.recorder.detail != Detail::Nothing;
    let optimistic = !group.runs[0].game.rules.optimism.is_zero();
    let mut lanes = Lanes::new(group.runs, boards, logging);
    let longest = group.longest_block::<T>(boards[0].size(0) + boards[0].size(1));
    while group.round() < end {
        let (first, rounds) = (group.round(), longest.min(end - group.round()));
        let bases = lanes.load(group.runs, rounds, optimistic);
        let chunk = if logging { CHUNK as u64 } else { rounds };
        for first_round in (first..first + rounds).step_by(chunk as usize) {
            let entries = chunk.min(first + rounds - first_round) as usize;
            let rounds = Rounds {
                lanes: &mut lanes,
                runs: group.runs,
                worker: group.worker,
                first_round,
                entries,
                logging,
            };
            match (optimistic, logging) {
                (false, _) => T::dispatch(group.level, Sweeps::<_, G, false, false>(rounds)),
                (true, false) => T::dispatch(group.level, Sweeps::<_, G, true, false>(rounds)),
                (true, true) => T::dispatch(group.level, Sweeps::<_, G, true, true>(rounds)),
            }?;
            if logging {
                let after_scores = if optimistic { G * T::SLOT } else { 0 };
                let plane = lanes.plane;
                let log = Log {
                    cells: &lanes.log,
                    run_step: T::SLOT,
                    entry_step: SLOTS * T::SLOT,
                    leaders: [after_scores, plane + after_scores, 2 * plane, 3 * plane],
                    plays: [TRACKS * plane, TRACKS * plane + G * T::SLOT],
                    first_round,
                    entries,
                    lengths: None,
                    bases: &bases,
                };
                group.recorder.record(group.runs, &log, group.level);
            }
        }
        lanes.settle(group.runs, &bases);
        group.finish_block(rounds)?;
    }
    lanes.count_plays(group.runs);
    Ok(G)
}

impl<'a, T: Lane, const G: usize> Lanes<'a, T, G> {
    fn new(runs: &[Run], boards: [&'a Board<T>; G], logging: bool) -> Self {
        let width = [0, 1].map(|side| Aligned::<T>::padded(boards[0].size(side)));
        let rank_mask = runs[0].game.shape.map(|size| size.next_power_of_two() - 1);
        let seats = [0, 1].map(|side| {
            let mut seats = Vec::with_capacity(G * (rank_mask[side] + 1));
            for (run, board) in runs.iter().zip(boards) {
                assert_eq!(board.feedback[1 - side].row(0).len(), width[1 - side]);
                let seat = |place| Seat {
                    feedback: board.feedback[1 - side].row(place).as_ptr(),
                    bonus: board.bonus()[1 - side].row(place).as_ptr(),
                    plays: 0,
                };
                let first = seats.len();
                // Unused ranks get a real row too, so that no key can lead to a wild pointer.
                seats.resize(first + rank_mask[side] + 1, seat(0));
                for (place, &action) in board.actions[side].iter().enumerate() {
                    let rank = run.play_offsets[side].rank[action as usize];
                    seats[first + rank as usize] = seat(place);
                }
            }
            seats
        });
        let followed = |track| usize::from(runs[0].follows(track, logging));
        let plane = SLOTS * T::SLOT * if logging { CHUNK + 1 } else { 1 };
        let mut played = [[T::default(); G]; 2];
        for (index, run) in runs.iter().enumerate() {
            for side in 0..2 {
                let action = run.last_play(side, &boards[index].actions[side]);
                played[side][index] = T::narrow(run.play_offsets[side].rank[action].into());
            }
        }
        Self {
            keys: std::array::from_fn(|track| {
                Aligned::zeroed(followed(track) * G * width[track % 2])
            }),
            log: Aligned::zeroed(PLANES * plane),
            best: played,
            tied: Vec::new(),
            boards,
            width,
            seats,
            rank_mask,
            played,
            plane,
        }
    }

    fn rank(&self, side: usize, key: T) -> usize {
        key.wide() as usize & self.rank_mask[side]
    }

    fn load(&mut self, runs: &[Run], rounds: u64, optimistic: bool) -> [[Base; TRACKS]; G] {
        let mut bases = [[Base::default(); TRACKS]; G];
        for (index, run) in runs.iter().enumerate() {
            for track in 0..TRACKS {
                let side = track % 2;
                if let Some(keys) = self.keys[track].chunks_mut(self.width[side]).nth(index) {
                    let actions = &self.boards[index].actions[side];
                    bases[index][track] = run.load(track, actions, rounds, keys);
                }
            }
            for side in 0..2 {
                let seat = self.seat(1 - side, index, self.played[1 - side][index]);
                let best = self.scores(side, index, seat, optimistic).max();
                self.best[side][index] = best.unwrap_or_default();
            }
        }
        bases
    }

    fn seat(&self, side: usize, index: usize, key: T) -> Seat<T> {
        self.seats[side][index * (self.rank_mask[side] + 1) + self.rank(side, key)]
    }

    /// One run's scores, padding included, given the opponent's latest play.
    #[inline(always)]
    fn scores(
        &self,
        side: usize,
        index: usize,
        opponent: Seat<T>,
        optimistic: bool,
    ) -> impl Iterator<Item = T> + Clone + use<'_, T, G> {
        let keys = &self.keys[side][index * self.width[side]..][..self.width[side]];
        // SAFETY: a seat points at a row of `width[side]` cells of a board that outlives `self`.
        let bonus = unsafe { std::slice::from_raw_parts(opponent.bonus, keys.len()) };
        let score = move |(&key, &bonus)| if optimistic { key + bonus } else { key };
        keys.iter().zip(bonus).map(score)
    }

    fn settle(&self, runs: &mut [Run], bases: &[[Base; TRACKS]; G]) {
        for (index, run) in runs.iter_mut().enumerate() {
            for side in 0..2 {
                let keys = &self.keys[side][index * self.width[side]..];
                let actions = &self.boards[index].actions[side];
                run.settle(side, actions, bases[index][side], keys);
            }
        }
    }

    fn count_plays(&self, runs: &mut [Run]) {
        for (index, run) in runs.iter_mut().enumerate() {
            for side in 0..2 {
                let seats = &self.seats[side][index * (self.rank_mask[side] + 1)..];
                let actions = &run.play_offsets[side].action;
                for (seat, &action) in seats.iter().zip(actions) {
                    run.state.counts[side][action as usize] += seat.plays;
                }
                let last = actions[self.rank(side, self.played[side][index])];
                run.state.last[side] = Some(last as usize);
            }
        }
    }
}

/// Rounds to play without leaving the kernel.
struct Rounds<'r, 'a, 'w, T, const G: usize> {
    lanes: &'r mut Lanes<'a, T, G>,
    runs: &'r [Run],
    worker: &'r mut Worker<'w>,
    first_round: u64,
    entries: usize,
    logging: bool,
}

impl<T: Lane, const G: usize> Rounds<'_, '_, '_, T, G> {
    /// Replaces each `best` key that is tied by the one that the tiebreak chooses.
    #[inline(always)]
    fn break_ties(&mut self, round: u64, optimistic: bool) -> Result<()> {
        let lanes = &mut *self.lanes;
        let mut tied = std::mem::take(&mut lanes.tied);
        for (index, run) in self.runs.iter().enumerate() {
            for side in (0..2).filter(|&side| run.game.rules.moves(side, round)) {
                let opponent = lanes.seat(1 - side, index, lanes.played[1 - side][index]);
                let best = lanes.best[side][index];
                let contest = Contest {
                    run,
                    side,
                    round,
                    actions: &lanes.boards[index].actions[side],
                    scores: lanes.scores(side, index, opponent, optimistic),
                };
                if contest.is_tied(best) {
                    let chosen = contest.choose(best, &mut tied, self.worker)?;
                    drop(contest);
                    lanes.best[side][index] = chosen;
                }
            }
        }
        lanes.tied = tied;
        Ok(())
    }
}

/// `BONUS`: scores differ from keys. `LEADERS`: and the keys' maximum is wanted as well.
struct Sweeps<'r, 'a, 'w, T, const G: usize, const BONUS: bool, const LEADERS: bool>(
    Rounds<'r, 'a, 'w, T, G>,
);

impl<T: Lane, const G: usize, const BONUS: bool, const LEADERS: bool> Routine<T>
    for Sweeps<'_, '_, '_, T, G, BONUS, LEADERS>
{
    type Output = Result<()>;

    #[inline(always)]
    fn run<V: Vector<Lane = T>>(self) -> Result<()> {
        let mut rounds = self.0;
        let (first, end) = (
            rounds.first_round,
            rounds.first_round + rounds.entries as u64,
        );
        let rules = rounds.runs[0].game.rules;
        // Ties are settled between calls, which keeps the common loop free of them.
        let can_tie = rounds.runs.iter().any(Run::can_tie);
        let mut round = first;
        while round < end {
            if can_tie {
                rounds.break_ties(round, BONUS)?;
            }
            let until = if can_tie { round + 1 } else { end };
            let entry = rounds.logging.then_some((round - first) as usize);
            let moves = [0, 1].map(|side| BONUS || rules.moves(side, round));
            play_rounds::<V, G, BONUS, LEADERS>(rounds.lanes, until - round, moves, entry);
            round = until;
        }
        Ok(())
    }
}

/// Plays `count` rounds, logging from `entry` on. `moves` says who chooses in the first.
#[inline(always)]
fn play_rounds<V: Vector, const G: usize, const BONUS: bool, const LEADERS: bool>(
    lanes: &mut Lanes<V::Lane, G>,
    count: u64,
    mut moves: [bool; 2],
    entry: Option<usize>,
) {
    let (slot, plane, rank_mask) = (V::Lane::SLOT, lanes.plane, lanes.rank_mask);
    let logging = entry.is_some() && (LEADERS || !BONUS);
    let entry_step = if logging { SLOTS * slot } else { 0 };
    let first_entry = entry.unwrap_or(0);
    assert!((first_entry + count as usize - 1) * entry_step + SLOTS * slot <= plane);
    let vectors = [0, 1].map(|side| lanes.boards[0].size(side).div_ceil(V::LANES));
    let followed = [2, 3].map(|track| logging && !lanes.keys[track].is_empty());
    let keys = lanes.keys.each_mut().map(|keys| keys.as_mut_ptr());
    let seats = lanes.seats.each_mut().map(|seats| seats.as_mut_ptr());
    let (width, mut best, mut played) = (lanes.width, lanes.best, lanes.played);
    // SAFETY: ranks are masked to the seats of a run. Keys and the rows that seats point at hold
    // `width` cells, which covers `vectors`. The assertion keeps every entry inside its plane.
    unsafe {
        let mut log = lanes.log.as_mut_ptr().add(first_entry * entry_step);
        for _ in 0..count {
            let mut rows = [[(std::ptr::null(), std::ptr::null()); G]; 2];
            for side in 0..2 {
                if BONUS || moves[side] {
                    played[side] = best[side];
                }
                for index in 0..G {
                    let rank = played[side][index].wide() as usize & rank_mask[side];
                    let seat = &mut *seats[side].add(index * (rank_mask[side] + 1) + rank);
                    seat.plays += 1;
                    rows[1 - side][index] = (seat.feedback, seat.bonus);
                    if logging {
                        *log.add(TRACKS * plane + (side * G + index) * slot) = played[side][index];
                    }
                }
            }
            moves.reverse();
            macro_rules! sweep_side {
                ($side:literal) => {
                    let (side, out) = ($side, log.add($side * plane));
                    let size = (width[side], vectors[side]);
                    sweep::<V, G, BONUS, LEADERS>(keys[side], size, rows[side], out);
                    for index in 0..G {
                        // Volatile, or the compiler extracts lanes with the busy shuffle port.
                        best[side][index] = out.add(index * slot).read_volatile();
                    }
                    if followed[side] {
                        let out = out.add(2 * plane);
                        sweep::<V, G, false, false>(keys[2 + side], size, rows[side], out);
                    }
                };
            }
            sweep_side!(0);
            sweep_side!(1);
            log = log.add(entry_step);
        }
    }
    (lanes.best, lanes.played) = (best, played);
}

/// Adds each run's feedback to its keys. Writes the best scores to `out`, then the best keys.
///
/// # Safety
/// `keys` must hold `G * width` cells and each row `width`, which is at least `vectors` vectors.
/// `out` must hold eight slots.
#[inline(always)]
unsafe fn sweep<V: Vector, const G: usize, const BONUS: bool, const LEADERS: bool>(
    keys: *mut V::Lane,
    (width, vectors): (usize, usize),
    rows: [(*const V::Lane, *const V::Lane); G],
    out: *mut V::Lane,
) {
    let mut maxima = [V::splat(V::Lane::default()); SLOTS];
    // SAFETY: every offset is under `vectors * V::LANES`, for which the caller vouches.
    unsafe {
        macro_rules! update {
            ($index:expr, $vector:expr) => {{
                let at = $vector * V::LANES;
                let (cell, (feedback, bonus)) = (keys.add($index * width + at), rows[$index]);
                let key = V::load(cell).add(V::load(feedback.add(at)));
                key.store(cell);
                (
                    if BONUS {
                        key.add(V::load(bonus.add(at)))
                    } else {
                        key
                    },
                    key,
                )
            }};
        }
        for index in 0..G {
            (maxima[index], maxima[G + index]) = update!(index, 0);
        }
        let mut vector = 1;
        // A lone run takes two vectors at a time, or it would wait on the maximum's latency.
        while G == 1 && vector + 1 < vectors {
            let (first, second) = (update!(0, vector), update!(0, vector + 1));
            maxima[0] = maxima[0].max(first.0.max(second.0));
            maxima[1] = maxima[1].max(first.1.max(second.1));
            vector += 2;
        }
        for vector in vector..vectors {
            for index in 0..G {
                let (score, key) = update!(index, vector);
                maxima[index] = maxima[index].max(score);
                maxima[G + index] = maxima[G + index].max(key);
            }
        }
        V::store_maxima(&maxima[..if LEADERS { 2 * G } else { G }], out);
    }
}
