//! A pixel's history as text.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::history::{Fragment, History, Lookup, Shaded};
use crate::error::printable;
use crate::frame::Msaa;
use crate::pipeline::{Contents, Fate, Map, Shading, ShadowTest, Side};
use crate::ray::{Errand, RayPath};
use crate::scene::Finishing;

const FACES: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];

fn numbers<T: Display>(values: &[T]) -> String {
    let texts: Vec<_> =
        values.iter().map(|value| format!("{value:.3}").replace("-0.000", "0.000")).collect();
    texts.join(" ")
}

/// Alpha is left out if it is opaque.
fn levels([red, green, blue, alpha]: [u8; 4]) -> String {
    if alpha == u8::MAX {
        format!("{red} {green} {blue}")
    } else {
        format!("{red} {green} {blue}, alpha {alpha}")
    }
}

fn color(color: [f32; 4]) -> String {
    let rgb = numbers(&color[..3]);
    if color[3] == 1.0 { rgb } else { format!("{rgb}, alpha {:.3}", color[3]) }
}

fn on_face(face: Option<u32>) -> String {
    face.and_then(|face| FACES.get(face as usize))
        .map(|name| format!(" of face {name}"))
        .unwrap_or_default()
}

/// One indented line, with its name in a column.
fn line(formatter: &mut Formatter, name: &str, text: impl Display) -> fmt::Result {
    write!(formatter, "\n    {name:<14}{text}")
}

/// The supersample nearest the centre is described in full, and each other sample in one line.
impl Display for History {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let [x, y] = self.pixel;
        let [red, green, blue] = self.color;
        write!(formatter, "Pixel {x},{y} is {}", levels([red, green, blue, self.alpha]))?;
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
        for fragments in self.by_triangle(first) {
            let passed = fragments.iter().filter(|fragment| fragment.fate == Fate::Passed).count();
            let covered = fragments.len();
            write!(
                formatter,
                "\n\n{}: covers {covered} of {count} samples, and {passed} passed",
                fragments[0].title()
            )?;
            let shaded = fragments.iter().find(|fragment| fragment.shaded.is_some());
            shaded.map_or(Ok(()), |fragment| fragment.write_shading(formatter))?;
            for fragment in fragments {
                let verdict = format!("{}, because {}", fragment.fate.describe(), fragment.reason);
                line(formatter, &format!("sample {}", fragment.sample - first), verdict)?;
                if fragment.has_written() {
                    line(formatter, "  after", fragment.after)?;
                }
            }
        }
        Ok(())
    }

    /// The fragments of the samples from `first` on, grouped by triangle. Each sample's order is kept.
    fn by_triangle(&self, first: usize) -> Vec<Vec<&Fragment>> {
        let number = |fragment: &Fragment| (fragment.object, fragment.triangle);
        let mut groups: Vec<Vec<&Fragment>> = Vec::new();
        for sample in first..self.samples.len() {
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
        for child in &self.children {
            write!(formatter, "\n  {}", child.to_string().replace('\n', "\n  |"))?;
        }
        write!(formatter, "\n  gives {}", color(self.color))
    }
}

impl Display for Contents {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}; depth {}", levels(self.color), self.depth)?;
        self.stencil.map_or(Ok(()), |stencil| write!(formatter, "; stencil {stencil}"))
    }
}

impl Fragment {
    fn name(&self) -> String {
        self.object.map_or("the sky".to_owned(), |object| {
            format!("object {object}, triangle {}", self.triangle)
        })
    }

    fn title(&self) -> String {
        let name = self.name();
        name[..1].to_uppercase() + &name[1..]
    }

    fn has_written(&self) -> bool {
        self.fate == Fate::Passed || self.before != self.after
    }

    fn write_shading(&self, formatter: &mut Formatter) -> fmt::Result {
        let Some(shaded) = &self.shaded else { return Ok(()) };
        if self.object.is_some() {
            let vertices = self.corners.map(|[x, y]| format!("{x:.1},{y:.1}")).join("  ");
            line(
                formatter,
                "vertices",
                vertices + if self.side == Side::Back { ", back face" } else { "" },
            )?;
            shaded.write_surface(formatter, self.distance.unwrap_or_default())?;
        }
        shaded.write_units(formatter)
    }
}

impl Fate {
    fn describe(self) -> &'static str {
        match self {
            Self::Culled => "culled",
            Self::Clipped => "clipped",
            Self::Scissor => "failed the scissor test",
            Self::Alpha => "failed the alpha test",
            Self::AlphaToCoverage => "removed by alpha to coverage",
            Self::Stencil => "failed the stencil test",
            Self::Depth => "failed the depth test",
            Self::Passed => "passed",
        }
    }
}

/// The first line gives the test result, and the others the details.
impl Display for Fragment {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.title(), self.fate.describe())?;
        line(formatter, "because", &self.reason)?;
        self.write_shading(formatter)?;
        if self.has_written() {
            line(formatter, "before", self.before)?;
            line(formatter, "after", self.after)?;
        }
        Ok(())
    }
}

impl Shaded {
    fn write_surface(&self, formatter: &mut Formatter, distance: f32) -> fmt::Result {
        line(formatter, "barycentrics", numbers(&self.barycentrics))?;
        line(formatter, "position", numbers(&self.position))?;
        line(formatter, "eye depth", format!("{distance:.3}"))?;
        line(formatter, "normal", numbers(&self.normal))?;
        line(formatter, "texcoord", numbers(&self.texcoord))?;
        self.vertex_color.map_or(Ok(()), |color| line(formatter, "vertex colour", numbers(&color)))
    }

    /// A unit that did nothing is left out.
    fn write_units(&self, formatter: &mut Formatter) -> fmt::Result {
        let write_maps = |formatter: &mut Formatter, maps: &[Map]| {
            self.lookups
                .iter()
                .filter(|lookup| maps.contains(&lookup.map))
                .try_for_each(|lookup| lookup.write(formatter))
        };
        let write_change = |formatter: &mut Formatter, name, before, after| {
            if before == after { Ok(()) } else { line(formatter, name, color(after)) }
        };
        let colors = self.colors;
        write_maps(formatter, &[Map::Normal, Map::Height])?;
        self.bumped_normal
            .map_or(Ok(()), |normal| line(formatter, "bumped normal", numbers(&normal)))?;
        write_maps(formatter, &[Map::Occlusion])?;
        self.write_lighting(formatter)?;
        write_maps(formatter, &[Map::Texture, Map::SecondTexture, Map::Opacity])?;
        write_change(formatter, "= textured", colors.lit, colors.textured)?;
        write_maps(formatter, &[Map::Specular])?;
        write_change(formatter, "= highlighted", colors.textured, colors.highlighted)?;
        write_maps(formatter, &[Map::Reflection, Map::Refraction, Map::Emission])?;
        write_change(formatter, "= reflected", colors.highlighted, colors.reflected)?;
        if let Some(factor) = self.fog {
            line(formatter, "fog", format!("factor {factor:.3}"))?;
        }
        write_change(formatter, "= fogged", colors.reflected, colors.fogged)
    }

    fn write_lighting(&self, formatter: &mut Formatter) -> fmt::Result {
        if self.shading == Shading::Unlit {
            return line(formatter, "= unlit", color(self.colors.lit));
        }
        if self.emission != [0.0; 3] {
            line(formatter, "emission", numbers(&self.emission))?;
        }
        line(formatter, "ambient", numbers(&self.ambient))?;
        for (number, light) in self.lights.iter().enumerate() {
            line(
                formatter,
                &format!("light {number}"),
                format!("diffuse  {} ({})", numbers(&light.diffuse), serde_name(&light.kind)),
            )?;
            if light.specular != [0.0; 3] {
                line(formatter, "", format!("specular {}", numbers(&light.specular)))?;
            }
            if let Some(ShadowTest { face, texel: [x, y], depth, stored, comparisons, lit }) =
                light.shadow
            {
                let side = comparisons.isqrt();
                let filter = if side > 1 {
                    format!("PCF over {side}x{side} texels")
                } else {
                    "one comparison".to_owned()
                };
                line(formatter, "  shadow", format!("visibility {lit:.3}, by {filter}"))?;
                let relation = if depth <= stored { "<=" } else { ">" };
                line(
                    formatter,
                    "",
                    format!(
                        "depth {depth:.5} {relation} {stored:.5} in texel {x},{y}{}",
                        on_face(face)
                    ),
                )?;
            }
        }
        line(
            formatter,
            "= lit",
            format!("{} ({})", color(self.colors.lit), serde_name(&self.shading)),
        )
    }
}

impl Lookup {
    fn write(&self, formatter: &mut Formatter) -> fmt::Result {
        let name = match self.map {
            Map::Texture | Map::Reflection | Map::Refraction => serde_name(&self.map),
            Map::SecondTexture => "2nd texture".to_owned(),
            other => serde_name(&other) + " map",
        };
        let file = self.file.as_ref().and_then(|file| file.file_name());
        let file = file.map(|name| printable(&name.to_string_lossy()) + ", ").unwrap_or_default();
        let level = self.level.map(|level| format!(", LOD {level:.2}")).unwrap_or_default();
        line(formatter, &name, format!("{file}{}{level}", serde_name(&self.filter)))?;
        line(formatter, "  coordinates", numbers(&self.coordinates))?;
        for texel in &self.texels {
            let place =
                format!("{},{}{} in level {}", texel.x, texel.y, on_face(texel.face), texel.level);
            line(
                formatter,
                &format!("  {:.3} x", texel.weight),
                format!("{:<12} {place}", levels(texel.color)),
            )?;
        }
        line(formatter, "  filtered", color(self.color))
    }
}

/// An enum's value as scene files spell it.
pub(super) fn serde_name(value: &impl serde::Serialize) -> String {
    serde_json::to_value(value)
        .ok()
        .and_then(|value| value.as_str().map(str::to_owned))
        .unwrap_or_default()
}
