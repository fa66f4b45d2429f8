//! Reflection probes: cube maps of the scene, rendered from an object's centre with that object
//! hidden.

use glam::dcamera::rh::proj::opengl;
use glam::{DMat3, DMat4, DVec3};

use super::Scene;
use super::color_pass::ColorPass;
use super::object::depth_range_from;
use crate::error::Result;
use crate::frame::{Bits, Frame, Msaa};
use crate::memory::{self, Advice};
use crate::pass::Environment;
use crate::pipeline::{Counters, Pipeline, Supersample};
use crate::texture::{CubeMap, FACES};

/// The view matrix of one cube map face at `eye`. It mirrors, as the cube map convention requires.
pub(super) fn face_view(face: usize, eye: DVec3) -> DMat4 {
    let [axis, right, down] = FACES[face].map(|direction| direction.as_dvec3());
    DMat4::from_mat3(DMat3::from_cols(right, -down, -axis).transpose())
        * DMat4::from_translation(-eye)
}

/// Renders the probes, indexed by object. Probes do not see each other's reflections.
pub(super) fn draw_probes(
    pass: ColorPass,
    pipeline: &mut Pipeline,
    frame: &mut Frame,
    counters: &mut Counters,
) -> Result<Vec<Option<Environment>>> {
    let objects = &pass.scene.objects;
    check_memory(pass.scene, frame)?;
    let mut probes = Vec::new();
    for (number, object) in objects.iter().enumerate() {
        let Some(side) = object.probe else { continue };

        frame.resize([side; 2], Bits::Eight)?;
        let center = object.bounds(&DMat4::IDENTITY).center();
        let others = Vec::from_iter(objects[..number].iter().chain(&objects[number + 1..]));
        let [near, far] = depth_range_from(&others, center, &pipeline.threads);
        let projection = opengl::frustum(-near, near, -near, near, near, far);
        let mut faces = Vec::new();
        for face in 0..FACES.len() {
            let pass = ColorPass {
                view: face_view(face, center),
                projection,
                viewport: None,
                msaa: Msaa::Off,
                region: None,
                hidden_object: Some(number),
                ..pass
            };
            *counters += pass.draw(pipeline, Supersample::CENTER, frame)?;
            faces.push(frame.colors().to_vec());
        }
        let map = CubeMap::from_texels(side, |face, x, y| {
            faces[face as usize][(y * side as i32 + x) as usize]
        })?;
        probes.resize(number, None);
        probes.push(Some(map.into()));
    }
    Ok(probes)
}

/// All the cube maps are in memory at once, along with the faces of the one being rendered.
fn check_memory(scene: &Scene, frame: &Frame) -> Result<()> {
    let sides = || scene.objects.iter().filter_map(|object| object.probe);
    let Some(largest) = sides().max() else { return Ok(()) };
    let maps: u64 = sides().map(|side| CubeMap::bytes(side, scene.lighting.space)).sum();
    let faces = memory::pixels([largest; 2], FACES.len() * size_of::<u32>());
    let bytes = maps + faces + frame.shortfall([largest; 2], Bits::Eight);
    memory::check(bytes, "the cube maps of the probes", Advice::ProbeSize)
}
