//! One fragment of a pixel's history as text.

use std::fmt::{self, Display, Formatter};

use super::history::{Fragment, LightShare, Lookup, Shaded, UnitLookup};
use super::opengl_history::{BufferValues, DrawKind, OpenGlFragment, Operation};
use super::text::{color, levels, line, numbers, on_face, serde_name};
use crate::capture::OpenGlState;
use crate::error::printable;
use crate::pipeline::{Contents, Fate, Map, Shading, ShadowTest, Side};
use crate::texture::{Tap, TapValue};

impl Display for Contents {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Self { color, depth, stencil } = *self;
        BufferValues { color: Some(color), depth: Some(depth), stencil }.fmt(formatter)
    }
}

impl Display for BufferValues {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let parts = [
            self.color.map(levels),
            self.depth.map(|depth| format!("depth {depth}")),
            self.stencil.map(|stencil| format!("stencil {stencil}")),
        ];
        formatter.write_str(&Vec::from_iter(parts.into_iter().flatten()).join("; "))
    }
}

impl Fragment {
    pub(super) fn name(&self) -> String {
        let Some(object) = self.object else { return "the sky".to_owned() };
        match self.opengl.as_ref().map(|opengl| opengl.primitive) {
            None => format!("object {object}, triangle {}", self.triangle),
            Some(DrawKind::Image) => format!("draw {object}, an image"),
            Some(kind) => format!("draw {object}, {} {}", serde_name(&kind), self.triangle),
        }
    }

    pub(super) fn title(&self) -> String {
        let name = self.name();
        name[..1].to_uppercase() + &name[1..]
    }

    pub(super) fn has_written(&self) -> bool {
        self.fate == Fate::Passed || self.before != self.after
    }

    /// Leaves out the buffers that its framebuffer lacks.
    pub(super) fn values_of(&self, Contents { color, depth, stencil }: Contents) -> BufferValues {
        let has = |buffer: fn(&OpenGlFragment) -> bool| self.opengl.as_deref().is_none_or(buffer);
        BufferValues {
            color: has(|opengl| opengl.has_color_buffer).then_some(color),
            depth: has(|opengl| opengl.has_depth_buffer).then_some(depth),
            stencil,
        }
    }

    pub(super) fn write_call(&self, formatter: &mut Formatter) -> fmt::Result {
        let Some(opengl) = &self.opengl else { return Ok(()) };
        line(formatter, "drawn by", &opengl.call)?;
        opengl.remarks.iter().try_for_each(|remark| line(formatter, "note", remark))
    }

    pub(super) fn write_shading(&self, formatter: &mut Formatter) -> fmt::Result {
        let Some(shaded) = &self.shaded else { return Ok(()) };
        let opengl = self.opengl.as_deref();
        if self.object.is_some() && opengl.is_none_or(|opengl| opengl.primitive != DrawKind::Image)
        {
            let vertices = self.corners.map(|[x, y]| format!("{x:.1},{y:.1}")).join("  ");
            let remark = match opengl.map(|opengl| opengl.primitive) {
                Some(DrawKind::Line | DrawKind::Point) => ", of a triangle that it is expanded to",
                _ if self.side == Side::Back => ", back face",
                _ => "",
            };
            line(formatter, "vertices", vertices + remark)?;
            line(formatter, "barycentrics", numbers(&shaded.barycentrics))?;
            match opengl {
                None => shaded.write_surface(formatter, self.distance.unwrap_or_default())?,
                Some(_) => shaded.write_eye_space(formatter)?,
            }
            shaded
                .vertex_color
                .map_or(Ok(()), |color| line(formatter, "vertex colour", numbers(&color)))?;
        }
        shaded.write_units(formatter, opengl.map(|opengl| &opengl.state))
    }

    /// Under multisampling, `sample` is the one whose values these are.
    pub(super) fn write_operations(
        &self,
        formatter: &mut Formatter,
        sample: Option<usize>,
    ) -> fmt::Result {
        let Some(opengl) = &self.opengl else { return Ok(()) };
        let place = sample.map(|sample| format!(" at sample {sample}")).unwrap_or_default();
        for Operation { name, passed, detail } in &opengl.operations {
            match passed {
                Some(true) => line(formatter, name, format!("passed{place}: {detail}"))?,
                Some(false) => line(formatter, name, format!("failed{place}: {detail}"))?,
                None => line(formatter, name, detail)?,
            }
            write_variables(formatter, &opengl.state, name, |_| true)?;
        }
        Ok(())
    }
}

/// Writes the chosen variables of one group of OpenGL's state.
fn write_variables(
    formatter: &mut Formatter,
    state: &OpenGlState,
    group: &str,
    is_chosen: impl Fn(&str) -> bool,
) -> fmt::Result {
    let mut chosen = state.group(group).filter(|(name, _)| is_chosen(name));
    chosen.try_for_each(|(name, value)| line(formatter, "", format_args!("{name} {value}")))
}

impl Fate {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Culled => "culled",
            Self::Clipped => "clipped",
            Self::Scissor => "failed the scissor test",
            Self::Alpha => "failed the alpha test",
            Self::AlphaToCoverage => "removed by alpha to coverage",
            Self::Coverage => "not covered",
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
        self.write_call(formatter)?;
        line(formatter, "because", &self.reason)?;
        self.write_shading(formatter)?;
        self.write_operations(formatter, None)?;
        if self.has_written() {
            line(formatter, "before", self.values_of(self.before))?;
            line(formatter, "after", self.values_of(self.after))?;
        }
        Ok(())
    }
}

impl Shaded {
    fn write_surface(&self, formatter: &mut Formatter, distance: f32) -> fmt::Result {
        line(formatter, "position", numbers(&self.position))?;
        line(formatter, "eye depth", format!("{distance:.3}"))?;
        line(formatter, "normal", numbers(&self.normal))?;
        line(formatter, "texcoord", numbers(&self.texcoord))
    }

    fn write_eye_space(&self, formatter: &mut Formatter) -> fmt::Result {
        line(formatter, "eye position", numbers(&self.position))?;
        if self.shading == Shading::Unlit {
            return Ok(());
        }
        line(formatter, "eye normal", numbers(&self.normal))
    }

    /// A unit that did nothing is left out.
    fn write_units(&self, formatter: &mut Formatter, opengl: Option<&OpenGlState>) -> fmt::Result {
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
        self.write_lighting(formatter, opengl)?;
        if let Some(state) = opengl {
            self.units.iter().try_for_each(|unit| unit.write(formatter, state))?;
        }
        write_maps(formatter, &[Map::Texture, Map::SecondTexture, Map::Opacity])?;
        write_change(formatter, "= textured", colors.lit, colors.textured)?;
        write_maps(formatter, &[Map::Specular])?;
        write_change(formatter, "= highlighted", colors.textured, colors.highlighted)?;
        write_maps(formatter, &[Map::Reflection, Map::Refraction, Map::Emission])?;
        write_change(formatter, "= reflected", colors.highlighted, colors.reflected)?;
        if let Some(factor) = self.fog {
            line(formatter, opengl.map_or("fog", |_| "GL_FOG"), format!("factor {factor:.3}"))?;
            opengl.map_or(Ok(()), |state| write_variables(formatter, state, "GL_FOG", |_| true))?;
        }
        write_change(formatter, "= fogged", colors.reflected, colors.fogged)
    }

    fn write_lighting(
        &self,
        formatter: &mut Formatter,
        opengl: Option<&OpenGlState>,
    ) -> fmt::Result {
        if self.shading == Shading::Unlit {
            return line(formatter, "= unlit", color(self.colors.lit));
        }
        if self.emission != [0.0; 3] {
            line(formatter, "emission", numbers(&self.emission))?;
        }
        line(formatter, "ambient", numbers(&self.ambient))?;
        let prefix = opengl.map_or("light ", |_| "GL_LIGHT");
        self.lights.iter().try_for_each(|light| light.write(formatter, prefix))?;
        let shade_model = opengl.and_then(|state| {
            state.group("Rasterization").find(|(name, _)| *name == "GL_SHADE_MODEL")
        });
        let shading = shade_model.map_or(serde_name(&self.shading), |(_, model)| model.to_owned());
        line(formatter, "= lit", format!("{} ({shading})", color(self.colors.lit)))?;
        if opengl.is_some() && self.is_clamped() {
            line(formatter, "", "after clamping to 1 at each vertex")?;
        }
        Ok(())
    }

    /// Whether the lit colour falls visibly short of the sum of its terms.
    fn is_clamped(&self) -> bool {
        (0..3).any(|channel| {
            let terms =
                self.lights.iter().map(|light| light.ambient[channel] + light.diffuse[channel]);
            let sum = self.emission[channel] + self.ambient[channel] + terms.sum::<f32>();
            sum > self.colors.lit[channel] + 0.002
        })
    }
}

impl LightShare {
    fn write(&self, formatter: &mut Formatter, prefix: &str) -> fmt::Result {
        line(
            formatter,
            &format!("{prefix}{}", self.light),
            format!("diffuse  {} ({})", numbers(&self.diffuse), serde_name(&self.kind)),
        )?;
        for (name, term) in [("ambient ", self.ambient), ("specular", self.specular)] {
            if term != [0.0; 3] {
                line(formatter, "", format!("{name} {}", numbers(&term)))?;
            }
        }
        let Some(ShadowTest { face, texel: [x, y], depth, stored, comparisons, lit }) = self.shadow
        else {
            return Ok(());
        };
        let filter = match comparisons.isqrt() {
            ..=1 => "one comparison".to_owned(),
            side => format!("PCF over {side}x{side} texels"),
        };
        line(formatter, "  shadow", format!("visibility {lit:.3}, by {filter}"))?;
        let relation = if depth <= stored { "<=" } else { ">" };
        let place = format!("texel {x},{y}{}", on_face(face));
        line(formatter, "", format!("depth {depth:.5} {relation} {stored:.5} in {place}"))
    }
}

impl UnitLookup {
    fn write(&self, formatter: &mut Formatter, state: &OpenGlState) -> fmt::Result {
        let group = &format!("GL_TEXTURE{}", self.unit);
        let write_variables = |formatter: &mut Formatter, parts: &[&str]| {
            let is_chosen = |name: &str| parts.iter().any(|part| name.contains(part));
            write_variables(formatter, state, group, is_chosen)
        };
        line(formatter, group, format!("LOD {:.2}", self.level))?;
        write_variables(formatter, &["_BINDING_", "_FILTER", "_ANISOTROPY", "_COMPARE_FUNC"])?;
        line(formatter, "  coordinates", numbers(&self.coordinates))?;
        let has_layers = self.taps.iter().any(|tap| tap.texel[2] != 0);
        for &Tap { level, texel: [x, y, z], value, weight } in &self.taps {
            let value = match value {
                TapValue::Color(color) => levels(color),
                TapValue::Depth(depth, None) => format!("depth {depth}"),
                TapValue::Depth(depth, Some(passed)) => {
                    format!("{} (stored {depth:.5})", u8::from(passed))
                }
            };
            let layer = if has_layers { format!(",{z}") } else { String::new() };
            let text = format!("{value:<12} {x},{y}{layer} in level {level}");
            line(formatter, &format!("  {weight:.3} x"), text)?;
        }
        line(formatter, "  filtered", color(self.color))?;
        line(formatter, "  combiner", format!("RGB = {}", self.combiner[0]))?;
        line(formatter, "", format!("alpha = {}", self.combiner[1]))?;
        write_variables(formatter, &["_ENV_", "_COMBINE_"])?;
        line(formatter, "  = combined", color(self.combined))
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
