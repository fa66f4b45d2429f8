//! The illumination equation, and where it is evaluated.

use edgewalk::glam::{DMat4, DVec3, Vec3};
use edgewalk::{
    Color, Highlight, Light, LightKind, Material, Mesh, Object, Result, Shading, Shape, Smoothing,
    Topology,
};

use super::{AMBER, unlit};
use crate::tour::controls::Controls;
use crate::tour::step::{Setup, Step};

const SHADINGS: [(&str, Shading); 4] = [
    ("Unlit", Shading::Unlit),
    ("Flat: per face", Shading::Flat),
    ("Gouraud: per vertex", Shading::Gouraud),
    ("Phong: per pixel", Shading::Phong),
];

pub(super) const ILLUMINATION: Step = Step {
    name: "illumination",
    title: "Ambient, diffuse, specular",
    text: "The Blinn-Phong model adds three terms. Ambient approximates indirect light, diffuse \
           follows Lambert's cosine law, and specular is the highlight, a blurred reflection of \
           the light. n is the normal, l points to the light, and the half vector h lies midway \
           between l and the direction to the eye.",
    formula: "colour = ambient\n       + diffuse · max(n·l, 0)\n       + specular · max(n·h, 0)^s",
    scene: "terms",
    configure: |setup, controls| {
        setup.aim_light(controls.slider("Light azimuth", -110.0..=110.0, -40.0), 35.0);
        let lighting = &mut setup.scene.lighting;
        lighting.lights.truncate(1);
        lighting.ambient = Color::WHITE;
        lighting.lights[0].color = Color::WHITE;
        let blue = |intensity: f32| Color::new(0.25 * intensity, 0.55 * intensity, intensity);
        let terms = [
            blue(controls.slider("Ambient", 0.0..=1.0, 0.25)),
            blue(controls.slider("Diffuse", 0.0..=1.0, 0.75)),
            Color::gray(controls.slider("Specular", 0.0..=1.0, 0.8)),
        ];
        let shininess = controls.logarithmic("Shininess s", 2.0..=400.0, 40.0);
        for sphere in 0..4 {
            let [ambient, diffuse, specular] = [0, 1, 2]
                .map(|term| if sphere == term || sphere == 3 { terms[term] } else { Color::BLACK });
            *setup.material(sphere) = Material::default()
                .with_ambient(ambient)
                .with_diffuse(diffuse)
                .with_specular(specular)
                .with_shininess(shininess);
        }
        for (x, name) in [(-2.5, "ambient"), (0.0, "+ diffuse"), (2.5, "+ specular")] {
            setup.caption([x, 0.8, 0.0], name);
        }
        setup.caption([0.0, -2.72, 0.0], "= their sum");
        Ok(())
    },
};

/// The initial values of the controls in a step that compares two shading modes.
struct ShadingDefaults {
    /// The left and right panes' indices into [`SHADINGS`].
    modes: [usize; 2],
    segments: u32,
    shininess: f32,
}

/// Shows a sphere under two shading modes.
fn compare_shading(
    setup: &mut Setup,
    controls: &mut Controls,
    defaults: ShadingDefaults,
) -> Result<()> {
    setup.scene.lighting.lights.truncate(1);
    setup.state(0).shading = controls.compare(&SHADINGS, defaults.modes);
    setup.aim_light(controls.slider("Light azimuth", -110.0..=110.0, 0.0), 42.0);
    setup.material(0).shininess =
        controls.logarithmic("Shininess", 2.0..=400.0, defaults.shininess);
    setup.set_shape(0, Shape::Sphere, controls.integer("Segments", 6..=96, defaults.segments))
}

pub(super) const FLAT: Step = Step {
    name: "flat",
    title: "Flat shading",
    text: "Without lighting, a sphere looks like a disc. Flat shading, the cheapest kind, \
           evaluates the lighting equation once per triangle, with its face normal. Every facet \
           shows, and the eye exaggerates the steps between them.",
    formula: "n = (B − A) × (C − A)\n\ncolour = light(centre, n / |n|)",
    scene: "ball",
    configure: |setup, controls| {
        compare_shading(
            setup,
            controls,
            ShadingDefaults { modes: [0, 1], segments: 24, shininess: 20.0 },
        )
    },
};

pub(super) const NORMALS: Step = Step {
    name: "normals",
    title: "Vertex normals",
    text: "A mesh approximates a smooth surface, so a vertex normal is the average of the face \
           normals around it, each weighted by its corner's angle. An edge sharper than the \
           crease angle stays hard, and keeps a separate normal for each side.",
    formula: "n = Σ angle · face normal\nn = n / |n|",
    scene: "ball",
    configure: |setup, controls| {
        let is_averaged =
            controls.compare(&[("Face normals", false), ("Vertex normals", true)], [0, 1]);
        let crease = controls.slider("Crease angle", 0.0..=120.0, 60.0);
        let cylinder =
            Shape::Cylinder.mesh_with_segments(controls.integer("Segments", 5..=32, 9))?;
        let mesh = Mesh::builder(
            cylinder.positions().iter().map(|&position| position * Vec3::new(0.8, 0.45, 0.8)),
        )
        .indices(cylinder.primitives().as_flattened().to_vec())
        .smoothing(Smoothing::default().with_crease(if is_averaged { crease.into() } else { 0.0 }))
        .build()?;
        let normal_lines = mesh
            .positions()
            .iter()
            .zip(mesh.normals())
            .flat_map(|(&base, &normal)| [base, base + normal * 0.26]);
        let normal_lines = Mesh::builder(normal_lines).topology(Topology::Lines).build()?;
        *setup.mesh(0) = mesh.into();
        setup.material(0).diffuse = Color::new(0.25, 0.52, 0.9);
        setup
            .scene
            .objects
            .push(Object::new(normal_lines).with_state(unlit(AMBER).with_line_width(2.5)));
        setup.aim_light(0.0, 15.0);
        setup.scene.lighting.lights.truncate(1);
        (0..2).for_each(|object| setup.transform(object, DMat4::from_rotation_x(0.25)));
        Ok(())
    },
};

pub(super) const GOURAUD: Step = Step {
    name: "gouraud",
    title: "Gouraud shading",
    text: "Gouraud shading lights the three vertices, and interpolates their colours with the \
           barycentric weights α, β and γ. The facets vanish, but the eye sees false lines, \
           called Mach bands, where the gradient changes. Move the light: a highlight between \
           vertices is missed.",
    formula: "colour = α · light(A)\n       + β · light(B)\n       + γ · light(C)",
    scene: "ball",
    configure: |setup, controls| {
        compare_shading(
            setup,
            controls,
            ShadingDefaults { modes: [1, 2], segments: 16, shininess: 30.0 },
        )
    },
};

pub(super) const PHONG: Step = Step {
    name: "phong",
    title: "Phong shading",
    text: "Phong shading interpolates the normal instead, and evaluates the lighting at every \
           pixel. It costs more, but the highlight is round and is never missed. Only the \
           silhouette still reveals the triangles.",
    formula: "n = α·nA + β·nB + γ·nC\n\ncolour = light(p, n / |n|)",
    scene: "ball",
    configure: |setup, controls| {
        compare_shading(
            setup,
            controls,
            ShadingDefaults { modes: [2, 3], segments: 18, shininess: 120.0 },
        )
    },
};

pub(super) const BLINN: Step = Step {
    name: "blinn",
    title: "Phong and Blinn-Phong",
    text: "Phong's specular term compares the reflection vector r with the view vector v. \
           Blinn-Phong compares the normal with the half vector h, and needs about four times the \
           exponent for the same size. At grazing angles Phong's highlight stays round, while \
           Blinn's narrows to a streak, as on a wet road.",
    formula: "Phong  (r·v)^s     r = 2(n·l)n − l\nBlinn  (n·h)^(4s)  h = (l+v)/|l+v|",
    scene: "gloss",
    configure: |setup, controls| {
        let (highlight, factor) = controls.compare(
            &[
                ("Phong: r·v", (Highlight::Phong, 1.0)),
                ("Blinn-Phong: n·h", (Highlight::Blinn, 4.0)),
            ],
            [0, 1],
        );
        setup.aim_light(180.0, controls.slider("Sun elevation", 3.0..=60.0, 16.0));
        let shininess = controls.logarithmic("Shininess s", 4.0..=300.0, 60.0) * factor;
        (0..setup.scene.objects.len())
            .for_each(|object| setup.material(object).shininess = shininess);
        setup.scene.lighting.highlight = highlight;
        setup.scene.lighting.lights[1] =
            Light::directional([0.0, -0.6, -1.0]).with_color(Color::new(0.35, 0.35, 0.42));
        Ok(())
    },
};

pub(super) const LIGHT_TYPES: Step = Step {
    name: "lights",
    title: "Light sources",
    text: "A directional light is infinitely far away, so its rays are parallel. A point light \
           shines in all directions, attenuated with the distance d. A spot light is a point \
           light limited to a cone.",
    formula: "point  1 / (1 + a·d²)\nspot   cos(θ)^e / (1 + a·d²)\n       where θ < cutoff",
    scene: "lamps",
    configure: |setup, controls| {
        let kinds = [
            ("Directional light", LightKind::Directional),
            ("Point light", LightKind::Point),
            ("Spot light", LightKind::Spot),
        ];
        let kind = controls.compare(&kinds, [1, 2]);
        let position = DVec3::new(0.0, controls.slider("Height", 0.6..=4.0, 2.4).into(), 0.9);
        let attenuation = [1.0, 0.0, controls.slider("Attenuation a", 0.0..=0.5, 0.08)];
        let cone = controls.slider("Cutoff angle", 5.0..=80.0, 48.0);
        let exponent = controls.slider("Exponent e", 0.0..=30.0, 1.0);
        let light = match kind {
            LightKind::Directional => {
                Light::directional(-position).with_color(Color::new(0.9, 0.82, 0.68))
            }
            LightKind::Point => Light::point(position).with_color(Color::new(1.5, 1.35, 1.1)),
            _ => Light::spot(position, DVec3::NEG_Y, cone.into())
                .with_exponent(exponent)
                .with_color(Color::new(1.5, 1.35, 1.1)),
        };
        setup.scene.lighting.lights = vec![light.with_attenuation(attenuation)];
        setup.scene.lighting.ambient = Color::new(0.17, 0.18, 0.24);
        if kind != LightKind::Directional {
            let bulb = DMat4::from_translation(position) * DMat4::from_scale(DVec3::splat(0.09));
            setup.scene.objects.push(
                Object::new(Shape::Sphere.mesh_with_segments(16)?)
                    .with_state(unlit(Color::WHITE))
                    .with_transform(bulb),
            );
        }
        Ok(())
    },
};
