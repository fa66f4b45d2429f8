//! The render passes of a frame, in order: shadow maps, reflection probes, one colour pass per
//! supersample, layers and dithering.

use std::sync::Arc;

use glam::DMat4;

use super::color_pass::{ColorPass, fullscreen_quad, unlit_texture_state};
use super::probe::draw_probes;
use super::shadows::draw_shadow_maps;
use super::{Layer, Scene, View};
use crate::color::Color;
use crate::error::Result;
use crate::frame::{Accumulator, Bits, Frame, Rectangle, check_memory};
use crate::lighting::Blend;
use crate::memory::Advice;
use crate::pass::{Clear, Encoder, Lighting, PassSettings};
use crate::pipeline::{Counters, Pipeline, Recorder, SampleStore};

/// A post-processing step, which runs after all the triangles are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias = "PostProcess")]
pub enum Finishing {
    /// The resolve, which averages each pixel's samples.
    Resolve,
    /// Compositing one of the scene's layers.
    Layer,
    /// Dithering to fewer levels.
    Dither,
}

/// Callbacks that run between the passes of a frame.
pub(crate) trait FrameObserver {
    /// Whether any colour is read. If not, only the observer's own passes are drawn, unshaded.
    fn reads_colors(&self) -> bool {
        true
    }

    /// Called once the shadow maps and probes are ready. The observer may draw its own passes into
    /// `frame`. If the last of them is the frame's only colour pass, it returns that pass's counters.
    fn before_samples(
        &mut self,
        _view: &View,
        _pass: ColorPass,
        _pipeline: &mut Pipeline,
        _frame: &mut Frame,
    ) -> Result<Option<Counters>> {
        Ok(None)
    }

    fn after(&mut self, _step: Finishing, _frame: &Frame) {}
}

/// No observer.
impl FrameObserver for () {}

/// The rasterizer, and the memory that it keeps from one frame to the next.
pub(crate) struct Passes {
    pub(crate) pipeline: Pipeline,
    shadow_maps: Vec<Arc<Frame>>,
    /// A scratch render target for probe faces and layers.
    scratch: Frame,
    accumulator: Accumulator,
}

impl From<Pipeline> for Passes {
    fn from(pipeline: Pipeline) -> Self {
        Self {
            pipeline,
            shadow_maps: Vec::new(),
            scratch: Frame::empty(),
            accumulator: Accumulator::default(),
        }
    }
}

impl Passes {
    pub(crate) fn run(
        &mut self,
        scene: &Scene,
        region: Option<Rectangle>,
        frame: &mut Frame,
        observer: &mut dyn FrameObserver,
    ) -> Result<Counters> {
        let threads = &self.pipeline.threads;
        let census = scene.census(threads);
        scene.validate_on(threads, census)?;
        let scene = &*scene.with_switches_for(census);
        let camera = scene.view_of(&scene.objects, threads)?;
        let view = camera.matrix();
        let projection = camera.projection();
        self.allocate(scene, frame)?;
        let Self { pipeline, shadow_maps, scratch, accumulator } = self;
        let mut counters = Counters::default();

        let is_shaded = observer.reads_colors();
        // A switch may have turned them off since they were counted.
        let has_probes = is_shaded
            && census.probe_texels > 0
            && scene.objects.iter().any(|object| object.probe.is_some());
        let view_projection = (!has_probes).then(|| projection * view);
        let shadow_maps = &if is_shaded {
            draw_shadow_maps(scene, view_projection, pipeline, shadow_maps, &mut counters)?
        } else {
            Vec::new()
        };
        let pass = ColorPass {
            scene,
            view,
            projection,
            viewport: scene.viewport,
            msaa: scene.msaa,
            sample_store: SampleStore::Discard,
            shadow_maps,
            probes: &[],
            hidden_object: None,
            region,
            observer: None,
            is_shaded,
        };
        let probes = &if has_probes {
            draw_probes(pass, pipeline, scratch, &mut counters)?
        } else {
            Vec::new()
        };

        let pass = ColorPass { probes, ..pass };
        let drawn = observer.before_samples(&camera, pass, pipeline, frame)?;
        counters += drawn.unwrap_or_default();
        if !is_shaded {
            return Ok(counters);
        }
        let samples = if drawn.is_some() { Vec::new() } else { scene.supersampling.positions() };
        for (number, &sample) in samples.iter().enumerate() {
            counters += pass.draw(pipeline, sample, frame)?;
            if samples.len() > 1 {
                accumulator.add(frame, number, samples.len(), pipeline.set, &pipeline.threads);
            }
        }
        counters += self.finish(scene, region, frame, observer)?;
        Ok(counters)
    }

    /// Allocates the frame's buffers, or fails if together they do not fit in memory.
    fn allocate(&mut self, scene: &Scene, frame: &mut Frame) -> Result<()> {
        let size = scene.size;
        let bits = scene.bits;
        let is_supersampled = scene.supersampling.samples > 1;
        let mut bytes = frame.shortfall(size, bits);
        if is_supersampled {
            bytes += self.accumulator.shortfall(size, bits);
        }
        if !scene.layers.is_empty() {
            bytes += self.scratch.shortfall(size, Bits::Eight);
        }
        let advice = match bits {
            _ if is_supersampled => Advice::Samples,
            Bits::Sixteen => Advice::Bits,
            Bits::Eight => Advice::Size,
        };
        check_memory(size, bytes, advice)?;
        frame.resize(size, bits)?;
        if is_supersampled {
            self.accumulator.resize(frame);
        }
        Ok(())
    }

    /// Runs the post-processing steps on a resolved frame.
    pub(crate) fn finish(
        &mut self,
        scene: &Scene,
        region: Option<Rectangle>,
        frame: &mut Frame,
        observer: &mut dyn FrameObserver,
    ) -> Result<Counters> {
        let mut counters = Counters::default();
        observer.after(Finishing::Resolve, frame);
        for layer in &scene.layers {
            self.scratch.resize(frame.size(), Bits::Eight)?;
            if frame.bits() == Bits::Sixteen {
                // The colours from before the layer are kept, to find the pixels that it changes.
                check_memory(frame.size(), frame.as_bytes().len() as u64, Advice::Bits)?;
            }
            counters += frame.modify_8_bit(|frame| self.add_layer(layer, region, frame))?;
            observer.after(Finishing::Layer, frame);
        }
        if let Some(dither) = &scene.dither {
            dither.run(self.pipeline.set, frame)?;
            observer.after(Finishing::Dither, frame);
        }
        Ok(counters)
    }

    fn add_layer(
        &mut self,
        layer: &Layer,
        region: Option<Rectangle>,
        frame: &mut Frame,
    ) -> Result<Counters> {
        let quad = fullscreen_quad(&DMat4::IDENTITY)?;
        let mut state = unlit_texture_state(layer.texture.clone());
        Arc::make_mut(&mut state.material).blend = Some(Blend::ALPHA);
        let lighting = Lighting::default().with_space(frame.space);
        let identity = DMat4::IDENTITY;
        let settings = PassSettings {
            region,
            ..PassSettings::new(identity, identity, &lighting, frame.size())
        };
        let counters = self.pipeline.record_and_execute(
            None,
            &mut self.scratch,
            |Recorder { list, .. }, _| {
                list.clear(Clear::default().with_color((Color::BLACK, 0.0)).command());
                let mut encoder = Encoder::new(list, settings)?;
                encoder.set_state(state)?;
                encoder.draw(&quad, identity, None);
                Ok(())
            },
        )?;
        if layer.behind {
            frame.swap_colors(&mut self.scratch);
        }
        layer.composite.run(self.pipeline.set, &self.scratch, frame)?;
        Ok(counters)
    }
}
