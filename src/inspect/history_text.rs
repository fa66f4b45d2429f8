//! A pixel's history as text.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::history::{Fragment, History};
use super::opengl_history::{BufferWrite, FramebufferHistory, WriteKind};
use super::text::{color, levels, line, numbers, serde_name};
use crate::frame::Msaa;
use crate::pipeline::Fate;
use crate::ray::{Errand, RayPath};
use crate::scene::Finishing;

/// The supersample nearest the centre is described in full, and each other sample in one line.
impl Display for History {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let [x, y] = self.pixel;
        let [red, green, blue] = self.color;
        write!(formatter, "Pixel {x},{y} is {}", levels([red, green, blue, self.alpha]))?;
        if !self.framebuffers.is_empty() {
            return self
                .framebuffers
                .iter()
                .try_for_each(|each| self.write_framebuffer(formatter, each));
        }
        let count = self.samples.len();
        let Some(first) = count.checked_sub(self.msaa.samples() as usize) else { return Ok(()) };
        if self.msaa == Msaa::Off {
            self.write_sample(formatter, first)?;
            self.write_results(formatter, "The other samples:", 0..first)?;
        } else {
            self.write_multisampled(formatter, first)?;
            self.write_results(formatter, "The samples:", first..count)?;
            self.write_results(formatter, "Those of the other supersamples:", 0..first)?;
        }
        for step in &self.steps {
            let name = match step.kind {
                Finishing::Resolve if count == 1 => continue,
                Finishing::Resolve => "Resolved to the mean of the samples",
                Finishing::Layer => "After compositing a layer",
                Finishing::Dither => "After dithering",
            };
            write!(formatter, "\n\n{name}: {}", levels(step.color))?;
        }
        if (1..u8::MAX).contains(&self.alpha) {
            write!(
                formatter,
                "\n\nWith straight alpha, not premultiplied, as files hold it: {red} {green} {blue}"
            )?;
        }
        Ok(())
    }
}

impl History {
    fn fragments_of(&self, sample: usize) -> impl DoubleEndedIterator<Item = &Fragment> {
        self.fragments.iter().filter(move |fragment| fragment.sample == sample)
    }

    fn write_sample(&self, formatter: &mut Formatter, number: usize) -> fmt::Result {
        let sample = &self.samples[number];
        if self.samples.len() > 1 {
            write!(
                formatter,
                "\n\nThe sample nearest its centre, at {}:",
                numbers(&sample.position)
            )?;
        }
        match &sample.ray {
            Some(path) => write!(formatter, "\n\n{path}")?,
            None => write!(formatter, "\n\nCleared to {}", sample.cleared)?,
        }
        self.fragments_of(number).try_for_each(|fragment| write!(formatter, "\n\n{fragment}"))
    }

    /// Writes each triangle once, with its shading and its test result at each sample from `first`
    /// on.
    fn write_multisampled(&self, formatter: &mut Formatter, first: usize) -> fmt::Result {
        let count = self.msaa.samples();
        write!(
            formatter,
            "\n\nWith {count}x MSAA, a triangle is tested at each sample that it covers, and shaded once, at the pixel's centre."
        )?;
        write!(formatter, "\n\nCleared to {}", self.samples[first].cleared)?;
        let samples = first..self.samples.len();
        let triangles = self.by_triangle(samples.clone());
        triangles.iter().try_for_each(|fragments| write_triangle(formatter, fragments, &samples))
    }

    /// Writes the draws and the other writes of a capture's framebuffer, in their order.
    fn write_framebuffer(
        &self,
        formatter: &mut Formatter,
        framebuffer: &FramebufferHistory,
    ) -> fmt::Result {
        let FramebufferHistory { samples, writes, msaa, .. } = framebuffer;
        write!(formatter, "\n\n{framebuffer}")?;
        let mut triangles = self.by_triangle(samples.clone());
        triangles.sort_by_key(|fragments| (fragments[0].object, fragments[0].triangle));
        let mut writes = writes.iter().peekable();
        for fragments in triangles {
            let is_earlier = |write: &&BufferWrite| Some(write.draws_before) <= fragments[0].object;
            while let Some(write) = writes.next_if(is_earlier) {
                write!(formatter, "\n\n{write}")?;
            }
            match msaa {
                Msaa::Off => {
                    fragments.iter().try_for_each(|each| write!(formatter, "\n\n{each}"))?
                }
                _ => write_triangle(formatter, &fragments, samples)?,
            }
        }
        writes.try_for_each(|write| write!(formatter, "\n\n{write}"))?;
        if *msaa == Msaa::Off {
            return Ok(());
        }
        self.write_results(formatter, "The samples, whose mean is its colour:", samples.clone())
    }

    /// The fragments of some samples, grouped by triangle. Each sample's order is kept.
    fn by_triangle(&self, samples: Range<usize>) -> Vec<Vec<&Fragment>> {
        let number = |fragment: &Fragment| (fragment.object, fragment.triangle);
        let mut groups: Vec<Vec<&Fragment>> = Vec::new();
        for sample in samples {
            let mut next = 0;
            for fragment in self.fragments_of(sample) {
                let is_same = |group: &Vec<&Fragment>| {
                    number(group[0]) == number(fragment) && group[0].corners == fragment.corners
                };
                if let Some(offset) = groups[next..].iter().position(is_same) {
                    next += offset;
                } else {
                    // Triangles with no sample in common have no known order, so they are sorted by
                    // index.
                    let object = fragment.object;
                    let is_earlier = |group: &&Vec<&Fragment>| {
                        group[0].object == object && group[0].triangle < fragment.triangle
                    };
                    next += groups[next..].iter().take_while(is_earlier).count();
                    groups.insert(next, Vec::new());
                }
                groups[next].push(fragment);
                next += 1;
            }
        }
        groups
    }

    /// Writes one line per sample, with its position, its final colour and the source of that
    /// colour.
    fn write_results(
        &self,
        formatter: &mut Formatter,
        heading: &str,
        samples: Range<usize>,
    ) -> fmt::Result {
        if !samples.is_empty() {
            write!(formatter, "\n\n{heading}")?;
        }
        for number in samples {
            let sample = &self.samples[number];
            let last = self.fragments_of(number).rfind(|fragment| fragment.fate == Fate::Passed);
            let hit = sample
                .ray
                .as_ref()
                .and_then(|path| path.hit.as_ref())
                .map(|hit| format!("object {}", hit.object));
            let source = last.map(Fragment::name).or(hit).unwrap_or("the background".to_owned());
            write!(
                formatter,
                "\n    at {}: {}, from {source}",
                numbers(&sample.position),
                levels(sample.finished.color)
            )?;
        }
        Ok(())
    }
}

/// Writes one triangle's shading, and its test result at each of the `samples` that it covers.
fn write_triangle(
    formatter: &mut Formatter,
    fragments: &[&Fragment],
    samples: &Range<usize>,
) -> fmt::Result {
    let passed = fragments.iter().filter(|fragment| fragment.fate == Fate::Passed).count();
    let (title, covered, count) = (fragments[0].title(), fragments.len(), samples.len());
    write!(formatter, "\n\n{title}: covers {covered} of {count} samples, and {passed} passed")?;
    let shown =
        fragments.iter().find(|fragment| fragment.shaded.is_some()).unwrap_or(&fragments[0]);
    shown.write_call(formatter)?;
    shown.write_shading(formatter)?;
    shown.write_operations(formatter, Some(shown.sample - samples.start))?;
    for fragment in fragments {
        let verdict = format!("{}, because {}", fragment.fate.describe(), fragment.reason);
        line(formatter, &format!("sample {}", fragment.sample - samples.start), verdict)?;
        if fragment.has_written() {
            line(formatter, "  after", fragment.values_of(fragment.after))?;
        }
    }
    Ok(())
}

/// Its heading.
impl Display for FramebufferHistory {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Self { name, pixel: [x, y], msaa, .. } = self;
        write!(formatter, "In {name}, at {x},{y} from the bottom left")?;
        match msaa.samples() {
            1 => write!(formatter, ":"),
            count => write!(formatter, ", with {count}x MSAA:"),
        }
    }
}

/// Samples that differ each get a line.
impl Display for BufferWrite {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.kind {
            WriteKind::Initial => "Left from before the frame",
            WriteKind::Upload => "Uploaded",
            WriteKind::Clear => "Cleared",
            WriteKind::Blit => "Copied",
        })?;
        self.call.iter().try_for_each(|call| write!(formatter, " by {call}"))?;
        match &self.values[..] {
            [first, rest @ ..] if rest.iter().all(|values| values == first) => {
                write!(formatter, ": {first}")
            }
            all => all.iter().enumerate().try_for_each(|(sample, values)| {
                line(formatter, &format!("sample {sample}"), values)
            }),
        }
    }
}

/// Each ray's own lines, and indented under them, its secondary rays.
impl Display for RayPath {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let name = match self.errand {
            Errand::Primary => "Ray from the camera",
            Errand::Reflection => "Reflected ray",
            Errand::Refraction => "Refracted ray",
            Errand::TotalReflection => "Ray of total internal reflection",
            Errand::Behind => "Ray that passes through",
        };
        write!(
            formatter,
            "{name}, weight {:.3}\n  direction {}",
            self.weight,
            numbers(&self.direction)
        )?;
        let Some(hit) = &self.hit else {
            return write!(formatter, "\n  hits nothing, and gives {}", color(self.color));
        };
        let triangle =
            hit.triangle.map(|number| format!(", triangle {number}")).unwrap_or_default();
        write!(
            formatter,
            "\n  hits the {} of object {}{triangle}",
            serde_name(&hit.side),
            hit.object
        )?;
        write!(formatter, "\n  at {}\n  normal {}", numbers(&hit.position), numbers(&hit.normal))?;
        for (light, visibility) in hit
            .lit
            .iter()
            .enumerate()
            .filter_map(|(light, visibility)| Some((light, (*visibility)?)))
        {
            write!(formatter, "\n  shadow ray to light {light}: visibility {visibility:.3}")?;
        }
        write!(formatter, "\n  local shading {}", color(hit.surface))?;
        for (source, term) in [
            ("the measured BRDF", hit.brdf),
            ("subsurface scattering", hit.subsurface),
            ("emissive surfaces", hit.area_lights),
            ("caustics", hit.caustics),
            ("indirect light", hit.indirect),
        ] {
            term.iter().try_for_each(|term| {
                write!(formatter, "\n    of which {source}: {}", numbers(term))
            })?;
        }
        if let Some(reflectance) = hit.fresnel {
            write!(formatter, "\n  Fresnel reflectance {reflectance:.3}")?;
        }
        for child in &self.children {
            write!(formatter, "\n  {}", child.to_string().replace('\n', "\n  |"))?;
        }
        write!(formatter, "\n  gives {}", color(self.color))
    }
}
