//! NeRF's `transforms.json`, in the dialects of the Blender data set, Instant NGP and Nerfstudio.
//!
//! Each frame has a camera-to-world matrix in OpenGL's axes. The intrinsics are given once for all
//! frames, and a frame may override any of them.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use glam::{DMat3, DMat4, DVec2};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::lens::{DISTORTION, pinhole};
use crate::error::{Diagnostic, Error, Result, require};
use crate::io::loader::Loader;
use crate::io::search;
use crate::io::text::{self, Text};
use crate::memory::{self, Advice};
use crate::pass::Transform;
use crate::scene::{Camera, Convention, Intrinsics, NamedCamera, Scene};

pub(super) const FILE_NAME: &str = "transforms.json";

#[derive(Deserialize)]
struct File<'a> {
    /// They stay text, so that an error in one can be given its line.
    #[serde(borrow)]
    frames: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct Pose {
    file_path: Option<String>,
    transform_matrix: Vec<[f64; 4]>,
}

/// Declares the optional keys of a lens, and how a frame's override the file's.
macro_rules! lens {
    ($($key:ident: $type:ty),*) => {
        #[derive(Deserialize)]
        struct Lens {
            $($key: Option<$type>),*
        }

        impl Lens {
            fn or(self, shared: &Self) -> Self {
                Self { $($key: self.$key.or_else(|| shared.$key.to_owned())),* }
            }
        }
    };
}

lens! {
    camera_model: String, is_fisheye: bool, camera_angle_x: f64, camera_angle_y: f64,
    fl_x: f64, fl_y: f64, cx: f64, cy: f64, w: f64, h: f64,
    k1: f64, k2: f64, k3: f64, k4: f64, p1: f64, p2: f64
}

impl Lens {
    /// A frame's own field of view also overrides the file's focal length, which otherwise wins.
    fn inheriting(self, shared: &Self) -> Self {
        let has_only_angles = self.fl_x.or(self.fl_y).is_none()
            && self.camera_angle_x.or(self.camera_angle_y).is_some();
        if !has_only_angles {
            return self.or(shared);
        }
        let Self { camera_angle_x, camera_angle_y, .. } = self;
        Self { camera_angle_x, camera_angle_y, fl_x: None, fl_y: None, ..self.or(shared) }
    }

    fn is_distorted(&self) -> bool {
        [self.k1, self.k2, self.k3, self.k4, self.p1, self.p2].iter().flatten().any(|&k| k != 0.0)
    }

    fn size(&self) -> Option<[u32; 2]> {
        Some([self.w?, self.h?].map(|side| side.round() as u32))
    }

    /// The picture size to assume where nothing gives one: the size that was chosen for the scene,
    /// or else the one whose centre is the principal point. A guess that matters gets a warning.
    fn assume_size(&self, loader: &mut Loader, path: &Path, scene: &Scene) -> [u32; 2] {
        let centered =
            self.cx.zip(self.cy).map(|(cx, cy)| [cx, cy].map(|half| (2.0 * half).round() as u32));
        let size = centered.filter(|_| !scene.is_size_chosen).unwrap_or(scene.size);
        let is_near =
            |other: [u32; 2]| (0..2).all(|axis| other[axis].abs_diff(size[axis]) <= size[axis] / 4);
        let is_plausible = scene.is_size_chosen && centered.is_none_or(is_near);
        if self.fl_x.or(self.fl_y).is_some() && !is_plausible {
            let [width, height] = size;
            let cause = format!(
                "it has no `w` and `h`, and its images are missing, so its intrinsics are taken to be for {width}x{height}"
            );
            loader.warn(Diagnostic::new(path, cause));
        }
        size
    }

    fn intrinsics(&self, size: [u32; 2]) -> Result<Intrinsics> {
        let model = self.camera_model.as_deref().unwrap_or("PINHOLE");
        let is_pinhole = ["PINHOLE", "RADIAL", "OPENCV"].iter().any(|known| model.ends_with(known));
        require!(
            is_pinhole && self.is_fisheye != Some(true),
            "the camera is not a pinhole; undistort the images first"
        );
        let half = DVec2::from(size.map(f64::from)) / 2.0;
        let focal_length = |angle: Option<f64>, half: f64| Some(half / libm::tan(angle? / 2.0));
        let fx = self.fl_x.or(focal_length(self.camera_angle_x, half.x));
        let fy = self.fl_y.or(focal_length(self.camera_angle_y, half.y));
        let Some(focal_lengths) = fx.or(fy).zip(fy.or(fx)) else {
            return Err(Error::Invalid("it needs `fl_x` or `camera_angle_x`".to_owned()));
        };
        let principal_point = DVec2::new(self.cx.unwrap_or(half.x), self.cy.unwrap_or(half.y));
        Ok(Intrinsics::from_corner(focal_lengths.into(), principal_point))
    }
}

/// One of the file's frames, before its picture size is known.
struct Entry {
    lens: Lens,
    rows: Vec<[f64; 4]>,
    name: String,
    image: Option<PathBuf>,
}

/// A file that gives no picture size gets that of the first of its images that is there.
pub(super) fn read(loader: &mut Loader, path: &Path, scene: &Scene) -> Result<Vec<NamedCamera>> {
    let text = &text::read(loader, path)?;
    let bytes = memory::bytes(text.contents.len(), 8);
    loader.with_path(path, memory::check(bytes, "its poses", Advice::File))?;
    let file: File = parse(text, &text.contents)?;
    let shared: Lens = parse(text, &text.contents)?;
    let read_entry = |(number, frame): (usize, &&RawValue)| -> Result<Entry> {
        let lens = parse::<Lens>(text, frame.get())?.inheriting(&shared);
        let pose: Pose = parse(text, frame.get())?;
        let name = pose.file_path.unwrap_or_else(|| number.to_string());
        Ok(Entry {
            lens,
            rows: pose.transform_matrix,
            image: find_image(loader, path, &name),
            name,
        })
    };
    let entries: Vec<_> = file.frames.iter().enumerate().map(read_entry).collect::<Result<_>>()?;
    let first_image = entries.iter().find_map(|entry| entry.image.clone());
    let mut size_of_images = None;
    let mut poses = Vec::new();
    for (number, Entry { lens, rows, name, image }) in entries.into_iter().enumerate() {
        let size = lens.size().unwrap_or_else(|| {
            *size_of_images.get_or_insert_with(|| {
                let found = first_image.as_ref().and_then(|first| image_size(loader, first));
                found.unwrap_or_else(|| lens.assume_size(loader, path, scene))
            })
        });
        let camera = camera(&lens, size, &rows).map_err(|cause| {
            text.diagnostic(
                line_of(text, file.frames[number].get()),
                format!("frame {number}: {cause}"),
            )
        })?;
        if lens.is_distorted() {
            loader.warn(Diagnostic::new(path, DISTORTION));
        }
        poses.push(NamedCamera { name, image, camera });
    }
    Ok(poses)
}

fn camera(lens: &Lens, size: [u32; 2], rows: &[[f64; 4]]) -> Result<Camera> {
    let pose = match *rows {
        [x, y, z] => Transform::from_rows([x, y, z, [0.0, 0.0, 0.0, 1.0]]),
        [x, y, z, w] => Transform::from_rows([x, y, z, w]),
        _ => return Err(Error::Invalid("`transform_matrix` must have four rows".to_owned())),
    };
    // Blender writes a camera's scale into its matrix, although it draws without it.
    let scale = DMat3::from_mat4(pose.0).x_axis.length();
    let is_scaled = scale > 0.0 && (scale - 1.0).abs() > 1e-3;
    let unscale = DMat4::from_scale([if is_scaled { scale.recip() } else { 1.0 }; 3].into());
    pinhole(lens.intrinsics(size)?, size)?.with_pose(pose.0 * unscale, Convention::OpenGl)
}

/// The line on which a slice of the text starts.
fn line_of(text: &Text, slice: &str) -> usize {
    text.line_at(slice.as_ptr().addr() - text.contents.as_ptr().addr())
}

fn parse<'a, T: Deserialize<'a>>(text: &Text, slice: &'a str) -> Result<T> {
    serde_json::from_str(slice).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let line = line_of(text, slice) + error.line().saturating_sub(1);
        text.diagnostic(line, format!("not a valid {FILE_NAME}: {cause}")).into()
    })
}

/// The Blender data set leaves out the extension.
fn find_image(loader: &Loader, path: &Path, name: &str) -> Option<PathBuf> {
    let with_extension = |extension| search::local_path(path, &[name, extension].concat());
    ["", ".png", ".jpg"].into_iter().filter_map(with_extension).find(|file| loader.is_file(file))
}

/// Reads the size from an image's header.
fn image_size(loader: &mut Loader, file: &Path) -> Option<[u32; 2]> {
    /// Enough to get past a JPEG file's metadata.
    const HEADER_BYTES: u64 = 1 << 20;
    let header = Cursor::new(loader.read_prefix(file, HEADER_BYTES).ok()?);
    Some(image::ImageReader::new(header).with_guessed_format().ok()?.into_dimensions().ok()?.into())
}
