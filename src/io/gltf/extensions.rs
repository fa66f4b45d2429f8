//! The names of glTF extensions, and access to their JSON.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::error::{Error, Result};

pub(super) const DRACO: &str = "KHR_draco_mesh_compression";
pub(super) const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub(super) const IOR: &str = "KHR_materials_ior";
pub(super) const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
pub(super) const SPECULAR: &str = "KHR_materials_specular";
pub(super) const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";
pub(super) const TRANSMISSION: &str = "KHR_materials_transmission";
pub(super) const VISIBILITY: &str = "KHR_node_visibility";
pub(super) const WEBP: &str = "EXT_texture_webp";

/// Deserializes an extension that the gltf-json crate leaves as JSON.
pub(super) fn get<T: DeserializeOwned>(
    extensions: Option<&Map<String, Value>>,
    name: &str,
) -> Result<Option<T>> {
    let parse = |json: &Value| {
        T::deserialize(json)
            .map_err(|cause| Error::Invalid(format!("{name} is not valid: {cause}")))
    };
    extensions.and_then(|extensions| extensions.get(name)).map(parse).transpose()
}
