//! Why a draw of a capture left no pixel, or not the pixels that its author expected.
//!
//! The chip's counters say at which stage a draw's fragments ended. Where several units share a stage,
//! the draw is run again, writing nothing, with one unit after another switched off.

use glam::{DMat3, DMat4, DVec4, Vec3};
use serde::Serialize;

use super::{tests_of, write_nothing};
use crate::capture::{Draw, Geometry, Incompleteness, Remark, Replay};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::pipeline::{
    ColorMask, Compare, Counters, Cull, DepthTest, DrawState, NormalMode, PixelImage, Shading,
    StencilOperation, normals_to_eye,
};

/// Something worth knowing about a draw.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub kind: FindingKind,
    /// The cause, and usually the cure, in OpenGL's words.
    pub message: String,
}

/// The subject of a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingKind {
    /// Lighting is on, and no light shines.
    NoLight,
    /// A texture unit is left out, because its texture is not complete.
    IncompleteTexture,
    /// Fragments failed against depths from before the frame.
    DepthNotCleared,
    /// The depth test is on, and there is no depth buffer.
    NoDepthBuffer,
    /// The near plane is at the eye, so that all depths are equal.
    ZeroNear,
    /// The normals do not have unit length when they are lit.
    UnnormalizedNormals,
    /// The viewport is empty, or a matrix is not finite.
    NoView,
    /// Every write mask is off.
    WritesNothing,
    /// All its faces are culled.
    Culled,
    /// All of it is behind the eye.
    BehindEye,
    /// All of it is in front of the near plane, or beyond the far plane.
    OutsideNearFar,
    /// All of it is beside the frustum.
    OutsideView,
    /// The clip planes remove all of it.
    ClipPlanes,
    /// The scissor test removes all of it.
    Scissor,
    /// It is in view, and covers no sample.
    NoCoverage,
    /// All its fragments fail the alpha test.
    AlphaTest,
    /// All its fragments fail the stencil test.
    StencilTest,
    /// All its fragments fail the depth test.
    DepthTest,
}

impl FindingKind {
    /// The others say why a draw left no pixel, which its author may well have meant.
    pub fn is_likely_mistake(self) -> bool {
        use FindingKind::*;
        matches!(
            self,
            NoLight
                | IncompleteTexture
                | DepthNotCleared
                | NoDepthBuffer
                | ZeroNear
                | UnnormalizedNormals
        )
    }
}

fn finding(kind: FindingKind, message: impl Into<String>) -> Finding {
    Finding { kind, message: message.into() }
}

impl Finding {
    /// The likely mistakes come first.
    pub(super) fn sort_key(&self) -> (bool, usize, &str) {
        (!self.kind.is_likely_mistake(), self.kind as usize, &self.message)
    }

    pub(super) fn of(remark: Remark) -> Self {
        match remark {
            Remark::IncompleteTexture { unit, texture: 0, cause: Incompleteness::NoBaseLevel } => {
                finding(
                    FindingKind::IncompleteTexture,
                    format!(
                        "GL_TEXTURE{unit} is left out, because no texture is bound to it, and the default texture has no image; call glBindTexture"
                    ),
                )
            }
            Remark::IncompleteTexture { unit, texture, cause } => {
                let cause = match cause {
                    Incompleteness::NoBaseLevel => {
                        "its base level has no image, or a cube map's faces differ".to_owned()
                    }
                    Incompleteness::BadLevel { level } => format!(
                        "its GL_TEXTURE_MIN_FILTER needs mipmaps, and level {level} is missing or has the wrong size or format; give it all its levels, or set that filter to GL_LINEAR"
                    ),
                    Incompleteness::NoLevels => {
                        "its GL_TEXTURE_BASE_LEVEL is above its GL_TEXTURE_MAX_LEVEL".to_owned()
                    }
                };
                let message = format!(
                    "GL_TEXTURE{unit} is left out, because texture {texture} is incomplete: {cause}"
                );
                finding(FindingKind::IncompleteTexture, message)
            }
            Remark::NoDepthBuffer => finding(
                FindingKind::NoDepthBuffer,
                "GL_DEPTH_TEST is on, but there is no depth buffer, so later draws cover nearer ones; ask for one, as GLUT_DEPTH does",
            ),
            Remark::CullsBothSides => finding(
                FindingKind::Culled,
                "all its faces are culled, because GL_CULL_FACE_MODE is GL_FRONT_AND_BACK",
            ),
            Remark::NoView => finding(
                FindingKind::NoView,
                "GL_VIEWPORT is empty or out of range, or the projection or a clip plane is not finite",
            ),
        }
    }
}

/// A draw that is about to run in a replay.
pub(super) struct Diagnosis<'a, 'b> {
    pub(super) replay: &'a mut Replay<'b>,
    pub(super) command: usize,
    pub(super) draw: &'a Draw,
    /// Whether its depth buffer holds what an earlier frame left there.
    pub(super) has_stale_depths: bool,
}

/// A unit to switch off, and what to report if the draw's fragments then get further.
struct Suspect(fn(&mut DrawState), FindingKind, &'static str);

const BEFORE_RASTERIZER: [Suspect; 3] = [
    Suspect(
        |state| state.raster.scissor = None,
        FindingKind::Scissor,
        "all of it is outside GL_SCISSOR_BOX",
    ),
    Suspect(
        |state| state.transform.clip_planes.clear(),
        FindingKind::ClipPlanes,
        "the clip planes remove all of it",
    ),
    Suspect(
        |state| state.raster.cull = Cull::None,
        FindingKind::Culled,
        "all its faces in view are culled; if it should show, check the order of their vertices against GL_FRONT_FACE and GL_CULL_FACE_MODE",
    ),
];

const AFTER_RASTERIZER: [Suspect; 3] = [
    Suspect(
        |state| state.depth_stencil.depth = DepthTest::OFF,
        FindingKind::DepthTest,
        "all its fragments fail the depth test",
    ),
    Suspect(
        |state| state.depth_stencil.stencil = None,
        FindingKind::StencilTest,
        "all its fragments fail the stencil test",
    ),
    Suspect(
        |state| (state.output.alpha_test, state.output.alpha_to_coverage) = (None, false),
        FindingKind::AlphaTest,
        "all its fragments fail the alpha test",
    ),
];

impl Diagnosis<'_, '_> {
    /// Runs the draw, and returns its counters and findings.
    pub(super) fn run(mut self) -> Result<(Counters, Vec<Finding>)> {
        let (draw, state) = (self.draw, &*self.draw.state);
        let mut findings = Vec::from_iter(draw.remarks.iter().copied().map(Finding::of));
        if self.has_stale_depths && self.fails_against_stale_depths()? {
            findings.push(finding(
                FindingKind::DepthNotCleared,
                "the depth buffer is never cleared in this frame, so fragments fail against old depths; add GL_DEPTH_BUFFER_BIT to glClear, with GL_DEPTH_WRITEMASK on",
            ));
        }
        if !is_blank(&draw.geometry) && !draw.remarks.iter().any(|remark| remark.discards_draw()) {
            findings.extend(self.why_no_pixel()?);
        }
        if matches!(draw.geometry, Geometry::Mesh { .. }) {
            findings.extend(zero_near(state));
        }
        if let Geometry::Mesh { mesh, model_view } = &draw.geometry
            && state.material.shading != Shading::Unlit
            && state.output.color_mask != ColorMask::NONE
        {
            findings
                .extend(missing_light(state).or_else(|| scaled_normals(state, mesh, model_view)));
        }
        findings.sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
        Ok((self.replay.run(self.command..self.command + 1)?, findings))
    }

    /// The counters of the draw with some units switched off. It writes nothing.
    fn probe(&mut self, suspects: &[Suspect]) -> Result<Counters> {
        let adjust = |state: &mut DrawState| {
            write_nothing(state);
            suspects.iter().for_each(|Suspect(switch_off, ..)| switch_off(state));
        };
        self.replay.draw(self.command..self.command + 1, &self.draw.target, None, &adjust)
    }

    fn fails_against_stale_depths(&mut self) -> Result<bool> {
        // A second pass over the same surfaces is meant to fail wherever others lie in front.
        let function = self.draw.state.depth_stencil.depth.function;
        Ok(!matches!(function, Compare::Always | Compare::Equal | Compare::Never)
            && self.probe(&[])?.fragments_passed
                < self.probe(&AFTER_RASTERIZER[..1])?.fragments_passed)
    }

    fn why_no_pixel(&mut self) -> Result<Option<Finding>> {
        let DrawState { output, depth_stencil, .. } = &*self.draw.state;
        let counters = self.probe(&[])?;
        if counters.fragments_passed > 0 {
            let writes = output.color_mask != ColorMask::NONE
                || depth_stencil.depth.write
                || depth_stencil.stencil.is_some_and(|test| test.write_mask != 0);
            let message = "it writes nothing: GL_COLOR_WRITEMASK is all off, and no depth or stencil value changes; only an occlusion query can use it";
            return Ok((!writes).then(|| finding(FindingKind::WritesNothing, message)));
        }
        if let Some(outside) = self.outside_frustum() {
            return Ok(Some(outside));
        }
        let is_rasterized = counters.fragments_tested > 0;
        let suspects = if is_rasterized { &AFTER_RASTERIZER } else { &BEFORE_RASTERIZER };
        for (index, &Suspect(_, kind, message)) in suspects.iter().enumerate() {
            let Counters { fragments_tested, fragments_passed, .. } =
                self.probe(&suspects[..=index])?;
            if if is_rasterized { fragments_passed } else { fragments_tested } > 0 {
                return Ok((!self.writes_stencil_on(kind)).then(|| finding(kind, message)));
            }
        }
        let message =
            "it covers no sample: it is too small, has no area, or lies just outside the view";
        Ok(Some(finding(FindingKind::NoCoverage, message)))
    }

    /// Whether fragments that fail this way leave a mark, as those of a stencil mask or a shadow volume do.
    fn writes_stencil_on(&self, failure: FindingKind) -> bool {
        let test = self.draw.state.depth_stencil.stencil.filter(|test| test.write_mask != 0);
        test.is_some_and(|test| match failure {
            FindingKind::StencilTest => test.fail != StencilOperation::Keep,
            FindingKind::DepthTest => test.depth_fail != StencilOperation::Keep,
            _ => false,
        })
    }

    /// Goes by the planes that each primitive lies wholly beyond.
    fn outside_frustum(&self) -> Option<Finding> {
        const BEHIND: u8 = 1;
        const NEAR: u8 = 2;
        const FAR: u8 = 4;
        let Geometry::Mesh { mesh, model_view } = &self.draw.geometry else { return None };
        if !model_view.is_finite() {
            return Some(finding(FindingKind::NoView, "GL_MODELVIEW_MATRIX is not finite"));
        }
        let tests = tests_of(self.replay.capture, self.draw);
        let w = &mesh.array_data().attributes.w;
        let outcode = |vertex: u32| {
            let position =
                mesh.positions()[vertex as usize].extend(*w.get(vertex as usize).unwrap_or(&1.0));
            let eye = *model_view * position.as_dvec4();
            let clip @ DVec4 { x, y, w, .. } = tests.to_clip * eye;
            let [near, far] = tests.depth_outcodes(clip);
            let is_behind = eye.z > 0.0 && (near || w <= 0.0);
            let bits =
                [is_behind, near || is_behind, far && !is_behind, x < -w, x > w, y < -w, y > w];
            bits.into_iter().rfold(0, |code, bit| code << 1 | u8::from(bit))
        };
        let codes =
            || mesh.primitives().iter().map(|&[a, b, c]| outcode(a) & outcode(b) & outcode(c));
        let all_are = |planes: u8| codes().all(|code| code & planes != 0);
        let verdicts = [
            (
                BEHIND,
                FindingKind::BehindEye,
                "all of it is behind the eye, which looks down -z; check GL_MODELVIEW_MATRIX",
            ),
            (
                NEAR,
                FindingKind::OutsideNearFar,
                "all of it is in front of the near plane; move it away, or lower the projection's near distance",
            ),
            (
                FAR,
                FindingKind::OutsideNearFar,
                "all of it is beyond the far plane; move it closer, or raise the projection's far distance",
            ),
            (
                NEAR | FAR,
                FindingKind::OutsideNearFar,
                "none of it is between the near plane and the far plane",
            ),
            (u8::MAX, FindingKind::OutsideView, "all of it is outside the view"),
        ];
        let verdict = verdicts.into_iter().find(|&(planes, ..)| all_are(planes));
        verdict.map(|(_, kind, message)| finding(kind, message))
    }
}

/// A font's space is a bitmap that is meant to leave no pixel.
fn is_blank(geometry: &Geometry) -> bool {
    let Geometry::Pixels { rectangle, .. } = geometry else { return false };
    let PixelImage::Bitmap(bits) = &rectangle.image else { return false };
    bits.0.pixels().iter().all(|&bit| bit == 0)
}

fn zero_near(state: &DrawState) -> Option<Finding> {
    let (projection, test) = (state.transform.projection, state.depth_stencil.depth);
    // A sky may be projected onto the far plane on purpose, but then it writes no depths.
    let is_sorted_by_depth = test.write && test.function != Compare::Always;
    let message = "its projection has a near distance of 0, so all its depths are 1 and the depth test cannot order them; raise that distance";
    (is_sorted_by_depth && projection.row(2) == projection.row(3))
        .then(|| finding(FindingKind::ZeroNear, message))
}

fn missing_light(state: &DrawState) -> Option<Finding> {
    let lights = &state.lights.lights;
    let is_dark =
        lights.iter().all(|light| [light.ambient, light.color, light.specular] == [Vec3::ZERO; 3]);
    let cause = match lights.len() {
        0 => "no light is enabled; call glEnable(GL_LIGHT0)",
        _ => "every enabled light is black, as all but GL_LIGHT0 are at first; set its GL_DIFFUSE",
    };
    let message =
        format!("GL_LIGHTING is on, so only ambient light and emission show, because {cause}");
    is_dark.then(|| finding(FindingKind::NoLight, message))
}

fn scaled_normals(state: &DrawState, mesh: &Mesh, model_view: &DMat4) -> Option<Finding> {
    /// A smaller error in their mean length is hard to see.
    const TOLERANCE: f32 = 0.05;
    let mode = Some(state.transform.normals).filter(|&mode| mode != NormalMode::Normalize)?;
    let matrix = normals_to_eye(mode, DMat3::from_mat4(*model_view));
    let normals = if mesh.normals().is_empty() { &[state.vertex.normal] } else { mesh.normals() };
    let mean = |length: &dyn Fn(Vec3) -> f32| {
        let sum: f64 = normals.iter().map(|&normal| f64::from(length(normal))).sum();
        (sum / normals.len() as f64) as f32
    };
    let (given, lit) = (mean(&Vec3::length), mean(&|normal| (matrix * normal).length()));
    let cause = match (given - 1.0).abs() > TOLERANCE {
        true => "they are given with other lengths than 1",
        false => "GL_MODELVIEW_MATRIX scales them",
    };
    let effect = if lit < 1.0 { "dimly" } else { "brightly" };
    let message = format!(
        "its normals are not normalized, so it is lit too {effect}: {cause}, and they end up about {lit:.2} long; call glEnable(GL_NORMALIZE)"
    );
    ((lit - 1.0).abs() > TOLERANCE).then(|| finding(FindingKind::UnnormalizedNormals, message))
}
