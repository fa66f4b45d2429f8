//! A finished batch, as an [`Observer`](super::observer::Observer) reads it.
//!
//! What the units left in the batch is read as it is. What they kept only for a moment, such as a
//! texel, is found again on demand, by the same unit from the same inputs.

use std::ops::Range;

use glam::{DVec3, Vec2, Vec3};

use crate::lighting::LightKind;
use crate::pipeline::command::draw_setup::DrawSetup;
use crate::pipeline::command::list::DrawLabel;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::fragment::interpolate::primitive_barycentrics;
use crate::pipeline::fragment::multitexture::UnitSample;
use crate::pipeline::fragment::shadow::{ShadowTest, ShadowUnit};
use crate::pipeline::fragment::snapshots::ColorStage;
use crate::pipeline::fragment::texture_unit::TextureUnit;
use crate::pipeline::fragment::units::FragmentUnits;
use crate::pipeline::geometry::bin::{Binned, Triangle};
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::screen::viewport::doubled_area;
use crate::pipeline::state::effects::Map;
use crate::pipeline::state::hardware::PIXEL;
use crate::pipeline::state::lighting::Shading;
use crate::simd::{Floats, Rows, vectorized};
use crate::texture::Lookups;

/// The fragments of one triangle in a [`BatchView`].
pub(crate) struct TriangleView<'a> {
    /// Their indices in the batch.
    pub(crate) fragments: Range<usize>,
    pub(crate) label: Option<DrawLabel>,
    triangle: &'a Triangle,
}

impl TriangleView<'_> {
    /// Its index in its mesh.
    pub(crate) fn number(&self) -> u32 {
        self.triangle.number
    }

    /// In pixels; of one piece, if the clipper cut it.
    pub(crate) fn area(&self) -> f32 {
        doubled_area(&self.triangle.vertices).abs() as f32 / (2 * PIXEL * PIXEL) as f32
    }
}

pub(crate) struct BatchView<'a> {
    pub(crate) binned: &'a Binned<'a>,
    pub(crate) draw: &'a DrawSetup<'a>,
    pub(crate) batch: &'a Batch,
    pub(crate) units: &'a FragmentUnits,
}

impl BatchView<'_> {
    pub(crate) fn shading(&self) -> Shading {
        self.draw.state.material.shading
    }

    pub(crate) fn is_blended(&self) -> bool {
        self.draw.state.output.blend.is_some()
    }

    pub(crate) fn has_bumps(&self) -> bool {
        self.draw.state.effects.has_bumps()
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = TriangleView<'_>> {
        self.batch.segments.iter().map(|segment| {
            let triangle = self.binned.triangle(segment.triangle);
            let label = self.binned.draw(triangle).command.label;
            TriangleView { fragments: segment.fragments.clone(), label, triangle }
        })
    }

    /// The indices of the fragments that passed their tests. A blended one that is fully
    /// transparent is left out, since it does not replace what is behind it.
    pub(crate) fn visible(&self) -> Vec<u32> {
        let mut visible = Vec::from_iter(0..self.batch.count as u32);
        if !self.draw.state.z_mode.writes_all_shaded() {
            let mut written = self.batch.written_samples();
            visible.retain(|_| written.next().is_some_and(|(_, samples)| samples != 0));
        }
        if self.is_blended() {
            let alphas = &self.batch.values[Varying::Primary].center[3].0;
            visible
                .retain(|&index| alphas[index as usize] > 0.0 || alphas[index as usize].is_nan());
        }
        visible
    }

    pub(crate) fn color(&self, stage: ColorStage, index: usize) -> [f32; 4] {
        self.units.snapshots.colors[stage as usize].item(index)
    }

    fn value(&self, varying: Varying, index: usize) -> Vec3 {
        self.batch.values[varying].center.vector_at(index)
    }

    /// The planar depth in eye space.
    #[inline]
    pub(crate) fn distance(&self, index: usize) -> f32 {
        -self.batch.values[Varying::Position].center[2].0[index]
    }

    /// In world space.
    pub(crate) fn position(&self, index: usize) -> DVec3 {
        self.draw.state.transform.eye_to_world.transform_point(self.value(Varying::Position, index))
    }

    fn to_world(&self, direction: Vec3) -> Vec3 {
        self.draw.state.transform.eye_to_world.transform_vector(direction)
    }

    /// In world space, before any bump. Zero if the mesh has none.
    pub(crate) fn smooth_normal(&self, index: usize) -> Vec3 {
        self.to_world(self.units.snapshots.normals.vector_at(index)).normalize_or_zero()
    }

    /// The same after the bumps.
    pub(crate) fn normal(&self, index: usize) -> Vec3 {
        self.to_world(self.value(Varying::Normal, index)).normalize_or_zero()
    }

    /// The mesh's, or those of OpenGL's first unit.
    pub(crate) fn texcoord(&self, index: usize) -> Vec2 {
        let has_units = !self.draw.state.multitexture.is_empty();
        let varying = if has_units { Varying::UnitCoord(0) } else { Varying::TexCoord };
        self.value(varying, index).truncate()
    }

    pub(crate) fn vertex_color(&self, index: usize) -> Option<Vec3> {
        self.draw
            .layout
            .varyings()
            .has(Varying::VertexColor)
            .then(|| self.value(Varying::VertexColor, index))
    }

    /// In the whole primitive.
    pub(crate) fn barycentrics(&self) -> Rows {
        let mut barycentrics = Rows::default();
        vectorized!(self.binned.set, |simd| primitive_barycentrics(
            simd,
            self.binned,
            self.batch,
            &mut barycentrics
        ));
        barycentrics
    }

    pub(crate) fn fog_factor(&self, index: usize) -> Option<f32> {
        let fog = self.draw.state.fog?;
        let (varying, component) = self.draw.state.fog_distance();
        let distance = self.value(varying, index)[component].abs();
        Some(Floats::apply_to_one(distance, |depth| fog.factor(depth)))
    }

    /// The product of the shadowed lights' visibilities, and of OpenGL's depth comparisons.
    pub(crate) fn shadow_factor(&self, index: usize) -> f32 {
        let state = self.draw.state;
        let maps = if state.is_lit() { state.shadow_maps.len() } else { 0 };
        let lights = self.units.visibility[..maps].iter().map(|visibility| visibility.0[index]);
        lights.product::<f32>() * self.units.multitexture.visibility(state.multitexture, index)
    }

    pub(crate) fn light_kind(&self, light: usize) -> LightKind {
        self.draw.state.lights[light].kind
    }

    pub(crate) fn shadow_test(&self, light: usize, index: usize) -> Option<ShadowTest> {
        let state = self.draw.state;
        let map = state.lights[light].shadow?;
        let position = self.value(Varying::Position, index);
        Some(
            ShadowUnit::new(&state.shadow_maps[map])
                .explain(position, self.units.visibility[map].0[index]),
        )
    }

    /// What one of OpenGL's units did for some fragments, if the draw has that many.
    pub(crate) fn unit_samples(
        &self,
        unit: usize,
        indices: impl Iterator<Item = usize>,
    ) -> Option<Vec<UnitSample>> {
        self.units.multitexture.explain(self.draw.state, unit, self.batch, indices)
    }

    /// Samples one of the draw's textures again, if the fragments sampled it.
    pub(crate) fn with_lookups<R>(&self, map: Map, read: impl FnOnce(&Lookups) -> R) -> Option<R> {
        let binding = self.draw.state.sampled(map, &self.draw.layout)?;
        Some(read(&TextureUnit::default().lookups(self.draw.state, binding, self.batch)))
    }
}
