//! Kernels for finding the disc: small copies of the photo, the way its grain runs, and how that circles a point.
//!
//! A direction is kept as the cosine and sine of twice its angle, so that opposite gradients add up.

pub mod alignment;
pub mod shrink;
pub mod tensor;
