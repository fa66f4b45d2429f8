//! Writing a radiosity solution as a PLY file.

use std::path::Path;

use glam::DMat4;

use crate::error::{Diagnostic, Result};
use crate::io::disk;
use crate::io::file_kind::FileKind;
use crate::radiosity::Solution;

impl Solution {
    /// Writes a binary PLY file in world space, whose vertex colours are the picture's. Draw it unlit,
    /// with a white material.
    ///
    /// # Errors
    /// A name that does not end in `.ply`, or a file that cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if FileKind::of(path) != Some(FileKind::Ply) {
            return Err(Diagnostic::new(path, "cannot write: the name must end in .ply").into());
        }
        let mut vertices = Vec::new();
        let mut faces = Vec::new();
        let mut counts = [0_u32; 2];
        for (object, part, colors) in &self.colors {
            let Some((object, part)) = self
                .scene
                .objects
                .get(*object)
                .and_then(|object| Some((object, object.parts.get(*part)?)))
            else {
                continue;
            };
            let to_world = object.model_view(part, &DMat4::IDENTITY);
            for (position, color) in part.mesh.positions().iter().zip(colors.iter().cycle()) {
                vertices.extend(
                    to_world
                        .transform_point3(position.as_dvec3())
                        .to_array()
                        .map(f64::to_le_bytes)
                        .as_flattened(),
                );
                vertices.extend(
                    color.to_array().map(|linear| self.scene.lighting.space.to_level(linear)),
                );
            }
            for &[a, b, c] in part.mesh.primitives() {
                let corners = if to_world.determinant() < 0.0 { [a, c, b] } else { [a, b, c] };
                faces.push(3);
                faces.extend(
                    corners.map(|vertex| (counts[0] + vertex).to_le_bytes()).as_flattened(),
                );
            }
            counts = [
                counts[0] + part.mesh.positions().len() as u32,
                counts[1] + part.mesh.primitives().len() as u32,
            ];
        }
        disk::write(path, |file| {
            writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", counts[0])?;
            ["double x", "double y", "double z", "uchar red", "uchar green", "uchar blue"]
                .iter()
                .try_for_each(|property| writeln!(file, "property {property}"))?;
            writeln!(
                file,
                "element face {}\nproperty list uchar int vertex_indices\nend_header",
                counts[1]
            )?;
            file.write_all(&vertices)?;
            file.write_all(&faces)
        })
    }
}
