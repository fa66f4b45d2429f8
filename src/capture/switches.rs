//! What the [`Switches`] mean for a draw of OpenGL's.

use glam::Vec3;

use super::Capture;
use super::opengl::Remark;
use super::recording::{Draw, Geometry};
use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::lighting::{Combiner, MaterialColors};
use crate::pipeline::{
    Compare, CoordinateSource, Cull, DepthLevels, DepthTest, DrawState, ShadeModel, Shading,
    UnitTexture,
};
use crate::scene::{Switches, Unit};
use crate::texture::{Filter, MipFilter, TexelFilter};

impl Capture {
    /// The units that OpenGL has. Switching off any other changes nothing.
    #[doc(hidden)]
    pub const UNITS: &[Unit] = &[
        Unit::Culling,
        Unit::ClipPlanes,
        Unit::Scissor,
        Unit::Stencil,
        Unit::Depth,
        Unit::Shadows,
        Unit::Lighting,
        Unit::Highlights,
        Unit::Textures,
        Unit::Reflections,
        Unit::Fog,
        Unit::AlphaTest,
        Unit::Blending,
        Unit::Msaa,
    ];

    /// The filters that OpenGL has.
    pub(crate) const FILTERS: &[Filter] =
        &[Filter::Nearest, Filter::Bilinear, Filter::Mipmap, Filter::Trilinear];

    pub(super) fn check_switches(&self) -> Result<()> {
        let Switches { shading, filter, texture, .. } = &self.switches;
        require!(*shading != Some(Shading::Phong), "OpenGL 1.5 has no lighting per pixel");
        require!(texture.is_none(), "a capture's textures cannot be replaced");
        require!(
            filter.is_none_or(|filter| Self::FILTERS.contains(&filter)),
            "a capture's filter must be `nearest`, `bilinear`, `mipmap` or `trilinear`"
        );
        Ok(())
    }

    /// The state that a draw is replayed in.
    pub(crate) fn switched_state(&self, draw: &Draw) -> DrawState {
        let mut state = DrawState::clone(&draw.state);
        if matches!(draw.geometry, Geometry::Mesh { .. }) {
            state.transform.interpolation = self.interpolation;
            override_modes(&self.switches, &mut state);
        }
        for &unit in &self.switches.off {
            // Without its depth test, a shadow map would be useless.
            if unit != Unit::Depth || draw.target.color.is_some() {
                switch_off(unit, &mut state);
            }
        }
        if self.discards(draw).is_some() {
            state.raster.scissor = Some(Rectangle::of_size([0; 2]));
        }
        state
    }

    /// Why none of a draw's primitives reaches the rasterizer, if none does.
    pub(crate) fn discards(&self, draw: &Draw) -> Option<Remark> {
        let culls = !self.switches.off.contains(&Unit::Culling);
        let mut remarks = draw.remarks.iter().copied();
        remarks
            .find(|&remark| remark.discards_draw() && (culls || remark != Remark::CullsBothSides))
    }
}

fn opengl_filter(filter: Filter) -> (TexelFilter, MipFilter) {
    match filter {
        Filter::Nearest => (TexelFilter::Nearest, MipFilter::None),
        Filter::Bilinear => (TexelFilter::Linear, MipFilter::None),
        Filter::Mipmap => (TexelFilter::Linear, MipFilter::Nearest),
        _ => (TexelFilter::Linear, MipFilter::Linear),
    }
}

fn override_modes(switches: &Switches, state: &mut DrawState) {
    match switches.shading {
        Some(Shading::Unlit) => switch_off(Unit::Lighting, state),
        Some(Shading::Flat) => state.vertex.shade_model = ShadeModel::Flat,
        Some(_) => state.vertex.shade_model = ShadeModel::Smooth,
        None => {}
    }
    if let Some(mode) = switches.polygon_mode {
        (state.raster.polygon_mode, state.raster.back_polygon_mode) = (mode, None);
    }
    state.raster.point_size = switches.point_size.unwrap_or(state.raster.point_size);
    if let Some((filter, mip)) = switches.filter.map(opengl_filter) {
        for sampler in state.multitexture.iter_mut().map(|unit| &mut unit.sampler) {
            (sampler.min, sampler.mag, sampler.mip, sampler.anisotropy) = (filter, filter, mip, 1);
        }
    }
}

fn switch_off(unit: Unit, state: &mut DrawState) {
    match unit {
        Unit::Culling => state.raster.cull = Cull::None,
        Unit::ClipPlanes => state.transform.clip_planes.clear(),
        Unit::Scissor => state.raster.scissor = None,
        Unit::Stencil => state.depth_stencil.stencil = None,
        Unit::Depth => state.depth_stencil.depth = DepthTest::OFF,
        Unit::Lighting => state.material.shading = Shading::Unlit,
        Unit::Highlights => {
            let sides = state.vertex.materials.iter_mut().flat_map(|run| &mut run.sides);
            let all = sides.map(|side| &mut side.colors).chain([&mut state.material.colors]);
            all.for_each(|MaterialColors { specular, .. }| *specular = Vec3::ZERO);
        }
        Unit::Shadows | Unit::Textures | Unit::Reflections => switch_off_textures(unit, state),
        Unit::Fog => state.fog = None,
        Unit::AlphaTest => {
            (state.output.alpha_test, state.output.alpha_to_coverage) = (None, false)
        }
        Unit::Blending => (state.output.blend, state.output.logic_op) = (None, None),
        _ => {}
    }
}

/// A depth comparison is a shadow, and a texture under reflection texgen is a reflection.
fn switch_off_textures(switched: Unit, state: &mut DrawState) {
    use CoordinateSource::{Reflection, SphereMap};
    for (unit, texgen) in state.multitexture.iter_mut().zip(&state.vertex.texgens) {
        let is_reflection = matches!(texgen.sources[0], Reflection | SphereMap);
        match (&mut unit.texture, switched) {
            (UnitTexture::Depths(DepthLevels { compare: Some(compare), .. }), Unit::Shadows) => {
                *compare = Compare::Always;
            }
            (UnitTexture::Depths(DepthLevels { compare: Some(_), .. }), _) => {}
            (_, Unit::Reflections) if is_reflection => unit.combiner = Combiner::UNCHANGED,
            (_, Unit::Textures) if !is_reflection => unit.combiner = Combiner::UNCHANGED,
            _ => {}
        }
    }
}
