//! A step's controls, in immediate mode: asking for a value declares the control that sets it.

use std::mem::discriminant;
use std::ops::RangeInclusive;

use egui::{RichText, Slider, Ui};

use crate::app::window::widgets::{menu, row};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Linear,
    Logarithmic,
    Integer,
}

#[derive(Clone, PartialEq)]
enum Control {
    Slider {
        value: f32,
        range: RangeInclusive<f32>,
        scale: Scale,
    },
    /// One menu, or one for each pane.
    Menus {
        names: Vec<&'static str>,
        chosen: Vec<usize>,
    },
    Toggle(bool),
    /// A point that is dragged in the viewport. It does not appear in the panel.
    Point([f32; 2]),
    /// The labels of panes that the user cannot choose. It does not appear in the panel either.
    Panes(Vec<&'static str>),
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Controls {
    entries: Vec<(&'static str, Control)>,
    /// The pane that is being configured: they count from 0, in reading order.
    pub(super) pane: usize,
}

impl Controls {
    fn control(&mut self, name: &'static str, initial: Control) -> &mut Control {
        let kind = discriminant(&initial);
        let index =
            self.entries.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                self.entries.push((name, initial));
                self.entries.len() - 1
            });
        let control = &mut self.entries[index].1;
        debug_assert!(discriminant(control) == kind, "two controls are named \"{name}\"");
        control
    }

    fn number(
        &mut self,
        name: &'static str,
        range: RangeInclusive<f32>,
        initial: f32,
        scale: Scale,
    ) -> f32 {
        match self.control(name, Control::Slider { value: initial, range, scale }) {
            Control::Slider { value, .. } if scale == Scale::Integer => value.round(),
            Control::Slider { value, .. } => *value,
            _ => initial,
        }
    }

    /// A step's first slider is the one that the keys move.
    pub(super) fn slider(
        &mut self,
        name: &'static str,
        range: RangeInclusive<f32>,
        initial: f32,
    ) -> f32 {
        self.number(name, range, initial, Scale::Linear)
    }

    pub(super) fn logarithmic(
        &mut self,
        name: &'static str,
        range: RangeInclusive<f32>,
        initial: f32,
    ) -> f32 {
        self.number(name, range, initial, Scale::Logarithmic)
    }

    pub(super) fn integer(
        &mut self,
        name: &'static str,
        range: RangeInclusive<u32>,
        initial: u32,
    ) -> u32 {
        self.number(
            name,
            *range.start() as f32..=*range.end() as f32,
            initial as f32,
            Scale::Integer,
        ) as u32
    }

    pub(super) fn toggle(&mut self, name: &'static str, initial: bool) -> bool {
        *self.control(name, Control::Toggle(initial)) == Control::Toggle(true)
    }

    pub(super) fn point(&mut self, name: &'static str, initial: [f32; 2]) -> [f32; 2] {
        match self.control(name, Control::Point(initial)) {
            Control::Point(position) => *position,
            _ => initial,
        }
    }

    pub(super) fn move_point(&mut self, name: &'static str, position: [f32; 2]) {
        *self.control(name, Control::Point(position)) = Control::Point(position);
    }

    /// A menu. The first option is selected initially.
    pub(super) fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        options: &[(&'static str, T)],
    ) -> T {
        self.menus(name, options, &[0])
    }

    /// Splits the viewport into two panes with a menu each. `initial` holds the index of each
    /// pane's initial option.
    pub(super) fn compare<T: Copy>(
        &mut self,
        options: &[(&'static str, T)],
        initial: [usize; 2],
    ) -> T {
        self.menus("", options, &initial)
    }

    /// Splits the viewport into a pane for each option.
    pub(super) fn panes<T: Copy>(&mut self, options: &[(&'static str, T)]) -> T {
        self.control("", Control::Panes(options.iter().map(|(label, _)| *label).collect()));
        options[self.pane].1
    }

    fn menus<T: Copy>(
        &mut self,
        name: &'static str,
        options: &[(&'static str, T)],
        initial: &[usize],
    ) -> T {
        let names = options.iter().map(|(name, _)| *name).collect();
        let pane = self.pane % initial.len();
        match self.control(name, Control::Menus { names, chosen: initial.to_vec() }) {
            Control::Menus { chosen, .. } => options[chosen[pane]].1,
            _ => options[initial[pane]].1,
        }
    }

    /// One for each pane.
    pub(super) fn labels(&self) -> Vec<&'static str> {
        let labels = self.entries.iter().find_map(|(_, control)| match control {
            Control::Menus { names, chosen } if chosen.len() > 1 => {
                Some(chosen.iter().map(|&index| names[index]).collect())
            }
            Control::Panes(labels) => Some(labels.clone()),
            _ => None,
        });
        labels.unwrap_or(vec![""])
    }

    fn first_slider(&mut self) -> Option<(&mut f32, [f32; 2], Scale)> {
        self.entries.iter_mut().find_map(|(_, control)| match control {
            Control::Slider { value, range, scale } => {
                Some((value, [*range.start(), *range.end()], *scale))
            }
            _ => None,
        })
    }

    /// Moves the first slider by a fraction of its range. Returns whether it has reached an end.
    pub(super) fn slide(&mut self, fraction: f32) -> bool {
        let Some((value, [low, high], scale)) = self.first_slider() else { return true };
        let moved = if scale == Scale::Logarithmic {
            *value * libm::powf(high / low, fraction)
        } else {
            *value + (high - low) * fraction
        };
        *value = moved.clamp(low, high);
        *value == low || *value == high
    }

    /// Moves the first slider by one step. `direction` is -1 or 1.
    pub(super) fn nudge(&mut self, direction: f32) {
        match self.first_slider() {
            Some((value, [low, high], Scale::Integer)) => {
                *value = (value.round() + direction).clamp(low, high)
            }
            _ => _ = self.slide(direction / 40.0),
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().slider_width = (ui.available_width() - 196.0).clamp(60.0, 140.0);
        ui.spacing_mut().item_spacing.y = 6.0;
        for (name, control) in &mut self.entries {
            match control {
                Control::Slider { value, range, scale } => {
                    row(ui, name, |ui| slider(ui, value, range.clone(), *scale))
                }
                Control::Menus { names, chosen } => {
                    let titles = if chosen.len() == 2 { ["Left", "Right"] } else { [*name; 2] };
                    for (title, chosen) in titles.into_iter().zip(chosen) {
                        menu(ui, title, chosen, names.iter().enumerate());
                    }
                }
                Control::Toggle(is_on) => _ = ui.checkbox(is_on, *name),
                Control::Point(_) | Control::Panes(_) => {}
            }
        }
    }
}

/// Adds the value and then the slider, because the row is laid out from right to left.
fn slider(ui: &mut Ui, value: &mut f32, range: RangeInclusive<f32>, scale: Scale) {
    let decimals = match value.abs() {
        _ if scale == Scale::Integer
            || (scale == Scale::Linear && range.end() - range.start() >= 25.0) =>
        {
            0
        }
        size if size >= 10.0 => 0,
        size if scale == Scale::Logarithmic && size < 0.1 => 4,
        _ => 2,
    };
    ui.add_sized(
        [52.0, 20.0],
        egui::Label::new(RichText::new(format!("{value:>6.decimals$}")).monospace()),
    );
    let slider = Slider::new(value, range)
        .show_value(false)
        .smart_aim(false)
        .clamping(egui::SliderClamping::Edits);
    ui.add(slider.logarithmic(scale == Scale::Logarithmic));
}

#[cfg(test)]
impl Controls {
    /// For each control, copies of `self` with each of its options, or with its minimum, its
    /// maximum and a value between.
    pub(super) fn extremes(&self) -> Vec<(&'static str, Vec<Self>)> {
        let variants = |control: &Control| match control.clone() {
            Control::Slider { range, scale, .. } => {
                [*range.start(), range.start() * 0.63 + range.end() * 0.37, *range.end()]
                    .map(|value| Control::Slider { value, range: range.clone(), scale })
                    .to_vec()
            }
            Control::Menus { names, chosen } => (0..names.len())
                .map(|option| Control::Menus {
                    names: names.clone(),
                    chosen: vec![option; chosen.len()],
                })
                .collect(),
            Control::Toggle(is_on) => vec![Control::Toggle(!is_on)],
            Control::Point(_) => vec![Control::Point([0.0; 2])],
            Control::Panes(_) => Vec::new(),
        };
        let with = |index: usize, control: Control| {
            let mut copy = self.clone();
            copy.entries[index].1 = control;
            copy
        };
        let copies = |(index, (name, control)): (usize, &(&'static str, Control))| {
            (*name, variants(control).into_iter().map(|control| with(index, control)).collect())
        };
        let all = self.entries.iter().enumerate().map(copies);
        all.filter(|(_, copies): &(_, Vec<_>)| !copies.is_empty()).collect()
    }
}
