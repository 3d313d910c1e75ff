//! The compiled core of cstrd.
