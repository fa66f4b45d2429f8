//! Textures and materials.

use std::sync::Arc;

use edgewalk::{Blend, ColorSpace, Image};
use numpy::{PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{exception, named};
use crate::pictures::size_of_array;
use crate::workers;

#[pyclass(frozen, module = "edgewalk._native")]
pub(crate) struct Texture(edgewalk::Texture);

#[pymethods]
impl Texture {
    #[new]
    fn new(
        py: Python<'_>,
        rgba: PyReadonlyArray3<'_, u8>,
        filter: &str,
        wrap: &str,
    ) -> PyResult<Self> {
        let [width, height] = size_of_array(rgba.shape());
        let texels = rgba.as_slice()?.to_vec();
        let image = workers::run(py, move |_| Image::from_rgba(width, height, &texels))?;
        let mut texture = edgewalk::Texture::from(image);
        texture.filter = named("filter", filter)?;
        texture.wrap = [named("wrap", wrap)?; 2];
        Ok(Self(texture))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Description {
    name: Option<String>,
    diffuse: [f32; 3],
    specular: [f32; 3],
    emission: [f32; 3],
    shininess: f32,
    opacity: f32,
    texture: Option<Py<Texture>>,
    normal_map: Option<Py<Texture>>,
    emission_map: Option<Py<Texture>>,
    blend: Option<String>,
    alpha_cutoff: Option<f32>,
    reflectivity: f32,
    transmission: f32,
    refractive_index: f32,
    fresnel: bool,
}

#[pyclass(frozen, module = "edgewalk._native")]
pub(crate) struct Material(pub(crate) Arc<edgewalk::Material>);

#[pymethods]
impl Material {
    #[new]
    fn new(description: Description) -> PyResult<Self> {
        let map = |texture: Option<Py<Texture>>| texture.map(|texture| texture.get().0.clone());
        let mut material = edgewalk::Material::default()
            .with_diffuse(description.diffuse.into())
            .with_specular(description.specular.into())
            .with_emission(description.emission.into())
            .with_shininess(description.shininess)
            .with_opacity(description.opacity)
            .with_reflectivity(description.reflectivity)
            .with_transmission(description.transmission)
            .with_refractive_index(description.refractive_index)
            .with_fresnel(description.fresnel);
        material.name = description.name;
        material.texture = map(description.texture);
        material.normal_map = map(description.normal_map);
        material.emission_map = map(description.emission_map);
        material.alpha_cutoff = description.alpha_cutoff;
        material.blend = description.blend.map(|name| blend(&name)).transpose()?;
        material.validate().map(|()| Self(material.into())).map_err(exception)
    }
}

/// Converts colours in linear light, such as glTF's, to the values that a picture stores.
#[pyfunction]
pub(crate) fn encode_srgb(colors: Vec<[f32; 3]>) -> Vec<[f32; 3]> {
    colors.into_iter().map(|color| ColorSpace::Linear.to_stored(color.into()).into()).collect()
}

fn blend(name: &str) -> PyResult<Blend> {
    match name {
        "alpha" => Ok(Blend::ALPHA),
        "add" => Ok(Blend::ADD),
        "multiply" => Ok(Blend::MULTIPLY),
        _ => Err(pyo3::exceptions::PyValueError::new_err(format!(
            "blend: unknown name `{name}`, expected one of `alpha`, `add`, `multiply`"
        ))),
    }
}
