//! A floating-point number in JSON, read back with the very bits that were written.
//!
//! serde_json's own parser may be off by one unit in the last place, and JSON has no infinity or NaN.
//! Those are written as strings.

use std::fmt::Display;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

pub(super) struct Number<T>(pub(super) T);

impl<T: Copy + Into<f64> + Display + Serialize> Serialize for Number<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.into().is_finite() {
            self.0.serialize(serializer)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

impl<'de, T: FromStr> Deserialize<'de> for Number<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        text.trim_matches('"').parse().map(Self).map_err(|_| Error::custom("expected a number"))
    }
}

#[test]
fn every_kind_of_float_keeps_its_bits() {
    let singles = [7.038531e-26, -0.0, f32::MIN_POSITIVE / 8.0, f32::NEG_INFINITY, f32::NAN];
    let hashed = (0..100_000).map(|seed| f32::from_bits(crate::random::hash_pair(1, seed)));
    for single in singles.into_iter().chain(hashed.filter(|single| !single.is_nan())) {
        let double = f64::from(single) / 3.0;
        let text = serde_json::to_string(&(Number(single), Number(double))).unwrap();
        let read: (Number<f32>, Number<f64>) = serde_json::from_str(&text).unwrap();
        assert_eq!((read.0.0.to_bits(), read.1.0.to_bits()), (single.to_bits(), double.to_bits()));
    }
}
