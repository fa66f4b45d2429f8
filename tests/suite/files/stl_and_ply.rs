//! STL and PLY files draw as the same model does in OBJ.

use edgewalk::TextureSource;
use image::{ImageFormat, RgbImage};

use super::samples::*;

#[test]
fn an_stl_file_is_text_or_binary_whatever_it_starts_with() {
    let mut uncounted = binary_stl();
    uncounted[80] = 0;
    for (what, bytes) in [
        ("text", text_stl().into_bytes()),
        (
            "capitals",
            text_stl().to_uppercase().replace("NORMAL 0 0 0", "NORMAL NaN NaN NaN").into(),
        ),
        ("two solids", text_stl().replacen("endfacet\n", "endfacet\nendsolid\nsolid\n", 1).into()),
        ("decimal commas", text_stl().replace('.', ",").into()),
        (
            "far away",
            text_stl()
                .replace("vertex 0", "vertex 90000000")
                .replace("vertex 2", "vertex 90000002")
                .into(),
        ),
        ("binary", binary_stl()),
        ("no count", uncounted),
    ] {
        let flat = [file("a.obj", [POSITIONS, "s off\n", FACES].concat())];
        assert_draws_as(&[file("a.STL", bytes)], &flat, what);
    }
}

#[test]
fn a_damaged_stl_file_is_named() {
    let text = text_stl();
    for (bytes, words) in [
        (binary_stl()[..250].to_vec(), "error .. claims 4 triangles, and it holds 3"),
        ([&binary_stl()[..80], &[255; 4]].concat(), "error .. claims 4294967295"),
        ([binary_stl(), vec![7; 60]].concat(), "warnings .. is ignored"),
        (text.replacen("2.00", "two", 1).into(), "error .. a.stl:5: \"two\" is not a number"),
        (
            text.replacen("vertex 2.00 0.00 0.00", "", 1).into(),
            "error .. a.stl:7: .. fewer than three",
        ),
        (text[..text.rfind("vertex").unwrap()].into(), "error .. cut short"),
        (text.replace("endsolid sheet", "").into(), "warnings .. endsolid"),
    ] {
        assert_says(&[file("a.stl", bytes)], words);
    }
}

fn colored_obj(faces: &str) -> Files {
    let vertex = |(vertex, line): (usize, &str)| {
        format!("{line} {}\n", color_of(vertex).map(|level| level.to_string()).join(" "))
    };
    vec![file("a.obj", POSITIONS.lines().enumerate().map(vertex).collect::<String>() + faces)]
}

fn text_ply() -> String {
    String::from_utf8(ply("ascii")).unwrap()
}

#[test]
fn a_ply_file_is_text_or_binary_of_either_order() {
    for format in ["ascii", "binary_little_endian", "binary_big_endian"] {
        assert_draws_as(&[file("a.ply", ply(format))], &colored_obj(FACES), format);
        assert_draws_as(&[file("misnamed.obj", ply(format))], &colored_obj(FACES), format);
    }
    let binary = ply("binary_big_endian");
    let (header, records) =
        binary.split_at(binary.windows(11).position(|word| word == b"end_header\n").unwrap() + 11);
    let windows =
        [str::from_utf8(header).unwrap().replace('\n', "\r\n").as_bytes(), records].concat();
    assert_draws_as(&[file("a.ply", windows)], &colored_obj(FACES), "a header with CR LF");
}

#[test]
fn a_ply_file_holds_clouds_edges_strips_and_textures() {
    let (faces, lists) =
        ("element face 2\nproperty list uchar int vertex_indices", "4 0 1 2 3\n4 3 2 4 5\n");
    let with = |element: &str, records: &str| {
        vec![file("a.ply", text_ply().replace(faces, element).replace(lists, records))]
    };
    assert_draws_as(&with("", ""), &colored_obj("p 1 2 3 4 5 6"), "a cloud");
    assert_draws_as(
        &with("element edge 2\nproperty int vertex1\nproperty int vertex2", "0 4\n1 5\n"),
        &colored_obj("l 1 5\nl 2 6"),
        "edges",
    );
    let strips =
        with("element tristrips 1\nproperty list int int vertex_indices", "9 1 2 0 3 -1 2 4 3 5\n");
    assert_draws_as(&strips, &colored_obj("f 2 3 1\nf 1 3 4\nf 3 5 4\nf 4 5 6"), "strips");

    let header = "ply\nformat ascii 1.0\ncomment TextureFile label.png\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
                  element face 1\nproperty list uchar int vertex_index\nproperty list uchar float texcoord\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n";
    let textured = [
        file("a.ply", format!("{header}0 0 0\n1 0 0\n0 1 0\n3 0 1 2 6 0 0 1 0 0 .5 255 51 255")),
        dressed().remove(2),
    ];
    let mut twin = dressed();
    twin[0].1 = "mtllib box.mtl\nusemtl label\nv 0 0 0 1 .2 1\nv 1 0 0 1 .2 1\nv 0 1 0 1 .2 1\nvt 0 0\nvt 1 0\nvt 0 .5\nf 1/1 2/2 3/3".into();
    assert_draws_as(&textured, &twin, "a texture and a face's colour");
}

#[test]
fn a_damaged_ply_file_is_named() {
    let binary = ply("binary_little_endian");
    for (bytes, words) in [
        (
            text_ply().replace("vertex 6", "vertex 4000000000").into(),
            "error .. claims 4000000000 of \"vertex\"",
        ),
        (binary[..binary.len() - 3].to_vec(), "error .. face 1 of 2 .. cut short"),
        (
            text_ply().replace("4 3 2 4 5", "4 3 2 4 6").into(),
            "error .. a.ply:21: .. vertex 6 is out of range",
        ),
        (
            text_ply().replace("4 3 2 4 5", "4 3 2 4").into(),
            "error .. a.ply:21: .. too few numbers",
        ),
        (text_ply().replace("double", "real").into(), "error .. a.ply:7: "),
        (text_ply().replace("face 2", "face 1").into(), "warnings .. more than its header says"),
        (text_ply().replace("float x", "float w").into(), "error .. x, y and z"),
    ] {
        assert_says(&[file("a.ply", bytes)], words);
    }
}

#[test]
fn colours_in_sixteen_bits_may_use_only_eight() {
    let colors = |white: u32| {
        let header = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\n\
            property ushort red\nproperty ushort green\nproperty ushort blue\nend_header";
        let scene =
            open(&[file("a.ply", format!("{header}\n0 0 0 {white} {} 0\n", white / 5))]).unwrap();
        scene.objects[0].parts[0].mesh.colors().to_vec()
    };
    assert_eq!([255, 65535].map(colors), [[[1.0, 0.2, 0.0, 1.0]]; 2]);
}

/// The sheet with a colour for each of its squares.
fn two_colored(colors: [&str; 2]) -> Files {
    let square = |corners: [usize; 4], color: &str| {
        let vertex = |index: usize| format!("{} {color}\n", POSITIONS.lines().nth(index).unwrap());
        corners.map(vertex).concat() + "f -4 -3 -2 -1\n"
    };
    vec![file("a.obj", square([0, 1, 2, 3], colors[0]) + &square([3, 2, 4, 5], colors[1]))]
}

#[test]
fn the_facets_of_an_stl_file_have_colours_by_either_convention() {
    let colors = |header: &[u8], words: [u16; 2]| {
        let mut bytes = binary_stl();
        bytes[..header.len()].copy_from_slice(header);
        for facet in 0..4 {
            bytes[84 + 50 * facet + 48..][..2].copy_from_slice(&words[facet / 2].to_le_bytes());
        }
        let mesh = open(&[file("a.stl", bytes)]).unwrap().objects[0].parts[0].mesh.clone();
        [0, 3].map(|facet| mesh.colors().get(mesh.primitives()[facet][0] as usize).copied())
    };
    let [red, green, blue] =
        [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]].map(Some);
    assert_eq!(colors(b"VisCAM", [0xFC00, 0x801F]), [red, blue]);
    assert_eq!(colors(b"COLOR=\0\xFF\0\xFF", [0x001F, 0x8000]), [red, green]);
    assert_eq!(colors(b"no colours", [0x2020; 2]), [None; 2]);
}

#[test]
fn the_faces_of_a_ply_file_have_colours_over_those_of_plain_vertices() {
    let rgb = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    for (properties, values) in [("", ""), (rgb, " 192 192 192")] {
        let vertices = POSITIONS.replace("v ", "").replace('\n', &format!("{values}\n"));
        let text = format!(
            "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n{properties}\
             element face 2\nproperty list uchar int vertex_indices\n{rgb}end_header\n\
             {vertices}4 0 1 2 3 255 0 0\n4 3 2 4 5 0 51 255\n"
        );
        assert_draws_as(&[file("a.ply", text)], &two_colored(["1 0 0", "0 0.2 1"]), values);
    }
}

#[test]
fn each_face_of_a_ply_file_names_one_of_its_textures() {
    let text = format!(
        "ply\nformat ascii 1.0\ncomment TextureFile red.png\ncomment TextureFile blue.png\n\
         element vertex 6\nproperty float x\nproperty float y\nproperty float z\nelement face 2\n\
         property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber\nend_header\n\
         {}4 0 1 2 3 8 0 0 1 0 1 1 0 1 1\n4 3 2 4 5 8 0 0 1 0 1 1 0 1 0\n",
        POSITIONS.replace("v ", "")
    );
    let picture = |name, color: [u8; 3]| {
        file(name, encoded(RgbImage::from_pixel(2, 2, color.into()), ImageFormat::Png))
    };
    let files =
        [file("a.ply", text), picture("red.png", [255, 0, 0]), picture("blue.png", [0, 0, 255])];
    let parts = &open(&files).unwrap().objects[0].parts;
    let mut colors: Vec<_> = parts
        .iter()
        .map(|part| match &part.state.material.texture.as_ref().unwrap().source {
            TextureSource::Image(image) => {
                let top = part.mesh.positions().iter().any(|position| position.y > 2.0);
                (top, image.to_rgba()[..3].to_vec())
            }
            _ => panic!("no picture"),
        })
        .collect();
    colors.sort();
    assert_eq!(colors, [(false, vec![0, 0, 255]), (true, vec![255, 0, 0])]);
}

#[test]
fn a_comment_in_a_ply_file_may_hold_anything_and_stand_anywhere() {
    for format in ["ascii", "binary_little_endian"] {
        let bytes = ply(format);
        let (start, rest) =
            bytes.split_at(bytes.windows(7).position(|word| word == b"comment").unwrap());
        let comments =
            b"comment before end_header\ncomment element vertex 9\nobj_info format ascii\n";
        assert_draws_as(
            &[file("a.ply", [start, comments, rest].concat())],
            &colored_obj(FACES),
            format,
        );
    }
    let among_data = text_ply()
        .replace("end_header\n", "end_header\ncomment the vertices\n")
        .replace("4 0 1 2 3\n", "# the faces\n\n4 0 1 2 3\n");
    assert_draws_as(
        &[file("a.ply", among_data + "comment done\n")],
        &colored_obj(FACES),
        "among the data",
    );
}

#[test]
fn colours_of_a_ply_file_that_are_not_drawn_are_a_warning() {
    let text = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float z\n\
        property int material_index\nelement material 1\nproperty uchar diffuse_red\n\
        property uchar diffuse_green\nproperty uchar diffuse_blue\nend_header\n0 0 0 0\n255 0 0\n";
    assert_says(&[file("a.ply", text)], "warnings .. material_index");
}
