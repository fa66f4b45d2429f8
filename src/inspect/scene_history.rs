//! The history of a pixel of a scene.

use glam::Vec2;

use super::history::{History, SampleHistory, Step};
use super::replay::{DrawSource, DrawTests, SampleReplay, check_pixel, replay_sample};
use crate::error::Result;
use crate::frame::{Frame, Rectangle};
use crate::pipeline::{
    AlphaTest, ClipDepth, Compare, Counters, DepthStencilBlock, DrawLabel, Observer, Pipeline,
    PixelSample, SamplePositions, Supersample,
};
use crate::render::{Refinement, Renderer};
use crate::scene::{ColorPass, Finishing, FrameObserver, Scene, View};

impl Renderer {
    /// Returns the pixel history of column `x` and row `y`: how that pixel got its colour.
    ///
    /// ```
    /// use edgewalk::inspect::Fate;
    /// use edgewalk::{Object, Renderer, Scene, Shape};
    ///
    /// let scene = Scene::default().with_size([64, 64]).with_object(Object::new(Shape::Cube.mesh()));
    /// let history = Renderer::new().explain(&scene, 30, 34)?;
    /// let mut fates = history.fragments.iter().map(|fragment| fragment.fate);
    /// assert!(fates.any(|fate| fate == Fate::Culled));
    /// println!("{history}");
    /// # Ok::<(), edgewalk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`render`](Self::render), or a pixel outside the picture.
    #[doc(alias = "pixel")]
    pub fn explain(&mut self, scene: &Scene, x: u32, y: u32) -> Result<History> {
        check_pixel([x, y], scene.size)?;
        let mut history = History { pixel: [x, y], ..History::default() };
        let mut frame = Frame::empty();
        // Ray tracing is slow, so only this pixel is traced.
        let pixel = Rectangle::of_pixel([x, y]);
        let mut refinement =
            Refinement::start(scene, scene.renderer.is_ray_traced().then_some(pixel))?;
        history.add_ray_trees(scene, self.complete_and_explain(&mut refinement, [x, y])?);
        self.develop_observed(&refinement, &mut frame, &mut history)?;
        let [red, green, blue, alpha] = frame.straight_pixel(x, y);
        Ok(History { color: [red, green, blue], alpha, ..history })
    }
}

impl FrameObserver for History {
    fn before_samples(
        &mut self,
        _: &View,
        pass: ColorPass,
        pipeline: &mut Pipeline,
        frame: &mut Frame,
    ) -> Result<Option<Counters>> {
        self.msaa = pass.msaa;
        for supersample in pass.scene.supersampling.positions() {
            for sample in 0..pass.msaa.samples() as usize {
                let source = &mut ScenePass { pass, supersample, pipeline, frame };
                self.add_sample(source, sample)?;
            }
        }
        Ok(None)
    }

    fn after(&mut self, kind: Finishing, frame: &Frame) {
        self.steps
            .extend(frame.pixel(self.pixel[0], self.pixel[1]).map(|color| Step { kind, color }));
    }
}

impl History {
    fn add_sample(&mut self, source: &mut ScenePass, sample: usize) -> Result<()> {
        let replayed = PixelSample { pixel: self.pixel, sample };
        let Some(SampleReplay { fragments, cleared, finished }) =
            replay_sample(source, replayed, self.msaa, self.samples.len())?
        else {
            return Ok(());
        };
        let Supersample { offset, side, .. } = source.supersample;
        let position = Vec2::from(self.pixel.map(|coordinate| coordinate as f32))
            + offset
            + SamplePositions::new(self.msaa, side).offset_in_pixels(sample)
            + 0.5;
        self.fragments.extend(fragments);
        self.samples.push(SampleHistory {
            position: position.into(),
            cleared,
            finished,
            ray: None,
        });
        Ok(())
    }
}

/// One supersample's pass.
struct ScenePass<'a> {
    pass: ColorPass<'a>,
    supersample: Supersample,
    pipeline: &'a mut Pipeline,
    frame: &'a mut Frame,
}

impl DrawSource for ScenePass<'_> {
    fn draw(&mut self, observer: &dyn Observer) -> Result<()> {
        self.pass
            .with_observer(observer)
            .draw(self.pipeline, self.supersample, self.frame)
            .map(drop)
    }

    fn tests(&self, label: DrawLabel) -> Option<DrawTests> {
        let state = &self.pass.scene.part(label).state;
        let cutoff = state.material.cutoff();
        Some(DrawTests {
            cull: state.cull,
            culls_both_sides: false,
            to_clip: self.pass.projection * self.pass.view,
            clip_depth: ClipDepth::NegativeOneToOne,
            is_depth_reversed: false,
            clip_planes: (0..).zip(state.clip_planes.iter().copied()).collect(),
            scissor: state.scissor,
            alpha: cutoff.map(|cutoff| AlphaTest::new(Compare::GreaterOrEqual, cutoff)),
            depth_stencil: DepthStencilBlock { depth: state.depth, stencil: state.stencil },
        })
    }
}
