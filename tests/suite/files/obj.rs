//! What exporters put into OBJ and MTL files.

use edgewalk::*;
use image::{GrayImage, ImageFormat};

use super::samples::*;

fn model(text: impl Into<Vec<u8>>) -> Files {
    vec![file("model.obj", text)]
}

#[test]
fn normals_that_are_no_use_are_computed_anew() {
    for normal in ["0 0 0", "nan nan nan", "-nan(ind) 0 1", "1.#QNAN0 -1.#IND00 1.#INF", "inf 0 0"]
    {
        let files =
            model(format!("{POSITIONS}vn {normal}\nf 1//1 2//1 3//1 4//1\nf 4//1 3//1 5//1 6//1"));
        assert_draws_as(&files, &plain(), normal);
        assert!(open(&files).unwrap().repairs[0].cause.contains("computed anew"));
    }
    assert_draws_as(
        &model(format!("{POSITIONS}f 1/1/1 2/2/2 3/3/3 4/4/4\nf 4/0/0 3/0/0 5// 6/")),
        &plain(),
        "no such lists",
    );
}

#[test]
fn a_corner_keeps_its_attribute_when_others_lack_it() {
    let scene = open(&model(format!("{POSITIONS}vt 0.5 0.25 0\nvt 0.75\nf 1/1 2 3/2"))).unwrap();
    assert_eq!(
        scene.objects[0].parts[0].mesh.texcoords(),
        [[0.5, 0.25], [0.0, 0.0], [0.75, 0.0]].map(glam::Vec2::from)
    );
}

#[test]
fn vertex_colours_come_in_every_scale() {
    let colors = |first: &str, second: &str| {
        let scene =
            open(&model(format!("v 9 9 9\nv 0 0 0 {first}\nv 1 0 0 {second}\nv 0 1 0\nf 2 3 4")))
                .unwrap();
        let part = &scene.objects[0].parts[0];
        (part.mesh.colors().to_vec(), part.state.material.blend)
    };
    let opaque = (vec![[1.0, 0.2, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0], [1.0; 4]], None);
    assert_eq!(colors("1 0.2 0", "0 0 1"), opaque);
    assert_eq!(colors("255 51 0", "0 0 255"), opaque);
    assert_eq!(colors("255 51 0 255", "0 0 255 255"), opaque);
    assert_eq!(
        colors("1 0,2 0 0,4", "0 0 1 1"),
        (vec![[1.0, 0.2, 0.0, 0.4], opaque.0[1], [1.0; 4]], Some(Blend::ALPHA))
    );
}

#[test]
fn lines_points_and_bent_polygons_are_all_there() {
    let summary =
        open(&model(format!("{POSITIONS}l 1 2 3\np 4 5 6\nf 1 2 3 5 6 4"))).unwrap().summary();
    assert_eq!([summary.lines, summary.points, summary.triangles], [2, 3, 4]);
    assert_eq!(summary.bounds, Some([[0.0, 0.0, -0.25], [2.0, 2.5, 0.0]]));
    assert_eq!(open(&model(POSITIONS)).unwrap().summary().points, 6);
}

#[test]
fn what_cannot_be_drawn_is_said() {
    for (text, words) in [
        (
            format!("{POSITIONS}{FACES}vv 1 2 3"),
            "warnings .. model.obj:9: statements that OBJ does not have",
        ),
        (
            format!("{POSITIONS}surf 0 1 0 1 1 2 3 4"),
            "error .. model.obj:7: .. nothing to draw: free-form",
        ),
        (format!("v 1,234.5 0 0\n{POSITIONS}"), "error .. model.obj:1: .. thousands"),
        (format!("v nan 0 0\n{POSITIONS}{FACES}"), "warnings .. not finite"),
        ("<!DOCTYPE html>\n<p>Not found".to_owned(), "error .. nothing to draw"),
        ("version https://git-lfs.github.com/spec/v1\n".to_owned(), "error .. Git LFS"),
        ("PK\u{3}\u{4}\0\0\u{8}".to_owned(), "error .. not text"),
        (
            format!("#mtllib gone.mtl\n{POSITIONS}usemtl a\n{FACES}"),
            "warnings: [\"model.obj:8: it names no library",
        ),
        (String::new(), "error .. empty"),
    ] {
        assert_says(&model(text), words);
    }
}

#[test]
fn libraries_are_read_in_any_order_and_number() {
    let (label, lid) = LIBRARY.split_once("\n\n").unwrap();
    for (statements, at_end) in [
        ("mtllib my label.mtl lid.mtl", false),
        ("mtllib \"my label.mtl\"\nmtllib lid.mtl", true),
        ("", false),
    ] {
        let body =
            dressed_model().replace("mtllib box.mtl", "").replace("usemtl lid", "usemtl \"Lid\"");
        let model =
            if at_end { format!("{body}{statements}") } else { format!("{statements}{body}") };
        let libraries =
            [file("my label.mtl", label), file("lid.mtl", lid), file("model.mtl", LIBRARY)];
        assert_draws_as(
            &[&[file("model.obj", model)], &libraries[..], &dressed()[2..]].concat(),
            &dressed(),
            statements,
        );
    }
}

fn material(statements: &str) -> (Material, usize) {
    let gray = |level: fn(u32) -> u8| {
        encoded(GrayImage::from_fn(8, 8, |x, _| [level(x)].into()), ImageFormat::Png)
    };
    let mut files = dressed();
    files[1].1 =
        format!("newmtl unused\nmap_Kd gone.png\nnewmtl lid\nnewmtl label\n{statements}").into();
    files.extend([
        file("ramp.png", gray(|x| x as u8 * 30)),
        file("mask.png", gray(|x| x as u8 / 4 * 255)),
    ]);
    files.push(file(
        "flat.png",
        encoded(image::RgbImage::from_pixel(2, 2, [128, 128, 255].into()), ImageFormat::Png),
    ));
    let scene = open(&files).unwrap();
    (Material::clone(&scene.objects[0].parts[0].state.material), scene.warnings.len())
}

#[test]
fn each_statement_of_a_material_has_its_meaning() {
    for (statements, diffuse, warnings) in [
        ("Kd\nmap_Kd\nNs\nmap_Ks .\nKd 0.5", Color::gray(0.5), 0),
        ("Kd 255 51 0", Color::new(1.0, 0.2, 0.0), 0),
        ("map_Kd label.png", Color::WHITE, 0),
        ("map_Kd label.png\nKd 0 0 0", Color::WHITE, 0),
        ("Kd 0 0 0", Color::BLACK, 0),
        ("Kd 0 0 0\nmap_Kd gone.png\nmap_Ks gone.png", Color::gray(0.8), 1),
        ("Kd spectral file.rfl", Color::gray(0.8), 1),
    ] {
        let (material, count) = material(statements);
        assert_eq!((material.diffuse, count), (diffuse, warnings), "{statements}");
    }
    assert_eq!(
        ["Tr 0.25", "d 0.5\nTr 0.25", "Tr 1\nd 1"].map(|text| material(text).0.opacity),
        [0.75, 0.5, 1.0]
    );

    let (maps, _) = material(
        "bump -bm 2 ramp.png\nmap_Bump flat.png -bm 0.5\nmap_Ks ramp.png\nmap_Ke -s 2 3 -o 0.5 label.png\nmap_d mask.png",
    );
    assert!(
        maps.height_map.is_some()
            && maps.normal_map.is_some()
            && maps.specular_map.is_some()
            && maps.opacity_map.is_some()
    );
    assert_eq!(
        (maps.normal_strength, maps.specular, maps.emission, maps.alpha_cutoff),
        (0.5, Color::WHITE, Color::WHITE, Some(0.5))
    );
    assert_eq!(
        maps.emission_map.unwrap().transform.transform_point3(glam::Vec3::ONE),
        glam::Vec3::new(2.5, 3.0, 1.0)
    );
    assert_eq!(material("map_d ramp.png").0.alpha_cutoff, None);
}

#[test]
fn a_surface_with_no_shininess_has_no_highlight() {
    let specular = |exponent| material(&format!("Ns {exponent}\nKs 0.5\nillum 2")).0.specular;
    assert_eq!([0, 1].map(specular), [Color::BLACK, Color::gray(0.5)]);
}

#[test]
fn a_colour_map_that_is_also_the_opacity_map_gives_its_alpha_once() {
    let with = |statements: &str, alpha: fn(u32) -> u8| {
        let mut picture = label();
        picture.enumerate_pixels_mut().for_each(|(x, _, texel)| texel[3] = alpha(x));
        let mut files = dressed();
        files[1].1 = LIBRARY.replace("Kd 1 1 1", statements).into();
        files[2].1 = encoded(picture, ImageFormat::Png);
        files
    };
    assert_draws_as(&with("map_d label.png", |_| 255), &dressed(), "opaque");
    assert_draws_as(&with("map_d label.png", |_| 102), &with("d 0.4", |_| 255), "translucent");
    let leaf = open(&with("map_d label.png", |x| if x < 4 { 0 } else { 255 })).unwrap();
    assert_eq!(leaf.objects[0].parts[0].state.material.alpha_cutoff, Some(0.5));
    assert!(open(&with("", |_| 0)).unwrap().warnings[0].cause.contains("without `map_d`"));
}

#[test]
fn a_texture_or_a_material_that_is_not_drawn_is_said() {
    let edited = |place: usize, from: &str, to: &str| {
        let mut files = dressed();
        files[place].1 = str::from_utf8(&files[place].1).unwrap().replace(from, to).into();
        files
    };
    for (files, words) in [
        (edited(0, "usemtl", "g"), "warnings .. model.obj:1: no `usemtl`"),
        (edited(0, "vt ", "#"), "warnings .. no texture coordinates"),
        (edited(1, "map_Kd", "map_Ka"), "warnings .. box.mtl:3: `map_Ka`"),
        (edited(1, "map_Kd", "map_Kd -imfchan g"), "warnings .. box.mtl:3: `-imfchan`"),
        (edited(1, "Ns 20.5", "newmtl lid\nKd 0"), "warnings .. box.mtl:8: .. defined again"),
        (model("v 0 0 0 0 0 0\nv 1 0 0 0 0 0\nv 0 1 0 0 0 0\nf 1 2 3"), "warnings .. black"),
    ] {
        assert_says(&files, words);
    }
    assert_draws_as(&edited(1, LIBRARY, &LIBRARY.repeat(2)), &dressed(), "defined twice alike");
    assert_draws_as(&edited(0, "usemtl lid", "g parts\\\nusemtl lid"), &dressed(), "a backslash");
}

#[test]
fn a_model_is_never_wholly_invisible_but_a_part_may_be() {
    let with = |label: &str, lid: &str| {
        let mut files = dressed();
        files[1].1 = format!("{}{lid}", LIBRARY.replace("Kd 1 1 1", label)).into();
        files
    };
    for statement in ["Tr 1", "d 0", "d 0\nTr 1"] {
        assert_draws_as(&with(statement, statement), &dressed(), statement);
    }
    assert_draws_as(&with("", "Tr 1"), &dressed(), "Tr 1 on a part");
    for (label, lid) in [("d 1", "d 0"), ("Tr 0", "Tr 1")] {
        let parts = &open(&with(label, lid)).unwrap().objects[0].parts;
        assert_eq!([0, 1].map(|part| parts[part].state.material.opacity), [1.0, 0.0], "{lid}");
    }
}

#[test]
fn an_ignored_statement_is_a_warning_unless_it_changes_nothing() {
    for statements in
        ["Pm 1", "disp ramp.png", "map_Kd -mm 0.5 1 ramp.png", "Tf 1 0 0\nd 0.5", "Tf 0.5\nillum 4"]
    {
        assert_eq!(material(statements).1, 1, "{statements}");
    }
    for statements in
        ["Pm 0\nPc 0.0", "Ni 1.45", "map_Kd -mm 0 1 ramp.png", "Tf 1 0 0", "Tf 1 1 1\nd 0.5"]
    {
        assert_eq!(material(statements).1, 0, "{statements}");
    }
}

#[test]
fn faces_with_soft_alpha_are_blended_far_to_near_in_any_order() {
    let triangle = |z: u8, color: &str| {
        format!("v 0 0 0.{z} {color}\nv 1 0 0.{z} {color}\nv 0 1 0.{z} {color}\nf -3/1 -2/1 -1/1\n")
    };
    let gray = encoded(GrayImage::from_pixel(2, 2, [153].into()), ImageFormat::Png);
    for (library, alpha) in [("", "0.6"), ("map_d gray.png", "1")] {
        let [near, far] =
            [triangle(1, &format!("1 0 0 {alpha}")), triangle(0, &format!("0 0 1 {alpha}"))];
        let with = |faces: [&str; 2]| {
            let model = format!("mtllib a.mtl\nusemtl a\nvt 0 0\n{}", faces.concat());
            [
                file("a.obj", model),
                file("a.mtl", format!("newmtl a\n{library}")),
                file("gray.png", &*gray),
            ]
        };
        assert_draws_as(&with([&near, &far]), &with([&far, &near]), alpha);
    }
}
