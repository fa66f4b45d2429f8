//! Parses the values of one MTL statement, and reports diagnostics on its line.

use std::path::Path;

use crate::color::Color;
use crate::io::loader::Loader;
use crate::io::text::{Location, number};

/// The statement being applied: its file, its location and the loader to report to.
pub(super) struct StatementContext<'a, 'files> {
    pub(super) loader: &'a mut Loader<'files>,
    pub(super) file: &'a Path,
    pub(super) location: &'a Location,
}

impl StatementContext<'_, '_> {
    fn repair(&mut self, what: &str) {
        self.loader.repair(self.location.diagnostic(self.file, what));
    }

    pub(super) fn warn(&mut self, what: impl std::fmt::Display) {
        self.loader.warn(self.location.diagnostic(self.file, what));
    }

    fn numbers(&mut self, words: &str) -> Result<Vec<f32>, String> {
        let numbers = number::parse_list(words)?;
        if numbers.has_decimal_comma {
            self.repair(number::DECIMAL_COMMAS);
        }
        let values: Vec<_> = numbers.values.iter().map(|&value| value as f32).collect();
        if values.iter().all(|value| value.is_finite()) {
            Ok(values)
        } else {
            Err("its numbers must be finite".to_owned())
        }
    }

    /// Returns the first number, since some exporters repeat a scalar for each channel.
    pub(super) fn number(&mut self, words: &str) -> Result<f32, String> {
        self.numbers(words)?.first().copied().ok_or_else(|| "it needs a number".to_owned())
    }

    pub(super) fn color(&mut self, words: &str) -> Result<Color, String> {
        match self.numbers(words)?[..] {
            [gray] => Ok(Color::gray(gray)),
            [red, green, blue] | [red, green, blue, _] => Ok(Color::new(red, green, blue)),
            _ => Err("a colour needs one number or three".to_owned()),
        }
    }

    /// Parses a reflectance. It cannot be far above 1, so large values are taken to range up to
    /// 255.
    pub(super) fn reflectance(&mut self, words: &str) -> Result<Color, String> {
        let color = self.color(words)?;
        if color.seems_in_levels() {
            self.repair("colours are read as from 0 to 255");
            return Ok((color.rgb() / 255.0).into());
        }
        Ok(color)
    }
}
