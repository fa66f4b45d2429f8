//! `edgewalk render`: renders the frames of each input file to pictures, movies or a stream.

mod arguments;
mod job;
mod output_registry;
mod path_template;
mod range;
mod sequence_renderer;

pub(crate) use self::arguments::Arguments;
use self::job::Job;
use crate::errors::CommandResult;
use crate::inputs;

pub(crate) fn run(arguments: &Arguments) -> CommandResult {
    let files = inputs::expanded(&arguments.files)?;
    let mut job = Job::new(arguments, &files)?;
    let can_continue_after_error = job.can_continue_after_error();
    inputs::for_each(&files, |file| job.render(file), |_| !can_continue_after_error)
}
