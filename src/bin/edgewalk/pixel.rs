//! `edgewalk pixel`.

use std::path::PathBuf;

use edgewalk::app::Subject;
use edgewalk::{Renderer, Sequence};

use crate::errors::CommandResult;
use crate::options::{
    AnimationOptions, CpuOptions, Overrides, is_capture, list, refuse_for_capture,
};
use crate::{inputs, output};

#[derive(clap::Args)]
#[command(after_help = "Example:
  edgewalk pixel scenes/shadows.toml 400,420")]
pub(crate) struct Arguments {
    /// A model, a scene (.toml) or a capture (.capture).
    file: PathBuf,
    /// The column and the row, from 0,0 at the top left.
    #[arg(value_name = "X,Y", value_parser = coordinates, allow_hyphen_values = true)]
    pixel: [u32; 2],
    /// Print JSON, with every sample in full.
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

fn coordinates(text: &str) -> Result<[u32; 2], &'static str> {
    list(text, &[',']).ok_or("expected a column and a row that count from 0, such as 320,240")
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let mut renderer = Renderer::from(arguments.cpu.pipeline()?);
    let (file, Arguments { animation, overrides, .. }) =
        (inputs::single_file(&arguments.file)?, arguments);
    let subject = if is_capture(&file) {
        refuse_for_capture(&file, &[("--frame", arguments.frame > 0)])?;
        Subject::Capture(animation.load_capture(overrides, &file)?)
    } else {
        Subject::Scene(Sequence::new(animation.load(overrides, &file)?)?.frame(arguments.frame)?)
    };
    let history = subject.explain(&mut renderer, arguments.pixel)?;
    Ok(output::stream(|to| match arguments.json {
        true => serde_json::to_writer_pretty(&mut *to, &history)
            .map_err(Into::into)
            .and_then(|()| writeln!(to)),
        false => writeln!(to, "{history}"),
    })?)
}
