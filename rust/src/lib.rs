//! The compiled core of cstrd.
//!
//! [`outline`] and [`pith`] hold the hot loops of finding the disc. Data then flows from [`edges`] through
//! [`web`], [`connect`] and [`complete`], which [`paper`] runs in turn, and on to [`refine`].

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
pub mod refine;
pub mod simd;
#[cfg(test)]
mod testing;
pub mod web;
