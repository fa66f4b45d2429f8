//! `edgewalk tour`: the pipeline, one idea at a time.

use std::path::PathBuf;
use std::time::Instant;

use edgewalk::app::tour::{self, Framing, step_number};
use edgewalk::app::window::{Action, App, Event, PointerButton};
use edgewalk::{PictureFormat, Result};

use super::{display, new_app};
use crate::errors::{CommandResult, make_folder};
use crate::options::{CpuOptions, size};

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

/// Opens the tour at its first step.
pub(crate) fn open(cpu: &CpuOptions) -> CommandResult {
    show(new_app(tour::at(0), [1280, 720], cpu)?)
}

fn show(app: App) -> CommandResult {
    let headless_hint = "`edgewalk render FILE -o picture.png` renders without a window, and `edgewalk tour -o FOLDER` saves the tour";
    display::open("edgewalk", app, headless_hint)
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let Arguments { step, output, size, cpu, .. } = arguments;
    let steps = tour::steps().enumerate();
    let mut steps = steps.filter(|(number, _)| step.is_none_or(|step| step == *number));
    let framing = if arguments.bare { Framing::Bare } else { Framing::Window };
    let picture = |number: usize| tour::picture(number, *size, framing, || cpu.pipeline());
    match (output, step) {
        _ if arguments.list => Ok(steps.try_for_each(|(number, step)| {
            crate::output::line(format_args!("{:>2}  {:<16} {}", number + 1, step.name, step.title))
        })?),
        _ if arguments.bench => steps.try_for_each(|(number, step)| {
            let (milliseconds, pixel_size) = frame_time(new_app(tour::at(number), *size, cpu)?)?;
            let resolution = if pixel_size > 1 {
                format!(", at 1/{pixel_size} resolution")
            } else {
                String::new()
            };
            Ok(crate::output::line(format_args!(
                "{:<16}{milliseconds:>7.1} ms{:>6.0} frames a second{resolution}",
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
        (None, _) => show(new_app(tour::at(step.unwrap_or(0)), *size, cpu)?),
    }
}

/// The median time in milliseconds from a mouse move to the fully painted window, and the side of
/// the last draft's pixels.
fn frame_time(mut app: App) -> Result<(f64, u32)> {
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
    Ok((times[FRAMES / 2], app.viewport().draft_pixel_size()))
}
