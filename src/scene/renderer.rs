//! The passes of one frame, in their order: shadows, probes, colour for each sample, layers, dither.

use std::fmt;
use std::sync::Arc;

use glam::DMat4;

use super::color_pass::{Shot, backdrop, picture_state};
use super::probe::draw_probes;
use super::shadows::draw_shadow_maps;
use super::{Layer, Scene};
use crate::color::Color;
use crate::error::Result;
use crate::frame::{Accumulator, Frame};
use crate::lighting::{Blend, Lighting};
use crate::pipeline::{Clear, Counters, Pass, Pipeline, StageTimes};

/// Draws scenes. It keeps its working memory from one frame to the next, and nothing else.
///
/// ```
/// use edgewalk::{Frame, Object, Pipeline, Renderer, Scene, Shape};
///
/// let scene = Scene::showing(Object::new(Shape::Torus.mesh())).with_size([160, 120]);
/// let mut renderer = Renderer::from(Pipeline::new().with_threads(2)?);
/// let mut frame = Frame::new(160, 120)?;
/// let counters = renderer.render(&scene, &mut frame)?;
/// assert!(counters.fragments_shaded > 0);
/// # Ok::<(), edgewalk::Error>(())
/// ```
pub struct Renderer {
    pipeline: Pipeline,
    shadow_maps: Vec<Frame>,
    /// For the faces of probes, and for layers.
    scratch: Frame,
    accumulator: Accumulator,
}

impl From<Pipeline> for Renderer {
    fn from(pipeline: Pipeline) -> Self {
        Self {
            pipeline,
            shadow_maps: Vec::new(),
            scratch: Frame::empty(),
            accumulator: Accumulator::default(),
        }
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Renderer {
    /// A renderer on [`Pipeline::new`].
    pub fn new() -> Self {
        Pipeline::new().into()
    }

    /// Draws a scene into a frame, which takes on the scene's size. The counters sum all its passes.
    ///
    /// # Errors
    /// A setting outside its range, or past a [limit](crate::limits).
    pub fn render(&mut self, scene: &Scene, frame: &mut Frame) -> Result<Counters> {
        scene.lighting.validate()?;
        scene.supersampling.validate()?;
        let camera = scene.view()?;
        let (view, projection) = (camera.matrix(), camera.projection());
        let Self { pipeline, shadow_maps, scratch, accumulator } = self;
        let mut counters = Counters::default();

        let has_probes = scene.objects.iter().any(|object| object.probe.is_some());
        let seen = (!has_probes).then(|| projection * view);
        let shadow_maps = &draw_shadow_maps(scene, seen, pipeline, shadow_maps, &mut counters)?;
        let shot = Shot {
            scene,
            view,
            projection,
            viewport: scene.viewport,
            shadow_maps,
            probes: &[],
            without: None,
        };
        let probes = &draw_probes(shot, pipeline, scratch, &mut counters)?;

        frame.resize(scene.size)?;
        let samples = scene.supersampling.positions();
        for (number, &sample) in samples.iter().enumerate() {
            counters += Shot { probes, ..shot }.draw(pipeline, sample, frame)?;
            if samples.len() > 1 {
                accumulator.add(frame, number, samples.len(), pipeline.set, &pipeline.threads);
            }
        }
        for layer in &scene.layers {
            counters += self.add_layer(layer, frame)?;
        }
        if let Some(dither) = &scene.dither {
            dither.run(self.pipeline.set, frame)?;
        }
        Ok(counters)
    }

    /// The time that the pipeline spent in each stage since this was last called.
    pub fn take_stage_times(&mut self) -> StageTimes {
        self.pipeline.take_stage_times()
    }

    fn add_layer(&mut self, layer: &Layer, frame: &mut Frame) -> Result<Counters> {
        let whole_picture = backdrop(&DMat4::IDENTITY)?;
        let mut state = picture_state(layer.texture.clone());
        Arc::make_mut(&mut state.material).blend = Some(Blend::ALPHA);
        let mut pass = Pass::new(DMat4::IDENTITY, DMat4::IDENTITY)
            .with_clear(Clear::default().with_color((Color::BLACK, 0.0)))
            .with_lighting(Lighting::default().with_space(frame.space));
        pass.set_state(state);
        pass.draw(&whole_picture, DMat4::IDENTITY);
        self.scratch.resize(frame.size())?;
        let counters = self.pipeline.run(&pass, &mut self.scratch)?;
        if layer.behind {
            frame.swap_colors(&mut self.scratch);
        }
        layer.composite.run(self.pipeline.set, &self.scratch, frame)?;
        Ok(counters)
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Renderer").field(&self.pipeline).finish()
    }
}
