//! The colour pass: the skybox, the opaque objects, and then the blended ones.

use std::sync::{Arc, LazyLock};

use glam::{DMat4, DVec2, DVec3};

use super::Scene;
use super::object::{DrawOrder, Object};
use super::part::Part;
use crate::color::Color;
use crate::error::Result;
use crate::frame::{Frame, Msaa, Rectangle};
use crate::mesh::{Mesh, Topology};
use crate::pass::{Clear, Encoder, Environment, Material, PassSettings, ShadowMap, Shadows, State};
use crate::pipeline::{
    Counters, DepthTest, DrawLabel, Observer, Pipeline, Recorder, SampleStore, Shading, Supersample,
};
use crate::texture::{Mapping, Texture};
use crate::threads::Threads;

/// The inputs of one colour pass over a scene.
#[derive(Clone, Copy)]
pub(crate) struct ColorPass<'a> {
    pub(crate) scene: &'a Scene,
    pub(crate) view: DMat4,
    pub(crate) projection: DMat4,
    pub(crate) viewport: Option<Rectangle>,
    pub(crate) msaa: Msaa,
    pub(crate) sample_store: SampleStore,
    pub(crate) shadow_maps: &'a [ShadowMap],
    /// Each object's reflection probe. Empty while the probes themselves are rendered.
    pub(crate) probes: &'a [Option<Environment>],
    /// The index of an object that is not drawn.
    pub(super) hidden_object: Option<usize>,
    /// A scissor rectangle for the whole pass.
    pub(super) region: Option<Rectangle>,
    pub(super) observer: Option<&'a dyn Observer>,
    /// If not, the same surfaces are visible, but their colours mean nothing.
    pub(crate) is_shaded: bool,
}

/// A blended part, deferred until the opaque ones are drawn.
struct BlendedDraw<'a> {
    /// The sort key: the eye-space z of the centre of its bounding box.
    eye_z: f64,
    label: DrawLabel,
    object: &'a Object,
    part: &'a Part,
}

impl<'a> ColorPass<'a> {
    pub(crate) fn with_samples(self, msaa: Msaa, sample_store: SampleStore) -> Self {
        Self { msaa, sample_store, ..self }
    }

    pub(crate) fn with_observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer: Some(observer), ..self }
    }

    pub(crate) fn draw(
        &self,
        pipeline: &mut Pipeline,
        supersample: Supersample,
        frame: &mut Frame,
    ) -> Result<Counters> {
        let size = frame.size();
        frame.set_msaa(self.msaa);
        pipeline.record_and_execute(self.observer, frame, |recorder, threads| {
            self.lower(supersample, size, recorder, threads)
        })
    }

    fn lower(
        &self,
        supersample: Supersample,
        frame_size: [u32; 2],
        recorder: &mut Recorder,
        threads: &Threads,
    ) -> Result<()> {
        let (scene, list) = (self.scene, &mut recorder.list);
        let sky = scene.environment.as_ref().filter(|_| scene.skybox && self.is_shaded);

        let settings = PassSettings {
            msaa: self.msaa,
            viewport: self.viewport,
            hardware: scene.hardware,
            shadows: Shadows::Maps(self.shadow_maps),
            supersample,
            region: self.region,
            ..PassSettings::new(self.view, self.projection, &scene.lighting, frame_size)
        };
        list.set_sample_store(self.sample_store);
        let background = (scene.background, scene.background_alpha);
        list.clear(Clear::to(scene.background).with_color(background).command());
        let mut encoder = Encoder::new(list, settings)?;
        if let Some(sky) = sky {
            // The skybox is drawn first, but costs no shading where it ends up occluded.
            encoder.set_state(unlit_texture_state(sky.texture().with_mapping(Mapping::Normal)))?;
            encoder.draw(&fullscreen_quad(&self.projection)?, self.view.inverse(), None);
        }

        recorder.record_draws(threads, scene.objects.len(), |list, numbers| {
            let mut encoder = Encoder::new(list, settings)?;
            let mut previous = None;
            for (number, object) in numbers.clone().zip(&scene.objects[numbers]) {
                for (label, part) in
                    self.parts(number, object).filter(|(_, part)| !self.is_sorted(object, part))
                {
                    // Building a state would count references to a material that all threads may share.
                    let inputs = Some((&part.state, self.probe_of(number)));
                    if std::mem::replace(&mut previous, inputs) != inputs {
                        encoder.set_state(self.state_of(number, part))?;
                    }
                    encoder.draw(&part.mesh, object.matrix_of(part), Some(label));
                }
            }
            Ok(())
        })?;

        let mut blended = threads.collect(&scene.objects, |(number, object)| {
            self.parts(number, object).filter(move |(_, part)| self.is_sorted(object, part)).map(
                move |(label, part)| {
                    // Adding zero turns -0.0 into 0.0, so that the two compare as equal.
                    let eye_z = self.view.transform_point3(object.center_of(part)).z + 0.0;
                    BlendedDraw { eye_z, label, object, part }
                },
            )
        });
        threads.sort(&mut blended, |a, b| a.eye_z.total_cmp(&b.eye_z));
        recorder.record_draws(threads, blended.len(), |list, range| {
            let mut encoder = Encoder::new(list, settings)?;
            blended[range].iter().try_for_each(|&BlendedDraw { label, object, part, .. }| {
                let mut state = self.state_of(label.object as usize, part);
                // A part with its own depth or stencil test relies on submission order, so its
                // fragments are not sorted.
                if state.depth == DepthTest::default() && state.stencil.is_none() {
                    state.sorting = state.material.sorting;
                }
                state.depth.write = false;
                draw_part(&mut encoder, Some(label), object, part, state)
            })
        })
    }

    /// Those of an object's parts that are drawn.
    fn parts(
        &self,
        number: usize,
        object: &'a Object,
    ) -> impl Iterator<Item = (DrawLabel, &'a Part)> {
        object.labelled_parts(number).filter(move |_| Some(number) != self.hidden_object)
    }

    /// Whether a part is drawn back to front, after the others.
    fn is_sorted(&self, object: &Object, part: &Part) -> bool {
        object.order == DrawOrder::Sorted
            && part.state.material.output_block(self.msaa).blend.is_some()
    }

    fn probe_of(&self, object: usize) -> Option<&'a Environment> {
        self.probes.get(object)?.as_ref()
    }

    fn state_of(&self, object: usize, part: &Part) -> State {
        // Any other part's alpha decides whether it is visible, and needs its textures.
        let material = &part.state.material;
        if !self.is_shaded && material.is_opaque() && !material.alpha_to_coverage {
            static PLAIN: LazyLock<Arc<Material>> = LazyLock::new(Arc::default);
            let state = State { fog: None, environment: None, ..part.state.clone() };
            return state.with_material(Arc::clone(&PLAIN)).with_shading(Shading::Unlit);
        }
        let probe = self.probe_of(object);
        let environment =
            probe.or(part.state.environment.as_ref()).or(self.scene.environment.as_ref());
        State {
            fog: part.state.fog.or(self.scene.fog),
            environment: environment.cloned(),
            ..part.state.clone()
        }
    }
}

pub(super) fn draw_part(
    encoder: &mut Encoder,
    label: Option<DrawLabel>,
    object: &Object,
    part: &Part,
    state: State,
) -> Result<()> {
    encoder.set_state(state)?;
    encoder.draw(&part.mesh, object.matrix_of(part), label);
    Ok(())
}

/// The state for drawing a texture unlit, with the depth test off.
pub(super) fn unlit_texture_state(texture: Texture) -> State {
    let material = Material::default().with_diffuse(Color::WHITE).with_texture(texture);
    State::default().with_material(material).with_shading(Shading::Unlit).with_depth(DepthTest::OFF)
}

/// An oversized full-screen quad in eye space. Its normals are the view rays.
pub(super) fn fullscreen_quad(projection: &DMat4) -> Result<Mesh> {
    const OVERSIZE: f64 = 1.25;
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
        .map(|corner| DVec2::from(corner) * OVERSIZE);
    let points = corners.map(|corner| projection.inverse().project_point3(corner.extend(0.0)));
    // Orthographic rays would all sample one texel of the skybox, so a 45 degree field of view is
    // used instead.
    let is_orthographic = projection.z_axis.w == 0.0;
    let ray = |point: DVec3| {
        if is_orthographic { point.with_z(-point.y.abs() / (OVERSIZE * 0.4142)) } else { point }
    };
    Mesh::builder(points.map(|point| point.as_vec3()))
        .normals(points.map(|point| ray(point).normalize().as_vec3()))
        .texcoords(corners.map(|corner| (corner * 0.5 + 0.5).as_vec2()))
        .topology(Topology::TriangleFan)
        .build()
}
