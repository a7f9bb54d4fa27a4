//! Tests of the generator and the shrinker.
