//! Writes the regret and the energy of the rounds in a log of general-sum play.

use super::log::{CHUNK, Log};
use super::recording::Picks;
use super::run::Run;
use crate::driver::Traces;
use crate::run::GeneralSum;
use crate::simd::{Lane, long_to_float, vectorise};

/// One key set's leader after each entry of a log, where totals fit in 64 bits.
struct Leaders {
    /// The low bits of the keys' origin.
    origin: i64,
    keys: [i64; CHUNK],
    fractions: [f64; CHUNK],
}

impl<K: Lane> Log<'_, K> {
    /// Writes the regrets, the peak and, if `energy`, that too, and adds what the run earned.
    pub(super) fn record_general_sum(
        &self,
        out: &mut Traces,
        run: &mut Run,
        (index, energy): (usize, bool),
        picks: &Picks,
    ) {
        match self.has_short_sums() {
            true => self.record_in::<i64>(out, run, (index, energy), picks),
            false => self.record_in::<i128>(out, run, (index, energy), picks),
        }
    }

    #[inline(never)]
    fn record_in<W: Lane>(
        &self,
        out: &mut Traces,
        run: &mut Run,
        (index, energy): (usize, bool),
        picks: &Picks,
    ) {
        let (Some(general), earned) = (run.general_sum.as_deref(), &mut [[W::zero(); CHUNK]; 2])
        else {
            return;
        };
        let in_all = self.earn(run, index, |entry, so_far| {
            [earned[0][entry], earned[1][entry]] = so_far
        });
        let (shift, clock, earned) = (run.game.bounds.shift, run.rules.clock, &*earned);
        let leader = |set: usize, entry: usize| {
            let key = self.field(self.leaders[set], index).get(entry);
            let whole = self.bases[index][set].origin + (key >> shift).wide();
            (whole, run.offset(set).fraction[key.rank(shift)])
        };
        let regrets = |entry: usize| {
            let earned =
                |side: usize| run.state.earned[side] + (earned[side][entry] >> shift).wide();
            let best = [
                leader(run.regret_set(0), entry),
                leader(run.regret_set(1), entry),
            ];
            general.regrets(best, [earned(0), earned(1)])
        };
        let regret = |entry| regrets(entry).1;
        let energy_after = |entry: usize, round: u64| {
            general.energy([leader(0, entry), leader(1, entry)], clock, round)
        };
        let (mut peak, mut latest) = (run.state.peak, run.state.energy);
        let is_near = |set: usize| {
            let base = &self.bases[index][set];
            base.leader.abs() + run.state.earned[set % 2].abs() + 2 * base.reach() < 1 << 63
        };
        if out.peak.is_kept() || 8 * picks.due.times.len() >= self.entries {
            // A round's energy comes before its feedback, so it is the previous entry's.
            let (mut regrets, mut energies) = ([0.0; CHUNK], [latest; CHUNK + 1]);
            let sums = [
                &mut regrets[..self.entries],
                &mut energies[1..=self.entries],
            ];
            if size_of::<W>() <= 8
                && [0, 1, run.regret_set(0), run.regret_set(1)]
                    .into_iter()
                    .all(is_near)
            {
                let duals = [0, 1].map(|set| self.leaders(run, index, set));
                let own = [0, 1].map(|side| {
                    run.follows(side + 2, true)
                        .then(|| self.leaders(run, index, side + 2))
                });
                let best = [0, 1].map(|side| own[side].as_ref().unwrap_or(&duals[side]));
                let earned = earned.each_ref().map(|side| bytemuck::cast_slice(side));
                in_vectors(
                    (run, general),
                    self.first_round,
                    (best, &duals),
                    earned,
                    sums,
                );
            } else {
                let mut round = self.first_round;
                for entry in 0..self.entries {
                    round += self.lengths.map_or(1, |all| all[entry]);
                    (sums[0][entry], sums[1][entry]) = (regret(entry), energy_after(entry, round));
                }
            }
            picks.write(&mut out.regret, &regrets[..self.entries]);
            picks.write(&mut out.energy, &energies[..self.entries]);
            picks.write_peak(&mut out.peak, &regrets[..self.entries], &mut peak);
            latest = energies[self.entries];
        } else if energy {
            picks.write_each(&mut out.regret, regret);
            let cells = picks.due.cells(&mut out.energy).unwrap_or_default();
            for (cell, (entry, round)) in cells.iter_mut().zip(picks.rounds()) {
                *cell = (entry.checked_sub(1)).map_or(latest, |entry| energy_after(entry, round));
            }
            latest = energy_after(self.entries - 1, self.first_round + self.rounds());
        } else {
            picks.write_each(&mut out.regret, regret);
        }
        for (side, trace) in out.player_regret.iter_mut().enumerate() {
            picks.write_each(trace, |entry| regrets(entry).0[side]);
        }
        (run.state.peak, run.state.energy) = (peak, latest);
        (0..2).for_each(|side| run.state.earned[side] += (in_all[side] >> shift).wide());
    }

    /// Strided reads and look-ups, apart from the arithmetic, so that that vectorises.
    #[inline(always)]
    fn leaders(&self, run: &Run, index: usize, set: usize) -> Leaders {
        let mut leaders = Leaders {
            origin: self.bases[index][set].origin as i64,
            keys: [0; CHUNK],
            fractions: [0.0; CHUNK],
        };
        let (field, by_rank) = (
            self.field(self.leaders[set], index),
            &run.offset(set).fraction[..],
        );
        for entry in 0..self.entries.min(CHUNK) {
            leaders.keys[entry] = field.get(entry).wide() as i64;
        }
        if run.scale_of(set % 2).has_fractions() && !by_rank.is_empty() {
            for (fraction, &key) in leaders.fractions.iter_mut().zip(&leaders.keys) {
                *fraction = by_rank[key as usize & (by_rank.len() - 1)];
            }
        }
        leaders
    }
}

/// The regret and the energy after each round from `first_round` on.
#[inline(never)]
fn in_vectors(
    (run, general): (&Run, &GeneralSum),
    first_round: u64,
    (best, duals): ([&Leaders; 2], &[Leaders; 2]),
    earned: [&[i64]; 2],
    [regrets, energies]: [&mut [f64]; 2],
) {
    let (shift, count) = (run.game.bounds.shift % 64, regrets.len().min(CHUNK));
    let starts = [0, 1].map(|side| {
        best[side]
            .origin
            .wrapping_sub(run.state.earned[side] as i64)
    });
    let rounds = [0, 1].map(|side| run.rules.clock.rounds_in_dual(side, first_round + 1) as i64);
    vectorise!(run.game.simd, i64, {
        let mut shares = [[[0.0; CHUNK]; 2]; 2];
        for side in 0..2 {
            let (scale, opening) = (general.scales[side], general.opening_payoffs[side]);
            let (best, dual, earned) = (best[side], &duals[side], &earned[side][..count]);
            for entry in 0..count {
                let whole = (best.keys[entry] >> shift) - (earned[entry] >> shift);
                let whole = long_to_float(starts[side].wrapping_add(whole));
                shares[0][side][entry] =
                    scale.numerator(whole, best.fractions[entry] - opening, 0.0);
                let whole = long_to_float(dual.origin.wrapping_add(dual.keys[entry] >> shift));
                let rounds = long_to_float(rounds[side] + entry as i64);
                shares[1][side][entry] =
                    scale.total_numerator(side, whole, dual.fractions[entry], rounds);
            }
        }
        let divisors = general.divisors();
        for (sums, [rows, columns]) in [regrets, energies].into_iter().zip(&shares) {
            for (sum, (&row, &column)) in sums.iter_mut().zip(rows.iter().zip(columns)) {
                *sum = GeneralSum::add([row, column], divisors);
            }
        }
    });
}
