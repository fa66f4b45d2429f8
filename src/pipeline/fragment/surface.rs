//! The fragment units, for points that rays have found instead of the edge walker.
//!
//! The caller interpolates, and finds each shadowed light's visibility. Bumps, light and textures
//! are then the very units that draw a triangle. What comes from other surfaces is left to the caller.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::units::FragmentUnits;
use crate::error::Result;
use crate::frame::Msaa;
use crate::lighting::EyeLight;
use crate::limits;
use crate::pipeline::command::derived::{DerivedState, derive_lights, derive_states};
use crate::pipeline::command::list::CommandList;
use crate::pipeline::command::run_mode::{RunMode, RunSettings};
use crate::pipeline::command::varying::{Varying, VaryingLayout, Varyings};
use crate::pipeline::raster::batch::{Batch, Pixels};
use crate::simd::InstructionSet;
use crate::threads::Threads;

/// What is known at one point. Points and directions are in eye space.
#[derive(Clone, Copy, Default)]
pub(crate) struct SurfaceAttributes {
    /// The fourth component is the scale from the mesh's units to the scene's.
    pub(crate) position: Vec4,
    pub(crate) normal: Vec3,
    pub(crate) tangent: Vec4,
    pub(crate) vertex_color: Vec4,
    pub(crate) texcoords: [Vec3; 2],
    /// In the mesh's bounds, from -1 to 1 along their longest side.
    pub(crate) local: Vec3,
    /// The direction of the ray that arrived.
    pub(crate) view_vector: Vec3,
}

impl SurfaceAttributes {
    fn get(&self, varying: Varying) -> Vec4 {
        match varying {
            Varying::Position => self.position,
            Varying::Normal => self.normal.extend(0.0),
            Varying::Tangent => self.tangent,
            Varying::TexCoord => self.texcoords[0].extend(0.0),
            Varying::SecondTexCoord => self.texcoords[1].extend(0.0),
            Varying::BoundsPosition => self.local.extend(0.0),
            Varying::ViewVector => self.view_vector.extend(0.0),
            _ => self.vertex_color,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SurfacePoint {
    pub(crate) center: SurfaceAttributes,
    /// Where its two ray differentials, for the next pixels to the right and below, hit the surface.
    pub(crate) offset_hits: [SurfaceAttributes; 2],
    pub(crate) pixel: [u16; 2],
    /// That of each light with a shadow.
    pub(crate) visibility: [f32; limits::SHADOWS as usize],
}

/// A point's own colour, and what its reflection needs.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShadedPoint {
    /// Not yet clamped.
    pub(crate) color: Vec4,
    /// With its bumps.
    pub(crate) normal: Vec3,
    /// The specular map's texel.
    pub(crate) gloss: Vec3,
}

/// One thread's memory.
#[derive(Default)]
pub(crate) struct SurfaceUnits {
    batch: Batch,
    units: FragmentUnits,
}

/// The draws of a command list, ready to be shaded a point at a time.
pub(crate) struct Surfaces<'a> {
    list: &'a CommandList,
    states: Vec<DerivedState<'a>>,
    layouts: Vec<VaryingLayout>,
    lights: Arc<[EyeLight]>,
}

impl<'a> Surfaces<'a> {
    /// The list must set its lights once, and its materials must be lit per pixel or not at all.
    pub(crate) fn new(set: InstructionSet, list: &'a CommandList, size: [u32; 2]) -> Result<Self> {
        list.prepare(&Threads::Caller)?;
        let settings = RunSettings { set, mode: RunMode::Rays, frame_size: size, msaa: Msaa::Off };
        let states = derive_states(list, settings, &Threads::Caller, Vec::new())?;
        let layouts = list
            .draws
            .iter()
            .map(|draw| states[draw.state as usize].layout(list.mesh_of(draw)))
            .collect();
        let lights = derive_lights(&list.blocks.lights[0], RunMode::Rays)?;
        Ok(Self { list, states, layouts, lights })
    }

    pub(crate) fn lights(&self) -> &[EyeLight] {
        &self.lights
    }

    /// Whether a draw's points need their offset hits.
    pub(crate) fn needs_derivatives(&self, draw: usize) -> bool {
        self.layouts[draw].differentiated != Varyings::NONE
    }

    /// Shades at most a batch of one draw's points, and gives the results in their order.
    pub(crate) fn shade<'p>(
        &self,
        SurfaceUnits { batch, units }: &mut SurfaceUnits,
        draw: usize,
        points: impl Iterator<Item = &'p SurfacePoint>,
        mut take: impl FnMut(ShadedPoint),
    ) {
        let state = &self.states[self.list.draws[draw].state as usize];
        let layout = &self.layouts[draw];
        let unlit = state.material.colors.diffuse.extend(state.material.alpha);
        batch.count = 0;
        for (index, point) in points.enumerate() {
            batch.count += 1;
            batch.pixels.0.0[index] =
                f32::from_bits(Pixels::pack(point.pixel[0].into(), point.pixel[1].into()) as u32);
            for varying in (layout.varyings() | Varying::ViewVector | Varying::Normal).iter() {
                let values = &mut batch.values[varying];
                let value = point.center.get(varying);
                let is_color = varying == Varying::Primary && !state.is_lit();
                values.center.set_item(
                    index,
                    if is_color { (value * unlit).clamp(Vec4::ZERO, Vec4::ONE) } else { value },
                );
                for (derivatives, offset_hit) in values
                    .derivatives
                    .iter_mut()
                    .zip(&point.offset_hits)
                    .filter(|_| self.needs_derivatives(draw))
                {
                    derivatives.set_item(index, offset_hit.get(varying) - value);
                }
            }
            units
                .visibility
                .iter_mut()
                .zip(point.visibility)
                .for_each(|(row, value)| row.0[index] = value);
        }
        units.shade_surface(state, layout, batch);
        let colors = &batch.values[Varying::Primary].center;
        for index in 0..batch.count {
            let shaded = ShadedPoint {
                color: if !state.needs_alpha() {
                    colors.vector_at(index).extend(1.0)
                } else {
                    colors.item(index).into()
                },
                normal: batch.values[Varying::Normal].center.vector_at(index).normalize_or_zero(),
                gloss: if state.effects.specular.is_some() {
                    units.gloss.vector_at(index)
                } else {
                    Vec3::ONE
                },
            };
            take(shaded);
        }
    }
}
