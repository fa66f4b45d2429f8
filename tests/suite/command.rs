//! The `edgewalk` program.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use edgewalk::*;

use crate::support::*;

pub fn edgewalk(folder: &Path, arguments: &str) -> Output {
    let root = env!("CARGO_MANIFEST_DIR");
    let arguments = arguments.split(' ').map(|word| word.replace('@', root));
    Command::new(env!("CARGO_BIN_EXE_edgewalk"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap()
}

#[track_caller]
pub fn assert_refuses(folder: &Path, arguments: &str, message: &str) {
    let output = edgewalk(folder, arguments);
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains(message),
        "{output:?}"
    );
}

fn rendered(flags: &str) -> image::RgbaImage {
    let folder = folder_with(&[]);
    let output = edgewalk(
        folder.path(),
        &format!("render @/models/vase.obj -o out.png --size 80x60 {flags}"),
    );
    assert!(
        output.status.success() && output.stdout.is_empty() && output.stderr.is_empty(),
        "{output:?}"
    );
    image::open(folder.path().join("out.png")).unwrap().into_rgba8()
}

#[test]
fn render_writes_the_librarys_picture() {
    let expected = Scene::load("models/vase.obj").unwrap().with_size([80, 60]).render().unwrap();
    assert_eq!(*rendered("--threads 3 --simd scalar"), *expected.as_bytes());
}

#[test]
fn each_flag_changes_the_picture() {
    let plain = rendered("--simd auto");
    for flags in [
        "--renderer ray --shading flat",
        "--shading flat",
        "--filter nearest",
        "--view -40,10",
        "--up z",
        "--fov 70",
        "--projection orthographic",
        "--polygon-mode wireframe",
        "--polygon-mode points --point-size 5",
        "--samples 4",
        "--texture @/textures/bricks.png",
    ] {
        assert!(rendered(flags) != plain, "{flags}");
    }
    for (color, corner) in
        [("transparent", [0; 4]), ("#ff8000", [255, 128, 0, 255]), ("0,0.2,1", [0, 51, 255, 255])]
    {
        let picture = rendered(&format!("--background {color}"));
        assert_eq!((picture[(0, 0)].0, picture[(40, 30)]), (corner, plain[(40, 30)]));
    }
}

#[test]
fn an_error_is_clear_and_leaves_no_file() {
    let lacking = if cfg!(target_arch = "x86_64") { "neon" } else { "avx2" };
    let folder = folder_with(&[
        ("index.obj", "v 0 0 0\nf 1 1 2"),
        ("key.toml", "[imag]"),
        ("planes.toml", "[camera]\nnear = 3\nfar = 1"),
    ]);
    for (arguments, message) in [
        ("gone.obj -o out.png", "gone.obj: cannot read: no such file"),
        ("index.obj -o out.png", "index.obj:2: position 2 is out of range"),
        ("key.toml -o out.png", "key.toml:1: unknown key `imag`; did you mean `image`?"),
        ("planes.toml -o out.png", "planes.toml:2: `near` (3) must be less than `far` (1)"),
        ("@/models/gem.obj -o out.png --size 20000x10", "past the limit of 16384"),
        ("@/models/gem.obj -o out.png --threads 0", "at least 1"),
        (&format!("@/models/gem.obj -o out.png --simd {lacking}"), "this CPU lacks"),
        ("@/models/gem.obj -o out.txt", "must end in .png"),
        ("@/models/gem.obj -o nowhere/out.png", "nowhere/out.png: cannot write"),
    ] {
        assert_refuses(folder.path(), &format!("render {arguments}"), message);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }
}

#[test]
fn bench_with_no_file_runs_the_built_in_workloads() {
    let output = edgewalk(folder_with(&[]).path(), "bench --json --frames 1 --size 64x36");
    let results: Vec<serde_json::Value> = serde_json::Deserializer::from_slice(&output.stdout)
        .into_iter()
        .map(|result| result.unwrap())
        .collect();
    assert_eq!(results.len(), 10);
    for result in results {
        let stages: f64 = result["stage_ms"]
            .as_object()
            .unwrap()
            .values()
            .map(|time| time.as_f64().unwrap())
            .sum();
        assert!(
            (stages - result["frame_ms"].as_f64().unwrap()).abs() < 1e-6
                && result["stage_ms"]["other"].as_f64().unwrap() >= 0.0
        );
        assert!(result["counters"]["fragments_shaded"].as_u64().unwrap() > 100, "{result}");
    }
}

#[test]
fn bench_prints_one_json_object() {
    let output = edgewalk(Path::new("."), "bench models/gem.obj --json --frames 3 --size 64x64");
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(result["frame_ms"].as_f64().unwrap() > 0.0);
    assert_eq!((&result["frames"], &result["counters"]["triangles"]), (&3.into(), &62.into()));
}

#[test]
fn pixel_prints_the_pictures_colour() {
    let output = edgewalk(Path::new("."), "pixel models/vase.obj 40,30 --size 80x60 --json");
    let history: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(history["color"], serde_json::json!(rendered("--threads 1")[(40, 30)].0[..3]));
    assert!(
        history["fragments"]
            .as_array()
            .unwrap()
            .iter()
            .any(|fragment| fragment["fate"] == "passed")
    );
}

#[test]
fn a_dump_holds_what_its_manifest_lists() {
    let folder = folder_with(&[]);
    edgewalk(
        folder.path(),
        "render @/models/gem.obj -o a.png --size 9x7 --dump in/here --buffers distance,spans",
    );
    let mut names: Vec<_> = fs::read_dir(folder.path().join("in/here"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.sort();
    assert_eq!(
        names,
        ["contact-sheet.png", "distance.npy", "distance.png", "manifest.json", "spans.csv"]
    );
    let manifest: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path().join("in/here/manifest.json")).unwrap())
            .unwrap();
    assert_eq!(manifest["buffers"][0]["shape"], serde_json::json!([7, 9]));
    assert_eq!(manifest["tables"][0]["rows"], manifest["counters"]["spans"]);
}

#[test]
#[ignore = "needs Python with NumPy"]
fn a_dump_loads_in_numpy() {
    let folder = folder_with(&[]);
    edgewalk(
        folder.path(),
        "render @/scenes/still-life.toml -o a.png --size 60x40 --filter summed-area --dump .",
    );
    let script = "
import json, numpy
manifest = json.load(open('manifest.json'))
for entry in manifest['buffers']:
    array = numpy.load(entry['values'])
    assert list(array.shape) == entry['shape'] and array.dtype == numpy.dtype(entry['dtype']), entry
for table in manifest['tables']:
    assert len(numpy.genfromtxt(table['file'], delimiter=',', names=True)) == table['rows']
texels = numpy.load('texture-0-level-0.npy')[::-1].astype('u8')
assert (texels.cumsum(0).cumsum(1)[::-1] == numpy.load('summed-area-0.npy')).all()
objects, normals = numpy.load('object.npy'), numpy.load('normal.npy')
print(len({entry['kind'] for entry in manifest['buffers']}), objects[0, 30], objects[-1, 0], normals[-1, 0].round(3) + 0)
";
    let python = std::env::var("PYTHON").unwrap_or("python3".to_owned());
    let output =
        Command::new(python).args(["-c", script]).current_dir(folder.path()).output().unwrap();
    // All kinds but the two lists, the layers, `part` and `node`; the wall above, and the floor below.
    let expected = format!("{} 1 0 [0. 1. 0.]\n", inspect::BufferKind::ALL.len() - 5);
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        expected,
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn info_tells_the_repairs_and_strict_refuses_warnings() {
    let folder = folder_with(&[
        ("a.obj", "mtllib a.mtl\nusemtl r\u{9B}ed\nv 0 0 0\nv 1,5 0 0\nv 0 1 0\nf 1 2 3"),
        ("a.mtl", "newmtl r\u{9B}ed\nmap_Kd gone.png"),
    ]);
    let text = String::from_utf8(edgewalk(folder.path(), "info a.obj").stdout).unwrap();
    for words in [
        "triangles  1",
        "0.0000 to 1.5000",
        "r\u{FFFD}ed: 1 primitives",
        "a.obj:4: commas",
        "a.mtl:2: gone.png",
    ] {
        assert!(text.contains(words), "{text}");
    }
    let json: serde_json::Value =
        serde_json::from_slice(&edgewalk(folder.path(), "info a.obj --json").stdout).unwrap();
    assert_eq!(json["bounds"], serde_json::json!([[0.0, 0.0, 0.0], [1.5, 1.0, 0.0]]));
    for command in ["info a.obj", "render a.obj -o a.png --size 8x8"] {
        assert_eq!(edgewalk(folder.path(), &format!("{command} --strict")).status.code(), Some(2));
        assert!(
            !folder.path().join("a.png").exists()
                && edgewalk(folder.path(), command).status.success()
        );
    }
}

#[test]
fn a_blank_picture_is_explained() {
    for (keys, words) in [
        ("", ""),
        ("material = 'glass'", ""),
        ("rotate = [180, 0, 0]", "culled"),
        ("translate = [0, -50, -10]", "`far`"),
        ("translate = [50, 0, 0]", "outside the camera's view"),
        ("material = 'air'", "transparent"),
        ("clip_planes = [[0, 1, 0, -1]]", "`clip_planes`"),
        ("material = 'coal'", "the colour of the background"),
        ("[lighting]\nambient = [0, 0, 0]", "no light reaches"),
        ("scale = [1, 1, 0]", "no area"),
    ] {
        // The light is black, so that the ambient term is all there is.
        let scene = format!(
            "[camera]\neye = [0, 5, 1]\ntarget = [0, 0, 0]\nfov = 10\nfar = 20\n\
             [material]\nair.opacity = 0\nglass.opacity = 0.5\ncoal.diffuse = [0, 0, 0]\n\
             [[light]]\nkind = 'directional'\ndirection = [0, -1, 0]\ncolor = [0, 0, 0]\n\
             [[object]]\nshape = 'plane'\n{keys}"
        );
        let output = edgewalk(
            folder_with(&[("a.toml", &scene)]).path(),
            "render a.toml -o a.png --size 9x9",
        );
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.success()
                && message.contains(words)
                && message.is_empty() == words.is_empty(),
            "{keys}: {message}"
        );
    }
}

#[test]
fn rays_are_told_as_a_tree_and_radiosity_is_saved_as_a_model() {
    let lit = "base = '@/scenes/cornell-box.toml'\n[radiosity]\npatch_size = 300\nhemicube = 8\nsubdivisions = 0";
    let folder = folder_with(&[("box.toml", &lit.replace('@', env!("CARGO_MANIFEST_DIR")))]);
    let run = |arguments| edgewalk(folder.path(), arguments);
    let tree = String::from_utf8(run("pixel @/scenes/glass.toml 480,300").stdout).unwrap();
    for line in
        ["Ray from the camera", "Reflected ray", "  |Refracted ray", "shadow ray to light 0"]
    {
        assert!(tree.replace("|  ", "|").contains(line), "{tree}");
    }
    assert!(run("render box.toml -o lit.ply --size 8x8").status.success());
    assert!(Scene::load(folder.path().join("lit.ply")).is_ok());
    assert_eq!(run("render box.toml -o other.ply --renderer ray").status.code(), Some(2));
}

#[test]
fn a_viewport_keeps_its_share_of_another_size() {
    let scene = |side: u32| {
        let half = side / 2;
        format!(
            "[image]\nsize = [{side}, {side}]\nviewport = [{half}, 0, {half}, {half}]\n[[object]]\nshape = 'cube'"
        )
    };
    let folder = folder_with(&[("large.toml", &scene(400)), ("small.toml", &scene(40))]);
    for command in [
        "render large.toml -o a.png --size 40x40",
        "render small.toml -o b.png",
        "diff a.png b.png",
    ] {
        assert!(edgewalk(folder.path(), command).status.success(), "{command}");
    }
}

#[test]
fn a_texture_with_nothing_to_lay_it_on_by_is_a_warning() {
    let folder = folder_with(&[("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")]);
    let command = "render a.obj -o a.png --texture @/textures/tiles.png --strict";
    assert_refuses(folder.path(), command, "a.obj: it has no texture coordinates");
}

#[test]
fn point_size_is_in_pixels() {
    let folder = folder_with(&[("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\np 1 2 3")]);
    edgewalk(folder.path(), "render a.obj -o a.png --point-size 5 --background transparent");
    let picture = image::open(folder.path().join("a.png")).unwrap().into_rgba8();
    assert_eq!(picture.pixels().filter(|pixel| pixel[3] > 0).count(), 3 * 25);
    assert_refuses(folder.path(), "render a.obj -o a.png --point-size 0", "point");
}

#[test]
fn a_folder_stands_for_the_models_in_it() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    let folder = folder_with(&[
        ("a.obj", triangle),
        ("B.OBJ", triangle),
        ("._a.obj", "\0"),
        ("notes.txt", ""),
    ]);
    assert!(edgewalk(folder.path(), "render . -o out/{name}.png --size 8x8").status.success());
    assert_eq!(fs::read_dir(folder.path().join("out")).unwrap().count(), 2);
    let told = String::from_utf8(edgewalk(folder.path(), "info .").stdout).unwrap();
    assert!(told.contains("a.obj") && told.contains("B.OBJ"), "{told}");
    assert_refuses(folder.path(), "pixel . 1,1", "holds 2 models");
    assert_refuses(folder.path(), "render out -o {name}.png", "no model");
}

#[cfg(target_os = "linux")]
#[test]
fn a_result_that_cannot_be_printed_is_an_error() {
    let folder = folder_with(&[("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")]);
    for arguments in [
        "render a.obj -o a.png --size 8x8 --counters",
        "render a.obj -o - --size 8x8",
        "diff a.png a.png",
        "pixel a.obj 1,1",
        "info a.obj --json",
        "bench a.obj --frames 1 --size 8x8",
        "completions bash",
        "--help",
    ] {
        let output = Command::new(env!("CARGO_BIN_EXE_edgewalk"))
            .current_dir(folder.path())
            .args(arguments.split(' '))
            .stdout(fs::File::create("/dev/full").unwrap())
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && said.contains("standard output"),
            "{arguments}: {said}"
        );
    }
}
