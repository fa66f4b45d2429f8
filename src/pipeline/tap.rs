//! A finished batch, as an [`Observer`](super::Observer) reads it.
//!
//! What the units left in the batch is read as it is. What they kept only for a moment, such as a
//! texel, is found again on demand, by the same unit from the same inputs.

use glam::{DVec3, Vec2, Vec3};

use super::batch::Batch;
use super::context::{Context, Route};
use super::geometry::Binned;
use super::hardware::PIXEL;
use super::interpolate::barycentrics;
use super::placement::Placement;
use super::shadow::ShadowTest;
use super::texture_unit::{Map, TextureUnit, request};
use super::varying::Varying;
use super::viewport::doubled_area;
use super::{Label, Shading, State};
use crate::lighting::LightKind;
use crate::simd::{Floats, Row, Rows, vectorized};
use crate::texture::Lookups;

/// A place between two units at which a fragment's colour is noted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Lit,
    Textured,
    Highlighted,
    Reflected,
    Fogged,
}

/// Copies of what later units overwrite.
#[derive(Default)]
pub(super) struct Snapshots {
    /// Before any bump.
    pub(super) normals: Rows,
    pub(super) colors: [Rows; Stage::Fogged as usize + 1],
    /// Under an alpha test: 1 where the fragment was written.
    pub(super) passed: Row,
}

impl Snapshots {
    /// Keeps the colour so far, if there is an observer.
    #[inline]
    pub(super) fn note(&mut self, context: &Context, stage: Stage, batch: &Batch) {
        if context.pass.observer.is_some() {
            self.colors[stage as usize].copy_from(&batch.values[Varying::Primary].center);
        }
    }
}

/// One fragment of a [`Tap`].
#[derive(Clone, Copy)]
pub(crate) struct Tapped {
    /// Its place in the batch.
    pub(crate) index: usize,
    pub(crate) pixel: [u32; 2],
    pub(crate) label: Option<Label>,
    /// Its triangle's place in the mesh.
    pub(crate) number: u32,
    /// Of its triangle, in pixels; of one piece, if the clipper cut it.
    pub(crate) area: f32,
    pub(crate) passed: bool,
}

pub(crate) struct Tap<'a> {
    pub(super) binned: &'a Binned<'a>,
    pub(super) placement: &'a Placement<'a>,
    pub(super) batch: &'a Batch,
    pub(super) snapshots: &'a Snapshots,
    /// For each shadow map, the share of its light that arrives.
    pub(super) lit: &'a [Row],
    /// Under an occlusion map, the fraction of the ambient light that arrives.
    pub(super) unoccluded: &'a Row,
}

impl Tap<'_> {
    pub(crate) fn state(&self) -> &State {
        self.placement.program.state
    }

    /// The state's shading, or the nearest that the mesh and the material allow.
    pub(crate) fn shading(&self) -> Shading {
        self.placement.layout.shading
    }

    pub(crate) fn fragments(&self) -> impl Iterator<Item = Tapped> {
        let is_late = self.placement.program.route == Route::AlphaTested;
        self.batch.segments.iter().flat_map(move |segment| {
            let triangle = self.binned.triangle(segment.triangle);
            let label = self.binned.placement(triangle).label;
            let area = doubled_area(&triangle.corners).abs() as f32 / (2 * PIXEL * PIXEL) as f32;
            segment.fragments.clone().map(move |index| Tapped {
                index,
                pixel: self.batch.pixels.get(index),
                label,
                number: triangle.number,
                area,
                passed: !is_late || self.snapshots.passed.0[index] != 0.0,
            })
        })
    }

    pub(crate) fn color(&self, stage: Stage, index: usize) -> [f32; 4] {
        self.snapshots.colors[stage as usize].item(index)
    }

    fn value(&self, varying: Varying, index: usize) -> Vec3 {
        self.batch.values[varying].center.vector_at(index)
    }

    /// Along the line of sight, from the eye.
    pub(crate) fn distance(&self, index: usize) -> f32 {
        -self.value(Varying::Position, index).z
    }

    /// In world space.
    pub(crate) fn position(&self, index: usize) -> DVec3 {
        self.binned.context.eye_in_world
            + self.to_world(self.value(Varying::Position, index)).as_dvec3()
    }

    fn to_world(&self, direction: Vec3) -> Vec3 {
        self.binned.context.eye_to_world.transform_vector3(direction)
    }

    /// In world space, before any bump. Zero if the mesh has none.
    pub(crate) fn smooth_normal(&self, index: usize) -> Vec3 {
        self.to_world(self.snapshots.normals.vector_at(index)).normalize_or_zero()
    }

    /// The same after the bumps.
    pub(crate) fn normal(&self, index: usize) -> Vec3 {
        self.to_world(self.value(Varying::Normal, index)).normalize_or_zero()
    }

    pub(crate) fn texcoord(&self, index: usize) -> Vec2 {
        self.value(Varying::TexCoord, index).truncate()
    }

    pub(crate) fn vertex_color(&self, index: usize) -> Option<Vec3> {
        self.placement
            .layout
            .varyings()
            .has(Varying::Tint)
            .then(|| self.value(Varying::Tint, index))
    }

    /// The share of each of the primitive's vertices.
    pub(crate) fn barycentrics(&self) -> Rows {
        let mut shares = Rows::default();
        vectorized!(self.binned.context.set, |simd| barycentrics(
            simd,
            self.binned,
            self.batch,
            &mut shares
        ));
        shares
    }

    /// The share of the surface's own colour that the fog leaves.
    pub(crate) fn clear_share(&self, index: usize) -> Option<f32> {
        let fog = self.state().fog?;
        Some(Floats::apply_to_one(self.distance(index).abs(), |depth| fog.clear_share(depth)))
    }

    /// The product of the shares of the shadowed lights that arrive.
    pub(crate) fn shadow_factor(&self, index: usize) -> f32 {
        let maps =
            if self.shading() == Shading::Unlit { 0 } else { self.binned.context.shadows.len() };
        self.lit[..maps].iter().map(|lit| lit.0[index]).product()
    }

    pub(crate) fn light_kind(&self, light: usize) -> LightKind {
        self.binned.context.pass.lighting.lights[light].kind
    }

    pub(crate) fn shadow_test(&self, light: usize, index: usize) -> Option<ShadowTest> {
        let context = self.binned.context;
        let map = context.lights[light].shadow?;
        Some(
            context.shadows[map]
                .explain(self.value(Varying::Position, index), self.lit[map].0[index]),
        )
    }

    /// Samples one of the material's maps again, if the fragments had use for it.
    pub(crate) fn with_lookups<R>(&self, map: Map, read: impl FnOnce(&Lookups) -> R) -> Option<R> {
        let (context, mut unit) = (self.binned.context, TextureUnit::default());
        let lookup = map.lookup(self.placement.program, &self.placement.layout)?;
        let footprints = lookup.footprints(context, self.batch, &mut unit.coordinates);
        let request =
            request(context, self.batch, footprints, map.space(context.pass.lighting.space));
        let texels = &mut unit.texels.center;
        lookup.texture.sample(context.set, request, &mut unit.on_faces, texels);
        Some(read(&Lookups {
            texture: lookup.texture,
            request,
            on_faces: &unit.on_faces,
            colors: texels,
        }))
    }
}
