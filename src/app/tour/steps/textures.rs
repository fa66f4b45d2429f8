//! Texture mapping, texture filtering and procedural textures.

use glam::{DMat4, DVec3, Mat4, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{AMBER, add_polygon_offset, wireframe_copy};
use crate::app::tour::step::{Setup, Step, load_scene};
use crate::app::window::Sizing;
use crate::inspect::BufferKind;
use crate::{
    Color, Filter, Image, Interpolation, Mapping, Material, Pattern, PatternKind, Result, Shape,
    Texture, TextureSource, Wrap,
};

const FILTERS: [(&str, Filter); 11] = [
    ("Nearest neighbour", Filter::Nearest),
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
    text: "Each vertex has texture coordinates (s, t). Affine interpolation is linear on the \
           screen, and warps the texture as early game consoles did. Perspective-correct \
           interpolation uses s/w and 1/w, which really are linear there, and divides at each \
           pixel.",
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
    title: "Texture magnification",
    text: "Up close, one texel covers many pixels, and nearest-neighbour filtering shows it as a \
           square. Bilinear filtering blends the four nearest texels by the fractions u and v. \
           Hermite filtering applies smoothstep to them, to hide the creases.",
    formula: "low  = mix(T00, T10, u)\nhigh = mix(T01, T11, u)\ncolour = mix(low, high, v)",
    scene: "easel",
    configure: |setup, controls| {
        let filter = controls.compare(&FILTERS[..3], [0, 1]);
        let side = controls.integer("Texture size", 4..=64, 24);
        let picture = load_scene("knot")?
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
    let distance = controls.slider("Move forwards", 0.0..=3.0, 0.0);
    setup.transform(0, DMat4::from_translation(DVec3::Z * f64::from(distance)));
    let tiling =
        Mat4::from_scale(Vec3::splat(controls.logarithmic("Texture scale", 0.25..=8.0, 1.0)));
    setup.change_textures(0, |texture| {
        texture.filter = filter;
        texture.transform = tiling * texture.transform;
    });
    setup.sizing = Sizing::Upscaled(2);
}

pub(super) const ALIASING: Step = Step {
    name: "aliasing",
    title: "Texture aliasing",
    text: "Under minification one pixel covers many texels, and a single sample misses most of \
           them. Fine detail aliases into moiré patterns, which crawl as you move. The cure is to \
           average over the pixel's footprint, and the next steps do that cheaply.",
    formula: "Nyquist: a pattern needs over\ntwo samples per period\n\npixel = mean over its footprint",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, 7, [0, 6]);
        Ok(())
    },
};

pub(super) const MIPMAPS: Step = Step {
    name: "mipmaps",
    title: "Mipmaps",
    text: "A mipmap stores the texture again at 1/2, 1/4, 1/8 of its size and so on, for a third \
           more memory. Each pixel reads the level of detail (LOD) whose texels match its \
           footprint; here each level has its own tint. Trilinear filtering blends two levels, so \
           that no seam shows between them.",
    formula: "ρ = the footprint's longer side,\n    in texels\n\nLOD = log2(ρ) + bias",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, 5, [3, 4]);
        let bias = controls.slider("LOD bias", -3.0..=4.0, 0.0);
        setup.change_textures(0, |texture| texture.lod_bias = bias);
        if controls.toggle("Tint the levels", true)
            && let Some(texture) = &mut setup.material(0).texture
            && let Some(image) = texture.image()
        {
            texture.source = TextureSource::Image(with_tinted_levels(image)?);
        }
        setup.show_inset("The first mip levels", BufferKind::Texture);
        Ok(())
    },
};

/// Each mip level is half its own brightness, and half a colour of the rainbow, until those run out.
fn with_tinted_levels(image: &Image) -> Result<Image> {
    const TINTS: [[u16; 3]; 7] = [
        [255, 50, 40],
        [255, 170, 0],
        [50, 220, 40],
        [0, 200, 255],
        [70, 70, 255],
        [240, 50, 240],
        [200, 200, 200],
    ];
    image.with_changed_levels(|level, [red, green, blue, alpha]| {
        let brightness = (u16::from(red) + u16::from(green) + u16::from(blue)) / 3;
        let [red, green, blue] =
            TINTS[level.min(TINTS.len() - 1)].map(|tint| tint.midpoint(brightness) as u8);
        [red, green, blue, alpha]
    })
}

pub(super) const SUMMED_AREAS: Step = Step {
    name: "summed-areas",
    title: "Summed-area tables",
    text: "At grazing angles footprints are long and thin, and a mipmap overblurs them. Crow's \
           summed-area table stores at each texel the sum S of all texels to its left and below. \
           Four lookups give the exact mean over any axis-aligned rectangle.",
    formula: "sum = S(x1, y1) − S(x0, y1)\n    − S(x1, y0) + S(x0, y0)\n\nmean = sum / area",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, 6, [4, 5]);
        setup.transform(
            0,
            DMat4::from_rotation_y(
                (controls.slider("Floor rotation", 0.0..=90.0, 0.0) - FLOOR_ROTATION)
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
    title: "More texture filters",
    text: "Anisotropic filtering, as on today's GPUs, takes several trilinear samples along the \
           footprint's longer axis. Stochastic sampling trades aliasing for noise, which the eye \
           forgives more easily. Brute force samples the whole footprint, and is the reference.",
    formula: "N = longer side / shorter side\nLOD = log2(longer side / N)\n\ncolour = mean of N samples",
    scene: "floor",
    configure: |setup, controls| {
        filter_floor(setup, controls, FILTERS.len(), [7, 6]);
        let max_samples = controls.integer("Max. samples", 1..=16, 9);
        setup.change_textures(0, |texture| {
            (texture.samples, texture.anisotropy) = (max_samples, max_samples)
        });
        Ok(())
    },
};

pub(super) const SOLID: Step = Step {
    name: "solid-textures",
    title: "Procedural textures",
    text: "A procedural texture is computed rather than stored, and Perlin noise makes it look \
           natural. As a function of (s, t), it wraps the surface like paper. As a function of \
           (x, y, z), it is a solid texture, and its grain continues across every edge.",
    formula: "turbulence = Σ |noise(2^k·p)| / 2^k\n\nmarble: stripes of x + turbulence\nwood:   rings of radius + noise",
    scene: "carving",
    configure: solid,
};

fn solid(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let mapping = controls.compare(
        &[("Surface: (s, t)", Mapping::Mesh), ("Solid: (x, y, z)", Mapping::Planar)],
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
    let pattern = pattern.with_octaves(controls.integer("Noise octaves", 1..=6, 2));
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
