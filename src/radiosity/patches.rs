//! *Patches*: pieces of surface of constant radiosity, which are clusters of elements.

use foldhash::HashMap;
use glam::Vec3;

use super::elements::Elements;

pub(super) struct Patch {
    /// A point on it, and the normal there.
    pub(super) viewpoint: [Vec3; 2],
    pub(super) area: f32,
    pub(super) reflectance: Vec3,
    /// The light that leaves it, and the part of that which it has not yet shot.
    pub(super) radiosity: Vec3,
    pub(super) unshot: Vec3,
}

/// What is known of an element before any light has bounced.
pub(super) struct ElementSample {
    /// Just above its centroid.
    pub(super) viewpoint: [Vec3; 2],
    pub(super) area: f32,
    pub(super) reflectance: Vec3,
    /// Its emission, unless it is an area light, plus the direct light that it reflects.
    pub(super) initial_radiosity: Vec3,
}

/// The area-weighted mean of some elements, with the viewpoint of the one nearest their centre.
pub(super) fn patch<'a>(members: impl Iterator<Item = &'a ElementSample> + Clone) -> Patch {
    let area = members.clone().map(|member| member.area).sum::<f32>().max(f32::MIN_POSITIVE);
    let mean = |value: fn(&ElementSample) -> Vec3| {
        members.clone().map(|member| value(member) * (member.area / area)).sum::<Vec3>()
    };
    let center = mean(|member| member.viewpoint[0]);
    let light = mean(|member| member.initial_radiosity);
    let distance_to_center = |member: &ElementSample| member.viewpoint[0].distance(center);
    let viewpoint = members
        .clone()
        .min_by(|a, b| distance_to_center(a).total_cmp(&distance_to_center(b)))
        .map_or([center, Vec3::Y], |member| member.viewpoint);
    Patch {
        viewpoint,
        area,
        reflectance: mean(|member| member.reflectance),
        radiosity: light,
        unshot: light,
    }
}

/// A unit cube of a grid.
pub(super) type Cell = [i32; 3];

pub(super) fn cell_of(point: Vec3) -> Cell {
    (point + 0.5).floor().to_array().map(|coordinate| coordinate as i32)
}

/// Clusters elements by position and normal, one element at a time.
pub(super) struct Clustering {
    pub(super) side: f32,
    cells: HashMap<[Cell; 2], Vec<usize>>,
    /// The elements of each patch.
    pub(super) members: Vec<Vec<usize>>,
}

impl Clustering {
    pub(super) fn new(side: f32) -> Self {
        Self { side, cells: HashMap::default(), members: Vec::new() }
    }

    /// An element joins a coplanar patch only if `can_merge` allows it for that patch's first element.
    pub(super) fn add(
        &mut self,
        elements: &Elements,
        element: usize,
        can_merge: impl Fn(usize) -> bool,
    ) {
        /// The most pieces into which walls and shadows may cut one cell.
        const MAX_PATCHES_PER_CELL: usize = 8;
        let centroid_and_normal =
            |element: usize| elements.centroid_and_normal(elements.triangles[element]);
        let [centroid, normal] = centroid_and_normal(element);
        let in_cell =
            self.cells.entry([centroid / self.side, normal * 1.2].map(cell_of)).or_default();
        let is_joined = |&&patch: &&usize| {
            let first = self.members[patch][0];
            centroid_and_normal(first)[1].dot(normal) < 0.9999 || can_merge(first)
        };
        match in_cell.iter().find(is_joined).or(in_cell.get(MAX_PATCHES_PER_CELL - 1)) {
            Some(&patch) => self.members[patch].push(element),
            None => {
                in_cell.push(self.members.len());
                self.members.push(vec![element]);
            }
        }
    }
}
