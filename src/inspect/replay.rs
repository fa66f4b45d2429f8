//! Records a pixel's history by replaying that pixel twice for each sample.
//!
//! One replay uses the real state and records an event for each fragment. Culled and clipped
//! triangles produce no event, so the other replay disables culling and clipping. The triangles
//! that appear only in that one were rejected before the per-fragment tests.

use std::fmt::Display;
use std::sync::Mutex;

use glam::DVec3;

use super::g_buffer::locked;
use super::history::{Colors, Fragment, History, LightShare, Lookup, SampleHistory, Shaded, Step};
use super::history_text::serde_name;
use crate::error::{Result, require};
use crate::frame::{Frame, Rectangle};
use crate::pass::State;
use crate::pipeline::{
    BatchView, ColorStage, Compare, Contents, Cull, DepthTest, Fate, LightingTerms, Map, Observer,
    Pipeline, PixelEvent, PixelSample, SamplePositions, Scope, Side, Supersample,
};
use crate::render::{Refinement, Renderer};
use crate::scene::{ColorPass, Finishing, FrameObserver, RendererKind, Scene};
use crate::texture::TextureSource;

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
        let [width, height] = scene.size;
        require!(
            x < width && y < height,
            "the pixel {x},{y} is outside the picture, which is {width}x{height} and counts from 0,0"
        );
        let mut history = History { pixel: [x, y], ..History::default() };
        let mut frame = Frame::empty();
        if scene.renderer == RendererKind::Ray {
            self.trace_samples(scene, &mut history)?;
        }
        // Ray tracing is slow, so only this pixel is traced.
        let pixel = Rectangle::of_pixel([x, y]);
        let mut refinement =
            Refinement::start(scene, (scene.renderer == RendererKind::Ray).then_some(pixel))?;
        self.complete(&mut refinement)?;
        self.develop_observed(&refinement, &mut frame, &mut history)?;
        let [red, green, blue, alpha] = frame.straight_pixel(x, y);
        Ok(History { color: [red, green, blue], alpha, ..history })
    }
}

impl FrameObserver for History {
    fn before_samples(
        &mut self,
        pass: ColorPass,
        pipeline: &mut Pipeline,
        frame: &mut Frame,
    ) -> Result<()> {
        self.msaa = pass.msaa;
        for supersample in pass.scene.supersampling.positions() {
            for sample in 0..pass.msaa.samples() as usize {
                self.replay(pass, supersample, sample, pipeline, frame)?;
            }
        }
        Ok(())
    }

    fn after(&mut self, kind: Finishing, frame: &Frame) {
        self.steps
            .extend(frame.pixel(self.pixel[0], self.pixel[1]).map(|color| Step { kind, color }));
    }
}

impl History {
    fn replay(
        &mut self,
        pass: ColorPass,
        supersample: Supersample,
        sample: usize,
        pipeline: &mut Pipeline,
        frame: &mut Frame,
    ) -> Result<()> {
        let replayed = PixelSample { pixel: self.pixel, sample };
        let mut draw = |scope| {
            let observer = HistoryObserver {
                scope,
                events: Mutex::default(),
                contents: Mutex::default(),
                shading: Mutex::default(),
            };
            pass.with_observer(&observer).draw(pipeline, supersample, frame).map(|_| observer)
        };
        let candidates = std::mem::take(&mut *locked(&draw(Scope::Candidates(replayed))?.events));
        let observer = draw(Scope::Pixel(replayed))?;
        let events = std::mem::take(&mut *locked(&observer.events));
        let Some(finished) = *locked(&observer.contents) else { return Ok(()) };
        let cleared = events.first().map_or(finished, |shaded_event| shaded_event.event.before);

        let was_tested: foldhash::HashSet<_> =
            events.iter().map(|shaded_event| shaded_event.event.order).collect();
        let rejected = candidates
            .into_iter()
            .filter(|shaded_event| !was_tested.contains(&shaded_event.event.order));
        let mut fragments: Vec<_> = rejected
            .filter_map(|shaded_event| {
                Some((shaded_event.event.order, self.rejected(&pass, shaded_event)?))
            })
            .collect();
        // The A-buffer emits events out of submission order, and the sort must preserve its order.
        let mut latest = (0, 0);
        for shaded_event in events {
            latest = shaded_event.event.order.max(latest);
            fragments.push((latest, self.tested(&pass, shaded_event)));
        }
        fragments.sort_by_key(|&(order, _)| order);

        let mut contents = cleared;
        for (_, mut fragment) in fragments {
            if fragment.depth.is_none() {
                (fragment.before, fragment.after) = (contents, contents);
            }
            contents = fragment.after;
            self.fragments.push(fragment);
        }
        let offset = SamplePositions::new(pass.msaa, supersample.side).offset_in_pixels(sample);
        let position = (glam::Vec2::from(self.pixel.map(|coordinate| coordinate as f32))
            + supersample.offset
            + offset
            + 0.5)
            .into();
        self.samples.push(SampleHistory { position, cleared, finished, ray: None });
        Ok(())
    }

    /// The record of a fragment that reached the per-fragment tests.
    fn tested(&self, pass: &ColorPass, ShadedEvent { event, shading }: ShadedEvent) -> Fragment {
        let PixelEvent { label, before, depth, fate, .. } = event;
        let sky = State::default().with_depth(DepthTest::OFF);
        let state = state_of(pass, &event).unwrap_or(&sky);
        let reason = match (fate, state.stencil, &shading) {
            (Fate::Alpha, _, Some(FragmentShading { shaded, .. })) => {
                format!(
                    "its alpha {} is below {}",
                    shaded.colors.fogged[3],
                    state.material.cutoff().unwrap_or(0.0)
                )
            }
            (Fate::AlphaToCoverage, _, Some(FragmentShading { shaded, .. })) => {
                format!(
                    "its alpha {} covers fewer than {} of the {} samples",
                    shaded.colors.fogged[3],
                    self.samples.len() % self.msaa.samples() as usize + 1,
                    self.msaa.samples()
                )
            }
            (Fate::Stencil, Some(test), _) => {
                let [new, stored] = [test.reference, before.stencil.unwrap_or(0)]
                    .map(|value| value & test.read_mask);
                describe_test("reference", new, test.function, stored, fate)
            }
            _ => describe_test("depth", depth, state.depth.function, before.depth, fate),
        };
        let (distance, shaded) = shading.map(|shading| (shading.distance, shading.shaded)).unzip();
        Fragment {
            sample: self.samples.len(),
            object: label.map(|label| label.object),
            triangle: label.map_or(0, |label| label.first_triangle) + event.number,
            side: event.side,
            fate,
            reason,
            corners: event.vertices.map(|[x, y, _]| [x, y]),
            distance,
            depth: Some(depth),
            shaded,
            before,
            after: event.after,
        }
    }

    /// The record of a triangle that was rejected earlier. `None` if no stage rejects it: it then
    /// only grazes the sample, and rounding in the clipper moved its edge off it.
    fn rejected(&self, pass: &ColorPass, shaded_event: ShadedEvent) -> Option<Fragment> {
        let state = state_of(pass, &shaded_event.event)?;
        let FragmentShading { shaded, .. } = shaded_event.shading.as_ref()?;
        let (fate, reason) =
            rejection(pass, state, shaded_event.event.side, shaded.position.into(), self.pixel)?;
        Some(Fragment {
            fate,
            reason,
            depth: None,
            shaded: None,
            ..self.tested(pass, shaded_event)
        })
    }
}

fn describe_test<T: Display>(
    name: &str,
    new: T,
    function: Compare,
    stored: T,
    fate: Fate,
) -> String {
    let sign = match function {
        Compare::Never => return "that test never passes".to_owned(),
        Compare::Always => return "the depth test always passes".to_owned(),
        Compare::Less => "<",
        Compare::Equal => "=",
        Compare::LessOrEqual => "<=",
        Compare::Greater => ">",
        Compare::NotEqual => "!=",
        Compare::GreaterOrEqual => ">=",
    };
    format!("its {name} {new} {}{sign} {stored}", if fate == Fate::Passed { "" } else { "is not " })
}

fn state_of<'a>(pass: &ColorPass<'a>, event: &PixelEvent) -> Option<&'a State> {
    event.label.map(|label| &pass.scene.part(label).state)
}

/// The first stage that rejects a point of a triangle: culling, clipping or the scissor test.
fn rejection(
    pass: &ColorPass,
    state: &State,
    side: Side,
    point: DVec3,
    pixel: [u32; 2],
) -> Option<(Fate, String)> {
    let clip = pass.projection * pass.view * point.extend(1.0);
    let clip_plane = state.clip_planes.iter().position(|plane| plane.dot(point.extend(1.0)) < 0.0);
    Some(match (state.cull, side, clip_plane) {
        (Cull::Back, Side::Back, _) | (Cull::Front, Side::Front, _) => {
            (Fate::Culled, format!("it shows its {} face", serde_name(&side)))
        }
        _ if clip.z < -clip.w => {
            (Fate::Clipped, "here it is in front of the near plane".to_owned())
        }
        _ if clip.z > clip.w => (Fate::Clipped, "here it is beyond the far plane".to_owned()),
        (.., Some(plane)) => (Fate::Clipped, format!("here it is clipped by clip plane {plane}")),
        _ => {
            let scissor = state.scissor.filter(|scissor| !scissor.contains(pixel))?;
            (
                Fate::Scissor,
                format!(
                    "the pixel is outside the scissor of {}x{} at {},{}",
                    scissor.width, scissor.height, scissor.x, scissor.y
                ),
            )
        }
    })
}

struct FragmentShading {
    /// The planar depth in eye space.
    distance: f32,
    shaded: Shaded,
}

struct ShadedEvent {
    event: PixelEvent,
    /// `None` if the fragment was not shaded.
    shading: Option<FragmentShading>,
}

struct HistoryObserver {
    scope: Scope,
    events: Mutex<Vec<ShadedEvent>>,
    contents: Mutex<Option<Contents>>,
    /// The shading of the current triangle, until its event arrives.
    shading: Mutex<Option<FragmentShading>>,
}

impl Observer for HistoryObserver {
    fn scope(&self) -> Scope {
        self.scope
    }

    fn batch(&self, view: &BatchView) {
        *locked(&self.shading) =
            Some(FragmentShading { distance: view.distance(0), shaded: read_shading(view, 0) });
    }

    fn replayed(&self, contents: Contents) {
        *locked(&self.contents) = Some(contents);
    }

    fn event(&self, event: PixelEvent) {
        locked(&self.events).push(ShadedEvent { event, shading: locked(&self.shading).take() });
    }
}

fn read_shading(view: &BatchView, index: usize) -> Shaded {
    let terms = LightingTerms::new(view);
    let light = |number: usize| {
        let contribution = terms.of_lights(number..number + 1);
        LightShare {
            kind: view.light_kind(number),
            diffuse: contribution.diffuse.vector_at(index).into(),
            specular: contribution.specular.vector_at(index).into(),
            shadow: view.shadow_test(number, index),
        }
    };
    let lookup = |map: Map| {
        view.with_lookups(map, |lookups| Lookup {
            map,
            file: match &lookups.texture.source {
                TextureSource::Image(image) => image.file().map(ToOwned::to_owned),
                _ => None,
            },
            filter: lookups.texture.filter,
            coordinates: lookups.coordinates(index),
            level: lookups.level(index),
            texels: lookups.texels(index),
            color: lookups.colors.item(index),
        })
    };
    Shaded {
        barycentrics: view.barycentrics().vector_at(index).into(),
        position: view.position(index).into(),
        normal: view.smooth_normal(index).into(),
        bumped_normal: view.has_bumps().then(|| view.normal(index).into()),
        texcoord: view.texcoord(index).into(),
        vertex_color: view.vertex_color(index).map(Into::into),
        shading: view.shading(),
        emission: terms.emission().into(),
        ambient: terms.ambient(index).into(),
        lights: (0..terms.light_count()).map(light).collect(),
        lookups: Map::ALL.into_iter().filter_map(lookup).collect(),
        fog: view.fog_factor(index),
        colors: Colors {
            lit: view.color(ColorStage::Lit, index),
            textured: view.color(ColorStage::Textured, index),
            highlighted: view.color(ColorStage::Highlighted, index),
            reflected: view.color(ColorStage::Reflected, index),
            fogged: view.color(ColorStage::Fogged, index),
        },
    }
}
