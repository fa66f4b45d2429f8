//! Finds the vertex and face attributes among a PLY element's properties, by the names that
//! exporters use.

use ply_rs_bw::ply::{ElementDef, PropertyType, ScalarType};

use super::records::Record;

pub(super) const MAX_U16: f64 = 65535.0;

/// The index of each known property within an element.
pub(super) struct Layout {
    pub(super) kind: ElementKind,
    pub(super) position: Option<[usize; 3]>,
    pub(super) normal: Option<[usize; 3]>,
    pub(super) texcoord: Option<[usize; 2]>,
    /// Each channel's index, and the value that represents 1.
    pub(super) color: [Option<(usize, f64)>; 4],
    pub(super) indices: Option<usize>,
    pub(super) endpoints: Option<[usize; 2]>,
    /// A MeshLab extension: s and t for each corner of a face.
    pub(super) corner_texcoords: Option<usize>,
    /// A MeshLab extension: the index of a face's texture.
    pub(super) texture_index: Option<usize>,
    /// A Gaussian splat's spherical harmonics of degree 0: its colour, averaged over all directions.
    pub(super) harmonics: Option<[usize; 3]>,
    /// A property that holds colours in an unsupported form.
    pub(super) unsupported_color: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ElementKind {
    Vertex,
    Face,
    Strips,
    Edge,
    Other,
}

impl Layout {
    pub(super) fn of(element: &ElementDef) -> Self {
        let find = |names: &[&str]| {
            element.properties.keys().position(|name| names.contains(&name.as_str()))
        };
        let channel = |name: &str| {
            let index = find(&[name, &name[..1], &format!("diffuse_{name}")])?;
            let max_value = match element.properties[index].data_type {
                PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => 1.0,
                PropertyType::Scalar(ScalarType::UShort) => MAX_U16,
                _ => 255.0,
            };
            Some((index, max_value))
        };
        Self {
            kind: match &*element.name {
                "vertex" | "point" => ElementKind::Vertex,
                "face" | "polygon" => ElementKind::Face,
                "tristrips" => ElementKind::Strips,
                "edge" => ElementKind::Edge,
                _ => ElementKind::Other,
            },
            position: all([find(&["x"]), find(&["y"]), find(&["z"])]),
            normal: all([
                find(&["nx", "normal_x"]),
                find(&["ny", "normal_y"]),
                find(&["nz", "normal_z"]),
            ]),
            texcoord: all([
                find(&["s", "u", "texture_u", "texture_s"]),
                find(&["t", "v", "texture_v", "texture_t"]),
            ]),
            color: ["red", "green", "blue", "alpha"].map(channel),
            indices: find(&["vertex_indices", "vertex_index"]),
            endpoints: all([find(&["vertex1"]), find(&["vertex2"])]),
            corner_texcoords: find(&["texcoord"]),
            texture_index: find(&["texnumber"]),
            harmonics: all([find(&["f_dc_0"]), find(&["f_dc_1"]), find(&["f_dc_2"])]),
            unsupported_color: find(&["rgb", "rgba", "color", "packed_color", "material_index"]),
        }
    }

    pub(super) fn has_rgb(&self) -> bool {
        self.color[..3].iter().all(Option::is_some)
    }

    pub(super) fn color(&self, record: &Record) -> Option<[f32; 4]> {
        /// The harmonic of degree 0: 1 / (2 sqrt(pi)).
        const SH_C0: f64 = 0.282_094_791_773_878_14;
        if !self.has_rgb() {
            let channel = |index| (0.5 + SH_C0 * record.get(index)).clamp(0.0, 1.0) as f32;
            let [red, green, blue] = self.harmonics?.map(channel);
            return Some([red, green, blue, 1.0]);
        }
        let normalized = |channel: Option<(usize, f64)>| {
            channel.map_or(f32::NAN, |(index, max_value)| (record.get(index) / max_value) as f32)
        };
        Some(self.color.map(normalized))
    }
}

fn all<const N: usize>(indices: [Option<usize>; N]) -> Option<[usize; N]> {
    indices.iter().all(Option::is_some).then(|| indices.map(Option::unwrap_or_default))
}
