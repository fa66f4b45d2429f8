//! Buffers and histories of the ray tracer.

use glam::{DVec3, Vec4};

use super::{Buffer, BufferKind, History, Inspection, SampleHistory, Values};
use crate::error::Result;
use crate::memory::{self, Advice};
use crate::pipeline::Contents;
use crate::ray::{Errand, Film, RayHit, RayPath};
use crate::render::Renderer;
use crate::scene::{Scene, Supersampling};

/// Whether the ray tracer has this kind of buffer.
pub(super) fn has(kind: BufferKind) -> bool {
    use BufferKind::{Color, ColorLayer, ColorResolved};
    is_of_first_hit(kind) || matches!(kind, Color | ColorResolved | ColorLayer)
}

fn is_of_first_hit(kind: BufferKind) -> bool {
    use BufferKind::{Depth, Distance, Normal, Object, Position, Triangle};
    matches!(kind, Depth | Distance | Position | Normal | Object | Triangle)
}

impl Renderer {
    /// Those of the buffers that the first hit of a ray through each pixel's centre can fill.
    pub(super) fn first_hits(
        &mut self,
        scene: &Scene,
        kinds: &[BufferKind],
        found: &mut Inspection,
    ) -> Result<()> {
        use BufferKind::{Depth, Distance, Normal, Object, Position, Triangle};
        if !kinds.iter().copied().any(is_of_first_hit) {
            return Ok(());
        }
        let bytes = memory::pixels(scene.size, size_of::<[f32; 10]>());
        memory::check(bytes, "the buffers of the first hits", Advice::Size)?;
        let mut plain = scene.clone().with_supersampling(Supersampling::default());
        (plain.ray.depth, plain.ray.f_number) = (0, None);
        let (view, [width, height]) = (plain.view()?, plain.size);
        let (to_eye, projection, count) =
            (view.matrix(), view.projection(), width as usize * height as usize);
        let (mut depth, mut distance, mut numbers) =
            (vec![1.0; count], vec![f32::INFINITY; count], [vec![-1; count], vec![-1; count]]);
        let (mut position, mut normal) = (vec![[f32::NAN; 3]; count], vec![[0.0; 3]; count]);
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
        Film::new(&plain, None)?.explain(
            &plain,
            &self.passes.pipeline,
            &mut self.rays,
            pixels,
            |place, path| {
                let Some(hit) = first_surface(&path) else { return };
                let (pixel, in_eye) = (
                    place.y as usize * width as usize + place.x as usize,
                    to_eye.transform_point3(hit.position.into()),
                );
                (distance[pixel], depth[pixel]) =
                    (-in_eye.z as f32, projection.project_point3(in_eye).z as f32 * 0.5 + 0.5);
                (position[pixel], normal[pixel]) =
                    (DVec3::from(hit.position).as_vec3().into(), hit.normal);
                (numbers[0][pixel], numbers[1][pixel]) =
                    (hit.object as i32, hit.triangle.unwrap_or(0) as i32);
            },
        )?;
        let [object, triangle] = numbers.map(Values::I32);
        let all = [
            (Depth, Values::F32(depth)),
            (Distance, Values::F32(distance)),
            (Position, Values::F32(position.into_flattened())),
            (Normal, Values::F32(normal.into_flattened())),
            (Object, object),
            (Triangle, triangle),
        ];
        found.buffers.extend(
            all.into_iter()
                .filter(|(kind, _)| kinds.contains(kind))
                .map(|(kind, values)| Buffer::new(kind, "", plain.size, values)),
        );
        Ok(())
    }

    pub(super) fn trace_samples(&mut self, scene: &Scene, history: &mut History) -> Result<()> {
        let scene = &*scene.switched();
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
            |place, path| {
                history.samples.push(SampleHistory {
                    position: place.into(),
                    cleared,
                    finished: levels(path.color.into()),
                    ray: Some(path),
                });
            },
        )?;
        let center = history.pixel.map(|place| place as f32 + 0.5);
        let remoteness =
            |sample: &SampleHistory| glam::Vec2::from(sample.position).distance(center.into());
        history.samples.sort_by(|a, b| remoteness(b).total_cmp(&remoteness(a)));
        Ok(())
    }
}

/// Past any holes, and any glass that is wholly clear.
fn first_surface(path: &RayPath) -> Option<&RayHit> {
    let is_hole = |next: &&RayPath| {
        next.errand == Errand::Behind && next.color == path.color && next.weight == path.weight
    };
    path.children.iter().find(is_hole).map_or(path.hit.as_ref(), first_surface)
}
