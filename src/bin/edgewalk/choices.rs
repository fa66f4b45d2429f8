//! The library's enums as the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use edgewalk::app::variants::{named, names};
use serde::de::DeserializeOwned;

pub(crate) fn of<T: DeserializeOwned + Clone + Send + Sync + 'static>()
-> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names::<T>()).try_map(|name| named(&name.to_lowercase()))
}
