//! COLMAP's text model. `cameras.txt` holds the intrinsics. `images.txt` holds two lines for each
//! image: its world-to-camera transform in OpenCV's axes, and then its keypoints.

use std::path::{Path, PathBuf};
use std::str::SplitWhitespace;

use foldhash::HashMap;
use glam::{DQuat, DVec2, DVec3};

use super::lens::{DISTORTION, pinhole};
use crate::error::{Diagnostic, Error, Result, require};
use crate::io::loader::Loader;
use crate::io::text::{self, number};
use crate::io::{disk, search};
use crate::pass::Transform;
use crate::scene::{Camera, Convention, Intrinsics, NamedCamera};

/// The models that are a pinhole but for their distortion, with their numbers of focal lengths and of
/// distortion coefficients.
const MODELS: [(&str, usize, usize); 6] = [
    ("SIMPLE_PINHOLE", 1, 0),
    ("PINHOLE", 2, 0),
    ("SIMPLE_RADIAL", 1, 1),
    ("RADIAL", 1, 2),
    ("OPENCV", 2, 4),
    ("FULL_OPENCV", 2, 8),
];

/// Returns the images in the order of their names, since COLMAP's own order is arbitrary.
pub(super) fn read(loader: &mut Loader, path: &Path) -> Result<Vec<NamedCamera>> {
    let path = &find_image_list(loader, path)?;
    let lenses = read_lenses(loader, &disk::sibling_path(path, "cameras.txt"))?;
    let text = text::read(loader, path)?;
    let mut poses = Vec::new();
    let mut follows_image = false;
    for (line, number) in text.contents.lines().map(str::trim).zip(1..) {
        // Scripts that write such files often leave out the line of keypoints.
        let is_keypoints = std::mem::take(&mut follows_image) && is_keypoints(line);
        if is_keypoints || line.is_empty() || line.starts_with('#') {
            continue;
        }
        poses.push(parse_image(line, &lenses).map_err(|cause| text.diagnostic(number, cause))?);
        follows_image = true;
    }
    for pose in &mut poses {
        pose.image = find_image(loader, path, &pose.name);
    }
    poses.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(poses)
}

/// `path` is one of the model's files, its folder, or a project's folder.
fn find_image_list(loader: &Loader, path: &Path) -> Result<PathBuf> {
    let is_text = disk::has_extension(path, "txt");
    if is_text && !path.ends_with("cameras.txt") && !path.ends_with("points3D.txt") {
        return Ok(path.to_owned());
    }
    let is_file = is_text || disk::has_extension(path, "bin");
    let folder = if is_file { disk::sibling_path(path, "") } else { path.to_owned() };
    let find = |name: &str| {
        let places = ["", "sparse/0", "sparse"].map(|below| folder.join(below).join(name));
        places.into_iter().find(|place| loader.is_file(place))
    };
    let cause = match find("images.bin") {
        Some(_) => {
            "COLMAP's binary model is not read; `colmap model_converter --output_type TXT` converts it"
        }
        None => {
            "there is no pose file here: expected NeRF's transforms.json, COLMAP's images.txt, or their folder"
        }
    };
    find("images.txt").ok_or_else(|| Diagnostic::new(path, cause).into())
}

/// A project keeps its images in `images`, beside `sparse` or beside a folder that holds it.
fn find_image(loader: &Loader, path: &Path, name: &str) -> Option<PathBuf> {
    let folders = ["../../../images", "../../images", "../images", "images", "."];
    let in_folder = |folder| search::local_path(path, &format!("{folder}/{name}"));
    folders.into_iter().filter_map(in_folder).find(|file| loader.is_file(file))
}

/// Keypoints are triples of numbers. An image's line has ten fields, and ends in a name.
fn is_keypoints(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let is_number = |word| number::parse(word).is_some();
    words.next_back().is_none_or(is_number) && line.split_whitespace().count().is_multiple_of(3)
}

fn read_lenses(loader: &mut Loader, path: &Path) -> Result<HashMap<u64, Camera>> {
    let text = text::read(loader, path)?;
    let mut lenses = HashMap::default();
    for (line, number) in text.contents.lines().map(str::trim).zip(1..) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let lens = parse_lens(line).map_err(|cause| text.diagnostic(number, cause))?;
        if lenses.insert(lens.id, lens.camera).is_some() {
            return Err(text
                .diagnostic(number, format!("camera {} is defined twice", lens.id))
                .into());
        }
        if lens.is_distorted {
            loader.warn(Diagnostic::new(path, DISTORTION).at(number, line));
        }
    }
    Ok(lenses)
}

struct Lens {
    id: u64,
    camera: Camera,
    is_distorted: bool,
}

/// Parses `CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]`.
fn parse_lens(line: &str) -> Result<Lens> {
    let mut fields = Fields(line.split_whitespace());
    let id = fields.integer("CAMERA_ID")?;
    let model = fields.word("MODEL")?;
    let Some(&(_, focal_lengths, coefficients)) = MODELS.iter().find(|known| known.0 == model)
    else {
        return Err(Error::Invalid(format!(
            "the camera model {model} is not a pinhole; `colmap image_undistorter` makes it one"
        )));
    };
    let size = [fields.integer("WIDTH")?, fields.integer("HEIGHT")?];
    let fx = fields.number("the focal length")?;
    let fy = if focal_lengths == 2 { fields.number("fy")? } else { fx };
    let principal_point = DVec2::new(fields.number("cx")?, fields.number("cy")?);
    let mut is_distorted = false;
    for _ in 0..coefficients {
        is_distorted |= fields.number("a distortion coefficient")? != 0.0;
    }
    require!(fields.0.next().is_none(), "there are too many parameters for the model {model}");
    let size = size.map(|side| u32::try_from(side).unwrap_or(u32::MAX));
    let intrinsics = Intrinsics::from_corner(DVec2::new(fx, fy), principal_point);
    Ok(Lens { id, camera: pinhole(intrinsics, size)?, is_distorted })
}

/// Parses `IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME`.
fn parse_image(line: &str, lenses: &HashMap<u64, Camera>) -> Result<NamedCamera> {
    let mut fields = Fields(line.split_whitespace());
    fields.integer("IMAGE_ID")?;
    let [w, x, y, z] = fields.numbers(["QW", "QX", "QY", "QZ"])?;
    let translation = fields.numbers(["TX", "TY", "TZ"])?;
    let id = fields.integer("CAMERA_ID")?;
    let lens =
        lenses.get(&id).ok_or_else(|| Error::Invalid(format!("cameras.txt has no camera {id}")))?;
    let first_word = fields.word("NAME")?;
    let name = Vec::from_iter([first_word].into_iter().chain(fields.0)).join(" ");
    let to_camera =
        Transform::from_quaternion(DVec3::ONE, DQuat::from_xyzw(x, y, z, w), translation)?;
    let camera = lens.with_pose(to_camera.0.inverse(), Convention::OpenCv)?;
    Ok(NamedCamera { name, image: None, camera })
}

/// The fields of a line. Each is named in its errors.
struct Fields<'a>(SplitWhitespace<'a>);

impl<'a> Fields<'a> {
    fn word(&mut self, name: &str) -> Result<&'a str> {
        self.0.next().ok_or_else(|| Error::Invalid(format!("the line ends before {name}")))
    }

    fn parse<T>(&mut self, name: &str, expected: &str, parse: fn(&str) -> Option<T>) -> Result<T> {
        let word = self.word(name)?;
        parse(word)
            .ok_or_else(|| Error::Invalid(format!("{name} must be {expected}, not \"{word}\"")))
    }

    fn integer(&mut self, name: &str) -> Result<u64> {
        self.parse(name, "a whole number", |word| word.parse().ok())
    }

    fn number(&mut self, name: &str) -> Result<f64> {
        self.parse(name, "a finite number", |word| {
            number::parse(word).filter(|value| value.is_finite())
        })
    }

    fn numbers<const N: usize>(&mut self, names: [&str; N]) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, name) in values.iter_mut().zip(names) {
            *value = self.number(name)?;
        }
        Ok(values)
    }
}
