//! Light that Whitted's rays miss: caustics, and scattering under a surface.

use crate::app::tour::step::Step;
use crate::app::window::Inset;
use crate::inspect::BufferKind;
use crate::{PhotonView, RendererKind, Scene, Shape, Subsurface, Supersampling};

pub(super) const PHOTON_MAPPING: Step = Step {
    name: "photon-mapping",
    title: "Photon mapping",
    text: "A shadow ray goes straight to the light, even through glass, so it misses how glass and mirrors \
           focus light. Photons are traced forward from the light instead, and stored where they land. \
           Where they crowd together, the surface shows a caustic.",
    formula: "irradiance = Σ photon power / (π r²)\n\nfor the photons within a radius r",
    scene: "focus",
    configure: |setup, controls| {
        let views = [
            ("Ray tracing", None),
            ("Photon mapping", Some(PhotonView::All)),
            ("The photons", Some(PhotonView::Photons)),
            ("Caustics alone", Some(PhotonView::Caustics)),
            ("Indirect light alone", Some(PhotonView::Indirect)),
        ];
        let view = controls.compare(&views, [0, 1]);
        setup.material(0).refractive_index = controls.slider("Refractive index", 1.05..=2.4, 1.5);
        let photons = controls.logarithmic("Photons per pass", 1e3..=2e5, 5e4) as u32;
        setup.scene.renderer = view.map_or(RendererKind::Ray, |_| RendererKind::Photon);
        setup.scene.photon =
            setup.scene.photon.with_photons(photons).with_show(view.unwrap_or_default());
        setup.inset = Some(Inset {
            title: "Stored photons",
            kind: BufferKind::Color,
            scene: None,
            adapt: Some(with_few_photons),
        });
        Ok(())
    },
};

/// So few that each is a dot of its own.
fn with_few_photons(scene: Scene) -> Scene {
    let dots = scene.photon.with_photons(2500).with_show(PhotonView::Photons);
    scene
        .with_renderer(RendererKind::Photon)
        .with_photon(dots)
        .with_supersampling(Supersampling::default())
}

pub(super) const SUBSURFACE: Step = Step {
    name: "subsurface",
    title: "Subsurface scattering",
    text: "Lambert's law sends light back from the very point where it fell. In marble, skin and milk \
           it scatters under the surface and leaves elsewhere, which softens shadows and makes thin \
           parts glow. The dipole model gives the fraction R that travels each distance.",
    formula: "colour(x) = ∫ R(|x − y|) · E(y) dy\n\nE: irradiance at the point y\nR: diffusion profile",
    scene: "translucent",
    configure: |setup, controls| {
        let scatters = controls.compare(&[("Lambert", false), ("Dipole", true)], [0, 1]);
        let width = controls.logarithmic("Width, in mm", 8.0..=400.0, 20.0);
        setup.aim_light(0.0, controls.slider("Light, front to back", 0.0..=170.0, 105.0));
        let media = [
            ("Skin", Subsurface::SKIN),
            ("Marble", Subsurface::MARBLE),
            ("Milk", Subsurface::MILK),
        ];
        // The shapes are two units wide.
        let medium = controls.choice("Medium", &media).scaled(width / 2.0);
        let shapes = [("Torus", Shape::Torus), ("Sphere", Shape::Sphere), ("Knot", Shape::Knot)];
        *setup.mesh(0) = controls.choice("Shape", &shapes).mesh().into();
        let material = setup.material(0);
        *material = material.clone().with_subsurface(medium);
        material.subsurface.take_if(|_| !scatters);
        setup.scene.renderer = RendererKind::Ray;
        Ok(())
    },
};
