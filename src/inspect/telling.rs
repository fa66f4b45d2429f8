//! A pixel's history in words.

use std::fmt::{self, Display, Formatter};

use super::{Fragment, History, Lookup, Shaded};
use crate::error::printable;
use crate::pipeline::{Contents, Fate, Map, Shading, ShadowTest, Side};
use crate::ray::{Errand, RayPath};
use crate::scene::Finishing;

const FACES: [&str; 6] = ["+x", "-x", "+y", "-y", "+z", "-z"];

fn numbers<T: Display>(values: &[T]) -> String {
    let texts: Vec<_> =
        values.iter().map(|value| format!("{value:.3}").replace("-0.000", "0.000")).collect();
    texts.join(" ")
}

/// Alpha is told only if it is not full.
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

/// The sample nearest the centre is told in full, and each other in a line.
impl Display for History {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let ([x, y], [red, green, blue]) = (self.pixel, self.color);
        write!(formatter, "Pixel {x},{y} is {}", levels([red, green, blue, self.alpha]))?;
        let Some((nearest, others)) = self.samples.split_last() else { return Ok(()) };
        let fragments_of =
            |sample: usize| self.fragments.iter().filter(move |fragment| fragment.sample == sample);
        if !others.is_empty() {
            write!(
                formatter,
                "\n\nThe sample nearest its centre, at {}:",
                numbers(&nearest.position)
            )?;
        }
        match &nearest.ray {
            Some(path) => write!(formatter, "\n\n{path}")?,
            None => write!(formatter, "\n\nCleared to {}", nearest.cleared)?,
        }
        for fragment in fragments_of(others.len()) {
            write!(formatter, "\n\n{fragment}")?;
        }
        if !others.is_empty() {
            formatter.write_str("\n\nThe other samples:")?;
        }
        for (number, sample) in others.iter().enumerate() {
            let last = fragments_of(number).rfind(|fragment| fragment.fate == Fate::Passed);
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
        for step in &self.steps {
            let name = match step.kind {
                Finishing::Resolve if others.is_empty() => continue,
                Finishing::Resolve => "The mean of the samples",
                Finishing::Layer => "After a layer",
                Finishing::Dither => "After dither",
            };
            write!(formatter, "\n\n{name}: {}", levels(step.color))?;
        }
        if (1..u8::MAX).contains(&self.alpha) {
            write!(formatter, "\n\nDivided by its alpha, as files hold it: {red} {green} {blue}")?;
        }
        Ok(())
    }
}

/// Each ray's own lines, and under them, further in, the rays that it sent on.
impl Display for RayPath {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let name = match self.errand {
            Errand::Primary => "Ray from the camera",
            Errand::Reflection => "Reflected ray",
            Errand::Refraction => "Refracted ray",
            Errand::TotalReflection => "Totally reflected ray",
            Errand::Behind => "Ray that goes on",
        };
        write!(
            formatter,
            "{name}, weight {:.3}\n  along {}",
            self.weight,
            numbers(&self.direction)
        )?;
        let Some(hit) = &self.hit else {
            return write!(formatter, "\n  hits nothing, and gives {}", color(self.color));
        };
        let triangle =
            hit.triangle.map(|number| format!(", triangle {number}")).unwrap_or_default();
        write!(formatter, "\n  hits the {} of object {}{triangle}", words(&hit.side), hit.object)?;
        write!(formatter, "\n  at {}\n  normal {}", numbers(&hit.position), numbers(&hit.normal))?;
        for (light, share) in
            hit.lit.iter().enumerate().filter_map(|(light, share)| Some((light, (*share)?)))
        {
            write!(formatter, "\n  shadow ray to light {light}: {share:.3} arrives")?;
        }
        write!(formatter, "\n  own colour {}", color(hit.surface))?;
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
}

/// The first line tells its fate, and the others the details.
impl Display for Fragment {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let fate = match self.fate {
            Fate::Culled => "culled",
            Fate::Clipped => "clipped",
            Fate::Scissor => "failed the scissor test",
            Fate::Alpha => "failed the alpha test",
            Fate::Stencil => "failed the stencil test",
            Fate::Depth => "failed the depth test",
            Fate::Passed => "passed",
        };
        let name = self.name();
        write!(formatter, "{}{}: {fate}", name[..1].to_uppercase(), &name[1..])?;
        line(formatter, "because", &self.reason)?;
        if let Some(shaded) = &self.shaded {
            if self.object.is_some() {
                let corners = self.corners.map(|[x, y]| format!("{x:.1},{y:.1}")).join("  ");
                line(
                    formatter,
                    "corners",
                    corners + if self.side == Side::Back { ", from the back" } else { "" },
                )?;
                shaded.tell_surface(formatter, self.distance.unwrap_or_default())?;
            }
            shaded.tell_units(formatter)?;
        }
        if self.fate == Fate::Passed || self.before != self.after {
            line(formatter, "before", self.before)?;
            line(formatter, "after", self.after)?;
        }
        Ok(())
    }
}

impl Shaded {
    fn tell_surface(&self, formatter: &mut Formatter, distance: f32) -> fmt::Result {
        line(formatter, "barycentrics", numbers(&self.barycentrics))?;
        line(formatter, "position", format!("{}, {distance:.3} deep", numbers(&self.position)))?;
        line(formatter, "normal", numbers(&self.normal))?;
        line(formatter, "s, t", numbers(&self.texcoord))?;
        self.vertex_color.map_or(Ok(()), |color| line(formatter, "vertex colour", numbers(&color)))
    }

    /// A unit that did nothing is left out.
    fn tell_units(&self, formatter: &mut Formatter) -> fmt::Result {
        let tell_maps = |formatter: &mut Formatter, maps: &[Map]| {
            self.lookups
                .iter()
                .filter(|lookup| maps.contains(&lookup.map))
                .try_for_each(|lookup| lookup.tell(formatter))
        };
        let tell_change = |formatter: &mut Formatter, name, before, after| {
            if before == after { Ok(()) } else { line(formatter, name, color(after)) }
        };
        let colors = self.colors;
        tell_maps(formatter, &[Map::Normal, Map::Height])?;
        self.bumped_normal
            .map_or(Ok(()), |normal| line(formatter, "bumped normal", numbers(&normal)))?;
        tell_maps(formatter, &[Map::Occlusion])?;
        self.tell_lighting(formatter)?;
        tell_maps(formatter, &[Map::Texture, Map::SecondTexture, Map::Opacity])?;
        tell_change(formatter, "= textured", colors.lit, colors.textured)?;
        tell_maps(formatter, &[Map::Specular])?;
        tell_change(formatter, "= highlighted", colors.textured, colors.highlighted)?;
        tell_maps(formatter, &[Map::Reflection, Map::Refraction, Map::Emission])?;
        tell_change(formatter, "= reflected", colors.highlighted, colors.reflected)?;
        if let Some(clear) = self.fog {
            line(formatter, "fog", format!("leaves {clear:.3} of the colour"))?;
        }
        tell_change(formatter, "= fogged", colors.reflected, colors.fogged)
    }

    fn tell_lighting(&self, formatter: &mut Formatter) -> fmt::Result {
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
                format!("diffuse  {} ({})", numbers(&light.diffuse), words(&light.kind)),
            )?;
            if light.specular != [0.0; 3] {
                line(formatter, "", format!("specular {}", numbers(&light.specular)))?;
            }
            if let Some(ShadowTest { face, texel: [x, y], depth, stored, comparisons, lit }) =
                light.shadow
            {
                line(formatter, "  shadow", format!("{lit:.3} gets past {comparisons} texels"))?;
                let relation = if depth <= stored { "<=" } else { ">" };
                line(
                    formatter,
                    "",
                    format!("{depth:.5} {relation} {stored:.5} at {x},{y}{}", on_face(face)),
                )?;
            }
        }
        line(formatter, "= lit", format!("{} ({})", color(self.colors.lit), words(&self.shading)))
    }
}

impl Lookup {
    fn tell(&self, formatter: &mut Formatter) -> fmt::Result {
        let name = match self.map {
            Map::Texture | Map::Reflection | Map::Refraction => words(&self.map),
            Map::SecondTexture => "2nd texture".to_owned(),
            other => words(&other) + " map",
        };
        let file = self.file.as_ref().and_then(|file| file.file_name());
        let file = file.map(|name| printable(&name.to_string_lossy()) + ", ").unwrap_or_default();
        let level = self.level.map(|level| format!(", level {level:.2}")).unwrap_or_default();
        line(formatter, &name, format!("{file}{}{level}", words(&self.filter)))?;
        line(formatter, "  at", numbers(&self.coordinates))?;
        for texel in &self.texels {
            let place =
                format!("{},{}{} in level {}", texel.x, texel.y, on_face(texel.face), texel.level);
            line(
                formatter,
                &format!("  {:.3} x", texel.weight),
                format!("{:<12} {place}", levels(texel.color)),
            )?;
        }
        line(formatter, "  gives", color(self.color))
    }
}

/// An enum's value as scene files spell it.
pub(super) fn words(value: &impl serde::Serialize) -> String {
    serde_json::to_value(value)
        .ok()
        .and_then(|value| value.as_str().map(str::to_owned))
        .unwrap_or_default()
}
