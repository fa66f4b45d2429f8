//! glTF 2.0 models, as JSON or as GLB. The default scene is read in its rest pose, with a rig that
//! can play its animations.

mod accessor;
mod animation;
mod bake;
mod camera;
mod document;
mod draco;
mod extensions;
mod json;
mod material;
mod mesh;
mod meshopt;
mod nodes;
mod parts;
mod raw;
mod rig;
mod skin;
mod specular_glossiness;
mod support;
mod texture;
mod transmission;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DMat4;
use serde_json::Value;

use self::document::Document;
use self::nodes::{Graph, Precision};
use super::loader::Loader;
use super::options::ModelOptions;
use crate::error::Result;
use crate::scene::Object;

pub(super) fn read(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Object> {
    /// The largest acceptable `f32` placement error, in radii of the model: a small fraction of a
    /// pixel.
    const TOLERANCE: f64 = 1e-4;
    let document = Document::read(loader, path)?;
    support::check(loader, &document, options)?;
    let graph = Graph::new(&document)?;
    let mut builder = parts::Builder::new(&document, options);
    let mut transforms = graph.transforms(Precision::Single)?;
    let double = graph.transforms(Precision::Double)?;
    let primitives_before = loader.primitives;
    let (parts, mut sources) = builder.parts(loader, &graph, &transforms)?;
    let mut model = Object::from_iter(parts);
    let is_precise =
        graph.distance(&transforms, &double) <= TOLERANCE * model.bounds(&DMat4::IDENTITY).radius();
    if !is_precise {
        model.parts = Vec::new();
        loader.primitives = primitives_before;
        transforms = double;
        (model.parts, sources) = builder.parts(loader, &graph, &transforms)?;
    }
    let cameras = camera::read_all(loader, &document, &graph, &transforms);
    drop(builder);
    model.rig = rig::new(document, options, transforms.precision, sources, cameras).map(Arc::new);
    Ok(model)
}

/// Returns the paths of the buffers and images that a model refers to.
pub(super) fn references(loader: &mut Loader, path: &Path) -> Result<Vec<PathBuf>> {
    let text = json::read_leniently(loader, path)?.contents;
    json::check_memory(&text)?;
    let json: Value = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&json::replace_non_finite(&text).unwrap_or_default()))
        .unwrap_or_default();
    let resources = ["buffers", "images"].into_iter().flat_map(|key| match &json[key] {
        Value::Array(list) => list.iter().collect(),
        // glTF 1.0 keeps them by name.
        Value::Object(named) => named.values().collect(),
        _ => Vec::new(),
    });
    let uris = resources
        .filter_map(|resource| resource["uri"].as_str())
        .filter(|uri| !uri.starts_with("data:"));
    Ok(uris.filter_map(|uri| document::find(loader, path, uri).ok()).collect())
}
