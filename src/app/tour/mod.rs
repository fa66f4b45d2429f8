//! The tour: the pipeline, one idea at a time.

mod controls;
mod diagram;
mod handle;
mod panel;
mod step;
mod steps;
#[cfg(test)]
mod tests;

use self::panel::TourPanel;
use super::window::{Action, App, Content, Event, Platform};
use crate::{Frame, Pipeline, Result};
pub use step::Step;

/// Other names that steps answer to.
const ALIASES: [(&str, &str); 1] = [("radiosity", "color-bleeding")];

pub fn steps() -> impl Iterator<Item = &'static Step> {
    steps::all().into_iter().map(|(_, step)| step)
}

/// The index of a step, from its name or from its number, which counts from 1.
pub fn step_number(text: &str) -> Result<usize, String> {
    let names: Vec<_> = steps().map(|step| step.name).collect();
    let name = ALIASES.iter().find(|(alias, _)| *alias == text).map_or(text, |&(_, name)| name);
    let number = text.parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
    number.map(|number| number - 1).or(names.iter().position(|&known| known == name)).ok_or_else(
        || format!("expected a number from 1 to {}, or one of: {}", names.len(), names.join(", ")),
    )
}

/// The tour, beginning at the step of this index.
pub fn at(step: usize) -> Content {
    Content(Box::new(TourPanel::at(step)))
}

/// How much of the window a picture shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Framing {
    Window,
    /// Without the panel and the labels.
    Bare,
}

/// Renders a step with its controls at their initial values.
pub fn picture(
    step: usize,
    size: [u32; 2],
    framing: Framing,
    pipeline: impl Fn() -> Result<Pipeline>,
) -> Result<Frame> {
    let is_bare = framing == Framing::Bare;
    let mut app = App::new(at(step), size, Platform::Desktop, pipeline)?;
    app.update(is_bare.then_some(Event::Key(Action::Panel)).as_slice(), 0.0)?;
    app.run_until_idle(0.0)?;
    Ok(if is_bare { app.viewport().picture() } else { app.screen() }.clone())
}
