//! The fragment units, for points that rays have found instead of the edge walker.
//!
//! The caller interpolates, and says how much of each shadowed light arrives. Bumps, light and textures
//! are then the very units that draw a triangle. What comes from other surfaces is left to the caller.

use glam::{Vec3, Vec4};

use super::batch::{Batch, Pixels};
use super::context::{Context, Route};
use super::fragment::FragmentUnits;
use super::varying::{Layout, Varying};
use super::{Pass, Shading};
use crate::error::Result;
use crate::lighting::EyeLight;
use crate::limits;
use crate::simd::InstructionSet;

/// What is known at one point. Points and directions are in eye space.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    /// The fourth component is the scale from the mesh's units to the scene's.
    pub(crate) position: Vec4,
    pub(crate) normal: Vec3,
    pub(crate) tangent: Vec4,
    pub(crate) tint: Vec4,
    pub(crate) texcoords: [Vec3; 2],
    /// In the mesh's bounds, from -1 to 1 along their longest side.
    pub(crate) local: Vec3,
    /// The direction of the ray that arrived.
    pub(crate) sight: Vec3,
}

impl Attributes {
    fn get(&self, varying: Varying) -> Vec4 {
        match varying {
            Varying::Position => self.position,
            Varying::Normal => self.normal.extend(0.0),
            Varying::Tangent => self.tangent,
            Varying::TexCoord => self.texcoords[0].extend(0.0),
            Varying::SecondTexCoord => self.texcoords[1].extend(0.0),
            Varying::Local => self.local.extend(0.0),
            Varying::Sight => self.sight.extend(0.0),
            _ => self.tint,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SurfacePoint {
    pub(crate) center: Attributes,
    /// Where the rays of the next pixels, to the right and below, meet the same surface.
    pub(crate) neighbours: [Attributes; 2],
    pub(crate) pixel: [u16; 2],
    /// For each light with a shadow, the share that arrives.
    pub(crate) lit: [f32; limits::SHADOWS as usize],
}

/// A point's own colour, and what its reflection needs.
#[derive(Clone, Copy, Default)]
pub(crate) struct Look {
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

/// The draws of a pass, ready to be shaded a point at a time.
pub(crate) struct Surfaces<'a> {
    context: Context<'a>,
    layouts: Vec<Layout>,
}

impl<'a> Surfaces<'a> {
    /// The pass must be [traced](Pass::is_traced), and its states must shade per pixel or not at all.
    pub(crate) fn new(set: InstructionSet, pass: &'a Pass<'a>, size: [u32; 2]) -> Result<Self> {
        pass.validate()?;
        pass.prepare_textures()?;
        let context = Context::new(set, pass, size);
        let layouts =
            pass.draws.iter().map(|draw| context.programs[draw.state].layout(draw.mesh)).collect();
        Ok(Self { context, layouts })
    }

    pub(crate) fn lights(&self) -> &[EyeLight] {
        &self.context.lights
    }

    /// Whether a draw's points need their neighbours.
    pub(crate) fn needs_derivatives(&self, draw: usize) -> bool {
        self.layouts[draw].stepped.iter().next().is_some()
    }

    /// Shades at most a batch of one draw's points.
    pub(crate) fn shade<'p>(
        &self,
        SurfaceUnits { batch, units }: &mut SurfaceUnits,
        draw: usize,
        points: impl Iterator<Item = &'p SurfacePoint>,
        mut take: impl FnMut(usize, Look),
    ) {
        let (program, layout) =
            (&self.context.programs[self.context.pass.draws[draw].state], &self.layouts[draw]);
        let material = &*program.state.material;
        let unlit = material.diffuse.with_alpha(material.opacity);
        batch.count = 0;
        for (index, point) in points.enumerate() {
            batch.count += 1;
            batch.pixels.0.0[index] =
                f32::from_bits(Pixels::pack(point.pixel[0].into(), point.pixel[1].into()) as u32);
            for varying in (layout.varyings() | Varying::Sight | Varying::Normal).iter() {
                let (values, value) = (&mut batch.values[varying], point.center.get(varying));
                let is_color = varying == Varying::Primary && layout.shading == Shading::Unlit;
                values.center.set_item(
                    index,
                    if is_color { (value * unlit).clamp(Vec4::ZERO, Vec4::ONE) } else { value },
                );
                for (steps, neighbour) in values
                    .derivatives
                    .iter_mut()
                    .zip(&point.neighbours)
                    .filter(|_| self.needs_derivatives(draw))
                {
                    steps.set_item(index, neighbour.get(varying) - value);
                }
            }
            units.lit.iter_mut().zip(point.lit).for_each(|(row, lit)| row.0[index] = lit);
        }
        units.color(&self.context, program, layout, batch);
        let colors = &batch.values[Varying::Primary].center;
        for index in 0..batch.count {
            let look = Look {
                color: if program.route == Route::Opaque {
                    colors.vector_at(index).extend(1.0)
                } else {
                    colors.item(index).into()
                },
                normal: batch.values[Varying::Normal].center.vector_at(index).normalize_or_zero(),
                gloss: if material.specular_map.is_some() {
                    units.gloss.vector_at(index)
                } else {
                    Vec3::ONE
                },
            };
            take(index, look);
        }
    }
}
