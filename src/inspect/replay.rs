//! Records a pixel's history by replaying that pixel twice for each sample.
//!
//! One replay uses the real state and records an event for each fragment. Culled and clipped
//! triangles produce no event, so the other replay disables culling and clipping. The triangles
//! that appear only in that one were rejected before the per-fragment tests.

use std::fmt::Display;
use std::sync::Mutex;

use glam::{DMat4, DVec3, DVec4};

use super::g_buffer::locked;
use super::history::{Colors, Fragment, LightShare, Lookup, Shaded, UnitLookup};
use super::text::serde_name;
use crate::error::{Result, require};
use crate::frame::{Msaa, Rectangle};
use crate::pipeline::{
    AlphaTest, BatchView, ClipDepth, ColorStage, Compare, Contents, Cull, DepthStencilBlock,
    DepthTest, DrawLabel, Fate, LightingTerms, Map, Observer, PixelEvent, PixelSample, Scope, Side,
    UnitSample,
};
use crate::texture::TextureSource;

/// Some draws that can be run again and again, from the same contents of the pixel.
pub(super) trait DrawSource {
    fn draw(&mut self, observer: &dyn Observer) -> Result<()>;

    /// `None` for a draw of which only the tested fragments are to be listed.
    fn tests(&self, label: DrawLabel) -> Option<DrawTests>;
}

/// All that can reject one of a draw's fragments.
pub(super) struct DrawTests {
    pub(super) cull: Cull,
    pub(super) culls_both_sides: bool,
    /// From the space of a fragment's position.
    pub(super) to_clip: DMat4,
    pub(super) clip_depth: ClipDepth,
    /// Whether the far plane has the least z in clip space.
    pub(super) is_depth_reversed: bool,
    /// Each after its number.
    pub(super) clip_planes: Vec<(u32, DVec4)>,
    pub(super) scissor: Option<Rectangle>,
    pub(super) alpha: Option<AlphaTest>,
    pub(super) depth_stencil: DepthStencilBlock,
}

/// What some draws did at one sample.
pub(super) struct SampleReplay {
    pub(super) fragments: Vec<Fragment>,
    /// The sample's contents before the first, and after the last.
    pub(super) cleared: Contents,
    pub(super) finished: Contents,
}

pub(super) fn check_pixel([x, y]: [u32; 2], [width, height]: [u32; 2]) -> Result<()> {
    require!(
        x < width && y < height,
        "the pixel {x},{y} is outside the picture, which is {width}x{height} and counts from 0,0"
    );
    Ok(())
}

/// `index` is the sample's among those of the history. `None` if nothing was run at the pixel.
pub(super) fn replay_sample(
    source: &mut dyn DrawSource,
    replayed: PixelSample,
    msaa: Msaa,
    index: usize,
) -> Result<Option<SampleReplay>> {
    let mut draw = |scope| {
        let observer = HistoryObserver {
            scope,
            events: Mutex::default(),
            contents: Mutex::default(),
            shading: Mutex::default(),
        };
        source.draw(&observer).map(|()| observer)
    };
    let candidates = std::mem::take(&mut *locked(&draw(Scope::Candidates(replayed))?.events));
    let observer = draw(Scope::Pixel(replayed))?;
    let events = std::mem::take(&mut *locked(&observer.events));
    let Some(finished) = *locked(&observer.contents) else { return Ok(None) };
    let cleared = events.first().map_or(finished, |shaded_event| shaded_event.event.before);

    let sample = ReplayedSample { source, replayed, msaa, index };
    let was_tested: foldhash::HashSet<_> =
        events.iter().map(|shaded_event| shaded_event.event.order).collect();
    let rejected = candidates
        .into_iter()
        .filter(|shaded_event| !was_tested.contains(&shaded_event.event.order));
    let mut fragments: Vec<_> = rejected
        .filter_map(|shaded_event| Some((shaded_event.event.order, sample.rejected(shaded_event)?)))
        .collect();
    // The A-buffer emits events out of submission order, and the sort must preserve its order.
    let mut latest = (0, 0);
    for shaded_event in events {
        latest = shaded_event.event.order.max(latest);
        fragments.push((latest, sample.tested(shaded_event)));
    }
    fragments.sort_by_key(|&(order, _)| order);

    let mut fragments = Vec::from_iter(fragments.into_iter().map(|(_, fragment)| fragment));
    let mut contents = cleared;
    for fragment in &mut fragments {
        if fragment.depth.is_none() {
            (fragment.before, fragment.after) = (contents, contents);
        }
        contents = fragment.after;
    }
    Ok(Some(SampleReplay { fragments, cleared, finished }))
}

/// Turns one sample's events into records.
struct ReplayedSample<'a> {
    source: &'a dyn DrawSource,
    replayed: PixelSample,
    msaa: Msaa,
    index: usize,
}

impl ReplayedSample<'_> {
    /// The record of a fragment that reached the per-fragment tests.
    fn tested(&self, ShadedEvent { event, shading }: ShadedEvent) -> Fragment {
        let PixelEvent { label, before, depth, fate, .. } = event;
        let alpha = shading.as_ref().map(|shading| shading.shaded.colors.fogged[3]);
        let (distance, shaded) = shading.map(|shading| (shading.distance, shading.shaded)).unzip();
        Fragment {
            sample: self.index,
            object: label.map(|label| label.object),
            triangle: label.map_or(0, |label| label.first_triangle) + event.number,
            side: event.side,
            fate,
            reason: self.reason(&event, alpha),
            corners: event.vertices.map(|[x, y, _]| [x, y]),
            distance,
            depth: Some(depth),
            shaded,
            before,
            after: event.after,
            opengl: None,
        }
    }

    /// `alpha` is that of a fragment that was shaded.
    fn reason(&self, event: &PixelEvent, alpha: Option<f32>) -> String {
        let PixelEvent { label, before, depth, fate, .. } = *event;
        let tests = label.and_then(|label| self.source.tests(label));
        let DepthStencilBlock { depth: depth_test, stencil } = (tests.as_ref())
            .map_or(DepthStencilBlock { depth: DepthTest::OFF, stencil: None }, |tests| {
                tests.depth_stencil
            });
        match (fate, alpha, tests.and_then(|tests| tests.alpha), stencil) {
            (Fate::Alpha, Some(alpha), Some(AlphaTest { function, reference, .. }), _) => {
                match function {
                    Compare::GreaterOrEqual => format!("its alpha {alpha} is below {reference}"),
                    _ => describe_test("alpha", alpha, function, reference, false),
                }
            }
            (Fate::AlphaToCoverage, Some(alpha), ..) => format!(
                "its alpha {alpha} covers fewer than {} of the {} samples",
                self.replayed.sample + 1,
                self.msaa.samples()
            ),
            (Fate::Coverage, ..) => {
                "a stipple, a bitmap or its smooth edge has a gap here".to_owned()
            }
            (Fate::Stencil, .., Some(test)) => {
                let [new, stored] = [test.reference, before.stencil.unwrap_or(0)]
                    .map(|value| value & test.read_mask);
                describe_test("reference", new, test.function, stored, false)
            }
            _ if depth_test.function == Compare::Always => {
                "the depth test always passes".to_owned()
            }
            _ => describe_test(
                "depth",
                depth,
                depth_test.function,
                before.depth,
                fate == Fate::Passed,
            ),
        }
    }

    /// The record of a triangle that was rejected earlier. `None` if no stage rejects it: it then
    /// only grazes the sample, and rounding in the clipper moved its edge off it.
    fn rejected(&self, shaded_event: ShadedEvent) -> Option<Fragment> {
        let tests = self.source.tests(shaded_event.event.label?)?;
        let FragmentShading { shaded, .. } = shaded_event.shading.as_ref()?;
        let (fate, reason) = tests.rejection(
            shaded_event.event.side,
            shaded.position.into(),
            self.replayed.pixel,
        )?;
        Some(Fragment { fate, reason, depth: None, shaded: None, ..self.tested(shaded_event) })
    }
}

pub(super) fn describe_test<T: Display>(
    name: &str,
    new: T,
    function: Compare,
    stored: T,
    has_passed: bool,
) -> String {
    let sign = match function {
        Compare::Never => return "that test never passes".to_owned(),
        Compare::Always => return "that test always passes".to_owned(),
        Compare::Less => "<",
        Compare::Equal => "=",
        Compare::LessOrEqual => "<=",
        Compare::Greater => ">",
        Compare::NotEqual => "!=",
        Compare::GreaterOrEqual => ">=",
    };
    format!("its {name} {new} {}{sign} {stored}", if has_passed { "" } else { "is not " })
}

impl DrawTests {
    /// Whether a point in clip space is in front of the near plane, and whether beyond the far plane.
    pub(super) fn depth_outcodes(&self, clip: DVec4) -> [bool; 2] {
        let least = if self.clip_depth == ClipDepth::ZeroToOne { 0.0 } else { -clip.w };
        let (below, above) = (clip.z < least, clip.z > clip.w);
        if self.is_depth_reversed { [above, below] } else { [below, above] }
    }

    /// The first stage that rejects a point of a triangle: culling, clipping or the scissor test.
    fn rejection(&self, side: Side, point: DVec3, pixel: [u32; 2]) -> Option<(Fate, String)> {
        let point = point.extend(1.0);
        let is_culled = self.culls_both_sides
            || matches!((self.cull, side), (Cull::Back, Side::Back) | (Cull::Front, Side::Front));
        let clip_plane = self.clip_planes.iter().find(|(_, plane)| plane.dot(point) < 0.0);
        Some(match (self.depth_outcodes(self.to_clip * point), clip_plane) {
            _ if is_culled => (Fate::Culled, format!("it shows its {} face", serde_name(&side))),
            ([true, _], _) => (Fate::Clipped, "here it is in front of the near plane".to_owned()),
            ([_, true], _) => (Fate::Clipped, "here it is beyond the far plane".to_owned()),
            (_, Some((plane, _))) => {
                (Fate::Clipped, format!("here it is clipped by clip plane {plane}"))
            }
            _ => {
                let Rectangle { x, y, width, height } =
                    self.scissor.filter(|scissor| !scissor.contains(pixel))?;
                let reason =
                    format!("the pixel is outside the scissor of {width}x{height} at {x},{y}");
                (Fate::Scissor, reason)
            }
        })
    }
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
            light: number as u32,
            ambient: contribution.ambient.vector_at(index).into(),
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
    let unit = |number: usize| {
        let UnitSample { coordinates, filtering, texel, combined } =
            view.unit_samples(number, [index].into_iter())?.pop()?;
        Some(UnitLookup {
            unit: number as u32,
            coordinates,
            level: filtering.level,
            taps: filtering.taps,
            color: texel,
            combiner: Default::default(),
            combined,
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
        emission: terms.emission(index).into(),
        ambient: terms.ambient(index).into(),
        lights: (0..terms.light_count()).map(light).collect(),
        lookups: Map::ALL.into_iter().filter_map(lookup).collect(),
        units: (0..).map_while(unit).collect(),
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
