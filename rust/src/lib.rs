//! The compiled core of cstrd.
//!
//! [`locate`] holds the hot loops of finding the disc, [`paper`] the published method, and [`strip`] the
//! default one. All three stand on [`numeric`].

pub mod locate;
pub mod numeric;
pub mod paper;
#[cfg(feature = "python")]
mod python;
pub mod strip;

#[cfg(test)]
mod testing;
