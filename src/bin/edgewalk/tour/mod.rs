//! `edgewalk tour`: the pipeline, one idea at a time.

mod guide;
mod knobs;
mod step;
mod steps;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Instant;

use edgewalk::{Frame, PictureFormat, Result, Scene};
use egui::PointerButton;

pub(crate) use self::guide::Guide;
use crate::options::{Machine, size};
use crate::window::{self, Action, App, Event};
use crate::{Outcome, assets, make_folder};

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
    /// Open no window: save the step as this PNG file, or without a step, all of them in this folder.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Save only the picture, without the panel and the labels.
    #[arg(long, requires = "output")]
    bare: bool,
    /// Open no window: time the frames of the step, or of all, while the mouse drags.
    #[arg(long, conflicts_with = "output")]
    bench: bool,
    /// The window's size in pixels.
    #[arg(long, value_name = "WxH", value_parser = size, default_value = "1280x720")]
    size: [u32; 2],
    #[command(flatten)]
    machine: Machine,
}

/// A file of `scenes/tour/`, without its ending.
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

/// The tour from its start.
pub(crate) fn open(machine: &Machine) -> Outcome {
    show(App::new(Guide::at(0), [1280, 720], machine)?)
}

fn show(app: App<Guide>) -> Outcome {
    let instead = "`edgewalk render FILE -o picture.png` draws without one, and `edgewalk tour -o FOLDER` saves the tour";
    window::open("edgewalk", app, instead)
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let Arguments { step, output, size, machine, .. } = arguments;
    let steps = steps::all().into_iter().map(|(_, step)| step).enumerate();
    let mut steps = steps.filter(|(number, _)| step.is_none_or(|step| step == *number));
    let picture = |number: usize| picture(number, *size, arguments.bare, machine);
    match (output, step) {
        _ if arguments.list => Ok(steps.try_for_each(|(number, step)| {
            crate::output::line(format_args!("{:>2}  {:<16} {}", number + 1, step.name, step.title))
        })?),
        _ if arguments.bench => steps.try_for_each(|(number, step)| {
            let milliseconds = frame_time(App::new(Guide::at(number), *size, machine)?)?;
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
        (None, _) => show(App::new(Guide::at(step.unwrap_or(0)), *size, machine)?),
    }
}

/// A step as the window first shows it.
fn picture(step: usize, size: [u32; 2], is_bare: bool, machine: &Machine) -> Result<Frame> {
    let mut app = App::new(Guide::at(step), size, machine)?;
    app.update(is_bare.then_some(Event::Key(Action::Panel)).as_slice(), 0.0)?;
    app.settle(0.0)?;
    Ok(if is_bare { app.stage().picture() } else { app.screen() }.clone())
}

/// The median milliseconds from a move of the mouse to the finished window, panel and all.
fn frame_time(mut app: App<Guide>) -> Result<f64> {
    const FRAMES: usize = 61;
    let [width, height] = app.size().map(|side| side as f32);
    let start = app.settle(0.0)?;
    // Where the camera is fixed, the drag does nothing; so the first slider moves instead.
    let is_fixed = app.stage().is_fixed();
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
