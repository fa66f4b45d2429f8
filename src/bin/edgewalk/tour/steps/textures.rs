//! Texture mapping, texture filtering, procedural textures and bump mapping.

use edgewalk::glam::{DMat4, DVec3, Mat4, Vec3};
use edgewalk::inspect::BufferKind;
use edgewalk::{
    Color, Filter, Interpolation, Mapping, Material, Pattern, PatternKind, Result, Shape, Texture,
    Wrap,
};

use super::{AMBER, add_polygon_offset, wireframe_copy};
use crate::tour::controls::Controls;
use crate::tour::step::{Setup, Step};
use crate::window::Sizing;

const FILTERS: [(&str, Filter); 11] = [
    ("Nearest texel", Filter::Nearest),
    ("Bilinear", Filter::Bilinear),
    ("Hermite", Filter::Hermite),
    ("Nearest mip level", Filter::Mipmap),
    ("Trilinear", Filter::Trilinear),
    ("Summed-area table", Filter::SummedArea),
    ("Anisotropic", Filter::Anisotropic),
    ("Jittered samples", Filter::Jittered),
    ("Random samples", Filter::Poisson),
    ("Poisson disc", Filter::PoissonDisc),
    ("Brute force (slow)", Filter::BruteForce),
];

/// The floor's rotation in its scene file, in degrees.
const FLOOR_ROTATION: f32 = 12.0;

pub(super) const MAPPING: Step = Step {
    name: "texture-mapping",
    title: "Texture mapping",
    text: "Each vertex names a place (s, t) in a picture. Spread evenly over the screen, these bend at the edges of the \
           triangles, as in early game consoles. What really is even on the screen is s/w and 1/w, so one division per \
           pixel puts it right.",
    formula: "affine   s = Σ α·s\n\ncorrect  s = Σ α·s/w  /  Σ α/w",
    scene: "square",
    configure: |setup, controls| {
        let kinds = [
            ("Affine", Interpolation::Affine),
            ("Perspective-correct", Interpolation::Perspective),
        ];
        setup.scene.hardware.interpolation = controls.compare(&kinds, [0, 1]);
        setup.transform(
            0,
            DMat4::from_rotation_x(controls.slider("Tilt", -15.0..=60.0, 0.0).to_radians().into()),
        );
        setup.set_shape(0, Shape::Plane, controls.integer("Segments", 1..=16, 1))?;
        if controls.toggle("Show the triangles", true) {
            let lines = wireframe_copy(&setup.scene.objects[0], AMBER, 2.5);
            add_polygon_offset(&mut setup.scene.objects[0]);
            setup.scene.objects.push(lines);
        }
        Ok(())
    },
};

pub(super) const MAGNIFICATION: Step = Step {
    name: "magnification",
    title: "Magnification",
    text: "Up close, one texel covers many pixels, and taking the nearest shows it as a square. The bilinear filter blends \
           the four around the point by their distances, u and v. Hermite's eases those weights, which hides the creases.",
    formula: "low  = mix(T00, T10, u)\nhigh = mix(T01, T11, u)\ncolour = mix(low, high, v)",
    scene: "easel",
    configure: |setup, controls| {
        let filter = controls.compare(&FILTERS[..3], [0, 1]);
        let side = controls.integer("Texels across", 4..=64, 24);
        let picture = crate::tour::scene("knot")?
            .with_size([side; 2])
            .with_background(Color::new(0.13, 0.25, 0.45))
            .render()?
            .to_image()?;
        let texture = Texture::from(picture).with_filter(filter).with_wrap([Wrap::Clamp; 2]);
        *setup.material(0) = Material::default().with_diffuse(Color::WHITE).with_texture(texture);
        Ok(())
    },
};

/// Compares two of the first `count` filters on the floor, upscaled so that single pixels show.
fn filter_floor(setup: &mut Setup, controls: &mut Controls, count: usize, initial: [usize; 2]) {
    let filter = controls.compare(&FILTERS[..count], initial);
    let distance = controls.slider("Walk forwards", 0.0..=3.0, 0.0);
    setup.transform(0, DMat4::from_translation(DVec3::Z * f64::from(distance)));
    let tiling =
        Mat4::from_scale(Vec3::splat(controls.logarithmic("Finer tiles", 0.25..=8.0, 1.0)));
    setup.change_textures(0, |texture| {
        texture.filter = filter;
        texture.transform = tiling * texture.transform;
    });
    setup.sizing = Sizing::Upscaled(2);
}

pub(super) const ALIASING: Step = Step {
    name: "aliasing",
    title: "Aliasing",
    text: "Far away, one pixel covers many texels, and a single sample of them is a matter of luck. Fine detail turns into \
           false patterns, which crawl as you walk. The cure is the mean over the pixel's footprint, and the next steps are \
           ways to afford it.",
    formula: "a pattern needs two samples\nin each of its periods\n\npixel = mean over its footprint",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, 7, [0, 6]);
        Ok(())
    },
};

pub(super) const MIPMAPS: Step = Step {
    name: "mipmaps",
    title: "Mipmaps",
    text: "Store the picture again at a half, a quarter, an eighth of its size, for a third more memory. Each pixel reads the \
           level whose texels are as large as its footprint. The trilinear filter blends two levels, so that no seam shows between them.",
    formula: "ρ = the footprint's longer side,\n    in texels\n\nlevel = log2(ρ) + bias",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, 5, [3, 4]);
        let bias = controls.slider("Bias", -3.0..=4.0, 0.0);
        setup.change_textures(0, |texture| texture.lod_bias = bias);
        setup.show_inset("The first mip levels", BufferKind::Texture);
        Ok(())
    },
};

pub(super) const SUMMED_AREAS: Step = Step {
    name: "summed-areas",
    title: "Summed-area tables",
    text: "On a floor the footprints are long and thin, and a mipmap's squares blur them. Crow's table holds at each texel the \
           sum S of all to its left and below. Four entries then give the exact mean over any upright rectangle, however large.",
    formula: "sum = S(right, top) − S(left, top)\n    − S(right, low) + S(left, low)\n\nmean = sum / area",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, 6, [4, 5]);
        setup.transform(
            0,
            DMat4::from_rotation_y(
                (controls.slider("Turn the floor", 0.0..=90.0, 0.0) - FLOOR_ROTATION)
                    .to_radians()
                    .into(),
            ),
        );
        setup.sizing = Sizing::Upscaled(3);
        Ok(())
    },
};

pub(super) const OTHER_FILTERS: Step = Step {
    name: "filters",
    title: "The other filters",
    text: "Today's chips follow a thin footprint with a row of trilinear samples: the anisotropic filter. Samples scattered at \
           random trade false patterns for noise, which the eye forgives more easily. Brute force reads the whole footprint, \
           and is the truth for all the rest.",
    formula: "N = longer side / shorter side\nlevel = log2(longer side / N)\n\ncolour = mean of N samples",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, FILTERS.len(), [7, 6]);
        let max_samples = controls.integer("Most samples", 1..=16, 9);
        setup.change_textures(0, |texture| {
            (texture.samples, texture.anisotropy) = (max_samples, max_samples)
        });
        Ok(())
    },
};

pub(super) const SOLID: Step = Step {
    name: "solid-textures",
    title: "Procedural textures",
    text: "A texture can be a formula, with no texels at all, and noise makes it look grown. Given (s, t), it is wrapped around \
           the surface like paper. Given the point in space, it is solid: the object is carved from it, and the grain runs on \
           across every edge.",
    formula: "turbulence = Σ |noise(2^k·p)| / 2^k\n\nmarble: stripes of x + turbulence\nwood:   rings of radius + noise",
    scene: "carving",
    configure: solid,
};

fn solid(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let mapping = controls.compare(
        &[("Wrapped: (s, t)", Mapping::Mesh), ("Solid: (x, y, z)", Mapping::Planar)],
        [0, 1],
    );
    let kinds = [
        ("Wood", PatternKind::Wood),
        ("Marble", PatternKind::Marble),
        ("Turbulence", PatternKind::Turbulence),
        ("Checker", PatternKind::Checker),
    ];
    let pattern = Pattern::new(controls.choice("Pattern", &kinds));
    let scale = Mat4::from_scale(Vec3::splat(controls.logarithmic("Scale", 0.3..=5.0, 1.0)));
    let pattern = pattern.with_octaves(controls.integer("Octaves of noise", 1..=6, 2));
    for object in 0..setup.scene.objects.len() {
        // Planar mapping runs from 0 to 1 over each mesh. This converts it to world space, so that
        // all the objects are cut from one block.
        let to_mesh = Mat4::from_translation(Vec3::NEG_ONE) * Mat4::from_scale(Vec3::splat(2.0));
        let to_block = Mat4::from_translation(Vec3::splat(0.5))
            * Mat4::from_rotation_x(1.3)
            * Mat4::from_scale(Vec3::splat(0.45))
            * setup.scene.objects[object].transform.0.as_mat4()
            * to_mesh;
        let texture = Texture::from(pattern)
            .with_mapping(mapping)
            .with_transform(if mapping == Mapping::Planar { scale * to_block } else { scale });
        *setup.material(object) = Material::default()
            .with_diffuse(Color::WHITE)
            .with_texture(texture)
            .with_specular(Color::gray(0.25));
    }
    Ok(())
}

pub(super) const BUMPS: Step = Step {
    name: "bump-mapping",
    title: "Bump mapping",
    text: "The eye reads shape from shading, so it is enough to tilt the normals. The ball's come from the slope of a height h, \
           and the wall's from a picture of normals. Nothing has moved: the ball's outline is as round as before.",
    formula: "n' = n − depth · ∇h",
    scene: "bumps",
    configure: |setup, controls| {
        let is_bumpy = controls.compare(&[("Smooth", false), ("With bumps", true)], [0, 1]);
        setup.aim_light(controls.slider("Light's angle", -80.0..=80.0, 12.0), 48.0);
        let depth = controls.slider("Depth", -2.0..=2.0, 1.0);
        setup.material(0).normal_strength = depth;
        let dimples = Texture::from(Pattern::new(PatternKind::Dimples))
            .with_transform(Mat4::from_scale(Vec3::new(26.0, 13.0, 1.0)));
        setup.material(1).height_map = Some(dimples);
        setup.material(1).height = 0.03 * depth;
        setup.scene.switches.off.extend((!is_bumpy).then_some(edgewalk::Unit::Bumps));
        Ok(())
    },
};
