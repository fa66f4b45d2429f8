//! `edgewalk selftest`: whether this build, on this CPU, gives the bytes that every other does.

use std::path::PathBuf;
use std::process::ExitCode;

use edgewalk::app::selftest::{self, Case};
use edgewalk::{Frame, Renderer, SimdLevel};

use crate::errors::{CommandResult, make_folder};
use crate::options::CpuOptions;
use crate::output::line_unless_closed;

#[derive(clap::Args)]
#[command(
    after_help = "Without --simd, it tries every level that the CPU has. The exit code is 0 if all the pictures are right, 1 if one is not, and 2 after an error.

Example:
  edgewalk selftest --threads 2 --simd scalar"
)]
pub(crate) struct Arguments {
    /// Save each wrong picture in this folder.
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    cpu: CpuOptions,
}

pub(crate) fn run(arguments: &Arguments) -> CommandResult<ExitCode> {
    let wrong = check(arguments, selftest::cases())?;
    let verdict = if wrong == 0 {
        "every picture has the right bytes".to_owned()
    } else {
        format!("{wrong} pictures are wrong")
    };
    line_unless_closed(format_args!(
        "edgewalk {} on {}: {verdict}",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::ARCH
    ))?;
    Ok(ExitCode::from(u8::from(wrong > 0)))
}

/// Returns how many pictures are wrong.
fn check(
    Arguments { output, cpu }: &Arguments,
    cases: impl Iterator<Item = Case>,
) -> CommandResult<usize> {
    let samples =
        cases.map(|case| Ok((case, case.subject()?))).collect::<CommandResult<Vec<_>>>()?;
    let mut frame = Frame::default();
    let mut all_wrong = 0;
    for level in cpu.simd.map_or_else(SimdLevel::available, |level| vec![level]) {
        let pipeline = cpu.pipeline()?.with_simd(level)?;
        let level = pipeline.simd();
        let threads = pipeline.threads();
        let mut renderer = Renderer::from(pipeline);
        let mut wrong = 0;
        for (Case { name, digest: expected }, subject) in &samples {
            let digest = selftest::digest(&mut renderer, subject, &mut frame)?;
            if digest != *expected {
                wrong += 1;
                line_unless_closed(format_args!(
                    "{level}: {name} is {digest}, and should be {expected}"
                ))?;
                if let Some(folder) = output {
                    make_folder(folder)?;
                    frame.save(folder.join(format!("{name}-{level}.png")))?;
                }
            }
        }
        line_unless_closed(format_args!(
            "{level}, {threads} threads: {} of {} pictures are right",
            samples.len() - wrong,
            samples.len()
        ))?;
        all_wrong += wrong;
    }
    Ok(all_wrong)
}

#[test]
fn a_wrong_picture_is_counted_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = Arguments { output: Some(folder.path().into()), cpu: CpuOptions::default() };
    let wrong = Case { name: "shapes", digest: "0123456789abcdef" };
    assert_eq!(check(&arguments, [wrong].into_iter()).unwrap(), SimdLevel::available().len());
    assert!(folder.path().join("shapes-scalar.png").is_file());
}
