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

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const TURNS: usize = 5;

fn write_torus(path: &Path, segments: u32, has_attributes: bool) -> Outcome {
    let (mesh, mut file) =
        (Shape::Torus.mesh_with_segments(segments)?, BufWriter::new(File::create(path)?));
    for position in mesh.positions() {
        writeln!(file, "v {:.6} {:.6} {:.6}", position.x, position.y, position.z)?;
    }
    for (texcoord, normal) in mesh.texcoords().iter().zip(mesh.normals()).filter(|_| has_attributes)
    {
        writeln!(
            file,
            "vt {:.6} {:.6}\nvn {:.4} {:.4} {:.4}",
            texcoord.x, texcoord.y, normal.x, normal.y, normal.z
        )?;
    }
    for [a, b, c] in mesh.primitives().iter().map(|corners| corners.map(|vertex| vertex + 1)) {
        if has_attributes {
            writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")
        } else {
            writeln!(file, "f {a} {b} {c}")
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
    for (segments, has_attributes) in [(530, false), (1620, false), (320, true), (960, true)] {
        write_torus(&path, segments, has_attributes)?;
        let turn = |_| Ok((measure("tobj", &path)?[0], measure("edgewalk", &path)?));
        let mut turns = (0..TURNS).map(turn).collect::<Outcome<Vec<_>>>()?;
        turns.sort_by(|a, b| (a.1[0] / a.0).total_cmp(&(b.1[0] / b.0)));
        let ((theirs, [ours, peak]), size) =
            (turns[TURNS / 2], path.metadata()?.len() as f64 / 1e6);
        let kind = if has_attributes { "With `vt` and `vn`" } else { "Positions only" };
        println!(
            "| {kind} | {size:.0} | {theirs:.2} | {ours:.2} | {:.2}x | {peak:.0} |",
            ours / theirs
        );
    }
    Ok(())
}
