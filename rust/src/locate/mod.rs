//! Kernels for finding the disc: small copies of the photo, and the way its grain runs.
//!
//! A direction is kept as the cosine and sine of twice its angle, so that opposite gradients add up.

pub mod shrink;
pub mod spectrum;
pub mod tensor;
