//! The flags of `edgewalk render`.

use std::path::PathBuf;

use edgewalk::inspect::BufferKind;
use edgewalk::{Bits, DumpFormat, DumpOptions, Rectangle};

use super::range::FrameRange;
use crate::choices;
use crate::options::{AnimationOptions, CpuOptions, Overrides, list};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewalk render models/vase.obj -o vase.png --msaa 4
  edgewalk render models/vase.obj models/gem.obj -o 'thumbnails/{name}.jpg' --size 256x256
  edgewalk render models/vase.obj -o vase.gif --turntable 48 --size 320x240
  edgewalk render scenes/animation.toml -o 'frames/####.png' --frames 0..24 --resume
  edgewalk render models/vase.obj --dump 'views/####' --turntable 50 --buffers distance,object --formats png16")]
pub(crate) struct Arguments {
    /// Models (.obj, .stl, .ply, .gltf, .glb), scenes (.toml), captures (.capture) or folders of them. One that fails does not stop the rest.
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<PathBuf>,
    /// A .png, .jpg, .gif or .apng file; a folder/; or - for raw RGBA frames on standard output.
    ///
    /// In the name, #### or %04d stands for the frame's number; and {name}, {extension} and {folder} for
    /// those parts of FILE. With --poses, {pose} is the name of the frame's image. Under radiosity, a .ply file gets the lit model.
    /// With --dump, -o may be left out.
    #[arg(short, long, value_name = "OUT", required_unless_present = "dump")]
    pub(super) output: Option<PathBuf>,
    /// The bit depth of a PNG file, per channel.
    #[arg(long, value_name = "8|16", value_parser = bits)]
    pub(super) bits: Option<Bits>,
    /// The quality of a JPEG file, from 1 to 100 [default: 90].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    pub(super) quality: Option<u8>,
    /// Also write the pipeline's buffers into this folder, as PNG and NumPy files. It takes the
    /// same placeholders as OUT.
    #[arg(long, value_name = "DIR", conflicts_with = "region")]
    pub(super) dump: Option<PathBuf>,
    /// Dump only these buffers, such as distance,object [default: all but part and node; for
    /// png16 alone, color,distance,object].
    #[arg(long, value_name = "KINDS", value_delimiter = ',', requires = "dump", value_parser = choices::of::<BufferKind>())]
    pub(super) buffers: Option<Vec<BufferKind>>,
    /// The files that a dump writes: exact arrays, false-colour previews with a contact sheet, or
    /// 16-bit PNG files of distance and the masks [default: npy,preview].
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', requires = "dump", value_parser = choices::of::<DumpFormat>())]
    pub(super) formats: Option<Vec<DumpFormat>>,
    /// The length of one step of a 16-bit distance, in scene units [default: 0.001].
    #[arg(long, value_name = "LENGTH", requires = "formats")]
    pub(super) distance_unit: Option<f64>,
    /// Print the pipeline's counters for each picture as JSON.
    #[arg(long)]
    pub(super) counters: bool,
    #[command(flatten)]
    pub(super) animation: AnimationOptions,
    #[command(flatten)]
    pub(super) subset: JobSubset,
    #[command(flatten)]
    pub(super) overrides: Overrides,
    #[command(flatten)]
    pub(super) cpu: CpuOptions,
}

impl Arguments {
    pub(super) fn dumped_kinds(&self) -> Vec<BufferKind> {
        // Their legend can be long, and `part.png` is a likely name for the user's own picture.
        let is_default = |kind: &BufferKind| !matches!(kind, BufferKind::Part | BufferKind::Node);
        let is_png16 = self.formats.as_deref() == Some(&[DumpFormat::Png16]);
        let default = || match is_png16 {
            true => vec![BufferKind::Color, BufferKind::Distance, BufferKind::Object],
            false => BufferKind::ALL.iter().copied().filter(is_default).collect(),
        };
        self.buffers.clone().unwrap_or_else(default)
    }

    pub(super) fn dump_options(&self) -> DumpOptions {
        let mut options = DumpOptions::default();
        options.formats = self.formats.clone().unwrap_or(options.formats);
        options.distance_unit = self.distance_unit.unwrap_or(options.distance_unit);
        options
    }
}

/// Flags that choose a part of the job.
#[derive(clap::Args)]
#[command(next_help_heading = "Sharing a job")]
pub(super) struct JobSubset {
    /// Render only the frames from A up to, but not including, B, counted from 0. Also A..=B, A..,
    /// ..B or A.
    #[arg(long, value_name = "A..B")]
    pub(super) frames: Option<FrameRange>,
    /// Render only this rectangle, as a smaller picture. `edgewalk stitch` joins such pictures.
    #[arg(long, value_name = "X,Y,W,H", value_parser = region)]
    pub(super) region: Option<Rectangle>,
    /// Skip each picture whose file already exists.
    #[arg(long, visible_alias = "skip-existing")]
    pub(super) resume: bool,
}

fn bits(text: &str) -> Result<Bits, &'static str> {
    text.parse::<u32>().ok().and_then(|bits| bits.try_into().ok()).ok_or("expected 8 or 16")
}

fn region(text: &str) -> Result<Rectangle, &'static str> {
    let rectangle = |[x, y, width, height]: [u32; 4]| {
        Some(Rectangle { x: x.try_into().ok()?, y: y.try_into().ok()?, width, height })
    };
    list(text, &[','])
        .and_then(rectangle)
        .ok_or("expected a column, a row, a width and a height, such as 0,540,1920,540")
}
