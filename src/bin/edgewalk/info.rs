//! `edgewalk info`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use edgewalk::app::{InputKind, REPLAY_DIFFERS};
use edgewalk::{Renderer, Scene, Sequence, Transform};
use serde::Serialize;

use crate::errors::CommandResult;
use crate::options::{AnimationOptions, CpuOptions, Overrides, is_capture, refuse_for_capture};
use crate::{inputs, loading, output};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk info models/vase.obj")]
pub(crate) struct Arguments {
    /// A model, a scene (.toml), a capture (.capture), or a folder of them.
    file: PathBuf,
    /// Print JSON, with the camera that `render` would use under the same flags.
    #[arg(long)]
    json: bool,
    /// The frame of an animation, counted from 0.
    #[arg(long, value_name = "N", default_value_t = 0)]
    frame: u32,
    #[command(flatten)]
    animation: AnimationOptions,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    cpu: CpuOptions,
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let files = inputs::expanded(std::slice::from_ref(&arguments.file))?;
    inputs::for_each(&files, |file| describe(arguments, file), |error| error.is::<std::io::Error>())
}

fn describe(arguments: &Arguments, file: &Path) -> CommandResult {
    if is_capture(file) {
        refuse_for_capture(file, &[("--frame", arguments.frame > 0)])?;
        let capture = arguments.animation.load_capture(&arguments.overrides, file)?;
        let summary = Renderer::from(arguments.cpu.pipeline()?).summarize_capture(&capture)?;
        print(arguments, file, &summary)?;
        let warning = (!summary.is_exact && !capture.is_modified())
            .then(|| format!("{}: {REPLAY_DIFFERS}", file.display()));
        return Ok(arguments.overrides.strictness.report_warnings(warning.as_slice())?);
    }
    let mut scene = arguments.overrides.apply(loading::load(file)?, InputKind::of(file))?;
    arguments.animation.apply(&mut scene, &arguments.overrides, file);
    let chosen_frame = |scene: Scene| Sequence::new(scene)?.frame(arguments.frame);
    let drawn = chosen_frame(scene.clone());
    let camera = drawn.as_ref().ok().and_then(|drawn| drawn.calibration().ok());
    if arguments.frame > 0 {
        scene = drawn?;
    } else if let Err(error) = drawn
        // The flags are at fault. A file that fails without them too is still worth describing.
        && loading::load(file).and_then(chosen_frame).is_ok()
    {
        return Err(error.into());
    }
    if InputKind::of(file) == InputKind::BareModel {
        // Leave out the default lights and transform, which are not part of the file.
        scene.lighting.lights.clear();
        scene.objects.iter_mut().for_each(|model| model.transform = Transform::default());
    }
    let mut summary = scene.summary();
    summary.camera = camera;
    print(arguments, file, &summary)?;
    Ok(arguments.overrides.strictness.report_warnings(&scene.warnings)?)
}

fn print(
    arguments: &Arguments,
    file: &Path,
    summary: &(impl Display + Serialize),
) -> CommandResult {
    let name = file.to_string_lossy();
    output::line(match (arguments.json, arguments.file.is_dir()) {
        (true, false) => serde_json::to_string_pretty(summary)?,
        (true, true) => {
            let mut object = serde_json::to_value(summary)?;
            object["file"] = name.into();
            object.to_string()
        }
        (false, false) => summary.to_string(),
        (false, true) => format!("file       {}\n{summary}\n", name.escape_debug()),
    })?;
    Ok(())
}
