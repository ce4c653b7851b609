//! Reads a log of general-sum play, whose regret depends on what each side earned in every round.

use super::log::{CHUNK, Log};
use super::recording::Picks;
use super::run::Run;
use crate::driver::Traces;
use crate::run::{GeneralSum, Total};
use crate::simd::Lane;
use crate::space::dense::{Tables, with_tables};

impl<K: Lane> Log<'_, K> {
    /// Adds what the runs earned, in rounds of which nothing is recorded.
    pub fn add_earnings(&self, runs: &mut [Run]) {
        for (index, run) in runs.iter_mut().enumerate() {
            let earned = match self.has_short_sums() {
                true => self.earn::<i64>(run, index, |_, _| ()).map(i128::from),
                false => self.earn::<i128>(run, index, |_, _| ()),
            };
            (0..2).for_each(|side| run.state.earned[side] += earned[side] >> run.game.bounds.shift);
        }
    }

    /// Whether 64 bits hold the log's payoffs. Its keys took in as much, unless it jumped.
    fn has_short_sums(&self) -> bool {
        size_of::<K>() <= 8 && self.lengths.is_none()
    }

    /// What each side earned in the log, shifted as the tables are. `visit` sees it entry by entry.
    #[inline(always)]
    fn earn<W: Lane>(&self, run: &Run, index: usize, visit: impl FnMut(usize, [W; 2])) -> [W; 2] {
        with_tables!(&run.game.tables, |tables| self.earn_on(
            tables,
            (run, index),
            visit
        ))
    }

    #[inline(never)]
    fn earn_on<T: Lane, W: Lane>(
        &self,
        tables: &Tables<T>,
        (run, index): (&Run, usize),
        mut visit: impl FnMut(usize, [W; 2]),
    ) -> [W; 2] {
        let [rows, columns] = run.play_offsets.each_ref().map(|side| &side.action[..]);
        let ranks = |side| self.ranks(tables.bounds.shift, index, side);
        let mut earned = [W::zero(); 2];
        for (entry, (row, column)) in ranks(0).zip(ranks(1)).enumerate() {
            let plays = [rows[row] as usize, columns[column] as usize];
            for side in 0..2 {
                let gain = tables.feedback[side]
                    .cell(plays[1 - side], plays[side])
                    .wide();
                let lengths = self.lengths.filter(|_| size_of::<W>() > 8);
                earned[side] = earned[side]
                    + W::narrow(lengths.map_or(gain, |all| gain * i128::from(all[entry])));
            }
            visit(entry, earned);
        }
        earned
    }

    /// Writes the regrets, the peak and, if `energy`, that too, and adds what the run earned.
    pub(super) fn record_general_sum(
        &self,
        out: &mut Traces,
        (run, general): (&mut Run, GeneralSum),
        (index, energy): (usize, bool),
        picks: &Picks,
    ) {
        let sets = [0, 1, run.regret_set(0), run.regret_set(1)];
        let is_near = |&set: &usize| {
            let base = &self.bases[index][set];
            base.leader.abs() + run.state.earned[set % 2].abs() + 2 * base.reach() < 1 << 63
        };
        match self.has_short_sums() && sets.iter().all(is_near) {
            true => self.record_in::<i64>(out, (run, general), (index, energy), picks),
            false => self.record_in::<i128>(out, (run, general), (index, energy), picks),
        }
    }

    /// Every total must fit in `W`.
    #[inline(never)]
    fn record_in<W: Lane>(
        &self,
        out: &mut Traces,
        (run, general): (&mut Run, GeneralSum),
        (index, energy): (usize, bool),
        picks: &Picks,
    ) {
        let (shift, clock) = (run.game.bounds.shift % 64, run.rules.clock);
        let mut earned = [[W::zero(); 2]; CHUNK];
        let in_all = self.earn::<W>(run, index, |entry, so_far| earned[entry] = so_far);
        // One set's leader after an entry, less a constant and the units `spent`.
        let leader = |set: usize, less: i128| {
            let (keys, fractions) = (
                self.field(self.leaders[set], index),
                &run.offset(set).fraction[..],
            );
            let origin = W::narrow(self.bases[index][set].origin - less);
            move |entry: usize, spent: W| -> Total {
                let key = keys.get(entry);
                let whole = origin.wrapping_add(&W::narrow((key >> shift).wide()));
                (
                    whole.wrapping_sub(&spent).wide(),
                    fractions[key.rank(shift)],
                )
            }
        };
        let best = [0, 1].map(|side| leader(run.regret_set(side), run.state.earned[side]));
        let behind = |side: usize, entry: usize| best[side](entry, earned[entry][side] >> shift);
        let regret = |entry| {
            general.sum([
                general.shortfall(0, behind(0, entry)),
                general.shortfall(1, behind(1, entry)),
            ])
        };
        let (mut peak, mut latest_energy) = (run.state.peak, run.state.energy);
        if out.peak.is_kept() {
            let (mut regrets, mut peaks) = ([0.0; CHUNK], [0.0; CHUNK]);
            for entry in 0..self.entries {
                regrets[entry] = regret(entry);
                peak = if regrets[entry] > peak {
                    regrets[entry]
                } else {
                    peak
                };
                peaks[entry] = peak;
            }
            picks.write(&mut out.regret, &regrets[..self.entries]);
            picks.write(&mut out.peak, &peaks[..self.entries]);
        } else {
            picks.write_each(&mut out.regret, regret);
        }
        for (side, trace) in out.player_regret.iter_mut().enumerate() {
            picks.write_each(trace, |entry| {
                general.player_regret(side, behind(side, entry))
            });
        }
        if energy {
            let duals = [leader(0, 0), leader(1, 0)];
            let after = |entry: usize, round: u64| {
                let leaders = [duals[0](entry, W::zero()), duals[1](entry, W::zero())];
                general.energy(
                    leaders,
                    [
                        clock.rounds_in_dual(0, round),
                        clock.rounds_in_dual(1, round),
                    ],
                )
            };
            // A round's energy comes before its feedback, so it is the previous entry's.
            let cells = picks.due.cells(&mut out.energy).unwrap_or_default();
            for (cell, (entry, round)) in cells.iter_mut().zip(picks.rounds()) {
                *cell = entry
                    .checked_sub(1)
                    .map_or(latest_energy, |entry| after(entry, round));
            }
            latest_energy = after(self.entries - 1, self.first_round + self.rounds());
        }
        (run.state.peak, run.state.energy) = (peak, latest_energy);
        (0..2).for_each(|side| run.state.earned[side] += (in_all[side] >> shift).wide());
    }
}
