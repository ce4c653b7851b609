//! From the caller's floats to the integers that the engine plays with.

mod arithmetic;
mod fraction;
mod grid;
mod optimism;
mod resolution;
mod weights;

pub use arithmetic::*;
pub use fraction::Fractions;
pub use grid::{Grid, exact_reading, extremes};
pub use optimism::Optimism;
pub use weights::Weights;
