//! Where a PLY element keeps what is drawn, by the names that exporters use.

use ply_rs_bw::ply::{ElementDef, PropertyType, ScalarType};

use super::records::Record;

pub(super) const SIXTEEN_BITS: f64 = 65535.0;

/// The places of an element's properties.
pub(super) struct Layout {
    pub(super) role: Role,
    pub(super) position: Option<[usize; 3]>,
    pub(super) normal: Option<[usize; 3]>,
    pub(super) texcoord: Option<[usize; 2]>,
    /// Each channel's place, and the value that stands for 1.
    pub(super) color: [Option<(usize, f64)>; 4],
    pub(super) indices: Option<usize>,
    pub(super) ends: Option<[usize; 2]>,
    /// MeshLab's: s and t for each corner of a face.
    pub(super) corner_texcoords: Option<usize>,
    /// MeshLab's: which of the textures a face has.
    pub(super) texture_number: Option<usize>,
    /// A Gaussian splat's spherical harmonics of degree 0: its colour, averaged over all directions.
    pub(super) harmonics: Option<[usize; 3]>,
    /// A property that holds colours in a way that is not read.
    pub(super) unread_color: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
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
            let place = find(&[name, &name[..1], &format!("diffuse_{name}")])?;
            let full = match element.properties[place].data_type {
                PropertyType::Scalar(ScalarType::Float | ScalarType::Double) => 1.0,
                PropertyType::Scalar(ScalarType::UShort) => SIXTEEN_BITS,
                _ => 255.0,
            };
            Some((place, full))
        };
        Self {
            role: match &*element.name {
                "vertex" | "point" => Role::Vertex,
                "face" | "polygon" => Role::Face,
                "tristrips" => Role::Strips,
                "edge" => Role::Edge,
                _ => Role::Other,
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
            ends: all([find(&["vertex1"]), find(&["vertex2"])]),
            corner_texcoords: find(&["texcoord"]),
            texture_number: find(&["texnumber"]),
            harmonics: all([find(&["f_dc_0"]), find(&["f_dc_1"]), find(&["f_dc_2"])]),
            unread_color: find(&["rgb", "rgba", "color", "packed_color", "material_index"]),
        }
    }

    pub(super) fn has_rgb(&self) -> bool {
        self.color[..3].iter().all(Option::is_some)
    }

    pub(super) fn color(&self, record: &Record) -> Option<[f32; 4]> {
        /// The harmonic of degree 0: 1 / (2 sqrt(pi)).
        const CONSTANT: f64 = 0.282_094_791_773_878_14;
        if !self.has_rgb() {
            let channel = |place| (0.5 + CONSTANT * record.get(place)).clamp(0.0, 1.0) as f32;
            let [red, green, blue] = self.harmonics?.map(channel);
            return Some([red, green, blue, 1.0]);
        }
        let share = |channel: Option<(usize, f64)>| {
            channel.map_or(f32::NAN, |(place, full)| (record.get(place) / full) as f32)
        };
        Some(self.color.map(share))
    }
}

fn all<const N: usize>(places: [Option<usize>; N]) -> Option<[usize; N]> {
    places.iter().all(Option::is_some).then(|| places.map(Option::unwrap_or_default))
}
