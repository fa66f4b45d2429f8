//! Which glTF extensions and features are supported, and diagnostics for those that are not.

use gltf_json::Root;

use super::document::Document;
use super::extensions::{
    DRACO, INSTANCING, IOR, MESHOPT, SPECULAR, TEXTURE_TRANSFORM, TRANSMISSION, VISIBILITY, WEBP,
};
use crate::error::{Diagnostic, Result, require};
use crate::io::loader::Loader;
use crate::io::options::ModelOptions;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Support {
    /// It is implemented.
    Supported,
    /// It does not affect the picture.
    NoVisualEffect,
    /// It offers a texture in an unsupported format, alongside a fallback.
    Alternative,
    /// It adds lights, which a scene file replaces with its own.
    Lights,
    /// The model can be drawn without it, and looks a little different.
    Cosmetic,
    Unknown,
}

impl Support {
    fn of(name: &str, root: &Root) -> Self {
        match name {
            DRACO | INSTANCING | TEXTURE_TRANSFORM | TRANSMISSION | VISIBILITY | WEBP => {
                Self::Supported
            }
            _ if MESHOPT.contains(&name) => Self::Supported,
            "KHR_materials_emissive_strength"
            | "KHR_materials_pbrSpecularGlossiness"
            | "KHR_materials_unlit"
            | "KHR_materials_variants"
            | "KHR_mesh_quantization" => Self::Supported,
            IOR | SPECULAR if is_only_on_glass(name, root) => Self::Supported,
            "EXT_instance_features"
            | "EXT_mesh_features"
            | "EXT_mesh_manifold"
            | "EXT_structural_metadata"
            | "FB_ngon_encoding"
            | "KHR_animation_pointer"
            | "KHR_implicit_shapes"
            | "KHR_node_hoverability"
            | "KHR_node_selectability"
            | "KHR_physics_rigid_bodies"
            | "KHR_xmp"
            | "KHR_xmp_json_ld"
            | "MSFT_audio_emitter"
            | "MSFT_lod" => Self::NoVisualEffect,
            "EXT_texture_avif" | "KHR_texture_basisu" | "MSFT_texture_dds" => Self::Alternative,
            "CESIUM_RTC" | "CESIUM_primitive_outline" => Self::Cosmetic,
            _ if name.contains("_lights_") => Self::Lights,
            _ if name.contains("_materials_") => Self::Cosmetic,
            _ => Self::Unknown,
        }
    }
}

/// Whether some materials use an extension, and all of those have transmission.
fn is_only_on_glass(name: &str, root: &Root) -> bool {
    let all =
        root.materials.iter().filter_map(|material| Some(&material.extensions.as_ref()?.others));
    let mut users = all.filter(|extensions| extensions.contains_key(name)).peekable();
    users.peek().is_some() && users.all(|extensions| extensions.contains_key(TRANSMISSION))
}

/// Rejects a file that requires an unsupported extension, and reports everything that is ignored.
pub(super) fn check(loader: &mut Loader, document: &Document, options: ModelOptions) -> Result<()> {
    let root = &document.root;
    for name in &root.extensions_required {
        require!(
            !matches!(Support::of(name, root), Support::Alternative | Support::Unknown),
            "it needs the extension {name}, which edgewalk does not read"
        );
    }
    let mut report = |is_visible: bool, cause: &str| {
        let diagnostic = Diagnostic::new(&document.path, cause);
        if is_visible { loader.warn(diagnostic) } else { loader.repair(diagnostic) }
    };
    for name in root.extensions_used.iter().chain(&root.extensions_required) {
        let cause = format!("the extension {name} is ignored");
        match Support::of(name, root) {
            Support::Supported => {}
            Support::NoVisualEffect | Support::Alternative => report(false, &cause),
            Support::Lights => report(options.is_standalone, &cause),
            Support::Cosmetic | Support::Unknown => report(true, &cause),
        }
    }
    let mut instanced =
        root.nodes.iter().filter_map(|node| node.extensions.as_ref()?.others.get(INSTANCING));
    if instanced.any(|instancing| instancing.pointer("/attributes/_COLOR_0").is_some()) {
        report(true, "the colours of its instances are not drawn");
    }
    Ok(())
}
