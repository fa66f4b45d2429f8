//! Buffers and histories of the ray tracer.

use glam::{DVec3, Vec4};

use super::Inspection;
use super::buffer::{Buffer, Values};
use super::history::{History, SampleHistory};
use super::kind::BufferKind;
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::pipeline::Contents;
use crate::ray::{Errand, Film, RayHit, RayPath};
use crate::render::Renderer;
use crate::scene::{Scene, Supersampling};

/// Whether the ray tracer has this kind of buffer.
pub(super) fn supports(kind: BufferKind) -> bool {
    use BufferKind::{Color, ColorLayer, ColorResolved};
    is_first_hit_kind(kind) || matches!(kind, Color | ColorResolved | ColorLayer)
}

fn is_first_hit_kind(kind: BufferKind) -> bool {
    use BufferKind::{Depth, Distance, Normal, Object, Position, Triangle};
    matches!(kind, Depth | Distance | Position | Normal | Object | Triangle)
}

impl Renderer {
    /// Fills the surface buffers from the first hit of a primary ray through each pixel centre.
    pub(super) fn capture_first_hits(
        &mut self,
        scene: &Scene,
        kinds: &[BufferKind],
        inspection: &mut Inspection,
    ) -> Result<()> {
        use BufferKind::{Depth, Distance, Normal, Object, Position, Triangle};
        if !kinds.iter().copied().any(is_first_hit_kind) {
            return Ok(());
        }
        let bytes = memory::pixels(scene.size, size_of::<[f32; 10]>());
        memory::check(bytes, "the buffers of the first hits", Advice::Size)?;
        let mut pinhole = scene.clone().with_supersampling(Supersampling::default());
        (pinhole.ray.depth, pinhole.ray.f_number) = (0, None);
        let view = pinhole.view()?;
        let [width, height] = pinhole.size;
        let to_eye = view.matrix();
        let projection = view.projection();
        let count = width as usize * height as usize;
        let mut depth = vec![1.0; count];
        let mut distance = vec![f32::INFINITY; count];
        let mut objects = vec![-1; count];
        let mut triangles = vec![-1; count];
        let mut position = vec![[f32::NAN; 3]; count];
        let mut normal = vec![[0.0; 3]; count];
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
        Film::new(&pinhole, None)?.explain(
            &pinhole,
            &self.passes.pipeline,
            &mut self.rays,
            pixels,
            |sample_position, path| {
                let Some(hit) = first_surface(&path) else { return };
                let pixel =
                    sample_position.y as usize * width as usize + sample_position.x as usize;
                let eye_position = to_eye.transform_point3(hit.position.into());
                (distance[pixel], depth[pixel]) = (
                    -eye_position.z as f32,
                    projection.project_point3(eye_position).z as f32 * 0.5 + 0.5,
                );
                (position[pixel], normal[pixel]) =
                    (DVec3::from(hit.position).as_vec3().into(), hit.normal);
                (objects[pixel], triangles[pixel]) =
                    (hit.object as i32, hit.triangle.unwrap_or(0) as i32);
            },
        )?;

        let all = [
            (Depth, Values::F32(depth)),
            (Distance, Values::F32(distance)),
            (Position, Values::F32(position.into_flattened())),
            (Normal, Values::F32(normal.into_flattened())),
            (Object, Values::I32(objects)),
            (Triangle, Values::I32(triangles)),
        ];
        inspection.buffers.extend(
            all.into_iter()
                .filter(|(kind, _)| kinds.contains(kind))
                .map(|(kind, values)| Buffer::new(kind, "", pinhole.size, values)),
        );
        Ok(())
    }

    pub(super) fn trace_samples(&mut self, scene: &Scene, history: &mut History) -> Result<()> {
        let scene = &*scene.with_switches_applied();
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
        Film::new(scene, None)?.explain(
            scene,
            &self.passes.pipeline,
            &mut self.rays,
            [history.pixel].into_iter(),
            |sample_position, path| {
                history.samples.push(SampleHistory {
                    position: sample_position.into(),
                    cleared,
                    finished: levels(path.color.into()),
                    ray: Some(path),
                });
            },
        )?;
        let center = history.pixel.map(|coordinate| coordinate as f32 + 0.5);
        let distance_to_center =
            |sample: &SampleHistory| glam::Vec2::from(sample.position).distance(center.into());
        history.samples.sort_by(|a, b| distance_to_center(b).total_cmp(&distance_to_center(a)));
        Ok(())
    }
}

/// The first hit, skipping alpha cut-outs and fully transparent surfaces.
fn first_surface(path: &RayPath) -> Option<&RayHit> {
    let is_hole = |next: &&RayPath| {
        next.errand == Errand::Behind && next.color == path.color && next.weight == path.weight
    };
    path.children.iter().find(is_hole).map_or(path.hit.as_ref(), first_surface)
}
