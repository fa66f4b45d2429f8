//! A render target made of planes that need not suit each other, as OpenGL's attachments need not.

use super::Frame;
use super::attachments::Attachments;
use super::blit::Blit;
use super::msaa::Msaa;
use super::plane::{Plane, PlaneValue};
use super::rectangle::Rectangle;
use crate::error::Result;

/// The planes that a command list draws into.
#[derive(Debug)]
pub struct RenderTarget<'a> {
    /// The area that is drawn, from the first pixel of each plane on.
    pub size: [u32; 2],
    /// That of every plane.
    pub msaa: Msaa,
    /// Without it, the list must mask every channel.
    pub color: Option<&'a mut Plane<u32>>,
    /// Without it, the list must not test depths.
    pub depth: Option<&'a mut Plane<f32>>,
    /// Without it, the list must not use stencil values.
    pub stencil: Option<&'a mut Plane<u8>>,
    /// If not, the list works on copies of those two, so that it can run again into other colours.
    pub keeps_depth_stencil: bool,
}

impl<'a> RenderTarget<'a> {
    /// A z-buffer alone.
    pub fn of_depths(depths: &'a mut Plane<f32>) -> Self {
        Self {
            size: depths.size(),
            msaa: depths.msaa(),
            color: None,
            depth: Some(depths),
            stencil: None,
            keeps_depth_stencil: true,
        }
    }

    /// Runs `draw` on the planes as one frame. A frame always has a z-buffer, so `spare` may stand in.
    pub(crate) fn with_frame<R>(
        self,
        spare: &mut Option<Plane<f32>>,
        draw: impl FnOnce(&mut Frame) -> Result<R>,
    ) -> Result<R> {
        let Self { size, msaa, keeps_depth_stencil, .. } = self;
        let mut colors = Loan::of(self.color, size, true)?;
        let mut depths = Loan::of(self.depth, size, keeps_depth_stencil)?;
        let mut stencils = Loan::of(self.stencil, size, keeps_depth_stencil)?;
        let depth = match &mut depths {
            Some(depths) => depths.plane(),
            None => {
                let fitting = spare.take().filter(|old| old.size() == size && old.msaa() == msaa);
                spare.insert(fitting.map_or_else(|| Plane::new(size, msaa), Ok)?)
            }
        };
        let planes = Attachments {
            color: colors.as_mut().map(Loan::plane),
            depth,
            stencil: stencils.as_mut().map(Loan::plane),
        };
        let result = draw(&mut planes.attach()?.frame)?;
        colors.into_iter().for_each(Loan::give_back);
        depths.into_iter().for_each(Loan::give_back);
        stencils.into_iter().for_each(Loan::give_back);
        Ok(result)
    }
}

/// A plane that is drawn into: its own memory, or a copy if the sizes differ or the result is not kept.
struct Loan<'a, T: PlaneValue> {
    own: &'a mut Plane<T>,
    copy: Option<Plane<T>>,
    is_kept: bool,
}

impl<'a, T: PlaneValue> Loan<'a, T> {
    fn of(plane: Option<&'a mut Plane<T>>, size: [u32; 2], is_kept: bool) -> Result<Option<Self>> {
        let Some(own) = plane else { return Ok(None) };
        let copy = (own.size() != size || !is_kept).then(|| own.resized(size)).transpose()?;
        Ok(Some(Self { own, copy, is_kept }))
    }

    fn plane(&mut self) -> &mut Plane<T> {
        self.copy.as_mut().unwrap_or(self.own)
    }

    fn give_back(self) {
        if let Some(copy) = self.copy.filter(|_| self.is_kept) {
            self.own.blit(&copy, &Blit::in_place(Rectangle::of_size(copy.size())), |value| value);
        }
    }
}
