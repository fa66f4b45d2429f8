//! What a scene is made of.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use foldhash::HashMap;
use glam::DMat4;
use serde::Serialize;

use super::history_text::serde_name;
use crate::error::{Diagnostic, printable};
use crate::mesh::{Bounds, Primitive};
use crate::pass::Material;
use crate::pipeline::Map;
use crate::scene::Scene;
use crate::texture::TextureSource;

/// What [`Scene::summary`] found. It prints as a report. No text in it holds a control code.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of objects. A model is one.
    pub objects: usize,
    /// The number of meshes that are drawn. The counts below sum over them.
    pub parts: usize,
    /// A position with two normals, or two texture coordinates, is two vertices.
    pub vertices: u64,
    /// After polygons are cut up.
    pub triangles: u64,
    /// The number of lines.
    pub lines: u64,
    /// The number of points.
    pub points: u64,
    /// The least and the greatest x, y and z of any vertex, in world space.
    pub bounds: Option<[[f64; 3]; 2]>,
    /// The number of lights.
    pub lights: usize,
    /// Those that are used, in the order of their first use.
    pub materials: Vec<MaterialSummary>,
    /// As [`Scene::repairs`].
    pub repairs: Vec<String>,
    /// As [`Scene::warnings`].
    pub warnings: Vec<String>,
}

/// One of a scene's materials.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MaterialSummary {
    /// As its file has it.
    pub name: Option<String>,
    /// The triangles, lines and points that have it.
    pub primitives: u64,
    /// Red, green and blue.
    pub diffuse: [f32; 3],
    /// Its alpha.
    pub opacity: f32,
    /// Its textures.
    pub maps: Vec<MapSummary>,
}

/// One of a material's textures.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MapSummary {
    /// What it is for.
    pub map: Map,
    /// The file that its picture came from.
    pub file: Option<String>,
    /// The width and height of its picture.
    pub size: Option<[u32; 2]>,
}

impl Scene {
    /// Counts what the scene holds, and tells what was noted when it was loaded.
    #[doc(alias = "info")]
    pub fn summary(&self) -> Summary {
        let tell = |remarks: &[Diagnostic]| remarks.iter().map(Diagnostic::headline).collect();
        let bounds: Bounds =
            self.objects.iter().flat_map(|object| object.all_points(&DMat4::IDENTITY)).collect();
        let mut summary = Summary {
            objects: self.objects.len(),
            bounds: (!bounds.is_empty()).then(|| [bounds.low.into(), bounds.high.into()]),
            lights: self.lighting.lights.len(),
            repairs: tell(&self.repairs),
            warnings: tell(&self.warnings),
            ..Summary::default()
        };
        let (mut places, plain) = (HashMap::default(), Material::default());
        for part in self.objects.iter().flat_map(|object| &object.parts) {
            let (count, material) = (part.mesh.primitives().len() as u64, &part.state.material);
            summary.parts += 1;
            summary.vertices += part.mesh.positions().len() as u64;
            *match part.mesh.primitive {
                Primitive::Triangle => &mut summary.triangles,
                Primitive::Line => &mut summary.lines,
                Primitive::Point => &mut summary.points,
            } += count;
            let place = *places
                .entry((**material != plain).then_some(Arc::as_ptr(material)))
                .or_insert_with(|| {
                    summary.materials.push(MaterialSummary::of(material));
                    summary.materials.len() - 1
                });
            summary.materials[place].primitives += count;
        }
        summary
    }
}

impl MaterialSummary {
    fn of(material: &Material) -> Self {
        let describe = |map: Map| {
            let image = match &material.map(map)?.source {
                TextureSource::Image(image) => Some(image),
                _ => None,
            };
            let file =
                image.and_then(|image| image.file()).map(|file| printable(&file.to_string_lossy()));
            Some(MapSummary { map, file, size: image.map(|image| image.size()) })
        };
        Self {
            name: material.name.as_deref().map(printable),
            primitives: 0,
            diffuse: material.diffuse.rgb().into(),
            opacity: material.opacity,
            maps: Map::ALL.into_iter().filter_map(describe).collect(),
        }
    }
}

impl Display for Summary {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "objects    {}", self.objects)?;
        let counts = [
            ("parts", self.parts as u64),
            ("vertices", self.vertices),
            ("triangles", self.triangles),
            ("lines", self.lines),
            ("points", self.points),
            ("lights", self.lights as u64),
        ];
        for (name, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
            write!(formatter, "\n{name:<11}{count}")?;
        }
        if let Some([low, high]) = self.bounds {
            for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
                // As many digits as the model's size makes worth reading.
                let size = high[axis] - low[axis];
                let longest =
                    (0..3).map(|axis| high[axis] - low[axis]).fold(f64::MIN_POSITIVE, f64::max);
                let digits = (5.0 - libm::log10(longest)).clamp(0.0, 15.0) as usize;
                write!(
                    formatter,
                    "\n{name:<11}{:.digits$} to {:.digits$}, {size:.digits$} across",
                    low[axis], high[axis]
                )?;
            }
        }
        write!(formatter, "\n\nmaterials")?;
        self.materials.iter().try_for_each(|material| write!(formatter, "\n  {material}"))?;
        for (title, remarks) in [("repairs", &self.repairs), ("warnings", &self.warnings)] {
            write!(formatter, "\n\n{title}{}", if remarks.is_empty() { ": none" } else { "" })?;
            remarks.iter().try_for_each(|remark| write!(formatter, "\n  {remark}"))?;
        }
        Ok(())
    }
}

impl Display for MaterialSummary {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let ([red, green, blue], name) =
            (self.diffuse, self.name.as_deref().unwrap_or("(no name)"));
        write!(
            formatter,
            "{name}: {} primitives, diffuse {red:.2} {green:.2} {blue:.2}",
            self.primitives
        )?;
        if self.opacity < 1.0 {
            write!(formatter, ", opacity {:.2}", self.opacity)?;
        }
        for MapSummary { map, file, size } in &self.maps {
            write!(
                formatter,
                "\n    {}: {}",
                serde_name(map),
                file.as_deref().unwrap_or("computed")
            )?;
            size.map_or(Ok(()), |[width, height]| write!(formatter, ", {width}x{height}"))?;
        }
        Ok(())
    }
}
