//! A scene as it was loaded, and the changes that a Python scene makes to it.

use std::path::PathBuf;

use edgewalk::{
    Color, ColorSpace, Light, LightKind, Msaa, Object, Part, Shadow, Transform, Turned, Unit,
    Viewpoint,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::camera::{Camera, Rows};
use crate::convert::{exception, json, named, optionally_named};
use crate::material::Material;
use crate::model::Model;
use crate::workers;

/// Each file's path and bytes.
type Files = Vec<(String, PyBackedBytes)>;

fn borrowed(files: &Files) -> Vec<(&str, &[u8])> {
    files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])).collect()
}

#[pyclass(frozen, module = "edgewalk._native")]
pub(crate) struct Scene(edgewalk::Scene);

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        Self(edgewalk::Scene::default())
    }

    /// Reads a scene or a model, from `files` if they are given and else from the disk.
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, files: Option<Files>) -> PyResult<Self> {
        let load = move || match &files {
            Some(files) => edgewalk::Scene::load_from_memory(path, &borrowed(files)),
            None => edgewalk::Scene::load(path),
        };
        workers::run(py, |_| load()).map(Self)
    }

    /// The same for a model alone, whose colours are converted to `space`.
    #[staticmethod]
    fn load_model(
        py: Python<'_>,
        path: PathBuf,
        files: Option<Files>,
        space: &str,
    ) -> PyResult<Self> {
        let space: ColorSpace = named("space", space)?;
        workers::run(py, move |_| {
            Object::load_for(&path, files.as_ref().map(borrowed).as_deref(), space)
        })
        .map(Self)
    }

    #[getter]
    fn size(&self) -> (u32, u32) {
        self.0.size.into()
    }

    /// As JSON.
    #[getter]
    fn space(&self) -> PyResult<String> {
        json(&self.0.lighting.space)
    }

    #[getter]
    fn files(&self) -> Vec<PathBuf> {
        self.0.files.clone()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings.iter().map(ToString::to_string).collect()
    }

    #[getter]
    fn models(&self) -> Vec<Model> {
        self.0.objects.iter().cloned().map(Model).collect()
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct LightDescription {
    kind: String,
    color: [f32; 3],
    direction: [f64; 3],
    position: [f64; 3],
    attenuation: [f32; 3],
    cutoff: f64,
    exponent: f32,
    radius: f64,
    shadow_size: Option<u32>,
    shadow_filter: String,
}

impl LightDescription {
    fn light(self) -> PyResult<Light> {
        let mut light =
            Light::spot(self.position, self.direction, self.cutoff).with_color(self.color.into());
        light.kind = named::<LightKind>("kind", &self.kind)?;
        (light.attenuation, light.exponent, light.radius) =
            (self.attenuation, self.exponent, self.radius);
        let shadow = Shadow::default().with_filter(named("shadow_filter", &self.shadow_filter)?);
        light.shadow = self.shadow_size.map(|size| shadow.with_size(size));
        Ok(light)
    }
}

/// `None` leaves a setting as the model has it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ObjectDescription {
    model: Py<Model>,
    name: Option<String>,
    pose: Option<Rows>,
    material: Option<Py<Material>>,
    shading: Option<String>,
    cull: Option<String>,
    point_size: Option<f32>,
    casts_shadow: Option<bool>,
    animation: Option<String>,
}

impl ObjectDescription {
    fn object(&self) -> PyResult<Object> {
        let mut object = self.model.get().0.clone();
        object.name = self.name.as_deref().map(Into::into);
        object.casts_shadow = self.casts_shadow.unwrap_or(object.casts_shadow);
        if let Some(rows) = self.pose {
            object.transform = Transform::from_rows(rows).affine("pose").map_err(exception)?;
        }
        let shading = optionally_named("shading", self.shading.as_deref())?;
        let cull = optionally_named("cull", self.cull.as_deref())?;
        for state in object.parts.iter_mut().map(|part| &mut part.state) {
            state.shading = shading.unwrap_or(state.shading);
            state.cull = cull.unwrap_or(state.cull);
            state.point_size = self.point_size.unwrap_or(state.point_size);
            if let Some(material) = &self.material {
                state.material = material.get().0.clone();
            }
        }
        if self.material.is_some() && object.parts.iter().any(Part::lacks_texcoords) {
            return Err(PyValueError::new_err(
                "an object's material has a texture, so its mesh needs texcoords",
            ));
        }
        Ok(object)
    }
}

/// A whole scene. `None` leaves a setting as `base` has it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Description {
    base: Py<Scene>,
    /// `None` holds the place of an object that is hidden or removed.
    objects: Vec<Option<ObjectDescription>>,
    lights: Vec<LightDescription>,
    size: Option<[u32; 2]>,
    background: Option<[f32; 4]>,
    ambient: Option<[f32; 3]>,
    camera: Option<Py<Camera>>,
    model_camera: Option<String>,
    renderer: Option<String>,
    samples: Option<u32>,
    msaa: Option<u32>,
    rate: Option<f64>,
    pub(crate) has_default_lights: bool,
}

/// A described scene, but for the steps that are too slow to take with the GIL.
pub(crate) struct Assembly {
    scene: edgewalk::Scene,
    /// The animation that each object plays, by its ID.
    animations: Vec<(usize, String)>,
    model_camera: Option<String>,
}

impl Description {
    pub(crate) fn assemble(self) -> PyResult<Assembly> {
        let mut scene = self.base.get().0.clone();
        self.set_image(&mut scene)?;
        let mut animations = Vec::new();
        scene.objects.clear();
        for (id, description) in self.objects.iter().enumerate() {
            let Some(description) = description else {
                scene.objects.push(Object::from_iter([]));
                continue;
            };
            scene.objects.push(description.object()?);
            if description.pose.is_some() {
                scene.animation.hold_object(id);
            }
            animations.extend(description.animation.clone().map(|name| (id, name)));
        }
        if !self.lights.is_empty() {
            scene.animation.hold_lights();
            scene.lighting.lights =
                self.lights.into_iter().map(LightDescription::light).collect::<PyResult<_>>()?;
        }
        if let Some(camera) = &self.camera {
            scene.camera = camera.get().0;
            scene.animation.hold_camera();
            scene.animation.turntable.take_if(|turntable| turntable.turns == Turned::Camera);
        }
        Ok(Assembly { scene, animations, model_camera: self.model_camera })
    }

    fn set_image(&self, scene: &mut edgewalk::Scene) -> PyResult<()> {
        if let Some(size) = self.size {
            scene.resize(size);
        }
        if let Some([red, green, blue, alpha]) = self.background {
            scene.background = scene.lighting.space.express_stored(Color::new(red, green, blue));
            scene.background_alpha = alpha;
            scene.switches.off.push(Unit::Skybox);
        }
        scene.lighting.ambient = self.ambient.map_or(scene.lighting.ambient, Into::into);
        scene.renderer =
            optionally_named("renderer", self.renderer.as_deref())?.unwrap_or(scene.renderer);
        scene.supersampling.samples = self.samples.unwrap_or(scene.supersampling.samples);
        scene.msaa =
            self.msaa.map(Msaa::try_from).transpose().map_err(exception)?.unwrap_or(scene.msaa);
        scene.animation.rate = self.rate.unwrap_or(scene.animation.rate);
        Ok(())
    }
}

impl Assembly {
    pub(crate) fn finish(mut self) -> edgewalk::Result<edgewalk::Scene> {
        for (id, name) in &self.animations {
            self.scene.play_in(*id..id + 1, name)?;
        }
        self.model_camera.iter().try_for_each(|name| self.scene.use_camera(name))?;
        Ok(self.scene)
    }
}

/// Lights a scene whose camera is fitted as a bare model is lit, wherever that camera is.
pub(crate) fn add_default_lights(scene: &mut edgewalk::Scene) -> edgewalk::Result<()> {
    let to_world = Transform::from_rows(scene.calibration()?.view_matrix).0.transpose();
    scene.lighting.lights = Viewpoint::default().with_azimuth(0.0).with_elevation(0.0).lights();
    for light in &mut scene.lighting.lights {
        light.direction = edgewalk::glam::DMat3::from_mat4(to_world) * light.direction;
    }
    Ok(())
}
