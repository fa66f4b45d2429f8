//! The texture unit: from a batch of fragments to a texel for each.

use super::batch::Batch;
use super::context::Context;
use super::mapping::Lookup;
use super::varying::Varying;
use crate::simd::Rows;
use crate::texture::{ColorSpace, Footprints, Request};

#[derive(Default)]
pub(super) struct TextureUnit {
    pub(super) coordinates: Footprints,
    pub(super) on_faces: Footprints,
    /// Only the centres are used. They are boxed like a batch's values, so that the two can be swapped.
    pub(super) texels: Box<Footprints>,
}

impl TextureUnit {
    /// Samples a texture that holds colours.
    pub(super) fn colors<'a>(
        &mut self,
        context: &Context,
        batch: &Batch,
        lookup: impl Into<Lookup<'a>>,
    ) -> &Rows {
        self.sample(context, batch, lookup.into(), context.pass.lighting.space)
    }

    /// Samples a texture that holds other numbers, which sRGB has nothing to do with.
    pub(super) fn data<'a>(
        &mut self,
        context: &Context,
        batch: &Batch,
        lookup: impl Into<Lookup<'a>>,
    ) -> &Rows {
        self.sample(context, batch, lookup.into(), ColorSpace::Stored)
    }

    fn sample(
        &mut self,
        context: &Context,
        batch: &Batch,
        lookup: Lookup,
        space: ColorSpace,
    ) -> &Rows {
        let footprints = lookup.footprints(context, batch, &mut self.coordinates);
        lookup.texture.sample(
            context.set,
            request(context, batch, footprints, space),
            &mut self.on_faces,
            &mut self.texels.center,
        );
        &self.texels.center
    }

    /// Makes the last texels the batch's colour, with no copy.
    pub(super) fn hand_over(&mut self, batch: &mut Batch) {
        batch.values.swap(Varying::Primary, &mut self.texels);
    }
}

pub(super) fn request<'a>(
    context: &Context,
    batch: &'a Batch,
    footprints: &'a Footprints,
    space: ColorSpace,
) -> Request<'a> {
    Request {
        footprints,
        count: batch.count,
        space,
        pixels: &batch.pixels.0,
        sample: context.pass.sample.number,
    }
}
