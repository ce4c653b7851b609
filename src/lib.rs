//! Exact fictitious play on two-player zero-sum games.
//!
//! Data goes one way: payoffs become an integer [`game::Game`], a [`batch::Batch`] spreads its
//! [`run::Run`]s over threads, a kernel plays them in narrow lanes, and a recorder writes
//! [`traces::Traces`]. Everywhere, side 0 is the row player and side 1 the column player.

pub mod batch;
mod board;
pub mod cycle;
pub mod error;
pub mod ftrl;
mod gains;
pub mod game;
mod hints;
mod kernel;
mod numbers;
mod observe;
mod offset;
pub mod pool;
#[cfg(feature = "python")]
mod python;
pub mod random;
mod recorder;
pub mod rules;
pub mod run;
mod schedule;
pub mod simd;
pub mod solver;
pub mod traces;
