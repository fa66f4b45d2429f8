//! The self-test, one picture for each call, so that the page can show its progress.

use edgewalk::app::selftest::{cases, digest};
use edgewalk::{Error, Frame, Pipeline, Renderer, Result, SimdLevel};

use crate::protocol::Outcome;

pub(crate) fn run(index: usize) -> Result<Outcome> {
    let levels = SimdLevel::available().into_iter();
    let all = Vec::from_iter(levels.flat_map(|level| cases().map(move |case| (level, case))));
    let missing = || Error::Invalid(format!("the self-test has no picture {index}"));
    let &(level, case) = all.get(index).ok_or_else(missing)?;
    let mut renderer = Renderer::from(Pipeline::new().with_threads(1)?.with_simd(level)?);
    let found = digest(&mut renderer, &case.subject()?, &mut Frame::default())?;
    Ok(Outcome {
        count: all.len(),
        scene: case.name,
        level: level.to_string(),
        expected: case.digest,
        found,
    })
}
