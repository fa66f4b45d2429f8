//! The illumination equation, and where it is evaluated.

use glam::{DMat4, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{AMBER, unlit};
use crate::app::tour::step::{Setup, Step};
use crate::{
    Color, Highlight, Light, Material, Mesh, Object, Result, Shading, Shape, Smoothing, Topology,
};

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
    shininess: f32,
}

/// Shows the ball under two shading modes.
fn compare_shading(setup: &mut Setup, controls: &mut Controls, defaults: ShadingDefaults) {
    setup.scene.lighting.lights.truncate(1);
    setup.state(0).shading = controls.compare(&SHADINGS, defaults.modes);
    setup.aim_light(controls.slider("Light azimuth", -110.0..=110.0, 0.0), 42.0);
    setup.material(0).shininess =
        controls.logarithmic("Shininess", 2.0..=400.0, defaults.shininess);
}

/// A sphere whose triangles do not pair up into flat quadrilaterals: an icosahedron with each edge cut
/// into `frequency` parts.
fn geodesic_sphere(frequency: u32) -> Result<Mesh> {
    let golden = (1.0 + 5_f32.sqrt()) / 2.0;
    let rectangle = [(1.0, golden), (1.0, -golden), (-1.0, golden), (-1.0, -golden)];
    let vertices = rectangle
        .map(|(a, b)| [Vec3::new(0.0, a, b), Vec3::new(a, b, 0.0), Vec3::new(b, 0.0, a)])
        .concat();
    let mut corners = Vec::new();
    for (first, &a) in vertices.iter().enumerate() {
        // Its edges are 2 long, and all other vertices are over 3 apart.
        let neighbours =
            || vertices[first + 1..].iter().filter(move |other| other.distance(a) < 2.5);
        let pairs = neighbours().flat_map(|&b| neighbours().map(move |&c| (b, c)));
        for (b, c) in
            pairs.filter(|&(b, c)| b != c && b.distance(c) < 2.5 && b.cross(c).dot(a) > 0.0)
        {
            let point = |(i, j): (u32, u32)| {
                (a * (frequency - i - j) as f32 + b * i as f32 + c * j as f32).normalize()
            };
            for (i, j) in (0..frequency).flat_map(|i| (0..frequency - i).map(move |j| (i, j))) {
                corners.extend([(i, j), (i + 1, j), (i, j + 1)].map(point));
                if i + j + 1 < frequency {
                    corners.extend([(i + 1, j), (i + 1, j + 1), (i, j + 1)].map(point));
                }
            }
        }
    }
    Mesh::builder(corners.clone()).normals(corners).build()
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
        compare_shading(setup, controls, ShadingDefaults { modes: [0, 1], shininess: 20.0 });
        *setup.mesh(0) = geodesic_sphere(controls.integer("Subdivisions", 1..=16, 4))?.into();
        Ok(())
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
        compare_shading(setup, controls, ShadingDefaults { modes: [1, 2], shininess: 30.0 });
        setup.set_shape(0, Shape::Sphere, controls.integer("Segments", 6..=96, 16))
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
        compare_shading(setup, controls, ShadingDefaults { modes: [2, 3], shininess: 120.0 });
        setup.set_shape(0, Shape::Sphere, controls.integer("Segments", 6..=96, 18))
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
        setup.side_by_side();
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

#[test]
fn the_geodesic_sphere_is_closed_and_no_two_faces_share_a_plane() {
    let mesh = geodesic_sphere(4).unwrap();
    let faces = mesh
        .primitives()
        .iter()
        .map(|corners| corners.map(|vertex| mesh.positions()[vertex as usize]));
    let normals = Vec::from_iter(faces.clone().map(|[a, b, c]| (b - a).cross(c - a).normalize()));
    let volume: f32 = faces.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
    assert!(normals.len() == 20 * 4 * 4 && (0.95..1.0).contains(&(volume / 4.189)));
    assert!(
        (0..normals.len())
            .all(|this| normals[..this].iter().all(|other| other.dot(normals[this]) < 0.999))
    );
}
