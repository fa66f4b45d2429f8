//! `edgewalk tour`: the pipeline, one idea at a time.

mod controls;
mod panel;
mod step;
mod steps;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Instant;

use edgewalk::{Frame, PictureFormat, Result, Scene};
use egui::PointerButton;

pub(crate) use self::panel::TourPanel;
use crate::options::{CpuOptions, size};
use crate::window::{self, Action, App, Event};
use crate::{CommandResult, assets, make_folder};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewalk tour gouraud
  edgewalk tour mipmaps -o mipmaps.png --bare")]
pub(crate) struct Arguments {
    /// The step to begin with, by name or number.
    #[arg(value_parser = step_number)]
    step: Option<usize>,
    /// List the steps.
    #[arg(long, conflicts_with_all = ["step", "output", "bench"])]
    list: bool,
    /// Instead of opening a window, save the step as this PNG file, or without STEP, save every
    /// step in this folder.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Save only the picture, without the panel and the labels.
    #[arg(long, requires = "output")]
    bare: bool,
    /// Instead of opening a window, measure the frame time of the step, or of every step, during a
    /// mouse drag.
    #[arg(long, conflicts_with = "output")]
    bench: bool,
    /// The window's size in pixels.
    #[arg(long, value_name = "WxH", value_parser = size, default_value = "1280x720")]
    size: [u32; 2],
    #[command(flatten)]
    cpu: CpuOptions,
}

/// Loads a built-in scene of `scenes/tour/` by its file stem.
fn scene(name: &str) -> Result<Scene> {
    assets::scene(&format!("tour/{name}"))
}

fn step_number(text: &str) -> Result<usize, String> {
    let steps = steps::all();
    let by_number = text
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=steps.len()).contains(number))
        .map(|number| number - 1);
    by_number.or_else(|| steps.iter().position(|(_, step)| step.name == text)).ok_or_else(|| {
        let names: Vec<_> = steps.iter().map(|(_, step)| step.name).collect();
        format!("expected a number from 1 to {}, or one of: {}", steps.len(), names.join(", "))
    })
}

/// Opens the tour at its first step.
pub(crate) fn open(cpu: &CpuOptions) -> CommandResult {
    show(App::new(TourPanel::at(0), [1280, 720], cpu)?)
}

fn show(app: App<TourPanel>) -> CommandResult {
    let headless_hint = "`edgewalk render FILE -o picture.png` renders without a window, and `edgewalk tour -o FOLDER` saves the tour";
    window::open("edgewalk", app, headless_hint)
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let Arguments { step, output, size, cpu, .. } = arguments;
    let steps = steps::all().into_iter().map(|(_, step)| step).enumerate();
    let mut steps = steps.filter(|(number, _)| step.is_none_or(|step| step == *number));
    let picture = |number: usize| picture(number, *size, arguments.bare, cpu);
    match (output, step) {
        _ if arguments.list => Ok(steps.try_for_each(|(number, step)| {
            crate::output::line(format_args!("{:>2}  {:<16} {}", number + 1, step.name, step.title))
        })?),
        _ if arguments.bench => steps.try_for_each(|(number, step)| {
            let milliseconds = frame_time(App::new(TourPanel::at(number), *size, cpu)?)?;
            Ok(crate::output::line(format_args!(
                "{:<16}{milliseconds:>7.1} ms{:>6.0} frames a second",
                step.name,
                1e3 / milliseconds
            ))?)
        }),
        (Some(file), Some(number)) => Ok(picture(*number)?.save(file)?),
        (Some(folder), None) => {
            if PictureFormat::of(folder).is_ok() {
                return Err(
                    "one file holds one step: name the step, or give a folder for all of them"
                        .into(),
                );
            }
            make_folder(folder)?;
            steps.try_for_each(|(number, step)| {
                Ok(picture(number)?.save(folder.join(format!(
                    "{:02}-{}.png",
                    number + 1,
                    step.name
                )))?)
            })
        }
        (None, _) => show(App::new(TourPanel::at(step.unwrap_or(0)), *size, cpu)?),
    }
}

/// Renders a step with its controls at their initial values.
fn picture(step: usize, size: [u32; 2], is_bare: bool, cpu: &CpuOptions) -> Result<Frame> {
    let mut app = App::new(TourPanel::at(step), size, cpu)?;
    app.update(is_bare.then_some(Event::Key(Action::Panel)).as_slice(), 0.0)?;
    app.run_until_idle(0.0)?;
    Ok(if is_bare { app.viewport().picture() } else { app.screen() }.clone())
}

/// The median time in milliseconds from a mouse move to the fully painted window.
fn frame_time(mut app: App<TourPanel>) -> Result<f64> {
    const FRAMES: usize = 61;
    let [width, height] = app.size().map(|side| side as f32);
    let start = app.run_until_idle(0.0)?;
    // Dragging does nothing if the camera is fixed, so the first slider is moved instead.
    let is_fixed = app.viewport().is_fixed();
    let pointer =
        |frame: usize| Event::Pointer(Some([width * 0.9 - (frame % 30) as f32, height * 0.3]));
    app.update(&[pointer(15), Event::Press(PointerButton::Primary)], start)?;
    let mut times = Vec::new();
    for frame in 0..FRAMES {
        let key = Event::Key(if frame % 2 == 0 { Action::Increase } else { Action::Decrease });
        let began = Instant::now();
        app.update(
            &[if is_fixed { key } else { pointer(frame) }],
            start + (frame + 1) as f64 / 60.0,
        )?;
        times.push(began.elapsed().as_secs_f64() * 1e3);
    }
    times.sort_by(f64::total_cmp);
    Ok(times[FRAMES / 2])
}
