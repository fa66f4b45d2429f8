//! glTF 2.0 models, as JSON or as GLB: the default scene, at rest.

mod accessor;
mod document;
mod material;
mod mesh;
mod morph;
mod nodes;

use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use glam::DMat4;

use self::document::Document;
use self::material::Materials;
use super::ModelOptions;
use super::assembly::POINT_SIZE;
use super::loader::Loader;
use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::scene::Part;

pub(super) fn read(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Vec<Part>> {
    let document = &Document::read(loader, path)?;
    let root = &document.root;
    for (is_there, what) in [
        (!root.animations.is_empty(), "animations are not played"),
        (!root.cameras.is_empty(), "cameras are not used"),
    ] {
        if is_there {
            loader.repair(Diagnostic::new(path, format!("its {what}")));
        }
    }
    let tree = nodes::Tree::new(document)?;
    let mut materials = Materials::new(document, options.space);
    // Nodes share a mesh, unless they bend it each in their own way.
    let (mut made, mut parts) = (HashMap::default(), Vec::new());
    for (number, node) in tree.shown.iter().map(|&number| (number, &root.nodes[number])) {
        let Some(index) = node.mesh else { continue };
        let mesh = document.get("mesh", index)?;
        let own = (node.skin.is_some() || node.weights.is_some()).then_some(number);
        for (place, primitive) in mesh.primitives.iter().enumerate() {
            let shape: Option<Arc<_>> = match made.get(&(index.value(), place, own)) {
                Some(known) => Option::clone(known),
                None => {
                    let pose = mesh::Pose {
                        targets: document.morphs.targets(index.value(), place),
                        weights: node
                            .weights
                            .as_deref()
                            .or(mesh.weights.as_deref())
                            .unwrap_or_default(),
                        joints: tree.joints(document, node)?,
                    };
                    let within = |cause| Error::Invalid(format!("mesh {}: {cause}", index.value()));
                    let shape = mesh::read(loader, document, primitive, &pose, options)
                        .map_err(within)?
                        .map(Arc::new);
                    made.entry((index.value(), place, own)).or_insert(shape).clone()
                }
            };
            let Some(shape) = shape else { continue };
            loader.add_primitives(shape.corners.len().max(shape.positions().len() / 3))?;
            limits::check("the number of parts", parts.len() + 1, limits::PARTS)?;
            let material = primitive.material.filter(|_| options.with_materials);
            let state = materials.state(loader, material)?.with_point_size(POINT_SIZE);
            // The joints alone place a skinned mesh.
            let transform =
                if node.skin.is_some() { DMat4::IDENTITY } else { tree.to_world[number] };
            parts.push(Part::new(shape, state).with_transform(transform));
        }
    }
    Ok(parts)
}
