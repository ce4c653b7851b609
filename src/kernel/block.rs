//! Moves a run's wide totals into narrow keys for a block of rounds, and back.
//!
//! A key is `(total - base) << shift | rank`, so the largest key is the best response and no two
//! keys are equal. An action too far behind to matter within the block is raised to a floor. It
//! still collects its true gains, so settling up afterwards is exact.
//!
//! A track is one vector of keys. Tracks 0 and 1 are the sides' dual vectors, which decide play.
//! Tracks 2 and 3 are their totals for regret, and exist only where those differ.

use crate::error::Result;
use crate::offset::Offset;
use crate::pool::Worker;
use crate::run::Run;
use crate::simd::Lane;

pub const TRACKS: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
pub struct Base {
    /// A key's total is this plus `key >> shift`.
    pub level: i128,
    /// Totals below this were raised to it.
    floor: i128,
    /// No leading total in the block is larger in magnitude.
    pub reach: i128,
}

impl Run {
    pub(crate) fn offset(&self, track: usize) -> &Offset {
        match &self.regret_offsets[track % 2] {
            Some(offset) if track >= 2 => offset,
            _ => &self.play_offsets[track % 2],
        }
    }

    pub(crate) fn regret_track(&self, side: usize) -> usize {
        side + 2 * usize::from(self.regret_offsets[side].is_some())
    }

    /// Whether a kernel must follow `track`.
    pub(crate) fn follows(&self, track: usize, logging: bool) -> bool {
        track < 2 || logging && self.regret_track(track % 2) == track
    }

    /// Whether the ranks may leave a tie to be broken.
    pub(crate) fn can_tie(&self) -> bool {
        (self.play_offsets.iter()).any(|offset| !offset.equals.is_empty())
    }

    /// The latest play, once the opening is over. Before its first move, an alternating row player
    /// has none, but then it is about to move.
    pub(crate) fn last_play(&self, side: usize, actions: &[u32]) -> usize {
        self.state.last[side].unwrap_or(actions[0] as usize)
    }

    /// Fills `keys` for `actions` and a block of `rounds`. Keys beyond the actions never lead.
    #[inline]
    pub(crate) fn load<K: Lane>(
        &self,
        track: usize,
        actions: &[u32],
        rounds: u64,
        keys: &mut [K],
    ) -> Base {
        let (side, bounds, offset) = (track % 2, &self.game.bounds, self.offset(track));
        let gained = &self.state.gained[side];
        let total = |&action: &u32| gained[action as usize] + offset.whole[action as usize];
        let leader = actions.iter().map(total).max().unwrap_or(0);
        let rise = (i128::from(rounds) + bounds.lookahead) * bounds.best_gain[side];
        let lag = bounds.hopeless_lag(rounds);
        let base = Base {
            level: leader + rise + 1 - (K::KEYS.end >> bounds.shift),
            floor: leader - lag,
            reach: leader.abs() + lag,
        };
        let key = |total: i128| K::narrow(total.max(base.floor) - base.level) << bounds.shift;
        for (cell, action) in keys.iter_mut().zip(actions) {
            *cell = key(total(action)) + K::narrow(offset.rank[*action as usize].into());
        }
        keys[actions.len()..].fill(key(base.floor));
        base
    }

    /// Adds to `side`'s totals what its keys have gained since they were loaded.
    #[inline]
    pub(crate) fn settle<K: Lane>(&mut self, side: usize, actions: &[u32], base: Base, keys: &[K]) {
        let (gained, whole) = (&mut self.state.gained[side], &self.play_offsets[side].whole);
        for (&key, &action) in keys.iter().zip(actions) {
            let gained = &mut gained[action as usize];
            let loaded = (*gained + whole[action as usize]).max(base.floor);
            *gained += (key >> self.game.bounds.shift).wide() + base.level - loaded;
        }
    }
}

/// The scores of one side at one round, for settling a tie that the ranks leave open.
pub struct Contest<'a, S> {
    pub run: &'a Run,
    pub side: usize,
    pub round: u64,
    pub actions: &'a [u32],
    /// One key per action.
    pub scores: S,
}

impl<K: Lane, S: Iterator<Item = K> + Clone> Contest<'_, S> {
    /// The lowest key that ties with `best`.
    #[inline(always)]
    pub fn threshold(&self, best: K) -> K {
        let equals = &self.run.play_offsets[self.side].equals;
        let rank = best.rank(self.run.game.bounds.shift);
        best - K::narrow(equals.get(rank).map_or(0, |&equals| equals.into()))
    }

    #[inline(always)]
    pub fn is_tied(&self, best: K) -> bool {
        let threshold = self.threshold(best);
        let reaching = self.scores.clone().map(|key| u32::from(key >= threshold));
        threshold < best && reaching.sum::<u32>() > 1
    }

    /// The key of the action that the tiebreak chooses. `tied` is scratch space.
    #[inline(never)]
    pub fn choose(&self, best: K, tied: &mut Vec<usize>, worker: &mut Worker) -> Result<K> {
        let threshold = self.threshold(best);
        let rivals = self.scores.clone().zip(self.actions);
        tied.clear();
        tied.extend(rivals.filter_map(|(key, &k)| (key >= threshold).then_some(k as usize)));
        let action = tied[self.run.break_tie(self.side, self.round, tied, worker)?];
        Ok(K::narrow(
            self.run.play_offsets[self.side].rank[action].into(),
        ))
    }
}
