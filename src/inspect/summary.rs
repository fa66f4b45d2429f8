//! Scene statistics.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use foldhash::HashMap;
use glam::DMat4;
use serde::Serialize;

use super::text::serde_name;
use crate::error::{Diagnostic, printable};
use crate::mesh::{Bounds, Primitive};
use crate::pass::Material;
use crate::pipeline::Map;
use crate::scene::{Calibration, Rig, Scene};
use crate::texture::TextureSource;

/// The statistics from [`Scene::summary`]. It displays as a text report, and its strings hold no
/// control characters.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of objects. A model is one.
    pub objects: usize,
    /// The number of meshes that are drawn. The counts below sum over them.
    pub parts: usize,
    /// The number of vertices. A position with two normals or two texture coordinates counts twice.
    pub vertices: u64,
    /// The number of triangles, after polygons are triangulated.
    pub triangles: u64,
    /// The number of lines.
    pub lines: u64,
    /// The number of points.
    pub points: u64,
    /// The minimum and maximum corner of the world-space bounding box.
    pub bounds: Option<[[f64; 3]; 2]>,
    /// The number of lights.
    pub lights: usize,
    /// The materials in use, in order of first use.
    pub materials: Vec<MaterialSummary>,
    /// Each object's name, in the order of their IDs.
    pub object_names: Vec<Option<String>>,
    /// The models' own animations.
    pub animations: Vec<AnimationSummary>,
    /// The models' own cameras, by the names that [`Scene::use_camera`] takes.
    pub cameras: Vec<String>,
    /// The camera that the scene is drawn with, unless its values contradict each other.
    pub camera: Option<Calibration>,
    /// As [`Scene::repairs`].
    pub repairs: Vec<String>,
    /// As [`Scene::warnings`].
    pub warnings: Vec<String>,
}

/// One of a model's animations.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AnimationSummary {
    /// The name that [`Scene::play`] takes: its own, or else its index.
    pub name: String,
    /// The ID of the object that has it.
    pub object: usize,
    /// Its length in seconds.
    pub duration: f64,
}

/// One of a scene's materials.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MaterialSummary {
    /// Its name in the source file.
    pub name: Option<String>,
    /// The number of triangles, lines and points that use it.
    pub primitives: u64,
    /// The diffuse colour.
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
    /// The material slot.
    pub map: Map,
    /// The file that its picture came from.
    pub file: Option<String>,
    /// The width and height of its picture.
    pub size: Option<[u32; 2]>,
}

impl Scene {
    /// Counts the scene's contents, and lists the loader's repairs and warnings.
    #[doc(alias = "info")]
    pub fn summary(&self) -> Summary {
        let headlines =
            |diagnostics: &[Diagnostic]| diagnostics.iter().map(Diagnostic::headline).collect();
        let bounds: Bounds =
            self.objects.iter().flat_map(|object| object.all_points(&DMat4::IDENTITY)).collect();
        let mut summary = Summary {
            objects: self.objects.len(),
            bounds: (!bounds.is_empty()).then(|| [bounds.low.into(), bounds.high.into()]),
            lights: self.lighting.lights.len(),
            object_names: self
                .objects
                .iter()
                .map(|object| object.name.as_deref().map(printable))
                .collect(),
            animations: self.animations(),
            cameras: self.camera_names(),
            camera: self.calibration().ok(),
            repairs: headlines(&self.repairs),
            warnings: headlines(&self.warnings),
            ..Summary::default()
        };
        let mut material_indices = HashMap::default();
        let default_material = Material::default();
        for part in self.objects.iter().flat_map(|object| &object.parts) {
            let count = part.mesh.primitives().len() as u64;
            let material = &part.state.material;
            summary.parts += 1;
            summary.vertices += part.mesh.positions().len() as u64;
            *match part.mesh.primitive {
                Primitive::Triangle => &mut summary.triangles,
                Primitive::Line => &mut summary.lines,
                Primitive::Point => &mut summary.points,
            } += count;
            let index = *material_indices
                .entry((**material != default_material).then_some(Arc::as_ptr(material)))
                .or_insert_with(|| {
                    summary.materials.push(MaterialSummary::of(material));
                    summary.materials.len() - 1
                });
            summary.materials[index].primitives += count;
        }
        summary
    }

    /// The animations of the scene's glTF models.
    pub fn animations(&self) -> Vec<AnimationSummary> {
        let of_object = |(object, rig): (usize, &Rig)| {
            let named = rig.clip_names().zip(&rig.clips);
            Vec::from_iter(named.map(|(name, clip)| AnimationSummary {
                name,
                object,
                duration: clip.duration,
            }))
        };
        self.rigs().flat_map(of_object).collect()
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
                // Print about five significant digits of the model's size.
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
        let named = self.object_names.iter().enumerate();
        let named = named.filter_map(|(id, name)| Some(format!("{id}: {}", name.as_ref()?)));
        let animations =
            self.animations.iter().map(|clip| format!("{}: {:.2} s", clip.name, clip.duration));
        let lists = [
            ("object names", named.collect()),
            ("animations", animations.collect()),
            ("cameras", self.cameras.clone()),
        ];
        for (title, lines) in lists.iter().filter(|(_, lines)| !lines.is_empty()) {
            write!(formatter, "\n\n{title}\n  {}", lines.join("\n  "))?;
        }
        for (title, diagnostics) in [("repairs", &self.repairs), ("warnings", &self.warnings)] {
            write!(formatter, "\n\n{title}{}", if diagnostics.is_empty() { ": none" } else { "" })?;
            diagnostics.iter().try_for_each(|diagnostic| write!(formatter, "\n  {diagnostic}"))?;
        }
        Ok(())
    }
}

impl Display for MaterialSummary {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.diffuse;
        let name = self.name.as_deref().unwrap_or("(no name)");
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
