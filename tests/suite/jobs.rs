//! `render` with many frames or many files, whole and in shares.

use std::collections::BTreeMap;
use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::time::Duration;

use edgewalk::*;
use image::AnimationDecoder;
use image::codecs::{gif::GifDecoder, png::PngDecoder};

use crate::command::{assert_refuses, edgewalk};
use crate::support::*;

const ANIMATION: &str = "render @/scenes/animation.toml --size 60x40 --samples 1 --off shadows";

pub fn succeeds(folder: &Path, arguments: &str) -> Vec<u8> {
    let output = edgewalk(folder, arguments);
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    output.stdout
}

/// Without the hidden file that a kill may leave.
pub fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let names = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names
        .filter(|name| !name.starts_with('.'))
        .map(|name| (name.clone(), fs::read(folder.join(name)).unwrap()))
        .collect()
}

#[test]
fn shares_of_the_frames_equal_the_whole_and_finished_ones_are_skipped() {
    let folder = folder_with(&[]);
    let (run, at) = (
        |flags: &str| succeeds(folder.path(), &format!("{ANIMATION} {flags}")),
        |name: &str| folder.path().join(name),
    );
    run("-o whole/###.png");
    for share in ["30..99 --threads 1", "..7 --simd scalar", "7..=29"] {
        run(&format!("-o shares/%03d.png --frames {share}"));
    }
    let whole = contents(&at("whole"));
    assert!(
        whole.len() == 48
            && whole["000.png"] != whole["001.png"]
            && whole == contents(&at("shares"))
    );

    fs::remove_file(at("shares/005.png")).unwrap();
    fs::write(at("shares/006.png"), "").unwrap();
    fs::write(at("shares/007.png"), "kept").unwrap();
    run("-o shares/###.png --resume");
    let resumed = contents(&at("shares"));
    assert!(whole.iter().all(|(name, bytes)| (resumed[name] == *bytes) == (name != "007.png")));
}

#[test]
fn stitched_regions_are_the_file_of_the_whole() {
    for scene in [
        "shadows.toml --bits 16 --samples 4",
        "dither-diffusion.toml",
        "glass.toml --samples 4",
        "fog.toml --background transparent",
    ] {
        let folder = folder_with(&[]);
        let run = |flags: &str| {
            succeeds(folder.path(), &format!("render @/scenes/{scene} --size 70x50 {flags}"))
        };
        run("-o whole.png");
        for (name, region) in
            [("a", "0,0,33,21"), ("b", "33,0,99,21"), ("c", "0,21,33,29"), ("d", "33,21,37,99")]
        {
            run(&format!("-o {name}.png --region {region}"));
        }
        succeeds(folder.path(), "stitch a.png b.png c.png d.png --columns 2 -o joined.png");
        let files = contents(folder.path());
        assert!(files["joined.png"] == files["whole.png"], "{scene}");
        assert_eq!(
            edgewalk(folder.path(), "stitch a.png b.png -o wrong.png").status.code(),
            Some(2)
        );
    }
}

#[test]
fn movies_and_raw_frames_hold_the_same_pictures() {
    let folder = folder_with(&[]);
    let run = |name: &str| {
        succeeds(folder.path(), &format!("{ANIMATION} --frames 0..6 --rate 30 -o {name}"))
    };
    let [.., raw] = ["#{name}/", "movie.apng", "movie.gif", "-"].map(run);
    let stills = contents(&folder.path().join("#animation"));
    assert_eq!(stills.keys().next_back().unwrap(), "animation-0005.png");
    let stills: Vec<_> = stills
        .values()
        .flat_map(|bytes| image::load_from_memory(bytes).unwrap().into_rgba8().into_raw())
        .collect();
    assert!(raw == stills);

    let file = |name| Cursor::new(fs::read(folder.path().join(name)).unwrap());
    let apng = PngDecoder::new(file("movie.apng")).unwrap().apng().unwrap().into_frames();
    for (frames, levels, percent) in
        [(apng, 0, 0.0), (GifDecoder::new(file("movie.gif")).unwrap().into_frames(), 24, 3.0)]
    {
        let frames = frames.collect_frames().unwrap();
        let length: Duration = frames.iter().map(|frame| Duration::from(frame.delay())).sum();
        assert!(
            length.abs_diff(Duration::from_millis(200)) < Duration::from_millis(1),
            "{length:?}"
        );
        let bytes: Vec<_> =
            frames.into_iter().flat_map(|frame| frame.into_buffer().into_raw()).collect();
        assert!(percent_off(&bytes, &stills, levels) <= percent);
    }
}

#[test]
fn a_jpeg_is_as_close_as_its_quality() {
    let folder = folder_with(&[]);
    let psnr = |flags: &str| {
        succeeds(folder.path(), &format!("render @/models/vase.obj --size 160x120 -o {flags}"));
        let [exact, other] =
            ["a.png", flags.split(' ').next().unwrap()].map(|name| folder.path().join(name));
        inspect::Comparison::of_files(exact, other, 0).unwrap().psnr
    };
    let [_, coarse, usual, fine] =
        ["a.png", "a.jpg --quality 20", "a.JPEG", "a.jpg --quality 100"].map(psnr);
    assert!(coarse < usual && usual > 32.0 && usual < fine, "{coarse} {usual} {fine}");
}

#[test]
fn one_bad_file_does_not_stop_the_rest_and_none_takes_anothers_name() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    let folder = folder_with(&[
        ("bad.obj", "v 0 0 0\nf 1 2 3"),
        ("gem.obj", triangle),
        ("last.obj", triangle),
    ]);
    let output = edgewalk(
        folder.path(),
        "render @/models/gem.obj bad.obj gem.obj last.obj --size 40x30 -o out/ --dump masks/{name} --buffers object",
    );
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2));
    assert!(
        ["bad.obj:2:", "gem.obj: masks/gem is already for", "2 of 4 files failed"]
            .iter()
            .all(|part| errors.contains(part)),
        "{errors}"
    );
    assert!(
        contents(&folder.path().join("out")).keys().eq(["gem.png", "last.png"])
            && folder.path().join("masks/last/object.npy").is_file()
    );
    let gem = Scene::load("models/gem.obj").unwrap().with_size([40, 30]).render().unwrap();
    assert!(gem.compare_with_file(folder.path().join("out/gem.png"), 0).unwrap().is_same());
}

#[test]
fn a_job_keeps_its_inputs_its_numbered_frames_and_the_size_of_its_stream() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    let scene = "base = 'm.obj'\n[image]\nsize = [8, 8]\n[switches]\ntexture = 'a.png'";
    let folder = folder_with(&[("m.obj", triangle), ("m1.obj", triangle), ("a.toml", scene)]);
    let texture = folder.path().join("a.png");
    fs::copy("textures/tiles.png", &texture).unwrap();
    for (flags, message) in [
        ("a.toml -o .", "a.png: it is one of the files that are read"),
        ("m.obj m1.obj --size 8x8 --turntable 12 -o {name}%d.png", "m10.png is already for m.obj"),
        ("a.toml m.obj -o -", "one size"),
    ] {
        assert_refuses(folder.path(), &format!("render {flags}"), message);
    }
    assert!(fs::read(texture).unwrap() == fs::read("textures/tiles.png").unwrap());

    succeeds(folder.path(), "render a.toml -o m0.png --resume --dump late --buffers depth");
    assert!(folder.path().join("late/depth.npy").is_file());
    let glob = edgewalk(folder.path(), "stitch m1.png m10.png m2.png -o joined.png");
    assert!(String::from_utf8_lossy(&glob.stderr).contains("10 before 2"));
}

#[test]
fn a_dump_needs_no_picture() {
    let folder = folder_with(&[]);
    let at = |name: &str| folder.path().join(name);
    let gem = "render @/models/gem.obj --size 20x15";
    succeeds(folder.path(), &format!("{gem} --dump alone"));
    assert!(fs::read_dir(folder.path()).unwrap().map(|e| e.unwrap().file_name()).eq(["alone"]));
    succeeds(folder.path(), &format!("{gem} --dump beside -o a.png"));
    assert!(contents(&at("alone")) == contents(&at("beside")));

    let batch = format!("{gem} @/models/vase.obj --turntable 2 --dump {{name}}/## --buffers depth");
    succeeds(folder.path(), &batch);
    let finished = contents(&at("vase/01"));
    fs::remove_file(at("vase/01/manifest.json")).unwrap();
    fs::write(at("gem/00/depth.npy"), "untouched").unwrap();
    succeeds(folder.path(), &format!("{batch} --resume"));
    assert!(contents(&at("vase/01")) == finished);
    assert_eq!(fs::read(at("gem/00/depth.npy")).unwrap(), b"untouched");
}

#[test]
fn a_job_that_makes_no_sense_writes_nothing() {
    let folder = folder_with(&[]);
    for (flags, message) in [
        ("--turntable 9 -o a.png", "must have #### in it"),
        ("--turntable 0 -o a.gif", "--turntable"),
        ("--turntable 2 --rate 60 --strict -o a.gif", "at most 50 frames"),
        ("-o {nmae}.png", "{nmae} stands for nothing"),
        ("-o all/depth.png --dump all", "one of the buffers"),
        ("--turntable 9 --frames 9.. -o ##.png", "the last frame is 8"),
        ("--turntable 9 -o ##.png --dump buffers", "--dump must have ####"),
        ("--turntable 9 --dump buffers", "--dump must have ####"),
        ("@/models/vase.obj --dump buffers", "--dump must have {name}"),
        ("--size 8x8", "--output <OUT>"),
        ("@/models/vase.obj -o a.png", "{name}"),
        ("--bits 16 -o a.jpg", "only a .png"),
        ("--region 5000,0,9,9 -o a.png", "no pixel"),
        ("--turntable 9 --samples 2 -o a.apng", "must be a square"),
    ] {
        assert_refuses(folder.path(), &format!("render @/models/gem.obj {flags}"), message);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0, "{flags}");
    }
}

#[test]
fn a_solution_that_is_kept_gives_the_frames_of_a_fresh_one() {
    let room = "[image]\nsize = [40, 30]\nrenderer = 'radiosity'\nexposure = 2\n[radiosity]\npatch_size = 2\nhemicube = 8\nsubdivisions = 1\n\
                [animation]\nframes = 3\nturntable = {}\n[[light]]\nkind = 'point'\nposition = [2, 3, 1]\n[[object]]\nshape = 'cube'";
    let folder = folder_with(&[("room.toml", room)]);
    succeeds(folder.path(), "render room.toml -o %d.png");
    let last = Sequence::new(Scene::load(folder.path().join("room.toml")).unwrap())
        .unwrap()
        .frame(2)
        .unwrap();
    assert!(
        last.render().unwrap().compare_with_file(folder.path().join("2.png"), 0).unwrap().is_same()
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs GNU parallel"]
fn a_job_under_gnu_parallel_is_killed_and_resumed() {
    use std::os::unix::process::CommandExt;
    let folder = folder_with(&[]);
    let (scene, shares) = (
        concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/animation.toml"),
        folder.path().join("shares"),
    );
    let start = || {
        let render = [
            env!("CARGO_BIN_EXE_edgewalk"),
            "render",
            scene,
            "--size",
            "300x200",
            "--threads",
            "1",
            "--resume",
        ];
        let flags =
            ["-o", "shares/####.png", "--frames", "{}", ":::", "0..12", "12..24", "24..36", "36.."];
        std::process::Command::new("parallel")
            .args(["--will-cite", "-q", "-j2"])
            .args(render)
            .args(flags)
            .current_dir(folder.path())
            .process_group(0)
            .spawn()
            .unwrap()
    };
    let mut first = start();
    while contents(&shares).len() < 5 && first.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    // Each job is in a process group of its own. Once the scheduler is stopped, it starts no more.
    let kill = format!(
        "kill -STOP {0}; for job in $(pgrep -P {0}); do kill -KILL -$job; done; kill -KILL {0}",
        first.id()
    );
    std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
    assert!(!first.wait().unwrap().success() && (5..48).contains(&contents(&shares).len()));

    assert!(start().wait().unwrap().success());
    succeeds(folder.path(), "render @/scenes/animation.toml --size 300x200 -o whole/####.png");
    assert!(contents(&shares) == contents(&folder.path().join("whole")));
}

#[test]
fn no_other_output_replaces_an_input() {
    let scene = "[switches]\ntexture = 'color.png'\n[[object]]\nshape = 'cube'";
    let folder = folder_with(&[("a.toml", scene)]);
    let texture = folder.path().join("color.png");
    fs::copy("textures/tiles.png", &texture).unwrap();
    for command in [
        "render a.toml -o a.png --size 8x8 --dump . --buffers depth,color",
        "diff color.png color.png -o ./color.png",
        "stitch color.png color.png -o color.png",
    ] {
        assert_refuses(folder.path(), command, "is one of the files that are read");
    }
    assert_eq!(fs::read(texture).unwrap(), fs::read("textures/tiles.png").unwrap());
    assert!(!folder.path().join("depth.png").exists());
}
