//! Lints: warnings about values that are valid, but probably not what was intended.

use std::path::Path;

use super::errors;
use super::values::Rgb;
use crate::color::Color;
use crate::error::Diagnostic;
use crate::io::loader::Loader;
use crate::io::text::Text;
use crate::lighting::Combine;
use crate::pipeline::Shading;
use crate::scene::{Part, RendererKind, Scene};

#[derive(Default)]
pub(super) struct Lints {
    causes: Vec<String>,
    /// How many of the causes have already been reported.
    reported: usize,
}

impl Lints {
    /// Adds a warning about the current table, unless an earlier table had the same one.
    pub(super) fn add(&mut self, cause: String) {
        if !self.causes.contains(&cause) {
            self.causes.push(cause);
        }
    }

    /// Warns about keys that have no effect on `owner`. Each key is paired with whether it is
    /// present.
    pub(super) fn check_unused(&mut self, owner: &str, keys: &[(&str, bool)]) {
        for (key, _) in keys.iter().filter(|(_, is_given)| *is_given) {
            self.add(format!("`{key}` means nothing to {owner}, and is ignored"));
        }
    }

    /// Warns about colours that seem to range up to 255. It is not for lights, which may be far
    /// brighter than 1.
    pub(super) fn check_color_range(&mut self, colors: &[(&str, Option<Rgb>)]) {
        for (key, _) in colors
            .iter()
            .filter(|(_, color)| color.is_some_and(|color| Color::from(color).seems_in_levels()))
        {
            self.add(format!("`{key}` seems to range up to 255, but colours go from 0 to 1"));
        }
    }

    /// Reports the new lints, with their lines in the table that starts at byte `start`.
    pub(super) fn report(&mut self, loader: &mut Loader, text: &Text, start: usize) {
        let Self { causes, reported } = self;
        for cause in &causes[std::mem::replace(reported, causes.len())..] {
            loader.warn(errors::locate(text, start, cause, None));
        }
    }
}

/// Warns if the scene has lit surfaces, but neither a light nor an emissive surface.
pub(super) fn check_lighting(loader: &mut Loader, path: &Path, scene: &Scene) {
    if !scene.lighting.lights.is_empty() {
        return;
    }
    let scene = scene.with_switches_applied();
    let parts = || scene.objects.iter().flat_map(|object| &object.parts);
    let is_emissive = |part: &Part| part.state.material.emission != Color::BLACK;
    let is_lit = |part: &Part| {
        let material = &part.state.material;
        let is_replaced = material.texture.is_some() && material.combine == Combine::Replace;
        let is_diffuse = material.diffuse != Color::BLACK && !is_replaced;
        let is_mirror = material.reflectivity > 0.0 && scene.environment.is_some();
        part.state.shading != Shading::Unlit
            && !is_mirror
            && !part.mesh.normals().is_empty()
            && (is_diffuse || material.specular != Color::BLACK)
    };
    // Under global illumination, an unlit surface emits light too.
    let is_global = matches!(scene.renderer, RendererKind::Radiosity | RendererKind::Photon);
    let is_emitter =
        |part: &Part| is_emissive(part) || (is_global && part.state.shading == Shading::Unlit);
    if parts().any(is_lit) && !parts().any(is_emitter) {
        loader.warn(Diagnostic::new(
            path,
            "the scene has no light, so its objects show only the ambient term; \
                 add a [[light]], or set shading = \"unlit\"",
        ));
    }
}
