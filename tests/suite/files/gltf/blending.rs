//! Blended glTF meshes are drawn from far to near in every pixel.

use std::path::Path;

use edgewalk::*;
use proptest::prelude::*;
use serde_json::json;

use super::builder::*;
use crate::files::samples::*;
use crate::support::{render_on_every_machine, seeded};

#[test]
fn where_alpha_is_one_a_blended_mesh_draws_as_an_opaque_one() {
    let torus = Shape::Torus.mesh();
    let picture = |alpha_mode: &str| {
        let mut gltf = Gltf::new();
        let triangles: Vec<_> =
            torus.primitives().iter().map(|corners| corners.map(|index| index as u16)).collect();
        let primitive = json!({
            "attributes": {
                "POSITION": gltf.floats::<3>(bytemuck::cast_slice(torus.positions())),
                "NORMAL": gltf.floats::<3>(bytemuck::cast_slice(torus.normals())),
            },
            "indices": gltf.indices(&triangles),
            "material": gltf.add("materials", json!({ "alphaMode": alpha_mode, "doubleSided": true })),
        });
        gltf.show([primitive]);
        drawn(&gltf.files())
    };
    let [blended, opaque] = ["BLEND", "OPAQUE"].map(picture);
    assert!(blended.as_bytes() == opaque.as_bytes() && blended.depths() == opaque.depths());
}

#[test]
fn solid_texels_hide_what_is_behind_them_and_clear_ones_do_not() {
    let mut gltf = Gltf::new();
    let mut fence = unlit([1.0; 4], "BLEND");
    fence["pbrMetallicRoughness"]["baseColorTexture"] =
        gltf.texture(&[[255, 0, 0, 255], [255, 0, 0, 0]]);
    let front = gltf.square([1.0; 2], fence);
    let back = gltf.square([0.0; 2], unlit([0.0, 0.0, 1.0, 0.6], "BLEND"));
    gltf.show([front, back]);
    let scene = head_on(&gltf, "");
    assert_eq!(halves(&scene), [[255, 0, 0], [0, 0, 153]]);
    let frame = scene.render().unwrap();
    assert_eq!([8, 24].map(|x| frame.depths()[16 * 32 + x]), [0.4, 1.0]);
}

/// No order of the two is right in both halves.
#[test]
fn crossing_sheets_are_sorted_in_each_pixel_and_its_history_says_so() {
    let mut gltf = Gltf::new();
    let red = gltf.square([1.0, -1.0], unlit([1.0, 0.0, 0.0, 0.6], "BLEND"));
    let blue = gltf.square([-1.0, 1.0], unlit([0.0, 0.0, 1.0, 0.6], "BLEND"));
    gltf.show([red, blue]);
    let scene = head_on(&gltf, "");
    assert_eq!(halves(&scene), [[153, 0, 61], [61, 0, 153]]);
    render_on_every_machine(&scene, Path::new("crossing sheets"));
    for (x, colors) in [(8, [[0, 0, 153], [153, 0, 61]]), (24, [[153, 0, 0], [61, 0, 153]])] {
        let history = Renderer::new().explain(&scene, x, 16).unwrap();
        assert!(history.fragments.iter().map(|fragment| &fragment.after.color[..3]).eq(&colors));
    }
}

#[test]
fn a_decal_stays_on_the_surface_that_it_lies_in() {
    let mut gltf = Gltf::new();
    let surface = gltf.square([-0.7, 0.9], unlit([1.0, 0.0, 0.0, 1.0], "BLEND"));
    let mut decal = gltf.square([-0.7, 0.9], unlit([0.0, 0.0, 1.0, 1.0], "BLEND"));
    decal["indices"] = gltf.indices(&[[1, 2, 3], [1, 3, 0]]).into();
    gltf.show([surface, decal]);
    let frame = head_on(&gltf, "rotate = [20, 10, 5]\nscale = 2").render().unwrap();
    assert!(frame.as_bytes().chunks(4).all(|pixel| pixel == [0, 0, 255, 255]));
}

proptest! {
    #![proptest_config(seeded(12))]

    /// The ray tracer meets the surfaces in their true order, and rounds only once.
    #[test]
    fn a_stack_of_tilted_sheets_agrees_with_the_ray_tracer(
        sheets in prop::collection::vec((any::<[bool; 3]>(), 0.3..0.9_f32, [-3.0..3.0_f32, -3.0..3.0]), 2..6),
    ) {
        let mut gltf = Gltf::new();
        for (color, alpha, depths) in sheets {
            let [red, green, blue] = color.map(f32::from);
            let sheet = gltf.square(depths, unlit([red, green, blue, alpha], "BLEND"));
            gltf.show([sheet]);
        }
        let mut scene = head_on(&gltf, "");
        let drawn = scene.render().unwrap();
        scene.renderer = RendererKind::Ray;
        let comparison = drawn.compare(&scene.render().unwrap(), 2).unwrap();
        prop_assert!(comparison.is_same(), "{}", comparison);
    }
}
