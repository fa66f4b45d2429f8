//! Buffers and histories of the ray tracer.

use glam::{DVec3, Vec2, Vec4};

use super::buffer::{Buffer, Values};
use super::history::{History, SampleHistory};
use super::inspection::Inspection;
use super::kind::BufferKind;
use crate::error::Result;
use crate::frame::Rectangle;
use crate::memory::{self, Advice};
use crate::pipeline::Contents;
use crate::ray::{Errand, Film, RayHit, RayPath};
use crate::render::Renderer;
use crate::scene::{Calibration, PartIds, RendererKind, Scene, Supersampling};

impl BufferKind {
    /// Whether the ray tracer has it.
    pub(crate) fn is_traceable(self) -> bool {
        FirstHits::provides(self) || self.is_final_color()
    }
}

/// What the buffers hold at one pixel.
#[derive(Clone, Copy)]
struct FirstHit {
    depth: f32,
    distance: f32,
    position: [f32; 3],
    normal: [f32; 3],
    object: i32,
    part: i32,
    node: i32,
    triangle: i32,
}

impl FirstHit {
    const MISS: Self = Self {
        depth: 1.0,
        distance: f32::INFINITY,
        position: [f32::NAN; 3],
        normal: [0.0; 3],
        object: -1,
        part: -1,
        node: -1,
        triangle: -1,
    };

    fn values(hits: &[Self], kind: BufferKind) -> Option<Values> {
        let hits = hits.iter();
        Some(match kind {
            BufferKind::Depth => Values::F32(hits.map(|hit| hit.depth).collect()),
            BufferKind::Distance => Values::F32(hits.map(|hit| hit.distance).collect()),
            BufferKind::Position => Values::F32(hits.flat_map(|hit| hit.position).collect()),
            BufferKind::Normal => Values::F32(hits.flat_map(|hit| hit.normal).collect()),
            BufferKind::Object => Values::I32(hits.map(|hit| hit.object).collect()),
            BufferKind::Part => Values::I32(hits.map(|hit| hit.part).collect()),
            BufferKind::Node => Values::I32(hits.map(|hit| hit.node).collect()),
            BufferKind::Triangle => Values::I32(hits.map(|hit| hit.triangle).collect()),
            _ => return None,
        })
    }
}

/// The first hit of a primary ray through each pixel centre. The rows are traced from the top down.
pub(crate) struct FirstHits {
    pinhole: Scene,
    hits: Vec<FirstHit>,
    traced_rows: u32,
}

impl FirstHits {
    /// Whether a buffer of this kind is made from them.
    pub(crate) fn provides(kind: BufferKind) -> bool {
        use BufferKind::{Depth, Distance, Normal, Position};
        matches!(kind, Depth | Distance | Position | Normal) || kind.is_mask()
    }

    /// The scene's switches must have been applied.
    pub(crate) fn new(scene: &Scene) -> Result<Self> {
        let bytes = memory::pixels(scene.size, 2 * size_of::<FirstHit>());
        memory::check(bytes, "the buffers of the first hits", Advice::Size)?;
        let mut pinhole = scene.clone().with_supersampling(Supersampling::default());
        pinhole.renderer = RendererKind::Ray;
        (pinhole.ray.depth, pinhole.ray.f_number) = (0, None);
        // Colours matter only to tell whether a surface is a hole.
        if scene.labelled_parts().all(|(.., part)| part.state.material.is_opaque()) {
            pinhole.lighting.lights.clear();
        }
        let hits = vec![FirstHit::MISS; scene.size[0] as usize * scene.size[1] as usize];
        Ok(Self { pinhole, hits, traced_rows: 0 })
    }

    /// From 0 to 1.
    #[cfg(feature = "ui")]
    pub(crate) fn progress(&self) -> f64 {
        f64::from(self.traced_rows) / f64::from(self.pinhole.size[1])
    }

    /// Traces up to so many more rows.
    pub(crate) fn trace(&mut self, renderer: &mut Renderer, rows: u32) -> Result<()> {
        let Self { pinhole, hits, traced_rows } = self;
        let [width, height] = pinhole.size;
        let height = rows.min(height - *traced_rows);
        let region = Rectangle { x: 0, y: *traced_rows as i32, width, height };
        *traced_rows += height;
        let view = pinhole.view()?;
        let to_eye = view.matrix();
        let projection = view.projection();
        let ids = PartIds::of(pinhole);
        let record = |pixel: &mut FirstHit, path: RayPath| {
            let Some(hit) = first_surface(&path) else { return };
            let eye_position = to_eye.transform_point3(hit.position.into());
            *pixel = FirstHit {
                depth: projection.project_point3(eye_position).z as f32 * 0.5 + 0.5,
                distance: -eye_position.z as f32,
                position: DVec3::from(hit.position).as_vec3().into(),
                normal: hit.normal,
                object: hit.object as i32,
                part: ids.get(hit.object, hit.part) as i32,
                node: ids.node(hit.object, hit.part),
                triangle: hit.triangle.unwrap_or(0) as i32,
            };
        };
        let film = Film::new(pinhole, Some(region))?;
        film.explain_all(pinhole, &renderer.passes.pipeline, &mut renderer.rays, hits, record)
    }

    pub(crate) fn buffer(&self, kind: BufferKind) -> Option<Buffer> {
        let values = FirstHit::values(&self.hits, kind)?;
        Some(Buffer::new(kind, "", self.pinhole.size, values))
    }
}

impl Renderer {
    /// Fills the surface buffers from the [`FirstHits`].
    pub(super) fn capture_first_hits(
        &mut self,
        scene: &Scene,
        kinds: &[BufferKind],
        inspection: &mut Inspection,
    ) -> Result<()> {
        inspection.camera = Some(Calibration::of(&scene.view()?));
        if !kinds.iter().copied().any(FirstHits::provides) {
            return Ok(());
        }
        let mut hits = FirstHits::new(scene)?;
        hits.trace(self, scene.size[1])?;
        let wanted = BufferKind::ALL.iter().filter(|kind| kinds.contains(kind));
        inspection.buffers.extend(wanted.filter_map(|&kind| hits.buffer(kind)));
        Ok(())
    }
}

impl History {
    /// Adds a sample for each ray tree. The one nearest the pixel's centre comes last.
    pub(super) fn add_ray_trees(&mut self, scene: &Scene, trees: Vec<(Vec2, RayPath)>) {
        let levels = |color: Vec4| {
            let [red, green, blue] =
                color.truncate().to_array().map(|light| scene.lighting.space.to_level(light));
            Contents {
                color: [red, green, blue, crate::texture::srgb::to_level(color.w)],
                depth: 1.0,
                stencil: None,
            }
        };
        let cleared = levels(scene.background.with_alpha(1.0) * scene.background_alpha);
        self.samples.extend(trees.into_iter().map(|(position, path)| SampleHistory {
            position: position.into(),
            cleared,
            finished: levels(path.color.into()),
            ray: Some(path),
        }));
        let center = self.pixel.map(|coordinate| coordinate as f32 + 0.5);
        let distance_to_center =
            |sample: &SampleHistory| Vec2::from(sample.position).distance(center.into());
        self.samples.sort_by(|a, b| distance_to_center(b).total_cmp(&distance_to_center(a)));
    }
}

/// The first hit, skipping alpha cut-outs and fully transparent surfaces.
fn first_surface(path: &RayPath) -> Option<&RayHit> {
    let is_hole = |next: &&RayPath| {
        next.errand == Errand::Behind && next.color == path.color && next.weight == path.weight
    };
    path.children.iter().find(is_hole).map_or(path.hit.as_ref(), first_surface)
}
