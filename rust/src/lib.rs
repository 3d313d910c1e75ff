//! The compiled core of cstrd. Data flows from [`edges`] through [`web`], [`connect`] and [`complete`],
//! which [`paper`] runs in turn.

pub mod closed_path;
pub mod complete;
pub mod connect;
pub mod edges;
pub mod grid;
pub mod outline;
pub mod paper;
pub mod pith;
pub mod pool;
#[cfg(feature = "python")]
mod python;
pub mod simd;
#[cfg(test)]
mod testing;
pub mod web;
