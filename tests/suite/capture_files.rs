//! A damaged or hostile capture gives a clear error, or else a picture and its explanation.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::{env, fs};

use edgewalk::inspect::BufferKind;
use edgewalk::{Capture, Frame, Renderer};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

const FOLDER: &str = "tests/captures/format-1";
const FIRST_LINE: &[u8] = b"edgewalk capture 1\n";

/// A file, taken apart as `docs/capture-format.md` says.
#[derive(Clone)]
struct Parts {
    description: Value,
    values: Vec<u8>,
}

impl Parts {
    fn of(file: &[u8]) -> Self {
        let mut stream = Vec::new();
        GzDecoder::new(file.strip_prefix(FIRST_LINE).unwrap()).read_to_end(&mut stream).unwrap();
        let values = stream.split_off(stream.iter().position(|&byte| byte == b'\n').unwrap() + 1);
        Self { description: serde_json::from_slice(&stream).unwrap(), values }
    }

    fn with(&self, pointer: &str, value: Value) -> Self {
        let mut parts = self.clone();
        *parts.description.pointer_mut(pointer).expect(pointer) = value;
        parts
    }

    fn file(&self) -> Vec<u8> {
        let mut stream = GzEncoder::new(FIRST_LINE.to_vec(), Compression::none());
        stream.write_all(format!("{}\n", self.description).as_bytes()).unwrap();
        stream.write_all(&self.values).unwrap();
        stream.finish().unwrap()
    }
}

fn stored(name: &str) -> Vec<u8> {
    fs::read(format!("{FOLDER}/{name}.capture")).unwrap()
}

fn all_stored() -> Vec<Parts> {
    let mut paths = Vec::from_iter(fs::read_dir(FOLDER).unwrap().map(|each| each.unwrap().path()));
    paths.sort();
    paths.iter().map(|path| Parts::of(&fs::read(path).unwrap())).collect()
}

/// Calls `visit` with the JSON pointer of each value in a description.
fn walk(value: &Value, pointer: &str, visit: &mut dyn FnMut(&str, &Value)) {
    visit(pointer, value);
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        walk(item, &format!("{pointer}/{index}"), visit);
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        walk(item, &format!("{pointer}/{key}"), visit);
    }
}

#[track_caller]
fn assert_refused(file: &[u8], words: &str) {
    let message = Capture::load_from_memory("a.capture", file).unwrap_err().to_string();
    assert!(message.starts_with("a.capture: ") && message.contains(words), "{message}");
}

#[test]
fn a_file_that_is_not_a_whole_capture_says_what_it_is() {
    let file = stored("shadow-map");
    let with_line = |line: &str| [line.as_bytes(), &file[FIRST_LINE.len()..]].concat();
    assert_refused(b"", "empty");
    assert_refused(b"\x89PNG\r\n", "not a capture");
    assert_refused(b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull");
    assert_refused(&with_line("edgewalk capture 2\n"), "version 2");
    assert_refused(&with_line("edgewalk capture 1\r\n"), "line endings");
    for length in (FIRST_LINE.len()..file.len()).step_by(file.len() / 40).chain([file.len() - 1]) {
        assert_refused(&file[..length], "cut short");
    }
    // The ten bytes of gzip's header have no checksum.
    for place in (FIRST_LINE.len() + 10..file.len()).step_by(file.len() / 40) {
        let mut flipped = file.clone();
        flipped[place] ^= 0x10;
        assert_refused(&flipped, "the file is ");
    }
}

#[test]
fn a_description_that_cannot_be_true_is_refused_with_the_place() {
    let parts = Parts::of(&stored("shadow-map"));
    let commands = parts.description["commands"].as_array().unwrap();
    let first = commands.iter().position(|command| command.get("draw").is_some()).unwrap();
    let draw = format!("/commands/{first}/draw");
    for (pointer, value, words) in [
        ("/buffers/0/size/0", json!(20_000), "16384"),
        ("/buffers/0/samples", json!(3), "buffer 0"),
        ("/meshes/0/vertices", json!(u32::MAX), "the unpacked size in bytes"),
        ("/meshes/0/vertices", json!(1), "mesh 0"),
        ("/picture/area/width", json!(999), "the picture does not lie in its buffer"),
        ("/picture/buffer", json!(99), "there is no buffer 99"),
        ("/commands", json!([]), "has not been loaded or cleared"),
        ("/states/0/rasterization/cull", json!("sideways"), "sideways"),
        (&format!("{draw}/state"), json!(99), &format!("command {first}: there is no state 99")),
        (&format!("{draw}/calls"), json!([]), "the calls are missing"),
    ] {
        assert_refused(&parts.with(pointer, value).file(), words);
    }
    let longer = Parts { values: [&parts.values[..], &[0]].concat(), ..parts };
    assert_refused(&longer.file(), "more data than its description lists");
}

#[test]
fn a_name_cannot_bring_control_characters_to_a_terminal() {
    let file = Parts::of(&stored("shadow-map")).with("/program", json!("a\u{1b}[2J")).file();
    let capture = Capture::load_from_memory("a.capture", &file).unwrap();
    assert!(!Renderer::new().summarize_capture(&capture).unwrap().to_string().contains('\u{1b}'));
}

#[test]
fn a_replay_that_differs_from_the_programs_picture_is_noticed() {
    let file = Parts::of(&stored("shadow-map"))
        .with("/commands/3/draw/geometry/mesh/model_view/12", json!(1));
    let capture = Capture::load_from_memory("a.capture", &file.file()).unwrap();
    assert!(!Renderer::new().summarize_capture(&capture).unwrap().is_exact);
}

/// Returns whether the file was accepted.
fn use_every_tool(renderer: &mut Renderer, file: &[u8]) -> bool {
    let Ok(capture) = Capture::load_from_memory("a.capture", file) else { return false };
    let [x, y] = capture.size().map(|side| side / 2);
    renderer.inspect_capture(&capture, BufferKind::ALL, &mut Frame::default()).ok();
    renderer.explain_capture(&capture, x, y).map(|history| history.to_string()).ok();
    renderer.summarize_capture(&capture).map(|summary| summary.to_string()).ok();
    true
}

/// `EDGEWALK_SEQUENCES` sets how many values each field gets.
#[test]
fn any_field_may_hold_any_value() {
    let files = all_stored();
    // Each field's places, whatever the indices on the way to it.
    let mut fields = BTreeMap::<String, Vec<(usize, String)>>::new();
    for (file, parts) in files.iter().enumerate() {
        walk(&parts.description, "", &mut |pointer, _| {
            let field = pointer.split('/').filter(|key| key.parse::<u32>().is_err()).collect();
            fields.entry(field).or_default().push((file, pointer.to_owned()));
        });
    }
    let numbers = json!([0, 1, 2, 3, 9, 255, 300, -1, i32::MAX, i32::MIN, u32::MAX]);
    let floats = json!([0, -1, 1e-40, 0.5, 300, 1e9, 3e38, -3e38, "inf", "-inf", "NaN"]);
    let rounds = env::var("EDGEWALK_SEQUENCES").map_or(1, |text| text.parse().unwrap());
    let (mut renderer, mut seed, mut accepted) = (Renderer::new(), 1_u64, 0);
    let mut below = |count: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % count
    };
    for places in fields.values().cycle().take(rounds * fields.len()) {
        let [(file, pointer), (other_file, other)] = [(); 2].map(|()| &places[below(places.len())]);
        let value = match (files[*file].description.pointer(pointer).unwrap(), below(11)) {
            (Value::Number(number), pick) if number.is_f64() => floats[pick].clone(),
            (Value::Number(_), pick) => numbers[pick].clone(),
            (Value::Bool(truth), _) => json!(!truth),
            (Value::Array(items), pick @ ..6) => {
                items.iter().cycle().take(pick * items.len() / 2).cloned().collect()
            }
            (_, 0) => Value::Null,
            _ => files[*other_file].description.pointer(other).unwrap().clone(),
        };
        println!("file {file}, {pointer}");
        accepted +=
            usize::from(use_every_tool(&mut renderer, &files[*file].with(pointer, value).file()));
    }
    assert!(fields.len() > 200 && accepted > rounds * fields.len() / 4, "{accepted}");
}

#[test]
fn the_manual_names_every_key_and_word_of_the_format() {
    let page = fs::read_to_string("docs/capture-format.md").unwrap();
    let free_text = ["/program", "/name", "function"];
    let mut missing = std::collections::BTreeSet::new();
    for parts in all_stored() {
        walk(&parts.description, "", &mut |pointer, value| {
            let is_text = pointer.starts_with("/opengl")
                || free_text.iter().any(|ending| pointer.ends_with(ending));
            let keys = value.as_object().into_iter().flat_map(|object| object.keys());
            let words = keys.map(String::as_str).chain(value.as_str().filter(|_| !is_text));
            let is_missing = |word: &&str| !page.contains(&format!("`{word}`"));
            missing.extend(words.filter(is_missing).map(str::to_owned));
        });
    }
    assert!(missing.is_empty(), "{missing:?}");
}
