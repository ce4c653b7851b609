//! What a game is, in exact integers, and the order of its moves.

mod clock;
pub mod dense;

pub use clock::Clock;
