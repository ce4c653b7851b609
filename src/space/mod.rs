//! What a game is, in exact integers.

pub mod dense;
