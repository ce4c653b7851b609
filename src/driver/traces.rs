//! What can be observed of a run after a round, whichever engine plays it.

use super::arrays::{Field, Trace, Views};

/// The fields of the `wanted` kinds. Those that are optional in Python have their `keep` name.
pub fn fields([m, n]: [usize; 2], wanted: &[&str]) -> Vec<Field> {
    let all = [
        ("regret", Field::float("regret", None)),
        ("energy", Field::float("energy", None)),
        ("actions", Field::integer("row_actions", None)),
        ("actions", Field::integer("col_actions", None)),
        ("duals", Field::float("row_duals", Some(m))),
        ("duals", Field::float("col_duals", Some(n))),
        ("players", Field::float("row_regret", None)),
        ("players", Field::float("col_regret", None)),
        ("peak", Field::float("peak_regret", None)),
        ("strategies", Field::float("row_averages", Some(m))),
        ("strategies", Field::float("col_averages", Some(n))),
        ("iterates", Field::float("row_iterates", Some(m))),
        ("iterates", Field::float("col_iterates", Some(n))),
        ("value_bounds", Field::float("value_bounds", Some(2))),
    ];
    let chosen = all.into_iter().filter(|(kind, _)| wanted.contains(kind));
    chosen.map(|(_, field)| field).collect()
}

/// What a simulation has for each recorded round.
pub fn trace_fields(shape: [usize; 2], keep: &[String]) -> Vec<Field> {
    let mut wanted = vec!["regret", "energy"];
    wanted.extend(keep.iter().map(String::as_str));
    fields(shape, &wanted)
}

/// The arrays of some runs. Pairs are by side.
#[derive(Debug)]
pub struct Traces<'a> {
    pub regret: Trace<'a, f64>,
    pub energy: Trace<'a, f64>,
    pub actions: [Trace<'a, i64>; 2],
    pub duals: [Trace<'a, f64>; 2],
    pub player_regret: [Trace<'a, f64>; 2],
    pub peak: Trace<'a, f64>,
    pub averages: [Trace<'a, f64>; 2],
    pub iterates: [Trace<'a, f64>; 2],
    /// The interval that the averages prove for the game's value. Only checkpoints have it.
    pub value_bounds: Trace<'a, f64>,
}

impl<'a> Traces<'a> {
    /// What it leaves in `views` is the engine's own state.
    pub(super) fn take_from(views: &mut Views<'a>) -> Self {
        Self {
            regret: views.take("regret"),
            energy: views.take("energy"),
            actions: [views.take("row_actions"), views.take("col_actions")],
            duals: [views.take("row_duals"), views.take("col_duals")],
            player_regret: [views.take("row_regret"), views.take("col_regret")],
            peak: views.take("peak_regret"),
            averages: [views.take("row_averages"), views.take("col_averages")],
            iterates: [views.take("row_iterates"), views.take("col_iterates")],
            value_bounds: views.take("value_bounds"),
        }
    }

    pub fn keeps_vectors(&self) -> bool {
        let vectors = [&self.duals, &self.averages, &self.iterates];
        vectors.into_iter().flatten().any(Trace::is_kept)
    }

    pub fn keeps_players(&self) -> bool {
        self.player_regret.iter().any(Trace::is_kept)
    }

    /// Whether anything is kept that depends on who played what.
    pub fn keeps_plays(&self) -> bool {
        self.actions.iter().any(Trace::is_kept) || self.keeps_players() || self.keeps_vectors()
    }
}
