//! An OBJ file from disk to PNG, beside tobj merely loading it: `cargo bench --bench loading`.
//!
//! Each measurement is a process of its own, so that its peak of memory is its own too.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use edgewalk::{Scene, Shape};
use twox_hash::XxHash64;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const TURNS: usize = 5;

/// How a file lists the torus.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Triangles,
    Quadrilaterals,
    WithAttributes,
    /// As no exporter does: with no two neighbours near each other.
    Scattered,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Triangles => "Triangles, positions only",
            Self::Quadrilaterals => "Quadrilaterals, positions only",
            Self::WithAttributes => "Triangles with `vt` and `vn`",
            Self::Scattered => "Triangles in random order, positions only",
        }
    }
}

fn write_torus(path: &Path, segments: u32, kind: Kind) -> Outcome {
    let (mesh, mut file) =
        (Shape::Torus.mesh_with_segments(segments)?, BufWriter::new(File::create(path)?));
    for position in mesh.positions() {
        writeln!(file, "v {:.6} {:.6} {:.6}", position.x, position.y, position.z)?;
    }
    for (texcoord, normal) in
        mesh.texcoords().iter().zip(mesh.normals()).filter(|_| kind == Kind::WithAttributes)
    {
        writeln!(
            file,
            "vt {:.6} {:.6}\nvn {:.4} {:.4} {:.4}",
            texcoord.x, texcoord.y, normal.x, normal.y, normal.z
        )?;
    }
    let mut triangles: Vec<_> =
        mesh.primitives().iter().map(|corners| corners.map(|vertex| vertex + 1)).collect();
    if kind == Kind::Scattered {
        triangles.sort_by_cached_key(|corners| XxHash64::oneshot(0, bytemuck::bytes_of(corners)));
    }
    for &[[a, b, c], [d, e, f]] in triangles.as_chunks().0 {
        match kind {
            Kind::Triangles | Kind::Scattered => writeln!(file, "f {a} {b} {c}\nf {d} {e} {f}"),
            // The second triangle starts along the first one's last side.
            Kind::Quadrilaterals => writeln!(file, "f {a} {b} {c} {f}"),
            Kind::WithAttributes => writeln!(
                file,
                "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}\nf {d}/{d}/{d} {e}/{e}/{e} {f}/{f}/{f}"
            ),
        }?;
    }
    Ok(file.flush()?)
}

/// Prints the seconds, and the peak in megabytes where the system tells it.
fn work(reader: &str, path: &Path) -> Outcome {
    let start = Instant::now();
    if reader == "tobj" {
        drop(tobj::load_obj(path, &tobj::LoadOptions::default())?);
    } else {
        Scene::load(path)?.render()?.save(path.with_extension("png"))?;
    }
    let (seconds, status) = (
        start.elapsed().as_secs_f64(),
        fs::read_to_string("/proc/self/status").unwrap_or_default(),
    );
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    println!("{seconds} {}", kilobytes.unwrap_or(f64::NAN) / 1e3);
    Ok(())
}

fn measure(reader: &str, path: &Path) -> Outcome<[f64; 2]> {
    let output = Command::new(std::env::current_exe()?).arg(reader).arg(path).output()?;
    let numbers: Vec<f64> = String::from_utf8(output.stdout)?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    Ok(numbers.try_into().map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?)
}

fn main() -> Outcome {
    if let [reader, path] = &std::env::args().skip(1).collect::<Vec<_>>()[..]
        && !reader.starts_with('-')
    {
        return work(reader, path.as_ref());
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("torus.obj");
    println!("| File | MB | tobj, s | edgewalk, s | Ratio | Peak, MB |\n|---|--:|--:|--:|--:|--:|");
    let files = [
        (530, Kind::Triangles),
        (1620, Kind::Triangles),
        (1800, Kind::Quadrilaterals),
        (330, Kind::WithAttributes),
        (990, Kind::WithAttributes),
        (1620, Kind::Scattered),
    ];
    for (segments, kind) in files {
        write_torus(&path, segments, kind)?;
        let turn = |_| Ok((measure("tobj", &path)?[0], measure("edgewalk", &path)?));
        let mut turns = (0..TURNS).map(turn).collect::<Outcome<Vec<_>>>()?;
        turns.sort_by(|a, b| (a.1[0] / a.0).total_cmp(&(b.1[0] / b.0)));
        let ((theirs, [ours, peak]), size) =
            (turns[TURNS / 2], path.metadata()?.len() as f64 / 1e6);
        let kind = kind.name();
        println!(
            "| {kind} | {size:.0} | {theirs:.2} | {ours:.2} | {:.2}x | {peak:.0} |",
            ours / theirs
        );
    }
    Ok(())
}
