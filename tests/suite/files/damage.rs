//! Damaged files give a picture or an error that names a file, and never a panic.

use edgewalk::*;
use image::ImageFormat;

use super::pictures::{LOSSLESS, as_texture};
use super::samples::*;

/// Each set of files, and which of them is damaged.
fn victims() -> Vec<(Files, usize)> {
    let (mut json, data) = gltf();
    json["buffers"][0]["uri"] = "data.bin".into();
    json["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = 3.into();
    json["materials"][0]["normalTexture"] = serde_json::json!({ "index": 0 });
    let scene = "base = 'model.obj'\n[camera]\nfov = 40\n[[light]]\nkind = 'spot'\nposition = [1, 2, 3]\ndirection = [0, -1, -1]\ncutoff = 30\n\
                 [texture.a]\npattern = 'wood'\n[material.a]\ntexture = 'a'\nopacity = 0.5\n[[object]]\npositions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]\n\
                 indices = [0, 1, 2]\nmaterial = 'a'\nscale = 2\nkeyframes = [{ time = 1, scale = 3 }]\n[animation]\nrate = 9\n[switches]\noff = ['fog']\n";
    let mut odd = dressed();
    odd[0].1.extend(
        b"s 1\nv 1 1 1 0.5 0.5 0.5\nvn 0 0 1\nf -1//1 2//1 \\\n 3//1 6 5\nl 1 2\np 3 # note\n",
    );
    odd[1].1.extend(b"d 0.5\nbump -bm 2 label.png\nmap_d -s 1 2 \"label.png\"\n");
    let mut victims = vec![
        (odd.clone(), 0),
        (odd, 1),
        ([vec![file("a.toml", scene)], dressed()].concat(), 0),
        (vec![file("a.stl", text_stl())], 0),
        (vec![file("a.stl", binary_stl())], 0),
        (vec![file("a.ply", ply("ascii"))], 0),
        (vec![file("a.ply", ply("binary_big_endian"))], 0),
        (vec![file("a.gltf", json.to_string()), file("data.bin", data)], 0),
        (vec![file("a.glb", glb(gltf()))], 0),
    ];
    victims.extend(LOSSLESS.map(|format| (as_texture(encoded(label(), format)), 1)));
    victims.push((
        as_texture(encoded(image::DynamicImage::from(label()).to_rgb8(), ImageFormat::Jpeg)),
        1,
    ));
    victims
}

/// Returns whether it opened.
fn survives(files: &Files) -> bool {
    match open(files) {
        Ok(scene) => scene.with_size([8, 8]).render().is_ok(),
        Err(error) => {
            assert!(matches!(error, Error::File(_)), "{error}");
            assert!(
                !error.to_string().contains(|letter: char| letter.is_control() && letter != '\n')
            );
            false
        }
    }
}

#[test]
fn every_truncation_is_survived() {
    for (mut files, victim) in victims() {
        assert!(survives(&files));
        while files[victim].1.pop().is_some() {
            survives(&files);
        }
    }
}

#[test]
fn seeded_mutations_are_survived() {
    const WORDS: [&str; 16] = [
        "0",
        "-1",
        "1",
        "4294967295",
        "99999999999999999999",
        "1e39",
        "nan",
        "\\\n",
        "\n",
        " ",
        "/",
        ",",
        "#",
        "\"",
        "\u{1B}",
        "é",
    ];
    let mut state = 7_u64;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound.max(1)
    };
    for (files, victim) in victims() {
        let mut opened = 0;
        for _ in 0..1500 {
            let mut files = files.clone();
            let bytes = &mut files[victim].1;
            for _ in 0..=random(2) {
                let (start, other) = (random(bytes.len()), random(bytes.len()));
                let end = bytes.len().min(start + 1 + random(4));
                let digit = bytes[start..]
                    .iter()
                    .position(u8::is_ascii_digit)
                    .map_or(start, |offset| start + offset);
                match random(5) {
                    0 => bytes[start] = random(256) as u8,
                    1 => drop(bytes.drain(start..end)),
                    2 => drop(bytes.splice(start..end, WORDS[random(16)].bytes())),
                    3 => drop(bytes.splice(digit..=digit, WORDS[random(7)].bytes())),
                    _ => bytes.swap(start, other),
                }
            }
            opened += usize::from(survives(&files));
        }
        assert!(
            opened > 0,
            "no damage to {} was mild enough to reach the pipeline",
            files[victim].0
        );
    }
}

#[test]
fn scene_files_cannot_multiply_without_end() {
    let text = |next: usize| {
        format!(
            "[image]\nsize = [1, 1]\n[texture.a]\nscene = '{next}.toml'\n[texture.b]\nscene = '{next}.toml'"
        )
    };
    let mut files: Files =
        (0..40).map(|number| file(&format!("{number}.toml"), text(number + 1))).collect();
    files.push(file("40.toml", "[image]\nsize = [1, 1]"));
    assert_says(&files, "error .. number of scene files .. 64");
}
