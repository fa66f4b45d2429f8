//! The scene that shows a model on its own.

use glam::{DMat4, DVec3};

use super::Scene;
use super::object::Object;
use super::viewpoint::Viewpoint;
use crate::color::Color;
use crate::mesh::Primitive;
use crate::pass::Transform;
use crate::pipeline::Cull;
use crate::texture::ColorSpace;

impl Scene {
    /// A scene that frames and lights one model, with face culling off. The model's scale and
    /// position make no difference to the image.
    pub fn showing(model: Object) -> Self {
        Self::showing_in_space(model.with_cull(Cull::None), ColorSpace::Stored)
    }

    /// Like [`showing`](Self::showing), but in a given colour space and with the model's own
    /// culling.
    pub(crate) fn showing_in_space(mut model: Object, space: ColorSpace) -> Self {
        /// Outside this range, squared lengths would overflow or underflow `f32`.
        const USABLE_RADIUS: std::ops::Range<f64> = 1e-8..1e8;
        let radius = model.bounds(&DMat4::IDENTITY).radius();
        if radius > 0.0 && !USABLE_RADIUS.contains(&radius) {
            model.transform =
                Transform(DMat4::from_scale(DVec3::splat(radius.recip())) * model.transform.0);
        }
        model.needs_point_size =
            model.parts.iter().all(|part| part.mesh.primitive == Primitive::Point);
        let mut scene = Self::default()
            .with_background(space.express_stored(Color::new(0.27, 0.30, 0.35)))
            .with_object(model);
        // Lights summed in linear space look dimmer than the same lights summed in gamma space, so
        // they are boosted.
        let light = |color: Color| {
            Color::from(
                space.express_stored(color).rgb()
                    * if space == ColorSpace::Linear { 1.4 } else { 1.0 },
            )
        };
        (scene.lighting.ambient, scene.lighting.space) = (light(Color::gray(0.3)), space);
        scene.lighting.lights = Viewpoint::default().lights();
        scene.lighting.lights.iter_mut().for_each(|source| source.color = light(source.color));
        scene
    }
}
