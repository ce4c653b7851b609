//! The inner loop of round-by-round play, with actions in the lanes.
//!
//! ```text
//! each round, for each side:
//!     play  = rank bits of the opponent's best score in the previous log entry
//!     keys += feedback[play]
//!     log max(keys + bonus[play]) and max(keys)
//! ```
//!
//! `G` runs are interleaved. That hides the latency from one choice to the next, and lets their
//! maxima share one reduction. The loop is bound by its instruction count, hence the raw pointers.

use crate::engines::dense::update_rule::update;
use crate::simd::{Lane, Vector, line};

/// Slots that each side has in a log entry: `G` best scores, then `G` leading keys.
pub const SLOTS: usize = 8;

/// What the scores add to the keys.
pub mod bonus {
    pub const NONE: u8 = 0;
    pub const FEEDBACK: u8 = 1;
    /// A row of its own, which is stored right after the feedback.
    pub const SCALED: u8 = 2;
}

/// An action of one run.
#[derive(Clone, Copy)]
pub struct Action<T> {
    /// What it gives the opponent.
    pub feedback: *const T,
    pub plays: u64,
}

/// One vector of keys for each of `G` runs, and the opponent's actions that move it.
pub struct Side<T> {
    /// A cache line of each run's keys, then the next line of each, and so on.
    pub keys: *mut T,
    pub lines: usize,
    /// The opponent's actions, by rank and then run.
    pub opponent: *mut Action<T>,
    pub rank_mask: usize,
    /// Offsets in a log entry: of this side's slots, and of the opponent's.
    pub own: usize,
    pub opposing: usize,
}

pub const fn entry_step<T: Lane>() -> usize {
    2 * SLOTS * T::SLOT
}

/// Plays `rounds` rounds, appending to the log whose latest entry is at `log`.
///
/// Under alternating play, `waiting` is the side that does not move in the second of these rounds.
///
/// # Safety
/// Each side must have `lines * G` lines of keys and `(rank_mask + 1) * G` actions, each pointing at
/// `lines` lines (twice that if `BONUS` is `SCALED`). The log needs room for `rounds` more entries.
#[inline(always)]
pub unsafe fn play<V: Vector, const G: usize, const BONUS: u8, const LEADERS: bool>(
    sides: &[Side<V::Lane>; 2],
    mut log: *mut V::Lane,
    rounds: usize,
    mut waiting: Option<usize>,
) {
    let (mut first, mut second) = (&sides[0], &sides[1]);
    for _ in 0..rounds {
        // SAFETY: the caller vouches for the sides and for this entry.
        unsafe {
            let next = log.add(entry_step::<V::Lane>());
            update_side::<V, G, BONUS, LEADERS>(first, log, next, 1);
            update_side::<V, G, BONUS, LEADERS>(second, log, next, 1);
            if let (bonus::NONE, Some(side)) = (BONUS, waiting) {
                let own = sides[side].own;
                next.add(own)
                    .copy_from_nonoverlapping(log.add(own), G * V::Lane::SLOT);
                waiting = Some(1 - side);
            }
            log = next;
        }
        // The side that went last goes first, so no update waits on the one just before it.
        (first, second) = (second, first);
    }
}

/// Moves a further vector of keys through rounds already logged, writing its leaders to `out`.
///
/// # Safety
/// As for [`play`]; `out` is a second log.
#[inline(always)]
pub unsafe fn replay<V: Vector, const G: usize>(
    side: &Side<V::Lane>,
    log: *const V::Lane,
    out: *mut V::Lane,
    rounds: usize,
) {
    for offset in (0..rounds).map(|round| round * entry_step::<V::Lane>()) {
        // SAFETY: the caller vouches for the side and for both entries.
        unsafe {
            update_side::<V, G, { bonus::NONE }, false>(side, log.add(offset), out.add(offset), 0)
        };
    }
}

#[inline(always)]
unsafe fn update_side<V: Vector, const G: usize, const BONUS: u8, const LEADERS: bool>(
    side: &Side<V::Lane>,
    previous: *const V::Lane,
    next: *mut V::Lane,
    plays: u64,
) {
    let line = line::<V::Lane>();
    let (side_keys, width) = (side.keys, side.lines * line);
    let mut rows = [std::ptr::null(); G];
    let mut maxima = [V::splat(V::Lane::default()); SLOTS];
    // SAFETY: ranks are masked to the actions, and offsets stay under `lines` lines, for which the
    // callers vouch.
    unsafe {
        for run in 0..G {
            // Volatile, or the compiler extracts lanes with the busy shuffle port.
            let best = previous
                .add(side.opposing + run * V::Lane::SLOT)
                .read_volatile();
            let action = &mut *side
                .opponent
                .add((best.wide() as usize & side.rank_mask) * G + run);
            action.plays += plays;
            rows[run] = action.feedback;
        }
        // Returns the greatest score and key in the line that starts at action `$first`.
        macro_rules! update_line {
            ($run:expr, $first:expr, $keys:expr) => {{
                let mut greatest = (maxima[0], maxima[0]);
                for part in 0..line / V::LANES {
                    let cell = $keys.add($run * line + part * V::LANES);
                    let row = rows[$run].add($first + part * V::LANES);
                    let gain = V::load(row);
                    let bonus = match BONUS {
                        bonus::NONE => None,
                        bonus::FEEDBACK => Some(gain),
                        _ => Some(V::load(row.add(width))),
                    };
                    let (key, score) = update(V::load(cell), gain, bonus);
                    key.store(cell);
                    greatest = match part {
                        0 => (score, key),
                        _ => (greatest.0.max(score), greatest.1.max(key)),
                    };
                }
                greatest
            }};
        }
        for run in 0..G {
            (maxima[run], maxima[G + run]) = update_line!(run, 0, side_keys);
        }
        let mut first = line;
        // A single run takes several lines at a time, or it would wait on the maximum's latency.
        while G == 1 && first + 4 * line <= width {
            // Hidden from the compiler, whose indexed addresses would cost a third more.
            let keys = std::hint::black_box(side_keys.add(first));
            let mut greatest = update_line!(0, first, keys);
            for next in [line, 2 * line, 3 * line] {
                let (score, key) = update_line!(0, first + next, keys.add(next));
                greatest = (greatest.0.max(score), greatest.1.max(key));
            }
            (maxima[0], maxima[1]) = (maxima[0].max(greatest.0), maxima[1].max(greatest.1));
            first += 4 * line;
        }
        while first < width {
            for run in 0..G {
                let (score, key) = update_line!(run, first, side_keys.add(first * G));
                maxima[run] = maxima[run].max(score);
                maxima[G + run] = maxima[G + run].max(key);
            }
            first += line;
        }
        if !LEADERS {
            // The best scores stand in, which is right when there is no bonus.
            for run in 0..G {
                maxima[G + run] = maxima[run];
            }
        }
        V::store_maxima(&maxima[..2 * G], next.add(side.own));
    }
}
