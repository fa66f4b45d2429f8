//! What glTF's materials look like.

use edgewalk::*;
use serde_json::{Value, json};

use super::builder::*;
use crate::files::samples::*;

const HEADLIGHT: &str =
    "[[light]]\nkind = 'directional'\ndirection = [0, 0, -1]\ncolor = [0.4, 0.4, 0.4]\n";

/// A square with the material that `material` makes.
fn square(material: impl FnOnce(&mut Gltf) -> Value) -> Gltf {
    let mut gltf = Gltf::new();
    let material = material(&mut gltf);
    let square = gltf.square([0.0; 2], material);
    gltf.show([square]);
    gltf
}

fn older(values: Value) -> Value {
    json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": values } })
}

fn matte(texture: Value) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorTexture": texture, "metallicFactor": 0 } })
}

#[test]
fn a_specular_glossiness_metal_looks_like_the_same_metal_by_roughness() {
    let gold = square(|_| {
        older(
            json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.75, 0.3], "glossinessFactor": 0.6 }),
        )
    });
    let twin = square(
        |_| json!({ "pbrMetallicRoughness": { "baseColorFactor": [1, 0.75, 0.3, 1], "roughnessFactor": 0.4 } }),
    );
    assert_draws_as(&gold.files(), &twin.files(), "gold");
}

#[test]
fn a_specular_map_tells_metal_from_paint_and_a_dark_texel_does_not() {
    let inlaid = square(|gltf| {
        older(json!({
            "diffuseTexture": gltf.texture(&[[0, 0, 0, 255], [0, 0, 200, 255]]),
            "specularGlossinessTexture": gltf.texture(&[[255, 204, 0, 0], [56, 56, 56, 0]]),
        }))
    });
    assert_eq!(
        halves(&head_on(&inlaid, "[lighting]\nambient = [1, 1, 1]")),
        [[255, 204, 0], [0, 0, 200]]
    );
    let painted = square(|gltf| {
        let texture = gltf.texture(&[[0, 0, 0, 255], [200, 200, 200, 255]]);
        older(json!({ "diffuseTexture": texture, "specularFactor": [0.2, 0.2, 0.2] }))
    });
    assert_eq!(halves(&head_on(&painted, "[lighting]\nambient = [1, 1, 1]")), [[0; 3], [200; 3]]);
}

#[test]
fn glass_shows_what_is_behind_it_in_its_own_tint() {
    let seen_through = |transmission: fn(&mut Gltf) -> Value, tint: [f32; 4], metalness: f32| {
        let mut gltf = square(|gltf| {
            json!({
                "pbrMetallicRoughness": { "baseColorFactor": tint, "metallicFactor": metalness, "roughnessFactor": 0 },
                "extensions": { "KHR_materials_transmission": transmission(gltf) },
            })
        });
        let wall = gltf.square([-1.0; 2], unlit([1.0, 1.0, 0.0, 1.0], "OPAQUE"));
        gltf.show([wall]);
        halves(&head_on(&gltf, "[lighting]\nambient = [0, 0, 0]"))
    };
    // It mirrors 4% of the light, and 96% is level 250 in sRGB.
    let clear = |_: &mut Gltf| json!({ "transmissionFactor": 1 });
    assert_eq!(seen_through(clear, [1.0; 4], 0.0), [[250, 250, 0]; 2]);
    assert_eq!(seen_through(clear, [0.0, 1.0, 1.0, 1.0], 0.0), [[0, 250, 0]; 2]);
    assert_eq!(seen_through(clear, [1.0; 4], 1.0), [[0; 3]; 2]);
    let half = |gltf: &mut Gltf| json!({ "transmissionFactor": 1, "transmissionTexture": gltf.texture(&[[0, 0, 0, 255], [255; 4]]) });
    assert_eq!(seen_through(half, [1.0; 4], 0.0), [[0; 3], [245, 245, 0]]);
}

#[test]
fn emission_is_not_multiplied_by_the_base_texture() {
    let lamp = square(|gltf| {
        let mut material = matte(gltf.texture(&[[0, 0, 0, 255], [0, 0, 255, 255]]));
        material["emissiveFactor"] = json!([1, 0, 0]);
        material
    });
    assert_eq!(halves(&head_on(&lamp, "")), [[255, 0, 0], [255, 0, 51]]);
}

#[test]
fn vertex_colours_with_no_material_are_not_dimmed() {
    let mut gltf = square(|_| json!({ "pbrMetallicRoughness": { "metallicFactor": 0 } }));
    gltf.json["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] =
        gltf.floats(&[[1.0, 0.5, 0.0]; 4]).into();
    let white = gltf.files();
    gltf.json["meshes"][0]["primitives"][0]["material"] = Value::Null;
    assert_draws_as(&gltf.files(), &white, "no material");
}

#[test]
fn a_texture_lies_on_the_set_of_coordinates_that_it_names() {
    for set in [1, 2, 5] {
        let mut gltf = square(|gltf| {
            let mut texture = gltf.texture(&[[255, 0, 0, 255], [0, 0, 255, 255]]);
            texture["texCoord"] = set.into();
            matte(texture)
        });
        gltf.json["meshes"][0]["primitives"][0]["attributes"][format!("TEXCOORD_{set}")] =
            gltf.floats(&[[1.0, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0]]).into();
        assert_eq!(halves(&head_on(&gltf, HEADLIGHT)), [[0, 0, 153], [153, 0, 0]], "set {set}");
    }
}

#[test]
fn an_occlusion_map_dims_the_ambient_term_alone_under_rays_too() {
    for (strength, dimmed) in [(1.0, 102), (0.6, 122)] {
        let gltf = square(|gltf| {
            let mut material = matte(Value::Null);
            material["occlusionTexture"] = gltf.texture(&[[0, 255, 255, 255], [255, 0, 0, 255]]);
            material["occlusionTexture"]["strength"] = json!(strength);
            material
        });
        for renderer in [RendererKind::Raster, RendererKind::Ray] {
            let mut scene = head_on(&gltf, HEADLIGHT);
            scene.renderer = renderer;
            assert_eq!(halves(&scene), [[dimmed; 3], [153; 3]], "{renderer:?}");
        }
    }
}

/// Glass that glows green before a red wall, with these keys of its metal and roughness.
fn lamp_glass(keys: impl FnOnce(&mut Gltf) -> Value) -> [[u8; 3]; 2] {
    let mut gltf = square(|gltf| {
        let mut surface = json!({ "metallicFactor": 0, "roughnessFactor": 0 });
        surface.as_object_mut().unwrap().append(keys(gltf).as_object_mut().unwrap());
        let extensions = json!({ "KHR_materials_transmission": { "transmissionFactor": 1 } });
        json!({ "pbrMetallicRoughness": surface, "emissiveFactor": [0, 1, 0], "extensions": extensions })
    });
    let wall = gltf.square([-1.0; 2], unlit([1.0, 0.0, 0.0, 1.0], "OPAQUE"));
    gltf.show([wall]);
    halves(&head_on(&gltf, "[lighting]\nambient = [0, 0, 0]"))
}

#[test]
fn a_white_texture_changes_no_glass_and_a_metal_map_makes_a_part_of_it_opaque() {
    assert_eq!(lamp_glass(|_| json!({})), [[250, 255, 0]; 2]);
    let white = |gltf: &mut Gltf| json!({ "baseColorTexture": gltf.texture(&[[255; 4], [255, 255, 255, 0]]) });
    assert_eq!(lamp_glass(white), [[250, 255, 0]; 2]);
    let [metal, glass] = lamp_glass(
        |gltf| json!({ "metallicFactor": 1, "metallicRoughnessTexture": gltf.texture(&[[0, 0, 255, 255], [0, 0, 0, 255]]) }),
    );
    assert!(metal[0] == 0 && glass[0] > 100, "{metal:?} {glass:?}");
}

#[test]
fn materials_that_share_a_picture_do_not_each_get_a_copy() {
    let mut gltf = Gltf::new();
    let map = gltf.texture(&[[255; 4]; 4096]);
    for gray in 0..50 {
        let factor = 0.6 + f64::from(gray) / 200.0;
        let metal = older(
            json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [factor, 1, 1], "specularGlossinessTexture": map }),
        );
        let square = gltf.square([0.0; 2], metal);
        gltf.show([square]);
    }
    let width = |part: &Part| match &part.state.material.texture.as_ref().unwrap().source {
        TextureSource::Image(image) => image.size()[0],
        _ => panic!("no picture"),
    };
    let widths: Vec<_> = open(&gltf.files()).unwrap().objects[0].parts.iter().map(width).collect();
    assert!(widths[0] == 4096 && widths.iter().sum::<u32>() < 6 * 4096, "{widths:?}");
}
