//! The texture unit: from a batch of fragments to a filtered texel for each.

use super::texgen::texture_coordinates;
use crate::pipeline::command::derived::DerivedState;
use crate::pipeline::command::varying::Varying;
use crate::pipeline::raster::batch::Batch;
use crate::pipeline::state::stages::{TexGen, TextureBinding};
use crate::simd::Rows;
use crate::texture::{Differentials, Lookups, Request, TextureSource};

#[derive(Default)]
pub(crate) struct TextureUnit {
    pub(crate) coordinates: Differentials,
    /// A cube map's directions, projected onto its faces.
    pub(crate) on_faces: Differentials,
    /// Only the centres are used. They are boxed like a batch's values, so that the two can be swapped.
    pub(crate) texels: Box<Differentials>,
}

impl TextureUnit {
    pub(crate) fn sample(
        &mut self,
        state: &DerivedState,
        binding: &TextureBinding,
        batch: &Batch,
    ) -> &Rows {
        self.lookups(state, binding, batch);
        &self.texels.center
    }

    /// Samples, and returns the texels together with what led to them.
    #[inline]
    pub(crate) fn lookups<'a>(
        &'a mut self,
        state: &DerivedState,
        binding: &'a TextureBinding,
        batch: &'a Batch,
    ) -> Lookups<'a> {
        let texture = &binding.texture;
        let coordinates = texture_coordinates(
            state,
            binding,
            texture.needs_derivatives(),
            batch,
            &mut self.coordinates,
        );
        let request = sample_request(state, binding, batch, coordinates);
        texture.sample(state.set, request, &mut self.on_faces, &mut self.texels.center);
        let is_flat =
            matches!(texture.source, TextureSource::Image(_)) || binding.texgen == TexGen::TexCoord;
        let dimensions = if is_flat { 2 } else { 3 };
        Lookups {
            texture,
            dimensions,
            request,
            on_faces: &self.on_faces,
            colors: &self.texels.center,
        }
    }

    /// Makes the last texels the batch's primary colour, with no copy.
    pub(crate) fn swap_into_primary(&mut self, batch: &mut Batch) {
        batch.values.swap(Varying::Primary, &mut self.texels);
    }
}

pub(crate) fn sample_request<'a>(
    state: &DerivedState,
    binding: &TextureBinding,
    batch: &'a Batch,
    footprints: &'a Differentials,
) -> Request<'a> {
    Request {
        footprints,
        count: batch.count,
        space: binding.space,
        pixels: &batch.pixels.0,
        sample: state.transform.block.supersample.number,
    }
}
