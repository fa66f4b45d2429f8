//! Copying between framebuffers (section 4.3.3 of `ARB_framebuffer_object`).

use std::sync::Arc;

use edgewalk::registers::*;
use edgewalk::{ColorSpace, Msaa};

use crate::capture::Aspect;
use crate::context::Context;
use crate::gl;
use crate::images::surface::{Slot, Surface, blit_plane};
use crate::objects::framebuffer::{Purpose, Target};
use crate::values::error::{Result, require};

impl Context {
    #[allow(clippy::too_many_arguments, reason = "they are the command's")]
    pub(crate) fn blit_framebuffer(
        &mut self,
        from_x0: i32,
        from_y0: i32,
        from_x1: i32,
        from_y1: i32,
        x0: i32,
        y0: i32,
        x1: i32,
        y1: i32,
        buffers: u32,
        filter: TexelFilter,
    ) -> Result {
        const DEPTH_STENCIL: u32 = gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;
        let (source, target) = (self.target(Purpose::Read)?, self.target(Purpose::Draw)?);
        require!(
            buffers & !(gl::COLOR_BUFFER_BIT | DEPTH_STENCIL) == 0,
            InvalidValue,
            "the mask has a bit that is no buffer's"
        );
        require!(
            filter == TexelFilter::Nearest || buffers & DEPTH_STENCIL == 0,
            InvalidOperation,
            "only colours can be filtered"
        );
        let mut blit = Blit {
            from: [[from_x0, from_x1], [from_y0, from_y1]],
            to: [[x0, x1], [y0, y1]],
            scissor: self.drawn_area(&target),
        };
        blit.scissor = blit.written(source.size, target.size);
        let sides = |corners: [[i32; 2]; 2]| corners.map(|[start, end]| start.abs_diff(end));
        let is_stretched = sides(blit.from) != sides(blit.to);
        let samples = [source.msaa, target.msaa];
        require!(
            samples.contains(&Msaa::Off) || source.msaa == target.msaa,
            InvalidOperation,
            "both are multisampled, but not alike"
        );
        require!(
            samples == [Msaa::Off; 2] || !is_stretched,
            InvalidOperation,
            "a multisampled copy cannot be stretched"
        );
        let pair = |bit: u32, from: &Option<Arc<Surface>>, to: &Option<Arc<Surface>>| {
            from.clone().zip(to.clone()).filter(|_| buffers & bit != 0)
        };
        let depths = pair(gl::DEPTH_BUFFER_BIT, &source.depth, &target.depth);
        let stencils = pair(gl::STENCIL_BUFFER_BIT, &source.stencil, &target.stencil);
        require!(
            depths.as_ref().is_none_or(|(from, to)| from.format.depth == to.format.depth),
            InvalidOperation,
            "the depth formats differ"
        );

        self.queue.settle(source.surfaces().chain(target.surfaces()))?;
        if let Some((from, to)) = depths {
            self.capture_blit(Aspect::Depth, [&from, &to], blit);
            blit_plane(from.depths.as_ref(), to.depths.as_ref(), &blit, |depth| depth)?;
        }
        if let Some((from, to)) = stencils {
            self.capture_blit(Aspect::Stencil, [&from, &to], blit);
            blit_plane(from.stencils.as_ref(), to.stencils.as_ref(), &blit, |value| value)?;
        }
        let Some(from) = source.colors.first().filter(|_| buffers & gl::COLOR_BUFFER_BIT != 0)
        else {
            return Ok(());
        };
        if is_stretched && filter == TexelFilter::Linear {
            return self.blit_filtered(from, &target, &blit);
        }
        for to in &target.colors {
            self.capture_blit(Aspect::Color, [from, to], blit);
            blit_plane(
                from.colors.as_ref(),
                to.colors.as_ref(),
                &blit,
                from.format.base.sampled(),
            )?;
            to.note_change(blit.scissor);
        }
        Ok(())
    }

    /// The source becomes a texture, so that the chip's bilinear filter does the work.
    fn blit_filtered(&mut self, source: &Surface, target: &Target, blit: &Blit) -> Result {
        let area = blit.scissor;
        let Some(colors) = source
            .colors
            .as_ref()
            .map(Slot::snapshot)
            .filter(|_| area.width > 0 && !target.colors.is_empty())
        else {
            return Ok(());
        };
        let [width, height] = source.size;
        let mut chain = MipChain::new(Dimensions::Two, [width, height, 1], 1)?;
        for y in 0..height {
            let texels =
                Vec::from_iter(colors.row(y).iter().copied().map(source.format.base.sampled()));
            chain.write(
                &TexelSpan { level: 0, layer: 0, y: y as i32, x: 0..width as i32 },
                &texels,
            )?;
        }
        let wrap = [AddressMode::ClampToEdge; 3];
        chain.finish(1, BorderFill::Wrapped { modes: wrap, color: None })?;
        let unit = MultitextureUnit {
            texture: UnitTexture::Colors(chain, ColorSpace::Stored),
            sampler: SamplerState {
                min: TexelFilter::Linear,
                mip: MipFilter::None,
                wrap,
                ..SamplerState::default()
            },
            swizzle: Channel::RGBA,
            combiner: Combiner::copying(CombineSource::Texel(0)),
        };
        let edges = Blit::in_place(area).to;
        let corners = [0, 1].map(|axis| {
            let ([from, from_end], [to, to_end]) =
                (blit.from[axis].map(f64::from), blit.to[axis].map(f64::from));
            let in_source =
                |edge: i32| from + (f64::from(edge) - to) * (from_end - from) / (to_end - to);
            edges[axis].map(|edge| (in_source(edge) / f64::from(source.size[axis])) as f32)
        });
        self.draw_texture(target, area, unit, corners)
    }
}
