//! Kernels for finding the disc in a photo. The curve itself comes from [`crate::closed_path`].

pub mod shrink;
