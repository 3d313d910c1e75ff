//! Kernels for finding the pith: which way the grain runs, and how well it circles a point.
//!
//! A direction is kept as the cosine and sine of twice its angle, so that opposite gradients add up.

pub mod alignment;
pub mod tensor;
