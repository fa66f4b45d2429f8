//! Applying a scene's switches and exposure, before it is drawn.

use std::borrow::Cow;
use std::sync::Arc;

use super::Scene;
use super::census::Census;
use super::supersampling::Supersampling;
use super::switches::{Switches, Unit};
use crate::color::Color;
use crate::frame::Msaa;
use crate::threads::Threads;

impl Scene {
    /// The scene with its switches and exposure applied, and its point clouds sized.
    pub(crate) fn with_switches_applied(&self) -> Cow<'_, Self> {
        self.with_switches_for(self.census(&Threads::Caller))
    }

    pub(super) fn with_switches_for(&self, census: Census) -> Cow<'_, Self> {
        if self.switches == Switches::default()
            && self.exposure == 1.0
            && !census.has_unsized_points
        {
            return Cow::Borrowed(self);
        }
        let exposed = |color: Color| Color::from(color.rgb() * self.exposure);
        let mut scene = Self { switches: Switches::default(), exposure: 1.0, ..self.clone() };
        scene.objects.iter_mut().for_each(|object| object.size_points(self.size));
        for part in scene.objects.iter_mut().flat_map(|object| &mut object.parts) {
            self.switches.apply(&mut part.state);
            let material = Arc::make_mut(&mut part.state.material);
            material.emission = exposed(material.emission);
        }
        scene.lighting.ambient = exposed(scene.lighting.ambient);
        scene.lighting.lights.iter_mut().for_each(|light| light.color = exposed(light.color));
        self.switches.off.iter().for_each(|unit| unit.disable_in_scene(&mut scene));
        Cow::Owned(scene)
    }
}

impl Unit {
    fn disable_in_scene(self, scene: &mut Scene) {
        match self {
            Self::Shadows => scene.lighting.lights.iter_mut().for_each(|light| light.shadow = None),
            Self::Reflections => scene.objects.iter_mut().for_each(|object| object.probe = None),
            Self::Skybox => scene.skybox = false,
            Self::Fog => scene.fog = None,
            Self::Supersampling => scene.supersampling = Supersampling::default(),
            Self::Msaa => scene.msaa = Msaa::Off,
            Self::Layers => scene.layers.clear(),
            Self::Dither => scene.dither = None,
            _ => {}
        }
    }
}
