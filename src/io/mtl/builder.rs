//! Builds a material from its MTL statements.
//!
//! `Ka` is ignored and the ambient colour follows `Kd`: exporters write 0 or 1 there regardless of
//! the material, and either spoils the picture.

use std::path::Path;

use super::context::StatementContext;
use super::map::{self, Map, MapStatement};
use crate::color::Color;
use crate::io::loader::Loader;
use crate::io::text::{Location, number};
use crate::lighting::Blend;
use crate::pass::{Material, Sorting};
use crate::texture::{Image, Texture};

/// Accumulates a material's statements, since some override others regardless of their order.
#[derive(Default)]
pub(super) struct MaterialBuilder {
    radius: f32,
    material: Material,
    diffuse: Option<Color>,
    specular: Option<Color>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    /// True even if the map could not be read.
    has_color_map: bool,
    is_matte: bool,
    has_no_shininess: bool,
    is_glass: bool,
    /// The `Tf` statement, if it tints transmitted light.
    transmission_filter: Option<Location>,
    /// The `map_Kd` and `map_Ka` statements, for diagnostics.
    color_map: Location,
    ambient_map: Option<Location>,
}

impl MaterialBuilder {
    pub(super) fn new(radius: f32) -> Self {
        Self { radius, ..Self::default() }
    }

    pub(super) fn apply(
        &mut self,
        context: &mut StatementContext,
        keyword: &str,
        rest: &str,
    ) -> Result<(), String> {
        let material = &mut self.material;
        let set = |texture: &mut _, map: Option<Map>| *texture = map.map(|map| map.texture);
        match keyword {
            "kd" => self.diffuse = Some(context.reflectance(rest)?),
            "ks" => self.specular = Some(context.reflectance(rest)?),
            "ke" => material.emission = context.color(rest)?,
            "ns" => {
                // Blender writes 0 for the roughest surface, and the highlight would flood its lit side.
                let exponent = context.number(rest)?;
                material.shininess = exponent.max(1.0);
                self.has_no_shininess = exponent < 1.0;
            }
            "d" => self.dissolve = Some(context.number(rest.trim_start_matches("-halo"))?),
            "tr" => self.transparency = Some(context.number(rest)?),
            "illum" => {
                let model = context.number(rest)?;
                self.is_matte = model < 2.0;
                self.is_glass = [4.0, 6.0, 7.0, 9.0].contains(&model);
            }
            "map_kd" => {
                self.has_color_map = true;
                self.color_map = context.location.clone();
                set(&mut material.texture, Map::read(context, rest)?);
            }
            "map_ka" => self.ambient_map = Some(context.location.clone()),
            "map_ks" => set(&mut material.specular_map, Map::read(context, rest)?),
            "map_ke" => set(&mut material.emission_map, Map::read(context, rest)?),
            "map_d" | "map_opacity" => set(&mut material.opacity_map, Map::read(context, rest)?),
            "norm" | "map_norm" | "map_kn" | "bump" | "map_bump" => match Map::read(context, rest)?
            {
                // Exporters put normal maps under `bump` too.
                Some(Map { texture, strength })
                    if !keyword.ends_with("bump") || map::is_normal_map(&texture) =>
                {
                    material.normal_map = Some(texture);
                    material.normal_strength = strength;
                }
                Some(Map { texture, strength }) => {
                    material.height_map = Some(texture);
                    material.height = (strength * self.radius * 0.01).clamp(f32::MIN, f32::MAX);
                }
                None => {}
            },
            "tf" | "kt" => {
                let is_neutral = all_equal(rest, 0.0) || all_equal(rest, 1.0);
                self.transmission_filter = (!is_neutral).then(|| context.location.clone());
            }
            _ => {
                if let Some(what) = unsupported_feature(keyword, rest) {
                    context.warn(format_args!("{what} is not drawn"));
                }
            }
        }
        Ok(())
    }

    pub(super) fn make_opaque(&mut self) {
        self.dissolve = Some(1.0);
    }

    /// Warns about the unsupported features that depend on several statements.
    pub(super) fn report(&self, loader: &mut Loader, file: &Path) {
        if let Some(location) = self.ambient_map.as_ref().filter(|_| !self.has_color_map) {
            loader.warn(
                location.diagnostic(file, "`map_Ka` is not drawn; the colour needs `map_Kd`"),
            );
        }
        let transmits = self.is_glass || self.opacity() < 1.0;
        if let Some(location) = self.transmission_filter.as_ref().filter(|_| transmits) {
            loader.warn(location.diagnostic(file, "the transmission filter is not drawn"));
        }
        let image = self.material.texture.as_ref().and_then(Texture::image);
        if image.is_some_and(Image::has_alpha) && self.material.opacity_map.is_none() {
            loader.warn(
                self.color_map
                    .diagnostic(file, "without `map_d`, a texture's alpha channel is ignored"),
            );
        }
    }

    fn opacity(&self) -> f32 {
        let from_transparency = self.transparency.map(|transparency| 1.0 - transparency);
        self.dissolve.or(from_transparency).unwrap_or(1.0).clamp(0.0, 1.0)
    }

    pub(super) fn finish(self) -> Material {
        let opacity = self.opacity();
        let mut material = self.material.with_opacity(opacity);
        // With a texture, a missing or black colour means that the texture alone gives the colour.
        let unmapped = if material.texture.is_some() { Color::WHITE } else { material.diffuse };
        material.diffuse = self
            .diffuse
            .filter(|&color| !self.has_color_map || color != Color::BLACK)
            .unwrap_or(unmapped);
        if material.emission_map.is_some() && material.emission == Color::BLACK {
            material.emission = Color::WHITE;
        }
        let unmapped = if material.specular_map.is_some() { Color::WHITE } else { Color::BLACK };
        material.specular = if self.is_matte || self.has_no_shininess {
            Color::BLACK
        } else {
            self.specular.unwrap_or(unmapped)
        };
        // Alpha testing lets cut-outs such as leaves write depth, so they need no sorting.
        if material.opacity == 1.0 && material.opacity_map.as_ref().is_some_and(map::is_mask) {
            material.alpha_cutoff = Some(0.5);
        }
        // An image that is both the colour map and the opacity map supplies opacity from its alpha,
        // never its red. The colour map does that already, so the opacity map is dropped.
        let [color, opacity] =
            [&material.texture, &material.opacity_map].map(|map| map.as_ref()?.image());
        if let Some(image) = color.filter(|_| color == opacity) {
            let has_alpha = image.has_alpha();
            (material.blend, material.alpha_cutoff) = match material.alpha_cutoff {
                _ if !has_alpha => (None, None),
                None => (Some(Blend::ALPHA), None),
                cutoff => (None, cutoff),
            };
            material.opacity_map = None;
        }
        if material.opacity == 1.0 && material.blending().is_some() {
            material.sorting = Sorting::PerPixel;
        }
        material
    }
}

/// Names the unsupported feature that a statement asks for. Neutral values are ignored, since
/// exporters write many of them.
fn unsupported_feature(keyword: &str, rest: &str) -> Option<&'static str> {
    let feature = match keyword {
        "pm" => "metalness",
        "ps" => "sheen",
        "pc" => "the clear coat",
        "aniso" => "anisotropy",
        _ => {
            let has_file_name = MapStatement::parse(rest).is_ok_and(|map| map.name.is_some());
            return (map::is_keyword(keyword) && has_file_name).then_some("this kind of map");
        }
    };
    (!all_equal(rest, 0.0)).then_some(feature)
}

fn all_equal(words: &str, value: f64) -> bool {
    number::parse_list(words)
        .iter()
        .flat_map(|numbers| &numbers.values)
        .all(|&other| other == value)
}
