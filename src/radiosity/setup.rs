//! Setting up the solver, a batch at a time: the elements, their materials, the area lights and the
//! patches.

use std::ops::Range;

use glam::{DMat4, DVec3, Vec3};

use super::direct::{DirectLighting, find_area_lights, is_area_light, rescale_attenuation};
use super::elements::{ElementMesh, Elements, SURFACE_OFFSET};
use super::hemicube::Hemicube;
use super::irradiance::differs;
use super::irradiance_cache::IrradianceCache;
use super::items::{ItemClusters, item_triangles};
use super::leaks::{CrossingElement, bisect_at_occluders, occluded_edges};
use super::patch_mesh::PatchMesh;
use super::patches::{Clustering, ElementSample, patch};
use super::ray_casting::ItemScene;
use super::shooting::PatchSystem;
use super::solver::{Phase, Solver};
use super::spot_cone::SpotCone;
use super::workers::{Workers, Workspaces, sample_materials, with_workers};
use crate::error::Result;
use crate::limits;
use crate::pipeline::Pipeline;
use crate::ray::{TracerCache, Workspace, emission_of};
use crate::scene::{GatherMethod, Scene, bounds_of};
use crate::threads::Threads;

/// How often the elements that cross a wall are bisected.
const OCCLUDER_ROUNDS: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Subdividing,
    /// With the number of bisections so far.
    FindingOccluders(u32),
    SamplingMaterials,
    Lighting,
    /// With the number of elements so far.
    Clustering(usize),
    MakingItems,
    Ready,
}

pub(super) struct Setup {
    stage: Stage,
    view: DMat4,
    elements: Elements,
    direct_lighting: DirectLighting,
    patch_side: f32,
    workspaces: Workspaces,
    /// For each element so far: its edges that run through a wall, its reflectance and relative
    /// emission, and its sample.
    occluded: Vec<[bool; 3]>,
    materials: Vec<[Vec3; 2]>,
    samples: Vec<ElementSample>,
    clustering: Clustering,
    crossing_elements: Vec<usize>,
    item_clusters: [ItemClusters; 2],
    item_scene: Option<ItemScene>,
}

/// The side of a patch, unless the scene sets it.
pub(super) fn default_patch_side(elements: &Elements) -> f32 {
    let area: f32 = elements.triangles.iter().map(|&triangle| elements.area(triangle)).sum();
    (area / 600.0).sqrt()
}

impl Setup {
    pub(super) fn new(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        let bounds = bounds_of(&scene.objects, &DMat4::IDENTITY, &Threads::Caller);
        let radius = if bounds.radius() > 0.0 { bounds.radius() } else { 1.0 };
        let view = DMat4::from_scale(DVec3::splat(radius.recip()))
            * DMat4::from_translation(-bounds.center());
        let elements = Elements::new(scene, &view)?;
        let lighting = rescale_attenuation(&scene.lighting, radius);
        let patch_side = (scene.radiosity.patch_size)
            .map_or_else(|| default_patch_side(&elements), |size| (size / radius) as f32)
            .max(20.0 * SURFACE_OFFSET);
        Ok(Self {
            stage: Stage::Subdividing,
            view,
            direct_lighting: DirectLighting::new(
                &lighting,
                &view,
                find_area_lights(scene, &elements),
            ),
            elements,
            patch_side,
            workspaces: Workspaces::default(),
            occluded: Vec::new(),
            materials: Vec::new(),
            samples: Vec::new(),
            clustering: Clustering::new(patch_side),
            crossing_elements: Vec::new(),
            item_clusters: ItemClusters::of_both_sides(Vec::new()),
            item_scene: None,
        })
    }

    pub(super) fn is_ready(&self) -> bool {
        self.stage == Stage::Ready
    }

    /// Takes at least one step, and more while `keep_going` is true.
    pub(super) fn advance(
        &mut self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
        keep_going: &dyn Fn() -> bool,
    ) -> Result<()> {
        if self.stage == Stage::SamplingMaterials {
            return self.sample_materials(scene, pipeline, cache);
        }
        with_workers(scene, self.view, pipeline, cache, |workers| {
            loop {
                match self.stage {
                    Stage::Subdividing => self.subdivide(scene)?,
                    Stage::FindingOccluders(round) => self.find_occluders(workers, round)?,
                    Stage::Lighting => self.light(scene, workers),
                    Stage::Clustering(done) => self.cluster(scene, workers, done),
                    Stage::MakingItems if self.item_clusters.iter_mut().any(ItemClusters::step) => {
                    }
                    Stage::MakingItems => self.stage = Stage::Ready,
                    Stage::SamplingMaterials | Stage::Ready => return Ok(()),
                }
                if !keep_going() {
                    return Ok(());
                }
            }
        })
    }

    /// At most `size` elements, after those that are done.
    fn batch(&self, done: usize, size: usize) -> Range<usize> {
        done..self.elements.triangles.len().min(done + size)
    }

    fn subdivide(&mut self, scene: &Scene) -> Result<()> {
        let cones: Vec<_> = scene
            .lighting
            .lights
            .iter()
            .filter_map(|light| SpotCone::of(light, &self.view))
            .collect();
        let max_length = |corners| {
            let widths = cones.iter().filter_map(|cone| cone.radius_at(corners));
            widths
                .map(|radius| (radius / 2.0).max(20.0 * SURFACE_OFFSET))
                .fold(1.5 * self.patch_side, f32::min)
        };
        if !self.elements.bisect_long_edges(max_length)? {
            self.stage = Stage::FindingOccluders(0);
        }
        Ok(())
    }

    fn find_occluders(&mut self, workers: &Workers, round: u32) -> Result<()> {
        let batch = self.batch(self.occluded.len(), 4096 * workers.threads.count());
        if !batch.is_empty() {
            self.occluded.extend(occluded_edges(workers, &self.elements, batch));
        } else if round < OCCLUDER_ROUNDS
            && bisect_at_occluders(&mut self.elements, &self.occluded, self.patch_side)?
        {
            self.occluded.clear();
            self.stage = Stage::FindingOccluders(round + 1);
        } else {
            self.stage = Stage::SamplingMaterials;
        }
        Ok(())
    }

    fn sample_materials(
        &mut self,
        scene: &Scene,
        pipeline: &Pipeline,
        cache: &mut TracerCache,
    ) -> Result<()> {
        // Each batch copies the scene, so with many parts it is larger.
        let batch = self.batch(self.materials.len(), 8192 + 8 * self.elements.meshes.len());
        let triangles = self.elements.triangles[batch].iter();
        let centroids: Vec<_> =
            triangles.map(|&triangle| self.elements.centroid_and_normal(triangle)).collect();
        let side = self.patch_side / 2.0;
        self.materials
            .extend(sample_materials(scene, self.view, pipeline, cache, &centroids, side)?);
        if self.materials.len() == self.elements.triangles.len() {
            self.stage = Stage::Lighting;
        }
        Ok(())
    }

    fn light(&mut self, scene: &Scene, workers: &Workers) {
        let batch = self.batch(self.samples.len(), 64 * workers.threads.count());
        if batch.is_empty() {
            self.stage = Stage::Clustering(0);
        }
        let samples = workers.map(&self.workspaces, batch, |_, work, element| {
            self.sample(scene, workers, work, element)
        });
        self.samples.extend(samples);
    }

    fn sample(
        &self,
        scene: &Scene,
        workers: &Workers,
        work: &mut Workspace,
        element: usize,
    ) -> ElementSample {
        let triangle = self.elements.triangles[element];
        let [centroid, normal] = self.elements.centroid_and_normal(triangle);
        let viewpoint = [centroid + normal * SURFACE_OFFSET, normal];
        let [reflectance, relative_emission] = self.materials[element];
        let mesh = self.elements.mesh_of(triangle);
        let is_sampled_directly =
            !self.direct_lighting.area_lights.is_empty() && is_area_light(scene, mesh);
        let emission = if is_sampled_directly {
            0.0
        } else {
            emission_of(&scene.part(mesh.label).state).max_element()
        };
        let direct =
            self.direct_lighting.irradiance_at(&workers.tracer, work, viewpoint, element as u32);
        ElementSample {
            viewpoint,
            area: self.elements.area(triangle),
            reflectance,
            initial_radiosity: relative_emission * emission + reflectance * direct.total,
        }
    }

    /// A patch does not reach through a wall, nor across a shadow's edge.
    fn cluster(&mut self, scene: &Scene, workers: &Workers, done: usize) {
        let batch = self.batch(done, 2048);
        if batch.is_empty() {
            return self.list_items(scene);
        }
        self.stage = Stage::Clustering(batch.end);
        let Self { elements, samples, .. } = self;
        for element in batch.filter(|&element| {
            exchanges_light(scene, elements.mesh_of(elements.triangles[element]))
        }) {
            let can_merge = |first: usize| {
                let [first, second] = [first, element].map(|element| &samples[element]);
                !differs(first.initial_radiosity, second.initial_radiosity, 0.3)
                    && !workers.occluded([[first.viewpoint[0], second.viewpoint[0]]].into_iter())[0]
            };
            if self.occluded[element].contains(&true) {
                self.crossing_elements.push(element);
            } else {
                self.clustering.add(elements, element, can_merge);
            }
        }
        if self.clustering.members.len() > limits::PATCHES as usize {
            self.clustering = Clustering::new(self.clustering.side * 1.3);
            self.crossing_elements.clear();
            self.stage = Stage::Clustering(0);
        }
    }

    fn list_items(&mut self, scene: &Scene) {
        let faces: Vec<_> =
            item_triangles(&self.elements, &self.clustering.members, &self.crossing_elements)
                .collect();
        // Rays would serve every scene. But they change a picture's bytes, and the released pictures
        // that had no jagged shadows must keep theirs.
        let has_shadows = scene.lighting.lights.iter().any(|light| light.shadow.is_some());
        let casts_rays =
            scene.radiosity.gather.map_or(has_shadows, |method| method == GatherMethod::Rays);
        self.item_scene = casts_rays.then(|| ItemScene::new(&faces));
        self.item_clusters = ItemClusters::of_both_sides(faces);
        self.stage = Stage::MakingItems;
    }

    /// The solver, and the scene that it may cast rays into.
    pub(super) fn finish(self, scene: &Scene, pipeline: &Pipeline) -> (Solver, Option<ItemScene>) {
        let Self { elements, samples, patch_side, .. } = self;
        let members = &self.clustering.members;
        let patches =
            members.iter().map(|members| patch(members.iter().map(|&element| &samples[element])));
        let solver = Solver {
            view: self.view,
            patch_side,
            direct_lighting: self.direct_lighting,
            workspaces: self.workspaces,
            hemicube: Hemicube::new(
                pipeline.set,
                scene.radiosity.hemicube,
                [f64::from(SURFACE_OFFSET) / 2.0, 2.5],
                self.item_clusters.map(|clusters| clusters.meshes),
            ),
            crossings: CrossingElement::find(
                &elements,
                &self.occluded,
                members,
                &self.crossing_elements,
            ),
            irradiance_cache: IrradianceCache::new(&elements, patch_side),
            system: PatchSystem::new(patches.collect()),
            patch_mesh: PatchMesh::new(&elements, members, &self.view),
            phase: Phase::FormFactors,
            viewpoints: elements.viewpoints(SURFACE_OFFSET),
            irradiances: Vec::new(),
            settled: 0,
            elements,
        };
        (solver, self.item_scene)
    }
}

/// Glass, cut-outs and objects that cast no shadow receive light, but neither block nor reflect it.
fn exchanges_light(scene: &Scene, mesh: &ElementMesh) -> bool {
    scene.part(mesh.label).state.material.is_opaque()
        && scene.objects[mesh.label.object as usize].casts_shadow
}
