//! Approximates glTF's PBR materials with fixed-function ones.
//!
//! Roughness r maps to the shininess 2 / r^4 - 2, which gives a specular lobe of the same width. A
//! metal's highlight takes the base colour. A smooth metal's diffuse colour is dimmed, but not to
//! black, since there is no environment for it to reflect. A metallic-roughness map is reduced to
//! its mean.

use foldhash::HashMap;
use glam::{Vec3, Vec4};
use gltf_json::material::AlphaMode;
use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked;
use gltf_json::{self as json, extensions};

use super::bake::Baker;
use super::document::{Document, valid};
use super::extensions::TRANSMISSION;
use super::specular_glossiness::{self, ColorInput, DIELECTRIC};
use super::texture::{TexcoordSets, TextureRef, Textures};
use super::transmission::{Glass, GlassInputs};
use crate::color::Color;
use crate::error::{Diagnostic, Error, Result};
use crate::io::loader::Loader;
use crate::lighting::Blend;
use crate::pass::{Material, Occlusion, Sorting, State};
use crate::pipeline::{Cull, Shading};
use crate::scene::Part;
use crate::texture::{ColorSpace, Filter, Image, Texture};

/// How a primitive is drawn, and the texture coordinates that its mesh needs for that.
#[derive(Clone)]
pub(super) struct ConvertedMaterial {
    pub(super) state: State,
    pub(super) sets: TexcoordSets,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MaterialKey {
    Material(usize),
    /// glTF's default, which is white and shows vertex colours as they are.
    White,
    /// For a mesh with neither a material nor vertex colours, which would be too bright in white.
    Gray,
}

/// A surface in the metallic-roughness model.
struct Surface {
    base: ColorInput,
    /// The mean over the surface.
    metalness: f32,
    /// If the metalness varies: a factor, and a texture whose blue channel multiplies it.
    metalness_map: Option<(f32, Texture)>,
    gloss: f32,
    /// The reflectance at normal incidence (F0).
    reflectance: Vec3,
}

impl Surface {
    fn shininess(&self) -> f32 {
        let width = (1.0 - self.gloss) * (1.0 - self.gloss);
        (2.0 / (width * width) - 2.0).clamp(2.0, 500.0)
    }

    fn diffuse(&self) -> Vec3 {
        self.base.factor.truncate() * (1.0 - 0.6 * self.metalness * self.gloss)
    }

    /// A narrower lobe is brighter, which conserves energy.
    fn specular(&self) -> Vec3 {
        (self.reflectance * (self.shininess() + 8.0) / 8.0).min(Vec3::ONE) * self.gloss
    }

    fn material(&self, space: ColorSpace) -> Material {
        let texture = &self.base.texture;
        Material {
            diffuse: space.express_light(self.diffuse()),
            specular: space.express_light(self.specular()),
            shininess: self.shininess(),
            specular_map: texture.clone().filter(|_| self.metalness > 0.5 && self.gloss > 0.0),
            texture: texture.clone(),
            ..Material::default()
        }
    }

    fn glass_inputs(
        &self,
        alpha_mode: AlphaMode,
        transmission_map: Option<Texture>,
    ) -> GlassInputs {
        let mean = self.base.texture.as_ref().map_or(Vec4::ONE, Texture::mean);
        let (metalness, metalness_map) = match self.metalness_map.clone() {
            Some((factor, map)) => (factor, Some(map)),
            None => (self.metalness, None),
        };
        GlassInputs {
            // Squaring approximates sRGB decoding.
            tint: (self.base.factor * mean * mean).truncate(),
            diffuse: self.diffuse(),
            specular: self.specular(),
            metalness,
            metalness_map,
            transmission_map,
            roughness: 1.0 - self.gloss,
            alpha_mode,
        }
    }
}

/// Converts materials on demand, and caches them.
pub(super) struct Materials<'a> {
    document: &'a Document,
    /// The colour space of the target scene.
    space: ColorSpace,
    textures: Textures<'a>,
    baker: Baker,
    cache: HashMap<MaterialKey, ConvertedMaterial>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(document: &'a Document, space: ColorSpace) -> Self {
        Self {
            document,
            space,
            textures: Textures::new(document),
            baker: Baker::default(),
            cache: HashMap::default(),
        }
    }

    /// Without `with_materials`, a primitive is treated as if it had none.
    pub(super) fn of(
        &mut self,
        loader: &mut Loader,
        primitive: &Primitive,
        with_materials: bool,
    ) -> Result<ConvertedMaterial> {
        let index = primitive.material.filter(|_| with_materials);
        let has_colors = primitive.attributes.contains_key(&Checked::Valid(Semantic::Colors(0)));
        let fallback = if has_colors { MaterialKey::White } else { MaterialKey::Gray };
        let source = index.map_or(fallback, |index| MaterialKey::Material(index.value()));
        let extensions = index.and_then(|index| self.document.root.get(index)?.extensions.as_ref());
        if has_colors && extensions.is_some_and(|all| all.others.contains_key(TRANSMISSION)) {
            let cause = "vertex colours do not tint what is seen through glass";
            loader.warn(Diagnostic::new(&self.document.path, cause));
        }
        if let Some(cached) = self.cache.get(&source) {
            return Ok(cached.clone());
        }
        let mut converted = match index {
            Some(index) => {
                let material = self.document.get("material", index)?;
                let with_context =
                    |cause| Error::Invalid(format!("material {}: {cause}", index.value()));
                self.convert(loader, material).map_err(with_context)?
            }
            None => {
                let diffuse =
                    self.space.express_light(Vec3::splat(if has_colors { 1.0 } else { 0.6 }));
                let state =
                    State::default().with_material(Material::default().with_diffuse(diffuse));
                ConvertedMaterial { state, sets: TexcoordSets::default() }
            }
        };
        converted.state.point_size = Part::POINT_SIZE;
        Ok(self.cache.entry(source).or_insert(converted).clone())
    }

    fn convert(
        &mut self,
        loader: &mut Loader,
        source: &json::Material,
    ) -> Result<ConvertedMaterial> {
        let extensions = source.extensions.clone().unwrap_or_default();
        let is_lit = extensions.unlit.is_none();
        let glass = Glass::of(&extensions.others)?.filter(|_| is_lit);
        let base = match &extensions.pbr_specular_glossiness {
            Some(spec_gloss) => &spec_gloss.diffuse_texture,
            None => &source.pbr_metallic_roughness.base_color_texture,
        };
        let [base, emission] =
            [base, &source.emissive_texture].map(|info| info.as_ref().map(TextureRef::from));
        let normals = source.normal_texture.as_ref().filter(|_| is_lit);
        let occlusion = source.occlusion_texture.as_ref().filter(|_| is_lit);
        let normal_map = normals.map(TextureRef::from);
        let occlusion_map = occlusion.map(TextureRef::from);
        let transmission_map = glass.as_ref().and_then(|glass| glass.map.clone());
        let sets = TexcoordSets::of(
            normal_map.as_ref(),
            &[&base, &emission, &transmission_map, &occlusion_map],
        );

        let base = self.textures.get_mapped(loader, &base, sets)?;
        let mut surface = self.surface(loader, source, &extensions, base, sets)?;
        if !is_lit {
            surface.gloss = 0.0;
        }
        if let Some(glass) = &glass {
            surface.reflectance =
                glass.reflectance.lerp(surface.base.factor.truncate(), surface.metalness);
        }
        let mut material = surface.material(self.space);
        material.name.clone_from(&source.name);
        material.normal_map = self.textures.get_mapped(loader, &normal_map, sets)?;
        material.normal_strength = normals.map_or(1.0, |info| info.scale);
        material.occlusion =
            (self.textures.get_mapped(loader, &occlusion_map, sets)?.zip(occlusion))
                .map(|(map, info)| Occlusion { map, strength: info.strength.0.clamp(0.0, 1.0) });
        material.emission_map = self.textures.get_mapped(loader, &emission, sets)?;
        if material.emission_map.is_some() == emission.is_some() {
            let strength =
                extensions.emissive_strength.map_or(1.0, |extension| extension.emissive_strength.0);
            let color = self.space.express_light(Vec3::from(source.emissive_factor.0) * strength);
            set_emission(&mut material, color)?;
        }
        set_alpha(&mut material, source, surface.base.factor.w.clamp(0.0, 1.0))?;
        if let Some(glass) = glass.filter(|_| material.opacity > 0.0) {
            let map = self.textures.get_mapped(loader, &transmission_map, sets)?;
            let inputs = surface.glass_inputs(valid(&source.alpha_mode, "alphaMode")?, map);
            glass.apply(&mut material, &inputs, &mut self.baker, self.space)?;
        }
        material.validate()?;
        let state = State::default()
            .with_material(material)
            .with_cull(if source.double_sided { Cull::None } else { Cull::Back })
            .with_shading(if is_lit { Shading::Phong } else { Shading::Unlit });
        Ok(ConvertedMaterial { state, sets })
    }

    /// `texture` is the base colour texture, or the diffuse texture of a specular-glossiness
    /// material.
    fn surface(
        &mut self,
        loader: &mut Loader,
        source: &json::Material,
        extensions: &extensions::material::Material,
        texture: Option<Texture>,
        sets: TexcoordSets,
    ) -> Result<Surface> {
        let mut map = |info: &Option<json::texture::Info>| {
            self.textures.get(loader, &info.as_ref().map(TextureRef::from), sets)
        };
        let mean = |map: &Option<Texture>| map.as_ref().map_or(Vec4::ONE, Texture::mean);
        let from_metalness = |base: ColorInput, metalness: f32, gloss: f32| Surface {
            reflectance: Vec3::splat(DIELECTRIC).lerp(base.factor.truncate(), metalness),
            base,
            metalness,
            metalness_map: None,
            gloss: gloss.clamp(0.0, 1.0),
        };
        let Some(spec_gloss) = &extensions.pbr_specular_glossiness else {
            let pbr = &source.pbr_metallic_roughness;
            let map = map(&pbr.metallic_roughness_texture)?;
            let mean = mean(&map);
            let base = ColorInput { factor: pbr.base_color_factor.0.into(), texture };
            let metalness = (pbr.metallic_factor.0 * mean.z).clamp(0.0, 1.0);
            let varies = (0.01..0.99).contains(&mean.z);
            return Ok(Surface {
                metalness_map: map
                    .filter(|_| varies)
                    .map(|map| (pbr.metallic_factor.0.clamp(0.0, 1.0), map)),
                ..from_metalness(base, metalness, 1.0 - pbr.roughness_factor.0 * mean.y)
            });
        };
        let diffuse = ColorInput { factor: spec_gloss.diffuse_factor.0.into(), texture };
        let factor = Vec3::from(spec_gloss.specular_factor.0);
        let specular = ColorInput {
            factor: factor.extend(1.0),
            texture: map(&spec_gloss.specular_glossiness_texture)?,
        };
        let mean = mean(&specular.texture);
        let gloss = spec_gloss.glossiness_factor.0 * mean.w;
        Ok(
            match specular_glossiness::to_metallic_roughness(&mut self.baker, &diffuse, &specular)?
            {
                Some(metal) if extensions.unlit.is_none() => {
                    from_metalness(metal.base, metal.metalness, gloss)
                }
                _ => Surface {
                    reflectance: factor * mean.truncate() * mean.truncate(),
                    ..from_metalness(diffuse, 0.0, gloss)
                },
            },
        )
    }
}

/// In OpenGL a texture multiplies the emission, and in glTF it does not. Mapped emission is added after
/// the textures, so a textured material gets a white map.
fn set_emission(material: &mut Material, color: Color) -> Result<()> {
    material.emission = color;
    if let Some(texture) = &material.texture
        && color != Color::BLACK
        && material.emission_map.is_none()
    {
        let white = Texture::from(Image::from_rgba(1, 1, &[u8::MAX; 4])?);
        material.emission_map =
            Some(white.with_filter(Filter::Nearest).with_mapping(texture.mapping));
    }
    Ok(())
}

fn set_alpha(material: &mut Material, source: &json::Material, alpha: f32) -> Result<()> {
    match valid(&source.alpha_mode, "alphaMode")? {
        AlphaMode::Opaque => {}
        // An opacity below 1 would ask for blending, so it goes into the cutoff.
        AlphaMode::Mask => match source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0) / alpha {
            cutoff if cutoff > 1.0 => (material.opacity, material.alpha_cutoff) = (0.0, Some(1.0)),
            cutoff => material.alpha_cutoff = Some(cutoff.max(0.0)),
        },
        AlphaMode::Blend => {
            material.opacity = alpha;
            material.blend = Some(Blend::ALPHA);
            material.sorting = Sorting::PerPixel;
        }
    }
    Ok(())
}
