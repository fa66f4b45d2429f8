//! The solution, baked into a scene that the pipeline can draw.
//!
//! With a white ambient light and no other, the lighting equation is `emission + vertex colour *
//! ambient`. So the light that a vertex gathered goes into its vertex colour, and textures and
//! reflections work as usual.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::elements::{Elements, SURFACE_OFFSET, edges};
use super::irradiance::Irradiance;
use super::leaks::occluded_edges;
use super::patch_mesh::PatchMesh;
use super::solver::Solver;
use super::workers::{Workers, sample_materials};
use crate::color::Color;
use crate::error::Result;
use crate::mesh::{Mesh, Primitive, deduplicate};
use crate::pass::{Lighting, Material};
use crate::pipeline::{Cull, Pipeline, Shading};
use crate::ray::{TracerCache, emission_of, has_area};
use crate::scene::{Part, PartIds, RendererKind, Scene};

/// A scene's light, as [`Renderer::solve`](crate::Renderer::solve) found it. It holds for any camera.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The scene with the light baked into its vertex colours, and no lights. The pipeline draws
    /// it.
    pub scene: Scene,
    /// The number of patches between which light was exchanged.
    pub patches: usize,
    /// The number of triangles that it is drawn with.
    pub elements: usize,
    /// The fraction of the first bounce's light that was left unshot.
    pub residual: f64,
    /// Why the picture may not be the one that was meant.
    pub warnings: Vec<String>,
    /// For each part of `scene` that was lit, the colour that each vertex shows.
    pub(crate) colors: Vec<(usize, usize, Vec<Vec3>)>,
    #[cfg_attr(not(feature = "ui"), allow(dead_code, reason = "only the tour shows it"))]
    pub(crate) patch_mesh: PatchMesh,
}

/// Elements with the light that they are to be drawn with.
pub(super) struct LitElements<'a> {
    pub(super) elements: &'a Elements,
    pub(super) corner_lights: Vec<[Vec3; 3]>,
    /// Where each node's material is sampled.
    pub(super) viewpoints: Vec<Option<[Vec3; 2]>>,
}

impl Solver {
    pub(super) fn with_lights(&self, corner_lights: Vec<[Vec3; 3]>) -> LitElements<'_> {
        LitElements { elements: &self.elements, corner_lights, viewpoints: self.viewpoints.clone() }
    }

    /// One part of the light at each corner of each element.
    pub(super) fn corner_lights(
        &self,
        workers: &Workers,
        part: fn(Irradiance) -> Vec3,
    ) -> Vec<[Vec3; 3]> {
        let triangles = &self.elements.triangles;
        let occluded = &occluded_edges(workers, &self.elements, 0..triangles.len());
        let exposed_light = |node: u32| {
            let irradiance = self.irradiances[node as usize];
            (!irradiance.indirect.is_enclosed).then(|| part(irradiance))
        };
        let darker = |a: Option<Vec3>, b: Option<Vec3>| a.into_iter().chain(b).reduce(Vec3::min);
        // To avoid a shadow leak from under a box, enclosed nodes take the light of their
        // neighbours. Inside a thin wall the darker side wins, since a shadow leak is less wrong
        // than a light leak.
        let mut lights: Vec<_> = (0..self.irradiances.len() as u32).map(exposed_light).collect();
        for _ in 0..4 {
            let before = lights.clone();
            for [from, to] in triangles
                .iter()
                .flat_map(|&triangle| edges(triangle))
                .flat_map(|[a, b]| [[a, b], [b, a]])
            {
                if exposed_light(to).is_none() {
                    lights[to as usize] = darker(lights[to as usize], before[from as usize]);
                }
            }
        }
        let corners = |(triangle, occluded): (&[u32; 3], &[bool; 3])| {
            let exposed = triangle.map(exposed_light);
            let darkest = exposed.into_iter().fold(None, darker);
            match darkest {
                Some(darkest) if occluded.contains(&true) => [darkest; 3],
                Some(darkest) => exposed.map(|light| light.unwrap_or(darkest)),
                None => triangle.map(|node| lights[node as usize].unwrap_or_default()),
            }
        };
        triangles.iter().zip(occluded).map(corners).collect()
    }

    /// Warns if one huge object, such as a floor that reaches the horizon, takes all the patches.
    fn warnings(&self, scene: &Scene) -> Vec<String> {
        let mut radii: Vec<_> =
            scene.objects.iter().map(|object| object.bounds(&self.view).radius()).collect();
        radii.sort_by(f64::total_cmp);
        let is_too_coarse = radii
            .last_chunk()
            .is_some_and(|&[second, _]| second < f64::from(self.patch_side) / 8.0);
        let cause = "all objects but one are far smaller than a patch, so their shadows are lost; make the largest smaller, or lower `patch_size`";
        Vec::from_iter(is_too_coarse.then(|| cause.to_owned()))
    }

    pub(super) fn solution(
        &self,
        LitElements { elements, corner_lights: lights, viewpoints }: LitElements,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
    ) -> Result<Solution> {
        let viewpoints: Vec<_> =
            viewpoints.iter().map(|viewpoint| viewpoint.unwrap_or([Vec3::ZERO, Vec3::Y])).collect();
        let materials = sample_materials(
            scene,
            self.view,
            pipeline,
            cache,
            &viewpoints,
            20.0 * SURFACE_OFFSET,
        )?;

        let lighting =
            Lighting::default().with_ambient(Color::WHITE).with_space(scene.lighting.space);
        let mut lit = Scene { lighting, renderer: RendererKind::Raster, ..scene.clone() };
        let mut vertex_colors = Vec::new();
        let ids = PartIds::of(scene);
        for (number, object) in (0..).zip(&mut lit.objects) {
            for (index, part) in (0..).zip(&mut object.parts) {
                part.solved_id = Some(ids.get(number, index));
            }
        }
        lit.objects.iter_mut().for_each(|object| object.parts.retain(|part| !has_area(part)));
        let all: Vec<_> = elements.triangles.iter().zip(lights).collect();
        let mesh_of = |triangle: &[u32; 3]| elements.nodes[triangle[0] as usize].mesh;
        for group in all.chunk_by(|a, b| mesh_of(a.0) == mesh_of(b.0)) {
            let element_mesh = elements.mesh_of(*group[0].0);
            let corners = group.iter().flat_map(|(triangle, lights)| triangle.iter().zip(lights));
            let (distinct, indices) = deduplicate(
                corners.map(|(&node, light)| (node as usize, light.to_array().map(f32::to_bits))),
            );
            let distinct: Vec<_> = distinct
                .into_iter()
                .map(|(node, bits)| (node, Vec3::from(bits.map(f32::from_bits))))
                .collect();
            let part = scene.part(element_mesh.label);
            let object = element_mesh.label.object as usize;
            let mut vertices = element_mesh.vertices.select(&Vec::from_iter(
                distinct.iter().map(|&(node, _)| elements.nodes[node].vertex),
            ));
            let mut state = part.state.clone().with_cull(Cull::Back);
            if state.shading != Shading::Unlit {
                vertices.colors.resize(distinct.len(), [1.0; 4]);
                vertices.colors.iter_mut().zip(&distinct).for_each(|(vertex_color, (_, light))| {
                    *vertex_color = (Vec4::from(*vertex_color) * light.extend(1.0)).into()
                });
                state.shading = Shading::Gouraud;
                state.material = Arc::new(Material {
                    ambient: None,
                    specular: Color::BLACK,
                    occlusion: None,
                    ..Material::clone(&state.material)
                });
            }
            let emission = emission_of(&part.state).max_element();
            vertex_colors.push((
                object,
                lit.objects[object].parts.len(),
                distinct
                    .iter()
                    .map(|&(node, light)| {
                        let [reflectance, relative_emission] = materials[node];
                        relative_emission * emission + reflectance * light
                    })
                    .collect(),
            ));
            let mesh = Mesh::assemble(
                vertices,
                Primitive::Triangle,
                indices.as_chunks().0.to_vec(),
                part.mesh.origin,
            );
            let solved_id = Some(ids.get(element_mesh.label.object, element_mesh.label.part));
            lit.objects[object].parts.push(Part {
                mesh: mesh.into(),
                state,
                solved_id,
                ..part.clone()
            });
        }
        Ok(Solution {
            scene: lit,
            patches: self.system.patches.len(),
            elements: all.len(),
            residual: self.system.residual(),
            warnings: self.warnings(scene),
            colors: vertex_colors,
            patch_mesh: self.patch_mesh.lit_like(&self.system.patches),
        })
    }
}
