//! Reading models and scene files: the right picture, or an error with the file, line and cause.

mod cad;
mod clouds;
mod damage;
mod gltf;
mod obj;
mod pictures;
mod samples;
mod stl_and_ply;
mod text;

use edgewalk::*;

use crate::support::*;

const SQUARE: &str = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\n";
const FOLD: &str = "v 0 0 0\nv 2 0 0\nv 2 1 -0.25\nv 0 1 -0.25\nv 2 2 0\nv 0 2 0\n";

/// Loads the first of some files.
fn load(files: &[(&str, &str)]) -> Result<Scene> {
    Scene::load(folder_with(files).path().join(files[0].0))
}

fn picture(model: &str) -> Frame {
    load(&[("model.obj", model)]).unwrap().with_size([64; 2]).render().unwrap()
}

fn looks_like(model: &str, twin: &str) -> bool {
    percent_off(picture(model).as_bytes(), picture(twin).as_bytes(), 1) < 0.1
}

#[track_caller]
fn assert_refused(name: &str, text: &str, line: usize, cause: &str) {
    let Err(Error::File(diagnostic)) = load(&[(name, text)]) else { panic!("accepted: {text}") };
    assert!(
        diagnostic.path.ends_with(name)
            && diagnostic.line == Some(line)
            && diagnostic.cause.contains(cause),
        "{diagnostic}"
    );
}

#[test]
fn ways_of_writing_one_model_draw_alike() {
    let clean = format!("{SQUARE}f 1 2 3\nf 1 3 4\n");
    for saved in [
        format!("{SQUARE}f 1 2 3 4"),
        format!("{SQUARE}f -4 -3 -2 -1 # a comment\n"),
        format!("\u{FEFF}f 1 2 \\\n 3 4\n{SQUARE}").replace('\n', "\r\n"),
        format!("{SQUARE}vt 0.5\nvn 0 0 0\nf 1/1/1 2/1/1 3/1/1\nF\t1 3 4\n"),
        "v 512000 5400000 0\nv 512000.25 5400000 0\nv 512000.25 5400000.25 0\nv 512000 5400000.25 0\nf 1 2 3 4".to_owned(),
    ] {
        assert!(looks_like(&saved, &clean), "{saved}");
    }
    let dart = "v 0 0 0\nv 2 0 0\nv 0.5 0.5 0\nv 0 2 0\n";
    assert!(looks_like(&format!("{dart}f 2 3 4 1"), &format!("{dart}f 1 2 3\nf 1 3 4")));
}

/// It is read in many blocks, and tobj returns it in several parts of which only the last has normals.
#[test]
fn a_long_file_keeps_its_faces_and_its_line_numbers() {
    let long = format!(
        "{SQUARE}{}v 0 0 1 1 0 0\r\nvn 0 1 0\r\nf 1//1 3//1 \\\r\n4//1 5//1\r\n",
        "f 1 2 3\r\n".repeat(1_300_000)
    );
    let scene = load(&[("model.obj", &long)]).unwrap();
    let mesh = &scene.objects[0].parts[0].mesh;
    assert_eq!(mesh.primitives().len(), 1_300_002);
    let [first, last] =
        [0, 1_300_001].map(|face| mesh.primitives()[face].map(|vertex| vertex as usize));
    assert_eq!(
        [first, last].map(|corners| mesh.normals()[corners[0]]),
        [glam::Vec3::Z, glam::Vec3::Y]
    );
    assert!(last.iter().any(|&vertex| mesh.positions()[vertex].z == 1.0
        && mesh.colors()[vertex] == [1.0, 0.0, 0.0, 1.0]));
    assert_refused(
        "model.obj",
        &format!("{}v 1 2 -", "v 1 2 3\n".repeat(300_000)),
        300_001,
        "three numbers",
    );
}

#[test]
fn smoothing_groups_decide_where_a_model_is_creased() {
    let creased = format!(
        "{FOLD}vn 0 0.2425 0.9701\nvn 0 -0.2425 0.9701\nf 1//1 2//1 3//1 4//1\nf 4//2 3//2 5//2 6//2"
    );
    let smooth = format!("{FOLD}f 1 2 3 4\nf 4 3 5 6");
    assert!(looks_like(&format!("{FOLD}s 1\nf 1 2 3 4\ns 2\nf 4 3 5 6"), &creased));
    assert!(looks_like(&format!("{FOLD}s off\nf 1 2 3 4\nf 4 3 5 6"), &creased));
    assert!(
        looks_like(&format!("{FOLD}s 1\nusemtl a\nf 1 2 3 4\nusemtl b\nf 4 3 5 6"), &smooth)
            && !looks_like(&smooth, &creased)
    );
}

#[test]
fn a_material_library_gives_each_part_its_material() {
    let model = format!(
        "mtllib m.mtl\n{SQUARE}usemtl a\nf 1 2 3\nusemtl Material #2\nvt 0 0\nf 1/1 3/1 4/1\n"
    );
    let tiles = std::fs::canonicalize("textures/tiles.png").unwrap();
    let library = format!(
        "newmtl a\nKd 0.5\nKs 1 0 0\nNs 9\nTr 0.9\nd 0.25\nnewmtl Material #2\nKd 0 0 0\nmap_Kd -clamp on {}\n",
        tiles.display()
    );
    let scene = load(&[("model.OBJ", &model), ("m.mtl", &library)]).unwrap();
    let [first, second] = [0, 1].map(|part| &scene.objects[0].parts[part].state.material);
    assert_eq!(
        **first,
        colored(Color::gray(0.5))
            .with_specular(Color::new(1.0, 0.0, 0.0))
            .with_shininess(9.0)
            .with_opacity(0.25)
            .with_name("a".to_owned())
    );
    assert_eq!(
        (second.diffuse, second.texture.as_ref().unwrap().wrap),
        (Color::WHITE, [Wrap::Clamp; 2])
    );
    assert_eq!(scene.warnings, []);
}

#[test]
fn a_missing_library_or_texture_is_one_warning() {
    let model = format!("mtllib m.mtl\n{SQUARE}usemtl a\nf 1 2 3\n");
    for (files, line) in [
        (&[("model.obj", &*model)][..], 1),
        (&[("model.obj", &*model), ("m.mtl", "newmtl a\nmap_Kd gone.png")], 2),
    ] {
        let warnings = load(files).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.line == Some(line) && only.cause.contains("no such file")),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_mistake_in_a_model_names_its_line() {
    for (last, cause) in [
        ("f 1 2 5", "position 5 is out of range: the file has 4"),
        ("f 1 2 0", "they count from 1"),
        ("f 1 2 -5", "position -5 is out of range"),
        ("f 1/2 2/2 3/2\nvt 0", "texture coordinate 2 is out of range"),
        ("f 1 2 x", "\"x\" is not the index of a position"),
        ("v 1 2", "a position needs 3 numbers"),
        ("v 1 2 z", "\"z\" is not a number"),
        ("v 1 2 3.4.5", "a position needs three numbers"),
        ("vn 1\nf 1 2 3", "a normal needs three numbers"),
    ] {
        assert_refused("model.obj", &format!("{SQUARE}\n# Line six.\n{last}"), 7, cause);
    }
}

#[test]
fn a_doubtful_value_in_a_scene_is_a_warning_at_its_line() {
    let untextured = "[texture.t]\npattern = 'checker'\n[material.m]\ntexture = 't'\n\
        [[object]]\npositions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]\nmaterial = 'm'\nshading = 'unlit'";
    for (text, line, cause) in [
        ("[material.a]\n\ndiffuse = [255, 128, 0]", 3, "from 0 to 1"),
        ("[image]\nbackground = [30, 30, 40]", 2, "from 0 to 1"),
        ("[[light]]\nkind = 'point'\nposition = [0, 0, 0]\ncutoff = 9", 4, "nothing to a point"),
        ("[fog]\nmode = 'exp'\nend = 9", 3, "nothing to exponential fog"),
        (untextured, 7, "no texture coordinates"),
    ] {
        let warnings = load(&[("scene.toml", text)]).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [one] if one.line == Some(line) && one.cause.contains(cause)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_lit_scene_with_no_light_is_a_warning() {
    let cube = "[[object]]\nshape = 'cube'\n";
    for (rest, is_dark) in [
        ("", true),
        ("shading = 'unlit'", false),
        ("[[light]]\nkind = 'point'\nposition = [0, 3, 0]", false),
        ("material = 'lamp'\n[material.lamp]\nemission = [1, 1, 1]", false),
    ] {
        let warnings = load(&[("scene.toml", &format!("{cube}{rest}"))]).unwrap().warnings;
        assert_eq!(warnings.iter().any(|one| one.cause.contains("no light")), is_dark, "{rest}");
    }
}

#[test]
fn only_a_near_word_is_suggested() {
    for (key, suggestion) in [
        ("quaternion", None),
        ("wobble", None),
        ("materail", Some("material")),
        ("rotation", Some("rotate")),
        ("Scale", Some("scale")),
        ("size", Some("scale")),
    ] {
        let error = load(&[("scene.toml", &format!("[[object]]\n{key} = 1"))]).unwrap_err();
        let message = error.to_string();
        let said =
            message.split_once("did you mean `").and_then(|(_, rest)| rest.split('`').next());
        assert_eq!(said, suggestion, "{message}");
    }
    let error = load(&[("scene.toml", "[camera]\nmatrix = 1")]).unwrap_err();
    assert!(!error.to_string().contains("did you mean"), "{error}");
}

#[test]
fn a_mistake_in_a_scene_names_its_line() {
    for (text, line, cause) in [
        (
            "[camera]\nfov = 40\ntraget = [0, 0, 0]",
            3,
            "unknown key `traget`; did you mean `target`?",
        ),
        ("\n[[lights]]\nkind = \"point\"", 2, "did you mean `light`?"),
        ("[[object]]\nshape = \"cube\"\nshading = \"goraud\"", 3, "did you mean `gouraud`?"),
        ("[camera]\nfar = 2\nnear = 2", 3, "`near` (2) must be less than `far` (2)"),
        ("[camera]\neye = [1, 0, 0]\ntarget = [0, 0, 0]\nup = [1, 0, 0]", 4, "line of sight"),
        ("[image]\n\nsize = [16385, 1]", 3, "past the limit of 16384"),
        ("[image]\nbackground = [0, 0, 0, 0]", 2, "expected 3 values, found 4"),
        ("[[object]]\nscale = 2\nmesh = \"gone.obj\"", 3, "gone.obj: cannot read"),
        (
            "[material.gold]\n[[object]]\nshape = \"cube\"\nmaterial = \"glod\"",
            4,
            "did you mean `gold`?",
        ),
        ("[[object]]\nshape = \"cube\"\nscale = nan", 3, "`scale` must be finite"),
        ("[[light]]\nkind = \"spot\"\nposition = [0, 0, 0]", 1, "a spot light needs `direction`"),
        (
            "[[light]]\nkind = \"point\"\nposition = [0, 0, 0]\nshadow = { size = 5000 }",
            4,
            "past the limit of 4096",
        ),
        (&"[[object]]\nshape = \"cube\"\nprobe = 4096\n".repeat(12), 31, "in all the probes"),
        ("[texture.t]\nscene = \"scene.toml\"", 2, "leads back"),
        ("[material.a]\ncolor = [1, 0, 0]", 2, "did you mean `diffuse`?"),
        ("[[object]]\nposition = [1, 0, 0]", 2, "did you mean `translate`?"),
        ("[image]\nbase = 'a.obj'", 2, "above the first table"),
        ("[[object]]\nmesh = \"..\\textures\\box.obj\"", 1, "single quotes"),
        ("[supersampling]\nsamples = 8", 2, "must be a square"),
        ("\n[[fog]]\nmode = \"exp\"", 2, "write [fog]"),
        ("[light]\nkind = \"point\"", 1, "write [[light]]"),
        ("[[light]]\nkind = \"point\"\nshadow = true", 3, "expected a table"),
        (
            "[[light]]\nkind = \"point\"\nposition = [0, 0, 0]\n[light.shadow]\nsize = 0",
            5,
            "needs at least",
        ),
        ("[[object]]\npositions = [[0, 0, 0]]\nindices = [0, 0, 1]", 3, "out of range"),
        ("[image\n", 1, "expected `]`"),
    ] {
        assert_refused("scene.toml", text, line, cause);
    }
}

#[test]
fn text_from_a_file_cannot_command_the_terminal() {
    let message = load(&[("model.obj", "f 1 2 \u{1B}[2J")]).unwrap_err().to_string();
    assert!(message.contains("[2J") && !message.contains('\u{1B}'));
}
