//! STL models: a list of triangles, as text or binary.
//!
//! Binary files often begin with `solid` too, so the two are told apart by the length. The facets'
//! normals are ignored: they are often zero or wrong, and the order of the corners says the same.
//!
//! stl_io reads the binary form. Its reader of text is not used: that stops after the first solid
//! without a word, refuses capitals and NaN normals, rounds to `f32`, and gives no line numbers.

use std::io::Cursor;
use std::path::Path;

use glam::{DVec3, Vec3};

use super::ModelOptions;
use super::assembly::Assembly;
use super::corners::{Corner, MISSING};
use super::loader::Loader;
use super::text::{Text, number};
use crate::error::{Diagnostic, Result};
use crate::mesh::{Primitive, Vertices, unify};
use crate::pipeline::State;
use crate::scene::Part;

const HEADER: usize = 84;
const RECORD: usize = 50;

/// Each facet's corners, one facet after another, and where each facet ends.
#[derive(Default)]
struct Facets {
    corners: Vec<DVec3>,
    ends: Vec<usize>,
}

pub(super) fn read(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Vec<Part>> {
    let bytes = loader.read(path)?;
    let claimed = bytes
        .get(80..)
        .and_then(<[u8]>::first_chunk)
        .map(|&count| u32::from_le_bytes(count) as usize);
    let fits = claimed.is_some_and(|count| bytes.len() == HEADER + count * RECORD);
    let text = (!fits).then(|| Text::decode(loader, path, &bytes).ok()).flatten();
    let Facets { corners, ends } = match (text, claimed) {
        (Some(text), _) if is_text(&text) => read_text(loader, &text)?,
        (_, Some(claimed)) => read_binary(loader, path, bytes, claimed)?,
        _ => {
            return Err(Diagnostic::new(
                path,
                "not STL: it does not start with \"solid\", and is too short to be binary",
            )
            .into());
        }
    };
    // Every facet repeats its corners, which would make three times the vertices.
    let (distinct, numbers) =
        unify(corners.iter().map(|corner| corner.to_array().map(f64::to_bits)));
    let points: Vec<_> =
        distinct.iter().map(|bits| DVec3::from(bits.map(f64::from_bits))).collect();
    let (mut assembly, mut start) = (Assembly::new(&points, Vertices::default()), 0);
    for end in ends {
        let corner = |&position: &u32| Corner { position, texcoord: MISSING, normal: MISSING };
        let mut corners: smallvec::SmallVec<[_; 4]> =
            numbers[start..end].iter().map(corner).collect();
        assembly.add(Primitive::Triangle, None, &mut corners)?;
        start = end;
    }
    Ok(assembly.place(loader, path)?.parts(None, options.smoothing, |_| State::default()))
}

/// A binary header may be text too, but what follows it is no word.
fn is_text(text: &Text) -> bool {
    let mut keywords = text.statements().map(|statement| statement.split().0.into_owned());
    keywords.next().is_some_and(|first| first.starts_with("solid") || first == "facet")
        && keywords.next().is_none_or(|second| second.is_ascii())
}

fn read_binary(
    loader: &mut Loader,
    path: &Path,
    mut bytes: Vec<u8>,
    mut count: usize,
) -> Result<Facets> {
    let held = (bytes.len() - HEADER) / RECORD;
    if count > held {
        let cause = format!(
            "its header claims {count} triangles, and it holds {held}: it is cut short, or not STL"
        );
        return Err(Diagnostic::new(path, cause).into());
    } else if count == 0 && held > 0 && (bytes.len() - HEADER).is_multiple_of(RECORD) {
        loader.repair(Diagnostic::new(
            path,
            format!("its header claims no triangles, and the {held} that it holds are read"),
        ));
        count = held;
    } else if count < held {
        loader.warn(Diagnostic::new(
            path,
            format!("its header claims {count} triangles, and what follows them is ignored"),
        ));
    }
    // stl_io takes whatever starts with "solid" for text.
    bytes[..80].fill(0);
    bytes[80..HEADER].copy_from_slice(&(count as u32).to_le_bytes());
    let (mut file, mut facets) = (Cursor::new(bytes), Facets::default());
    for triangle in
        stl_io::create_stl_reader(&mut file).map_err(|cause| Diagnostic::new(path, cause))?
    {
        let triangle = triangle.map_err(|cause| Diagnostic::new(path, cause))?;
        facets.corners.extend(triangle.vertices.map(|corner| Vec3::from(corner.0).as_dvec3()));
        facets.ends.push(facets.corners.len());
    }
    Ok(facets)
}

fn read_text(loader: &mut Loader, text: &Text) -> Result<Facets> {
    let (mut facets, mut has_ended, mut last_line) = (Facets::default(), false, 1);
    let open_corners = |facets: &Facets| facets.corners.len() - facets.ends.last().unwrap_or(&0);
    for statement in text.statements() {
        let (keyword, rest) = statement.split();
        let remark = |cause: &str| statement.origin().remark(&text.path, cause);
        (has_ended, last_line) =
            (keyword.starts_with("endsolid") || rest.eq_ignore_ascii_case("solid"), statement.line);
        match (&*keyword, open_corners(&facets)) {
            ("vertex", _) => {
                let numbers = number::list(rest).map_err(|cause| remark(&cause))?;
                if numbers.has_decimal_comma {
                    loader.repair(remark(number::DECIMAL_COMMAS));
                }
                let position: [f64; 3] = numbers.values[..]
                    .try_into()
                    .map_err(|_| remark("a vertex needs three numbers"))?;
                facets.corners.push(position.into());
            }
            (_, 1 | 2) => {
                return Err(remark("the facet before this has fewer than three vertices").into());
            }
            ("endloop" | "endfacet" | "end" | "facet", 3..) => {
                facets.ends.push(facets.corners.len())
            }
            ("facet" | "outer" | "outerloop" | "endloop" | "endfacet" | "end" | "color", 0) => {}
            (_, 0) if keyword.starts_with("solid") || keyword.starts_with("endsolid") => {}
            _ => return Err(remark("STL has no such statement here").into()),
        }
    }
    if open_corners(&facets) > 0 {
        return Err(text.remark(last_line, "the file ends inside a facet: it is cut short").into());
    } else if !has_ended {
        loader.warn(
            text.remark(last_line, "the file ends without \"endsolid\", and may be cut short"),
        );
    }
    Ok(facets)
}
