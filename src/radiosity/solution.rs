//! The solved light, as a scene that the pipeline can draw.
//!
//! With a white ambient light and no other, the illumination equation is `emission + tint * ambient`.
//! So the light that a vertex gathered becomes its tint, and textures and mirrors work as ever.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::elements::edges;
use super::survey::{Aspect, colors, glow_of};
use super::walls::blocked_edges;
use super::{MARGIN, Solver, with_crew};
use crate::color::Color;
use crate::error::Result;
use crate::mesh::{Mesh, Primitive, unify};
use crate::pass::{Lighting, Material};
use crate::pipeline::{Cull, Pipeline, Shading};
use crate::ray::{Memory, has_area};
use crate::scene::{Part, RendererKind, Scene};

/// A scene's light, as [`Renderer::solve`](crate::Renderer::solve) found it. It holds for any camera.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The scene with its light in its vertices, and no other. The pipeline draws it.
    pub scene: Scene,
    /// The number of pieces between which the light was passed.
    pub patches: usize,
    /// The number of triangles that it is drawn with.
    pub elements: usize,
    /// The share of the first bounce's light that was not passed on.
    pub residual: f64,
    /// Why the picture may not be the one that was meant.
    pub warnings: Vec<String>,
    /// For each part of `scene` that was lit, the colour that each vertex shows.
    pub(crate) colors: Vec<(usize, usize, Vec<Vec3>)>,
}

impl Solver {
    /// The light at each corner of each element.
    fn corner_lights(&self, blocked: &[[bool; 3]]) -> Vec<[Vec3; 3]> {
        let triangles = &self.elements.triangles;
        let in_the_open = |node: u32| {
            let arrival = self.arrivals[node as usize];
            (!arrival.bounced.is_buried).then(|| arrival.total())
        };
        let darker = |a: Option<Vec3>, b: Option<Vec3>| a.into_iter().chain(b).reduce(Vec3::min);
        // The darkness under a box must not creep out, so the light around it creeps in. Inside a thin
        // wall, the darker side decides: a line of shadow is less wrong than one of light.
        let mut lights: Vec<_> = (0..self.arrivals.len() as u32).map(in_the_open).collect();
        for _ in 0..4 {
            let before = lights.clone();
            for [from, to] in triangles
                .iter()
                .flat_map(|&triangle| edges(triangle))
                .flat_map(|[a, b]| [[a, b], [b, a]])
            {
                if in_the_open(to).is_none() {
                    lights[to as usize] = darker(lights[to as usize], before[from as usize]);
                }
            }
        }
        let corners = |(triangle, blocked): (&[u32; 3], &[bool; 3])| {
            let open = triangle.map(in_the_open);
            let darkest = open.into_iter().fold(None, darker);
            match darkest {
                Some(darkest) if blocked.contains(&true) => [darkest; 3],
                Some(darkest) => open.map(|light| light.unwrap_or(darkest)),
                None => triangle.map(|node| lights[node as usize].unwrap_or_default()),
            }
        };
        triangles.iter().zip(blocked).map(corners).collect()
    }

    /// A floor that reaches to the horizon takes all the patches.
    fn warnings(&self, scene: &Scene) -> Vec<String> {
        let mut radii: Vec<_> =
            scene.objects.iter().map(|object| object.bounds(&self.view).radius()).collect();
        radii.sort_by(f64::total_cmp);
        let is_dwarfed = radii
            .last_chunk()
            .is_some_and(|&[second, _]| second < f64::from(self.patch_side) / 8.0);
        let cause = "all objects but one are far smaller than a patch, so their shadows are lost; make the largest smaller, or lower `patch_size`";
        Vec::from_iter(is_dwarfed.then(|| cause.to_owned()))
    }

    pub(crate) fn solution(
        &self,
        scene: &Scene,
        pipeline: &Pipeline,
        memory: &mut Memory,
    ) -> Result<Solution> {
        let elements = &self.elements;
        let lights = self.corner_lights(&with_crew(scene, self.view, pipeline, memory, |crew| {
            Ok(blocked_edges(crew, elements))
        })?);
        let viewpoints: Vec<_> = self
            .viewpoints
            .iter()
            .map(|viewpoint| viewpoint.unwrap_or([Vec3::ZERO, Vec3::Y]))
            .collect();
        let mut colors = |aspect| {
            colors(scene, self.view, (pipeline, memory), aspect, &viewpoints, 20.0 * MARGIN)
        };
        let (reflectances, glows) = (colors(Aspect::Reflectance)?, colors(Aspect::Glow)?);

        let lighting =
            Lighting::default().with_ambient(Color::WHITE).with_space(scene.lighting.space);
        let (mut lit, mut shown) =
            (Scene { lighting, renderer: RendererKind::Raster, ..scene.clone() }, Vec::new());
        lit.objects.iter_mut().for_each(|object| object.parts.retain(|part| !has_area(part)));
        let all: Vec<_> = elements.triangles.iter().zip(lights).collect();
        let sheet_of = |triangle: &[u32; 3]| elements.nodes[triangle[0] as usize].sheet;
        for group in all.chunk_by(|a, b| sheet_of(a.0) == sheet_of(b.0)) {
            let (sheet, corners) = (
                elements.sheet_of(*group[0].0),
                group.iter().flat_map(|(triangle, lights)| triangle.iter().zip(lights)),
            );
            let (distinct, numbers) = unify(
                corners.map(|(&node, light)| (node as usize, light.to_array().map(f32::to_bits))),
            );
            let distinct: Vec<_> = distinct
                .into_iter()
                .map(|(node, bits)| (node, Vec3::from(bits.map(f32::from_bits))))
                .collect();
            let (part, object) = (scene.part(sheet.label), sheet.label.object as usize);
            let mut vertices = sheet.vertices.pick(&Vec::from_iter(
                distinct.iter().map(|&(node, _)| elements.nodes[node].vertex),
            ));
            let mut state = part.state.clone().with_cull(Cull::Back);
            if state.shading != Shading::Unlit {
                vertices.colors.resize(distinct.len(), [1.0; 4]);
                vertices.colors.iter_mut().zip(&distinct).for_each(|(tint, (_, light))| {
                    *tint = (Vec4::from(*tint) * light.extend(1.0)).into()
                });
                (state.shading, state.material) = (
                    Shading::Gouraud,
                    Arc::new(Material {
                        ambient: None,
                        specular: Color::BLACK,
                        occlusion: None,
                        ..Material::clone(&state.material)
                    }),
                );
            }
            let glow = glow_of(&part.state).max_element();
            shown.push((
                object,
                lit.objects[object].parts.len(),
                distinct
                    .iter()
                    .map(|&(node, light)| glows[node] * glow + reflectances[node] * light)
                    .collect(),
            ));
            let mesh = Mesh::assemble(
                vertices,
                Primitive::Triangle,
                numbers.as_chunks().0.to_vec(),
                part.mesh.origin,
            );
            lit.objects[object].parts.push(Part::new(mesh, state).with_transform(part.transform));
        }
        Ok(Solution {
            scene: lit,
            patches: self.exchange.patches.len(),
            elements: all.len(),
            residual: self.residual,
            warnings: self.warnings(scene),
            colors: shown,
        })
    }
}
