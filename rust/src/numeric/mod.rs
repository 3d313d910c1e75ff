//! Grids, filters, best paths, vector instructions and threads. Nothing here knows about wood.

pub mod closed_path;
pub mod crossings;
pub mod filters;
pub mod gaussian;
pub mod grid;
pub mod lanczos;
pub mod pool;
pub mod simd;
pub mod spans;
