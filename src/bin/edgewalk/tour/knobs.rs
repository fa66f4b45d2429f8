//! A step's controls. A step asks for a value, and by asking declares the control that sets it.

use std::ops::RangeInclusive;

use egui::{RichText, Slider, Ui};

use crate::window::widgets::{menu, row};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Linear,
    Logarithmic,
    Whole,
}

#[derive(Clone, PartialEq)]
enum Control {
    Slider {
        value: f32,
        range: RangeInclusive<f32>,
        scale: Scale,
    },
    /// One menu, or one for each half.
    Menus {
        names: Vec<&'static str>,
        chosen: Vec<usize>,
    },
    Toggle(bool),
    /// It is dragged on the stage, and has no place in the panel.
    Point([f32; 2]),
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Knobs {
    controls: Vec<(&'static str, Control)>,
    /// The half that is being arranged: 0 on the left, 1 on the right.
    pub(super) half: usize,
}

impl Knobs {
    fn control(&mut self, name: &'static str, first: Control) -> &mut Control {
        let place =
            self.controls.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                self.controls.push((name, first));
                self.controls.len() - 1
            });
        &mut self.controls[place].1
    }

    fn number(
        &mut self,
        name: &'static str,
        range: RangeInclusive<f32>,
        first: f32,
        scale: Scale,
    ) -> f32 {
        match self.control(name, Control::Slider { value: first, range, scale }) {
            Control::Slider { value, .. } if scale == Scale::Whole => value.round(),
            Control::Slider { value, .. } => *value,
            _ => first,
        }
    }

    /// A step's first slider is the one that the keys move.
    pub(super) fn slider(
        &mut self,
        name: &'static str,
        range: RangeInclusive<f32>,
        first: f32,
    ) -> f32 {
        self.number(name, range, first, Scale::Linear)
    }

    pub(super) fn logarithmic(
        &mut self,
        name: &'static str,
        range: RangeInclusive<f32>,
        first: f32,
    ) -> f32 {
        self.number(name, range, first, Scale::Logarithmic)
    }

    pub(super) fn count(
        &mut self,
        name: &'static str,
        range: RangeInclusive<u32>,
        first: u32,
    ) -> u32 {
        self.number(name, *range.start() as f32..=*range.end() as f32, first as f32, Scale::Whole)
            as u32
    }

    pub(super) fn toggle(&mut self, name: &'static str, first: bool) -> bool {
        *self.control(name, Control::Toggle(first)) == Control::Toggle(true)
    }

    pub(super) fn point(&mut self, name: &'static str, first: [f32; 2]) -> [f32; 2] {
        match self.control(name, Control::Point(first)) {
            Control::Point(place) => *place,
            _ => first,
        }
    }

    pub(super) fn move_point(&mut self, name: &'static str, place: [f32; 2]) {
        *self.control(name, Control::Point(place)) = Control::Point(place);
    }

    /// At first, the first option.
    pub(super) fn choice<T: Copy>(
        &mut self,
        name: &'static str,
        options: &[(&'static str, T)],
    ) -> T {
        self.menus(name, options, &[0])
    }

    /// Splits the stage. At first, the halves have the options at these places.
    pub(super) fn compare<T: Copy>(
        &mut self,
        options: &[(&'static str, T)],
        first: [usize; 2],
    ) -> T {
        self.menus("", options, &first)
    }

    fn menus<T: Copy>(
        &mut self,
        name: &'static str,
        options: &[(&'static str, T)],
        first: &[usize],
    ) -> T {
        let names = options.iter().map(|(name, _)| *name).collect();
        let half = self.half % first.len();
        match self.control(name, Control::Menus { names, chosen: first.to_vec() }) {
            Control::Menus { chosen, .. } => options[chosen[half]].1,
            _ => options[first[half]].1,
        }
    }

    /// The names of the two halves, if the stage is split.
    pub(super) fn labels(&self) -> Option<[&'static str; 2]> {
        self.controls.iter().find_map(|(_, control)| match control {
            Control::Menus { names, chosen } => {
                <[usize; 2]>::try_from(&chosen[..]).ok().map(|pair| pair.map(|place| names[place]))
            }
            _ => None,
        })
    }

    fn first_slider(&mut self) -> Option<(&mut f32, [f32; 2], Scale)> {
        self.controls.iter_mut().find_map(|(_, control)| match control {
            Control::Slider { value, range, scale } => {
                Some((value, [*range.start(), *range.end()], *scale))
            }
            _ => None,
        })
    }

    /// Moves the first slider by a share of its length. Returns whether it is then at an end.
    pub(super) fn slide(&mut self, share: f32) -> bool {
        let Some((value, [low, high], scale)) = self.first_slider() else { return true };
        let moved = if scale == Scale::Logarithmic {
            *value * libm::powf(high / low, share)
        } else {
            *value + (high - low) * share
        };
        *value = moved.clamp(low, high);
        *value == low || *value == high
    }

    /// Moves the first slider by one notch: -1 or 1.
    pub(super) fn nudge(&mut self, way: f32) {
        match self.first_slider() {
            Some((value, [low, high], Scale::Whole)) => {
                *value = (value.round() + way).clamp(low, high)
            }
            _ => _ = self.slide(way / 40.0),
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().slider_width = 140.0;
        ui.spacing_mut().item_spacing.y = 6.0;
        for (name, control) in &mut self.controls {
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
                Control::Point(_) => {}
            }
        }
    }
}

/// From right to left: the value, and the rail.
fn slider(ui: &mut Ui, value: &mut f32, range: RangeInclusive<f32>, scale: Scale) {
    let decimals = match value.abs() {
        _ if scale == Scale::Whole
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
impl Knobs {
    /// For each control, copies in which it has each of its options, or a value at and between its ends.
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
        };
        let with = |place: usize, control: Control| {
            let mut copy = self.clone();
            copy.controls[place].1 = control;
            copy
        };
        let copies = |(place, (name, control)): (usize, &(&'static str, Control))| {
            (*name, variants(control).into_iter().map(|control| with(place, control)).collect())
        };
        self.controls.iter().enumerate().map(copies).collect()
    }
}
