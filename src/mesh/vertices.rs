//! Vertex attributes, as one array for each.

/// Points on a surface, one array per attribute. An attribute that the mesh lacks is empty.
#[derive(Clone, Default)]
pub(crate) struct Vertices {
    pub(crate) positions: Vec<[f32; 3]>,
    pub(crate) normals: Vec<[f32; 3]>,
    pub(crate) colors: Vec<[f32; 4]>,
    pub(crate) texcoords: Vec<[f32; 2]>,
    pub(crate) second_texcoords: Vec<[f32; 2]>,
    /// The direction in which s grows, and in w the handedness of the tangent frame.
    pub(crate) tangents: Vec<[f32; 4]>,
}

impl Vertices {
    /// Adds the vertex a fraction of the way from one to another, and returns its index.
    pub(crate) fn add_between(&mut self, ends: [u32; 2], fraction: f32) -> u32 {
        fn add<const N: usize>(values: &mut Vec<[f32; N]>, ends: [u32; 2], fraction: f32) {
            if let [Some(from), Some(to)] = ends.map(|end| values.get(end as usize).copied()) {
                values.push(std::array::from_fn(|component| {
                    from[component] * (1.0 - fraction) + to[component] * fraction
                }));
            }
        }
        let Self { positions, normals, colors, texcoords, second_texcoords, tangents } = self;
        [positions, normals].into_iter().for_each(|values| add(values, ends, fraction));
        [colors, tangents].into_iter().for_each(|values| add(values, ends, fraction));
        [texcoords, second_texcoords].into_iter().for_each(|values| add(values, ends, fraction));
        self.positions.len() as u32 - 1
    }

    /// Copies of the chosen vertices, in that order.
    pub(crate) fn select(&self, indices: &[u32]) -> Self {
        Self {
            positions: select_from(&self.positions, indices),
            normals: select_from(&self.normals, indices),
            colors: select_from(&self.colors, indices),
            texcoords: select_from(&self.texcoords, indices),
            second_texcoords: select_from(&self.second_texcoords, indices),
            tangents: select_from(&self.tangents, indices),
        }
    }
}

/// The chosen values of an attribute, or none if it has none.
pub(super) fn select_from<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    if values.is_empty() {
        return Vec::new();
    }
    indices.iter().map(|&index| values[index as usize]).collect()
}
