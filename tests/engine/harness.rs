//! Makes tie-heavy cases and plays them through the engine.

use fictplay::batch::{Batch, Leg, Machine, Starts};
use fictplay::pool::Host;
use fictplay::rules::{Rules, Tiebreak};
use fictplay::traces::Traces;
use ndarray::{Array2, Array3, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::naive::{Case, Rational, Vectors, host_choice};

pub fn float(value: Rational) -> f64 {
    *value.numer() as f64 / *value.denom() as f64
}

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.0.random_range(0..options.len())]
    }

    /// Entries from a few values, the largest of which is `big`.
    pub fn payoffs(&mut self, shape: [usize; 2], big: i128) -> Vec<Vec<Rational>> {
        let unit = if big < 1 << 30 {
            self.pick(&[1, 3, 10])
        } else {
            1
        };
        let values = [-1, 0, 0, 1, big, -big].map(|value| Rational::new(value, unit));
        let row = |_| (0..shape[1]).map(|_| self.pick(&values)).collect();
        (0..shape[0]).map(row).collect()
    }

    fn start(&mut self, size: usize) -> Vec<Rational> {
        let choices = self.pick(&[&[0][..], &[0], &[1], &[0, 1, 2]]);
        let mut weights: Vec<i128> = (0..size).map(|_| self.pick(choices)).collect();
        let favourite = self.0.random_range(0..size);
        weights[favourite] = weights[favourite].max(1);
        let total = weights.iter().sum();
        weights
            .into_iter()
            .map(|weight| Rational::new(weight, total))
            .collect()
    }

    /// Runs of each game under one random set of rules.
    pub fn cases(
        &mut self,
        games: &[Vec<Vec<Rational>>],
        runs: usize,
        can_jump: bool,
    ) -> Vec<Case> {
        let shape = [games[0].len(), games[0][0].len()];
        let alternating = self.pick(&[false, false, true]);
        let optimism = match alternating || can_jump {
            true => (0, 1),
            false => self.pick(&[(0, 1), (1, 1), (1, 1), (1, 1), (1, 2), (7, 3)]),
        };
        let rules = [
            Tiebreak::Lexicographic,
            Tiebreak::Reverse,
            Tiebreak::Random,
            Tiebreak::Host,
        ];
        let tiebreak = self.pick(&rules[..if can_jump { 3 } else { 4 }]);
        // A dual start is resolved to 2^-40 of a game's unit, so it needs games with a small one.
        let has = |game: &[Vec<Rational>], test: fn(&i128) -> bool| {
            game.iter().flatten().map(Rational::numer).any(test)
        };
        let fine = games
            .iter()
            .all(|game| has(game, |&p| p == 0) && has(game, |p| p.abs() == 1));
        let shifted = fine && self.pick(&[false, false, true]);
        let duals = [0, 1, -2, 45].map(|value| Rational::new(value, 2));
        let case = |job: usize| Case {
            payoffs: games[job / runs].clone(),
            optimism: Rational::new(optimism.0, optimism.1),
            starts: shape.map(|size| self.start(size)),
            dual_init: shifted
                .then(|| shape.map(|size| (0..size).map(|_| self.pick(&duals)).collect())),
            tie_key: (job % runs) as u64 * 7919,
            alternating,
            tiebreak,
        };
        (0..games.len() * runs).map(case).collect()
    }
}

struct TestHost;

impl Host for TestHost {
    fn break_tie(
        &mut self,
        side: usize,
        round: u64,
        tied: &[usize],
    ) -> fictplay::error::Result<usize> {
        Ok(host_choice(side, round, tied))
    }
}

/// Traces with a row per case.
#[derive(Debug, PartialEq)]
pub struct Played {
    pub regret: Array2<f64>,
    pub energy: Array2<f64>,
    pub actions: [Array2<i64>; 2],
    /// With `cumulative`: the peak, then each player's regret.
    pub extras: [Array2<f64>; 3],
    pub lane_bits: Vec<usize>,
}

/// Plays in two legs, recording `times`.
pub fn play(
    cases: &[Case],
    runs: usize,
    times: &[u64],
    cumulative: bool,
    machine: Machine,
) -> Played {
    let (first, shape) = (&cases[0], cases[0].starts.each_ref().map(Vec::len));
    let payoffs =
        Array3::from_shape_fn((cases.len() / runs, shape[0], shape[1]), |(game, i, j)| {
            float(cases[game * runs].payoffs[i][j])
        });
    let rows = |of: fn(&Case) -> &Vectors| {
        let cell = |side: usize, (job, k): (usize, usize)| float(of(&cases[job])[side][k]);
        [0, 1].map(|side| Array2::from_shape_fn((cases.len(), shape[side]), |at| cell(side, at)))
    };
    let starts = Starts {
        strategies: rows(|case| &case.starts),
        dual_init: (first.dual_init.is_some())
            .then(|| rows(|case| case.dual_init.as_ref().unwrap())),
        tie_keys: cases[..runs].iter().map(|case| case.tie_key).collect(),
    };
    let rules = Rules::new(first.alternating, float(first.optimism), first.tiebreak).unwrap();
    let mut batch =
        Batch::new(payoffs.view(), rules, starts, None, machine, &mut TestHost).unwrap();
    let size = (cases.len(), times.len());
    let mut played = Played {
        regret: Array2::zeros(size),
        energy: Array2::zeros(size),
        actions: [0; 2].map(|_| Array2::zeros(size)),
        extras: [0; 3].map(|_| Array2::zeros(size)),
        lane_bits: batch.games().iter().map(|game| game.lane_bits()).collect(),
    };
    let end = times[times.len() - 1];
    let split = times.partition_point(|&time| time <= end / 5);
    for (until, columns) in [(end / 5, 0..split), (end, split..times.len())] {
        let part = s![.., columns.clone()];
        let [peak, row, column] = (played.extras.each_mut())
            .map(|array| cumulative.then(|| array.slice_mut(part)).into());
        let traces = Traces {
            regret: Some(played.regret.slice_mut(part)).into(),
            energy: Some(played.energy.slice_mut(part)).into(),
            actions: played
                .actions
                .each_mut()
                .map(|array| Some(array.slice_mut(part)).into()),
            player_regret: [row, column],
            peak,
            ..Traces::default()
        };
        let leg = Leg {
            until,
            times: &times[columns],
            traces,
            last: Traces::default(),
            finish: until == end,
        };
        batch.advance(leg, &mut TestHost).unwrap();
    }
    played
}
