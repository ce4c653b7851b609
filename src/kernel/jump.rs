//! Plays FP and AFP a phase at a time, so that cost follows action switches.
//!
//! While both players repeat, every key moves in a straight line. The phase lasts until the first
//! line meets the leader's. That time is estimated in floats and shaded down: cutting a phase short
//! only costs another turn of the loop, whereas the keys themselves stay exact.

use super::Group;
use super::block::{Base, Contest, TRACKS};
use super::phases::{Entries, Phase};
use crate::board::Board;
use crate::error::Result;
use crate::recorder::Detail;
use crate::run::Run;
use crate::simd::{Aligned, GROUP, Lane, end_of_group};

/// With fewer phases than this in a block of 64-bit keys, it is cheaper to use 128 bits.
const FEWEST_NARROW_PHASES: u64 = 4;
/// Phases to play with 128-bit keys before trying 64 again.
const WIDE_PHASES: u64 = 32;

/// Plays the group's only run until `end` or for about `max_phases`, and counts the phases.
pub fn play<T: Lane>(
    group: &mut Group,
    board: &Board<T>,
    end: u64,
    max_phases: u64,
) -> Result<u64> {
    let can_be_narrow = size_of::<T>() <= 8;
    let between_ticks =
        super::WORK_BETWEEN_TICKS / (8 * (board.size(0) + board.size(1)) as u64 + 200);
    let (mut phases, mut narrow) = (0, can_be_narrow);
    while group.round() < end && phases < max_phases {
        let budget = (max_phases - phases).min(between_ticks.max(FEWEST_NARROW_PHASES));
        let played = match narrow {
            true => play_block::<T, i64>(group, board, end, budget)?,
            false => play_block::<T, i128>(group, board, end, budget.min(WIDE_PHASES))?,
        };
        narrow = can_be_narrow && (!narrow || played >= FEWEST_NARROW_PHASES);
        phases += played;
    }
    Ok(phases)
}

/// One vector of keys and its leader.
struct Track<K> {
    index: usize,
    keys: Aligned<K>,
    /// By rank: the action's place on the board.
    places: Vec<u32>,
    best: K,
}

fn play_block<T: Lane, K: Lane>(
    group: &mut Group,
    board: &Board<T>,
    end: u64,
    max_phases: u64,
) -> Result<u64> {
    let (first, detail, shift) = (group.round(), group.recorder.detail, board.shift);
    let run = &group.runs[0];
    let mut rounds = run.game.bounds.block::<K>().min(end - first);
    if detail == Detail::Rounds {
        rounds = rounds.min(super::WORK_BETWEEN_TICKS / 16);
    }
    let mut bases = [[Base::default(); TRACKS]];
    let followed = (0..TRACKS).filter(|&track| run.follows(track, detail != Detail::Nothing));
    let load = |track| Track::<K>::load(run, board, track, rounds, &mut bases[0][track]);
    let mut tracks: Vec<_> = followed.map(load).collect();
    let mut played = [0, 1].map(|side| {
        let action = run.last_play(side, &board.actions[side]);
        run.play_offsets[side].rank[action] as usize
    });
    let (rules, can_tie) = (run.game.rules, run.can_tie());
    let mut entries = Entries::<K>::new(
        first,
        &group.recorder,
        tracks.iter().map(|track| track.index),
    );
    let (mut round, mut phases, mut tied) = (first, 0, Vec::new());
    let level = group.level;
    level.vectorise(
        #[inline(always)]
        || {
            while round < first + rounds && phases < max_phases {
                let run = &mut group.runs[0];
                let mut length = first + rounds - round;
                let mut thresholds = [K::default(); 2];
                for side in 0..2 {
                    let Track { keys, best, .. } = &tracks[side];
                    let contest = Contest {
                        run,
                        side,
                        round,
                        actions: &board.actions[side],
                        scores: keys,
                    };
                    let is_tied = can_tie && contest.is_tied(*best);
                    thresholds[side] = contest.threshold(*best);
                    if rules.moves(side, round) {
                        played[side] = match is_tied {
                            true => contest.choose(*best, &mut tied, group.worker)?.rank(shift),
                            false => best.rank(shift),
                        };
                    }
                    if is_tied || played[side] != best.rank(shift) {
                        length = 1;
                    }
                }
                let places = [
                    tracks[0].places[played[0]] as usize,
                    tracks[1].places[played[1]] as usize,
                ];
                let feedback = [
                    board.feedback[0].row(places[1]),
                    board.feedback[1].row(places[0]),
                ];
                // A regret track's leader matters only if the rounds inside the phase are logged.
                let limiting = if detail == Detail::Rounds {
                    tracks.len()
                } else {
                    2
                };
                for track in &tracks[..if length > 1 { limiting } else { 0 }] {
                    let threshold = thresholds.get(track.index).unwrap_or(&track.best);
                    length =
                        length.min(track.lead_lasts(feedback[track.index % 2], *threshold, shift));
                }
                for side in 0..2 {
                    let action = board.actions[side][places[side]] as usize;
                    run.state.counts[side][action] += length;
                    run.state.last[side] = Some(action);
                }
                let mut phase = Phase::new(length, played);
                for track in &mut tracks {
                    let feedback = feedback[track.index % 2];
                    if detail == Detail::Rounds {
                        phase.before[track.index] = track.best;
                        phase.slopes[track.index] = track.leader_gain(feedback, shift);
                    }
                    track.advance(feedback, length);
                    phase.after[track.index] = track.best;
                }
                entries.push(group, &bases, &phase);
                (round, phases) = (round + length, phases + 1);
            }
            Ok(())
        },
    )?;
    entries.flush(group, &bases);
    for side in 0..2 {
        group.runs[0].settle(
            side,
            &board.actions[side],
            bases[0][side],
            &tracks[side].keys,
        );
    }
    group.finish_block(round - first)?;
    Ok(phases)
}

impl<K: Lane> Track<K> {
    fn load<T: Lane>(
        run: &Run,
        board: &Board<T>,
        index: usize,
        rounds: u64,
        base: &mut Base,
    ) -> Self {
        let actions = &board.actions[index % 2];
        let mut keys = Aligned::zeroed(Aligned::<K>::padded(actions.len()));
        *base = run.load(index, actions, &run.game.bounds, rounds, &mut keys);
        let ranks = &run.offset(index).rank;
        let mut places = vec![0; ranks.len()];
        for (place, &action) in actions.iter().enumerate() {
            places[ranks[action as usize] as usize] = place as u32;
        }
        Self {
            best: keys.iter().copied().max().unwrap_or_default(),
            index,
            keys,
            places,
        }
    }

    #[inline(always)]
    fn leader_gain<T: Lane>(&self, feedback: &[T], shift: u32) -> K {
        K::narrow(feedback[self.places[self.best.rank(shift)] as usize].wide())
    }

    /// Rounds of `feedback` that surely pass before another key reaches the leader's `threshold`.
    #[inline(always)]
    fn lead_lasts<T: Lane>(&self, feedback: &[T], threshold: K, shift: u32) -> u64 {
        let leader_gain = self.leader_gain(feedback, shift);
        // Each lane keeps its soonest `lag / closing`, compared without dividing.
        let (mut lags, mut closings) = ([1.0; GROUP], [0.0; GROUP]);
        for (keys, gains) in self
            .keys
            .as_chunks::<GROUP>()
            .0
            .iter()
            .zip(feedback.as_chunks::<GROUP>().0)
        {
            for lane in 0..GROUP {
                let closing = (K::narrow(gains[lane].wide()) - leader_gain).to_float();
                // The leader's own lag is not positive, but it is not closing either.
                let lag = (threshold - keys[lane]).to_float().abs();
                let sooner = closing * lags[lane] > closings[lane] * lag;
                lags[lane] = if sooner { lag } else { lags[lane] };
                closings[lane] = if sooner { closing } else { closings[lane] };
            }
        }
        // Positive doubles order the same as their bits, and an integer minimum vectorises.
        let times: [u64; GROUP] = std::array::from_fn(|k| (lags[k] / closings[k]).to_bits());
        let time = f64::from_bits(times.into_iter().fold(u64::MAX, u64::min));
        // Shaded by more than every rounding above, its floor plus one is at most the true ceiling.
        ((time * (1.0 - (4 + self.keys.len() / GROUP) as f64 * f64::EPSILON)) as u64)
            .saturating_add(1)
    }

    #[inline(always)]
    fn advance<T: Lane>(&mut self, feedback: &[T], rounds: u64) {
        let rounds = K::narrow(rounds.into());
        let mut best = [K::default(); GROUP];
        let groups = self.keys.as_chunks_mut::<GROUP>().0.iter_mut();
        for (keys, gains) in groups.zip(feedback.as_chunks::<GROUP>().0) {
            // Copies, so that the compiler need not fear an overlap.
            let (mut moved, gains) = (*keys, *gains);
            for lane in 0..GROUP {
                moved[lane] = moved[lane] + rounds * K::narrow(gains[lane].wide());
                best[lane] = best[lane].max(moved[lane]);
            }
            *keys = moved;
            end_of_group();
        }
        self.best = best.into_iter().fold(K::default(), K::max);
    }
}
