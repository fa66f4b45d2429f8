//! Encodings, line ends, spacing and names: each way of saving a file draws as the clean one does.

use encoding_rs::{BIG5, GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::samples::*;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

type Resave = fn(&str) -> Vec<u8>;

/// These suit any text file.
const ENCODINGS: [(&str, Resave); 12] = [
    ("a mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16LE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
    ("unmarked UTF-16LE", |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)),
    ("unmarked UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("UTF-32", |text| {
        format!("\u{FEFF}{text}")
            .chars()
            .flat_map(|letter| u32::from(letter).to_le_bytes())
            .collect()
    }),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("CR LF", |text| text.replace('\n', "\r\n").into()),
    ("CR CR LF", |text| text.replace('\n', "\r\r\n").into()),
    ("no last line end", |text| text.trim_end().into()),
    ("the end mark of DOS", |text| format!("{text}\u{1A}\0\0").into()),
    ("indented", |text| text.replace('\n', " \t\n\n\t  ").into()),
];

/// These suit OBJ and MTL.
const SPACINGS: [(&str, Resave); 8] = [
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("no-break spaces", |text| text.replace(' ', "\u{A0}").into()),
    ("continued", |text| text.replace(' ', " \\\r\n ").into()),
    ("comments", |text| text.replace('\n', " # C:\\models\\\n").into()),
    ("tight comments", |text| {
        text.replace("0\n", "0#note\n").replace("lid\n", "lid #note\n").into()
    }),
    ("a legacy comment", |text| [b"# cr\xE9\xE9 ici\n", text.as_bytes()].concat()),
    ("capitals", |text| text.to_uppercase().into()),
    ("decimal commas", |text| text.replace("0.", "0,").replace("2.", "2,").into()),
];

#[test]
fn a_model_and_its_library_open_however_they_were_saved() {
    for (what, resave) in ENCODINGS.into_iter().chain(SPACINGS) {
        for changed in [0..1, 1..2, 0..2] {
            let mut files = dressed();
            files[changed]
                .iter_mut()
                .for_each(|(_, bytes)| *bytes = resave(str::from_utf8(bytes).unwrap()));
            assert_draws_as(&files, &dressed(), what);
        }
    }
}

#[test]
fn every_other_text_format_opens_in_every_encoding() {
    let (mut json, data) = gltf();
    json["buffers"][0]["uri"] = "data.bin".into();
    let scene = std::fs::read_to_string("scenes/shading.toml").unwrap();
    for (name, text) in [
        ("a.toml", scene),
        ("a.stl", text_stl()),
        ("a.ply", String::from_utf8(ply("ascii")).unwrap()),
        ("a.gltf", format!("{json:#}")),
    ] {
        let with = |bytes: Vec<u8>| [file(name, bytes), file("data.bin", &*data)];
        for (what, resave) in ENCODINGS {
            assert_draws_as(
                &with(resave(&text)),
                &with(text.clone().into()),
                &format!("{name}, {what}"),
            );
        }
    }
}

#[test]
fn a_long_file_is_cut_into_blocks_at_any_kind_of_line_end() {
    for end in ["\r", "\r\n"] {
        let model = format!("{}f 1 2 9", "v 1 \\\n2 3\n".repeat(250_000)).replace('\n', end);
        assert_says(&[file("a.obj", model.replace("2 9", "2 x"))], "a.obj:500001: ");
    }
}

#[test]
fn names_are_found_across_code_pages() {
    let words = [
        (WINDOWS_1252, "Décor"),
        (WINDOWS_1250, "Łódź"),
        (WINDOWS_1251, "Крыша"),
        (SHIFT_JIS, "表ソ"),
        (GBK, "屋顶"),
        (BIG5, "功能"),
        (MACINTOSH, "Über"),
    ];
    for (page, word) in words {
        for legacy in [0..1, 1..2, 0..2] {
            let mut files = dressed();
            for (number, (name, bytes)) in files.iter_mut().enumerate() {
                let rename = |text: &str| text.replace("label", word).replace("box", word);
                *name = name.replace("label", word).replace("box", word);
                if let Ok(text) = str::from_utf8(bytes).map(rename) {
                    *bytes = if legacy.contains(&number) {
                        page.encode(&text).0.into()
                    } else {
                        text.into()
                    };
                }
            }
            assert_draws_as(&files, &dressed(), word);
        }
    }
}

/// With the picture under one name, and the library giving another.
fn naming(stored: &str, written: &str) -> Files {
    let mut files = dressed();
    (files[1].1, files[2].0) = (LIBRARY.replace("label.png", written).into(), stored.to_owned());
    files
}

#[test]
fn a_picture_is_found_by_another_computers_name_for_it() {
    for (stored, written) in [
        ("maps/label.png", "maps\\label.png"),
        ("maps/label.png", ".\\\\MAPS\\\\Label.PNG"),
        ("label.png", "C:\\Users\\me\\art\\label.png"),
        ("art/label.png", "/home/nobody/work/art/label.png"),
        ("Textures/label.png", "file:///D:/work/label.png"),
        ("label.png", "\\\\server\\share\\label.png"),
        ("my  -o label #2.png", "-s 1 1 \"my  -o label #2.png\" -clamp off"),
        ("my label.png", "my label.png -bm 0,5"),
        ("my label.png", "my\\ label.png"),
        ("e\u{301}.png", "\u{E9}.png"),
    ] {
        assert_draws_as(&naming(stored, written), &dressed(), written);
    }
    assert_says(&naming("label.png", "old/label.png"), "warnings .. is taken to be label.png");
    assert_says(
        &naming("other.png", "https://example.invalid/label.png"),
        "warnings .. never reads from the network",
    );
    let twins = [naming("Label.png", "LABEL.PNG"), vec![file("label.PNG", "")]].concat();
    assert_says(&twins, "warnings .. box.mtl:3: .. Label.png .. label.PNG");
}

#[test]
fn on_a_disk_the_case_is_mended_and_only_regular_files_are_read() {
    let folder = crate::support::folder_with(&[]);
    std::fs::create_dir(folder.path().join("Maps")).unwrap();
    let load = |written: &str| {
        naming("Maps/Label.png", written)
            .iter()
            .for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
        edgewalk::Scene::load(folder.path().join("model.obj")).unwrap().summary()
    };
    let summary = load("maps\\label.PNG");
    assert!(summary.warnings.is_empty() && summary.materials[0].maps[0].size == Some([8, 8]));
    assert!(summary.repairs[0].contains("Label.png"));
    assert!(load("Maps").warnings[0].contains("not a regular file"));
}
