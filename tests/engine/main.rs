//! Every kernel, lane width and instruction set against rational arithmetic, and one another.

mod harness;
mod naive;

use std::collections::BTreeSet;

use fictplay::batch::{Machine, Method};
use fictplay::simd::Level;
use harness::{Dice, Played, float, play};
use naive::{Case, Rational, Round};

/// Payoff sizes that need each lane width. Some leave room for only short blocks.
const MAGNITUDES: [i128; 7] = [1, 2, 1000, 1 << 17, 1 << 33, 1 << 50, 1 << 70];

fn machines() -> impl Iterator<Item = Machine> {
    Level::available().into_iter().flat_map(|level| {
        [(Method::Fastest, 1), (Method::Step, 2), (Method::Jump, 1)].map(|(method, threads)| {
            Machine {
                level,
                threads,
                method,
            }
        })
    })
}

fn assert_matches(
    played: &Played,
    truths: &[Vec<Round>],
    times: &[u64],
    cumulative: bool,
    big: i128,
) {
    // Small numbers come out correctly rounded. With larger ones, a few roundings add up.
    let tolerance = if big <= 1000 { 0.0 } else { 1e-13 * big as f64 };
    for (job, truth) in truths.iter().enumerate() {
        let (mut peak, mut seen) = (Rational::ZERO, 0);
        for (column, &time) in times.iter().enumerate() {
            for round in &truth[seen..=time as usize] {
                peak = peak.max(round.regrets[0] + round.regrets[1]);
            }
            seen = time as usize;
            let (round, at) = (&truth[seen], [job, column]);
            assert_eq!(
                played.actions.each_ref().map(|array| array[at]),
                round.actions,
                "{at:?}"
            );
            let check = |name: &str, found: f64, expected: Rational| {
                let error = (found - float(expected)).abs();
                assert!(
                    error <= tolerance,
                    "{name} of run {job} at {time}: {found}, not {expected}"
                );
            };
            check(
                "regret",
                played.regret[at],
                round.regrets[0] + round.regrets[1],
            );
            check("energy", played.energy[at], round.energy);
            if cumulative {
                check("peak", played.extras[0][at], peak);
                check("row regret", played.extras[1][at], round.regrets[0]);
                check("column regret", played.extras[2][at], round.regrets[1]);
            }
        }
    }
}

/// What a test has exercised, so that it cannot pass by missing the hard cases.
#[derive(Default)]
struct Coverage {
    lane_bits: BTreeSet<usize>,
    tied_rounds: usize,
}

impl Coverage {
    fn check(&mut self, cases: &[Case], runs: usize, rounds: u64, big: i128) {
        let truths: Vec<_> = cases.iter().map(|case| case.play(rounds)).collect();
        self.tied_rounds += truths.iter().flatten().filter(|round| round.tied).count();
        let all: Vec<u64> = (0..=rounds).collect();
        let sparse = [1, 4, 9, rounds / 2, rounds];
        for (times, cumulative) in [(&all[..], true), (&sparse, true), (&sparse[3..], false)] {
            let mut outcomes = machines().map(|m| (m, play(cases, runs, times, cumulative, m)));
            let (_, first) = outcomes.next().unwrap();
            assert_matches(&first, &truths, times, cumulative, big);
            for (machine, played) in outcomes {
                assert!(played == first, "{machine:?} differs on {:?}", cases[0]);
            }
            self.lane_bits.extend(first.lane_bits);
        }
    }

    fn assert_complete(&self) {
        assert_eq!(self.lane_bits, BTreeSet::from([16, 32, 64, 128]));
        assert!(self.tied_rounds > 1000, "only {} ties", self.tied_rounds);
    }
}

#[test]
fn sizes_around_every_vector_width() {
    let (mut dice, mut coverage) = (Dice::new(1), Coverage::default());
    for size in [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65] {
        for big in MAGNITUDES {
            let other = dice.pick(&[1, 3, 9, size]);
            let shape = dice.pick(&[[size, other], [other, size]]);
            let games = [dice.payoffs(shape, big)];
            // Seven runs are interleaved as four, two and one.
            let runs = if size > 20 { dice.pick(&[1, 2, 4]) } else { 7 };
            coverage.check(&dice.cases(&games, runs, false), runs, 640, big);
        }
    }
    coverage.assert_complete();
}

#[test]
fn stacks_of_tiny_games() {
    let (mut dice, mut coverage) = (Dice::new(2), Coverage::default());
    for _ in 0..12 {
        for big in MAGNITUDES {
            let shape = [0; 2].map(|_| dice.pick(&[1, 2, 2, 3, 4]));
            let game = |_| {
                let big = dice.pick(&[1, big]);
                dice.payoffs(shape, big)
            };
            let games: Vec<_> = (0..9).map(game).collect();
            let runs = dice.pick(&[1, 2]);
            coverage.check(&dice.cases(&games, runs, false), runs, 640, big);
        }
    }
    coverage.assert_complete();
}

#[test]
fn games_with_small_supports() {
    let (mut dice, mut coverage) = (Dice::new(3), Coverage::default());
    let shapes = [[3, 130], [30, 30], [6, 24]].into_iter().cycle();
    for (big, shape) in [1, 1, 1, 1, 1, 2, 1000, 1 << 33, 1 << 50, 1 << 70]
        .repeat(2)
        .into_iter()
        .zip(shapes)
    {
        let mut payoffs = dice.payoffs(shape, big);
        // Most actions are poor against the few good ones.
        let good = |action: usize| action < 3 || action.is_multiple_of(19);
        for (i, row) in payoffs.iter_mut().enumerate() {
            for (j, payoff) in row
                .iter_mut()
                .enumerate()
                .filter(|(j, _)| good(i) != good(*j))
            {
                *payoff = Rational::from(if good(j) { -big } else { big });
            }
        }
        let runs = dice.pick(&[1, 4]);
        coverage.check(&dice.cases(&[payoffs], runs, false), runs, 3000, big);
    }
    coverage.assert_complete();
}

#[test]
fn jumping_equals_stepping_over_long_phases() {
    let mut dice = Dice::new(4);
    let level = *Level::available().last().unwrap();
    let times: Vec<u64> = (0..60).map(|k| k * k * 83).collect();
    for big in MAGNITUDES.repeat(10) {
        let shape = [0; 2].map(|_| dice.pick(&[2, 3, 5, 8, 9]));
        let games = [dice.payoffs(shape, big)];
        let (cases, cumulative) = (dice.cases(&games, 2, true), dice.pick(&[false, true]));
        let [stepped, jumped, fastest] =
            [Method::Step, Method::Jump, Method::Fastest].map(|method| {
                let threads = 1;
                play(
                    &cases,
                    2,
                    &times,
                    cumulative,
                    Machine {
                        level,
                        threads,
                        method,
                    },
                )
            });
        assert!(stepped == jumped && stepped == fastest, "{:?}", cases[0]);
    }
}
