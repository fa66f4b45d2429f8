//! Drafts: quick pictures at a lower resolution, for while the view is changing.
//!
//! How coarse a draft is depends on the speed of the machine. A finished picture never does.

use std::time::Duration;

use crate::{Frame, Rectangle, RendererKind, Result, Scene, StageTimes};

/// A scene at a fraction of its resolution, with one sample for each pixel.
pub(super) struct Draft {
    pub(super) scene: Scene,
    /// What covers the region that was asked for.
    pub(super) region: Rectangle,
}

impl Draft {
    /// `pixel_size` is the side of the draft's pixels, in those of `scene`.
    pub(super) fn new(scene: &Scene, region: Rectangle, pixel_size: u32) -> Self {
        let mut draft = scene.clone().with_size(scene.size.map(|side| side.div_ceil(pixel_size)));
        draft.supersampling.samples = 1;
        if draft.renderer == RendererKind::Photon {
            // Photons take too long for a draft, whatever its size.
            draft.renderer = RendererKind::Ray;
        }
        if pixel_size > 1 {
            scale_strokes(&mut draft, (pixel_size as f32).recip());
        }
        let x = region.x / pixel_size as i32 - 1;
        let region =
            Rectangle { x, width: region.width / pixel_size + 3, ..Rectangle::of_size(draft.size) };
        Self { scene: draft, region }
    }
}

/// Whether it can be drawn at another resolution. Its own rectangles and its dither are in pixels.
pub(super) fn is_scalable(scene: &Scene) -> bool {
    !has_pixel_rectangles(scene) && scene.dither.is_none()
}

pub(crate) fn has_pixel_rectangles(scene: &Scene) -> bool {
    let mut parts = scene.objects.iter().flat_map(|object| &object.parts);
    scene.viewport.is_some() || parts.any(|part| part.state.scissor.is_some())
}

/// Scales the line widths and point sizes, which are in pixels.
pub(super) fn scale_strokes(scene: &mut Scene, factor: f32) {
    for part in scene.objects.iter_mut().flat_map(|object| &mut object.parts) {
        part.state.line_width *= factor;
        part.state.point_size *= factor;
    }
    scene.switches.point_size = scene.switches.point_size.map(|size| size * factor);
}

/// Fills `frame` with an enlarged draft.
pub(super) fn enlarge(draft: &Frame, size: [u32; 2], frame: &mut Frame) -> Result<()> {
    if frame.size() != size {
        *frame = Frame::new(size[0], size[1])?;
    }
    frame.blit(draft, Rectangle::of_size(size), Rectangle::of_size(size));
    Ok(())
}

/// Adapts the pixel size of ray-traced drafts to their time. Each ray costs about the same.
pub(super) struct RayCost {
    pixel_size: f64,
}

impl Default for RayCost {
    fn default() -> Self {
        Self { pixel_size: 6.0 }
    }
}

impl RayCost {
    pub(super) fn pixel_size(&self) -> u32 {
        self.pixel_size.round() as u32
    }

    /// Takes the time of a draft into account.
    pub(super) fn record(&mut self, time: Duration, density: f32) {
        const BUDGET: Duration = Duration::from_millis(8);
        let ideal = self.pixel_size.round() * time.div_duration_f64(BUDGET).sqrt();
        self.pixel_size = self.pixel_size.midpoint(ideal).clamp(1.0, 12.0 * f64::from(density));
    }
}

pub(super) fn pixels_in(region: Rectangle) -> f64 {
    (f64::from(region.width) * f64::from(region.height)).max(1.0)
}

/// The seconds that the rasterizer takes for one sample. Only the fill shrinks with the resolution.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RasterCost {
    geometry: f64,
    fill_per_pixel: f64,
}

impl RasterCost {
    /// From the times of a region with so many samples.
    pub(super) fn measured(times: StageTimes, samples: u32, region: Rectangle) -> Self {
        let per_sample = |time: Duration| time.as_secs_f64() / f64::from(samples);
        let fill = per_sample(times.clear + times.visibility + times.shading);
        Self {
            geometry: per_sample(times.vertex + times.setup),
            fill_per_pixel: fill / pixels_in(region),
        }
    }

    /// The strips share the fill, and each repeats the geometry.
    pub(super) fn add_strip(&mut self, strip: Self) {
        self.geometry = strip.geometry;
        self.fill_per_pixel += strip.fill_per_pixel;
    }

    /// Updates an estimate. It rises only slowly, so that one interruption does not coarsen a whole drag.
    pub(super) fn record_in(self, estimate: &mut Option<Self>) {
        let old = estimate.unwrap_or(self);
        let blend = |old: f64, new: f64| new.min(0.75 * old + 0.25 * new);
        *estimate = Some(Self {
            geometry: blend(old.geometry, self.geometry),
            fill_per_pixel: blend(old.fill_per_pixel, self.fill_per_pixel),
        });
    }

    /// Into how many pieces the fill must be cut, so that one and the geometry meet a budget. None is
    /// made smaller than the geometry, which each repeats.
    fn pieces(self, pixels: f64, budget: f64) -> f64 {
        self.fill_per_pixel * pixels / (budget - self.geometry).max(self.geometry)
    }

    /// The side of a draft's pixels, for one of so many panes.
    pub(super) fn pixel_size(self, pixels: f64, panes: usize) -> u32 {
        /// Leaves time for the rest of the window, at 30 frames a second.
        const BUDGET: f64 = 0.024;
        (self.pieces(pixels, BUDGET / panes as f64).sqrt().ceil() as u32).clamp(1, 4)
    }

    /// How many strips a finished picture needs, so that input is handled between them.
    pub(super) fn strips(self, pixels: f64, samples: u32) -> u32 {
        const BUDGET: f64 = 0.06;
        (self.pieces(pixels, BUDGET / f64::from(samples)).ceil() as u32).clamp(1, 64)
    }
}

#[test]
fn only_a_slow_fill_coarsens_a_draft_or_cuts_a_picture_into_strips() {
    let cost = |geometry, fill: f64| RasterCost { geometry, fill_per_pixel: fill / 1e6 };
    let plan = |cost: RasterCost| (cost.pixel_size(1e6, 1), cost.strips(1e6, 9));
    assert_eq!(plan(cost(0.001, 0.005)), (1, 1));
    assert_eq!(plan(cost(0.001, 0.09)), (2, 16));
    assert_eq!(plan(cost(0.5, 0.09)), (1, 1));
}
