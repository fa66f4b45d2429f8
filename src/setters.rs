//! Builder methods for descriptions that will gain fields.

/// Writes `with_field(self, value) -> Self` for each public field that is listed.
macro_rules! setters {
    ($owner:ty { $($method:ident => $field:ident: $type:ty),* $(,)? }) => {
        impl $owner {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](#structfield.", stringify!($field), ").")]
            #[must_use]
            #[allow(clippy::useless_conversion, reason = "it makes `Some` of an optional field")]
            pub fn $method(mut self, $field: $type) -> Self {
                self.$field = Into::into($field);
                self
            }
        )*}
    };
}
pub(crate) use setters;
