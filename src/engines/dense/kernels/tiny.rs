//! Plays games of a few actions with a different run in each lane.
//!
//! Each payoff is a vector over the runs, so a row of feedback is chosen by blending and nothing
//! moves between lanes. Unless the leading keys are logged, gains are measured from those of one's
//! first action, whose key then needs no work.

use std::ops::Range;

use super::group::Group;
use crate::base::Result;
use crate::driver::Detail;
use crate::engines::dense::{
    ALPHA_0, ALPHA_1, ALPHA_OTHER, Base, CHUNK, KEY_SETS, Log, Path, update,
};
use crate::simd::{Aligned, Lane, Routine, Vector};
use crate::space::Clock;
use crate::space::dense::{AnyTables, Bounds, with_tables};

/// Blending costs the square of the size, so larger games are better off in the step kernel.
pub const MAX_SIZE: usize = 4;
/// Fields of a log entry: both sides' leaders, then their plays.
const FIELDS: usize = 4;

/// Vectors over the runs. Games are padded to `size` actions a side.
struct Lanes<K> {
    size: usize,
    lanes: usize,
    relative: bool,
    /// By side, the opponent's action, and own action.
    feedback: Aligned<K>,
    bonus: Aligned<K>,
    /// These four are by side and action.
    keys: Aligned<K>,
    scores: Aligned<K>,
    /// The scores when the side last moved; it plays the best of them.
    held: Aligned<K>,
    counts: Aligned<K>,
    log: Aligned<K>,
}

pub fn longest_block<K: Lane>(group: &Group) -> u64 {
    group.longest_block::<K>(0, Bounds::relative)
}

/// Plays runs that cannot tie, and whose tables have one size, until `end`.
pub fn play<K: Lane>(group: &mut Group, games: &[&AnyTables], end: u64) -> Result<()> {
    let lanes = group.simd.lanes::<K>();
    for (part, games) in games.chunks(lanes).enumerate() {
        play_part::<K>(&mut group.part(part * lanes, games.len()), games, end)?;
    }
    Ok(())
}

fn play_part<K: Lane>(group: &mut Group, games: &[&AnyTables], end: u64) -> Result<()> {
    let logging = group.recorder.detail != Detail::Nothing;
    let mut lanes = Lanes::<K>::new(games, group.simd.lanes::<K>(), logging);
    let longest = longest_block::<K>(group);
    let mut bases = vec![[Base::default(); KEY_SETS]; games.len()];
    while group.round() < end {
        let (first, rounds) = (group.round(), longest.min(end - group.round()));
        lanes.load(group, games, rounds, &mut bases);
        let chunk = if logging { CHUNK as u64 } else { rounds };
        for first_round in (first..first + rounds).step_by(chunk as usize) {
            let entries = chunk.min(first + rounds - first_round) as usize;
            let span = first_round..first_round + entries as u64;
            match lanes.size {
                2 => lanes.play::<2>(group, span),
                3 => lanes.play::<3>(group, span),
                _ => lanes.play::<MAX_SIZE>(group, span),
            }
            if logging {
                let width = lanes.lanes;
                let log = Log {
                    cells: &lanes.log,
                    run_step: 1,
                    entry_step: FIELDS * width,
                    leaders: [0, width, 0, width],
                    plays: [2 * width, 3 * width],
                    first_round,
                    entries,
                    lengths: None,
                    bases: &bases,
                };
                log.record(group.runs, &mut group.recorder);
            }
        }
        lanes.settle(group, games, rounds, &bases);
        group.finish_block(rounds, Path::Tiny)?;
    }
    Ok(())
}

impl<K: Lane> Lanes<K> {
    #[inline(never)]
    fn new(games: &[&AnyTables], lanes: usize, logging: bool) -> Self {
        let size = (0..2).fold(2, |size, side| games[0].actions(side).len().max(size));
        let vectors = |count: usize| Aligned::zeroed(count * lanes);
        let (mut feedback, mut bonus) = (vectors(2 * size * size), vectors(2 * size * size));
        for lane in 0..lanes {
            // Spare lanes replay the first run, so that their keys stay in range too.
            with_tables!(games.get(lane).unwrap_or(&games[0]), |tables| {
                for side in 0..2 {
                    for opposing in 0..tables.size(1 - side) {
                        let table = &tables.feedback[side];
                        let rows = [table.row(opposing), table.bonus(opposing)];
                        for (vectors, row) in [&mut feedback, &mut bonus].into_iter().zip(rows) {
                            let origin = if logging { 0 } else { row[0].wide() };
                            for own in 0..tables.size(side) {
                                let at = ((side * size + opposing) * size + own) * lanes + lane;
                                vectors[at] = K::narrow(row[own].wide() - origin);
                            }
                        }
                    }
                }
            });
        }
        Self {
            size,
            lanes,
            relative: !logging,
            feedback,
            bonus,
            keys: vectors(2 * size),
            scores: vectors(2 * size),
            held: vectors(2 * size),
            counts: vectors(2 * size),
            log: vectors(if logging { FIELDS * CHUNK } else { 0 }),
        }
    }

    #[inline(never)]
    fn load(
        &mut self,
        group: &Group,
        games: &[&AnyTables],
        rounds: u64,
        bases: &mut [[Base; KEY_SETS]],
    ) {
        let size = self.size;
        for lane in 0..self.lanes {
            let index = if lane < games.len() { lane } else { 0 };
            let (run, tables) = (&group.runs[index], games[index]);
            let last =
                [0, 1].map(|side| tables.place(side, run.last_play(side, tables.actions(side))));
            for side in 0..2 {
                let mut keys = [K::default(); MAX_SIZE];
                let keys = &mut keys[..size];
                let bounds = run.game.bounds.relative();
                bases[index][side] = run.load(side, tables.actions(side), &bounds, rounds, keys);
                let best = keys.iter().copied().max().unwrap_or_default();
                for (own, key) in keys.iter().copied().enumerate() {
                    let at = (side * size + own) * self.lanes + lane;
                    let bonus = ((side * size + last[1 - side]) * size + own) * self.lanes + lane;
                    self.keys[at] = key;
                    self.scores[at] = match run.rules.optimism.is_zero() {
                        true => key,
                        false => key + self.bonus[bonus],
                    };
                    // Any scores will do under which the latest play is the best.
                    let rank = K::narrow(key.rank(bounds.shift) as i128);
                    let top = best >> bounds.shift << bounds.shift;
                    self.held[at] = top + if own == last[side] { rank } else { -K::one() };
                }
            }
        }
        self.counts.fill(K::default());
    }

    #[inline(never)]
    fn settle(
        &self,
        group: &mut Group,
        games: &[&AnyTables],
        rounds: u64,
        bases: &[[Base; KEY_SETS]],
    ) {
        for (lane, run) in group.runs.iter_mut().enumerate() {
            let of = |vectors: &[K], side: usize| {
                let mut cells = [K::default(); MAX_SIZE];
                for own in 0..self.size {
                    cells[own] = vectors[(side * self.size + own) * self.lanes + lane];
                }
                cells
            };
            // The first action's plays are the ones that the kernel did not count.
            let counts = [0, 1].map(|side| {
                let mut counts = of(&self.counts, side).map(|count| count.wide() as u64);
                counts[0] = rounds - counts.iter().sum::<u64>();
                counts
            });
            for side in 0..2 {
                let actions = games[lane].actions(side);
                run.settle(side, actions, bases[lane][side], &of(&self.keys, side));
                let first_gain = |k| i128::from(counts[1 - side][k]) * games[lane].gain(side, 0, k);
                let first_gain: i128 = (0..games[lane].actions(1 - side).len())
                    .map(first_gain)
                    .sum();
                for (&action, count) in actions.iter().zip(counts[side]) {
                    run.state.counts[side][action as usize] += count;
                    run.state.gained[side][action as usize] +=
                        first_gain * i128::from(self.relative);
                }
                let last = of(&self.held, side).into_iter().zip(actions).max();
                run.state.last[side] = last.map(|(_, &action)| action as usize);
            }
        }
    }

    fn play<const N: usize>(&mut self, group: &Group, rounds: Range<u64>) {
        let (simd, rules) = (group.simd, group.runs[0].rules);
        let kind = (rules.alpha(), self.relative);
        let job = (self, rules.clock, rounds);
        match kind {
            (ALPHA_0, _) => simd.run(Compiled::<_, N, ALPHA_0, 0>(job)),
            (ALPHA_1, false) => simd.run(Compiled::<_, N, ALPHA_1, 0>(job)),
            (ALPHA_1, true) => simd.run(Compiled::<_, N, ALPHA_1, 1>(job)),
            (_, false) => simd.run(Compiled::<_, N, ALPHA_OTHER, 0>(job)),
            (_, true) => simd.run(Compiled::<_, N, ALPHA_OTHER, 1>(job)),
        }
    }
}

/// `FIRST` is the first action whose key moves. FP gains too little from skipping one.
struct Compiled<'a, K, const N: usize, const ALPHA: u8, const FIRST: usize>(
    (&'a mut Lanes<K>, Clock, Range<u64>),
);

impl<K: Lane, const N: usize, const ALPHA: u8, const FIRST: usize> Routine<K>
    for Compiled<'_, K, N, ALPHA, FIRST>
{
    type Output = ();

    #[inline(always)]
    fn run<V: Vector<Lane = K>>(self) {
        let (lanes, clock, rounds) = self.0;
        let (mut keys, mut scores) = (read::<V, N>(&lanes.keys), read::<V, N>(&lanes.scores));
        let (mut held, mut counts) = (read::<V, N>(&lanes.held), read::<V, N>(&lanes.counts));
        let feedback = &lanes.feedback[..2 * N * N * V::LANES];
        let bonus = &lanes.bonus[..2 * N * N * V::LANES];
        let mut log = lanes.log.chunks_exact_mut(FIELDS * V::LANES);
        let one = V::splat(K::narrow(1));
        for round in rounds {
            for side in 0..2 {
                if ALPHA != ALPHA_0 || clock.moves(side, round) {
                    held[side] = if ALPHA == ALPHA_0 { keys } else { scores }[side];
                }
            }
            let leaders = [leading(held[0]), leading(held[1])];
            for side in 0..2 {
                let opponent = (held[1 - side], leaders[1 - side]);
                for own in 1..N {
                    // It is played if it takes the lead and no later action does.
                    let (count, scores, leaders) = (counts[side][own], held[side], leaders[side]);
                    let mut next =
                        scores[own].select_greater(leaders[own - 1], count.add(one), count);
                    for later in own + 1..N {
                        next = scores[later].select_greater(leaders[later - 1], count, next);
                    }
                    counts[side][own] = next;
                }
                for own in FIRST..N {
                    let gain = against(feedback, side, own, opponent);
                    let scaled = || against(bonus, side, own, opponent);
                    (keys[side][own], scores[side][own]) =
                        update::<V, ALPHA>(keys[side][own], gain, scaled);
                }
            }
            if FIRST == 0
                && let Some(entry) = log.next()
            {
                let tops = [leading(keys[0])[N - 1], leading(keys[1])[N - 1]];
                write(entry, [tops, [leaders[0][N - 1], leaders[1][N - 1]]]);
            }
        }
        write(&mut lanes.keys, keys);
        write(&mut lanes.scores, scores);
        write(&mut lanes.held, held);
        write(&mut lanes.counts, counts);
    }
}

/// Each run's cell of `table` for `own` against the opponent's action with the best score.
#[inline(always)]
fn against<V: Vector, const N: usize>(
    table: &[V::Lane],
    side: usize,
    own: usize,
    (scores, leaders): ([V; N], [V; N]),
) -> V {
    let at = |opposing: usize| ((side * N + opposing) * N + own) * V::LANES;
    let mut cell = V::read(&table[at(0)..]);
    for opposing in 1..N {
        let candidate = V::read(&table[at(opposing)..]);
        cell = scores[opposing].select_greater(leaders[opposing - 1], candidate, cell);
    }
    cell
}

/// The running maximum.
#[inline(always)]
fn leading<V: Vector, const N: usize>(mut vectors: [V; N]) -> [V; N] {
    for k in 1..N {
        vectors[k] = vectors[k].max(vectors[k - 1]);
    }
    vectors
}

#[inline(always)]
fn read<V: Vector, const N: usize>(cells: &[V::Lane]) -> [[V; N]; 2] {
    let mut vectors = [[V::read(cells); N]; 2];
    for k in 0..2 * N {
        vectors[k / N][k % N] = V::read(&cells[k * V::LANES..]);
    }
    vectors
}

#[inline(always)]
fn write<V: Vector, const N: usize>(cells: &mut [V::Lane], vectors: [[V; N]; 2]) {
    for k in 0..2 * N {
        vectors[k / N][k % N].write(&mut cells[k * V::LANES..]);
    }
}
