//! STL models: a list of triangles, as text or binary.
//!
//! Binary files often begin with `solid` too, so the file's length distinguishes the two. Facet
//! normals are ignored: they are often zero or wrong, and the winding order gives the same
//! information.
//!
//! STL has no standard colours. Two conventions store 5 bits a channel in each record's attribute
//! word.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::assembly::{Assembler, NormalSource, check_memory};
use super::face_corners::{FaceCorner, MISSING};
use super::loader::Loader;
use super::options::ModelOptions;
use super::text::{self, Text, number};
use crate::error::{Diagnostic, Result};
use crate::mesh::{Primitive, Vertices, deduplicate};
use crate::pass::State;
use crate::scene::Part;

const HEADER_BYTES: usize = 84;
const RECORD_BYTES: usize = 50;
/// The peak memory for a facet during reading and welding, if no vertices are shared.
const BYTES_PER_FACET: usize = 400;

type Rgb = [f32; 3];

/// The corners of all the facets in order, and the offset at which each facet ends.
#[derive(Default)]
struct Facets {
    corners: Vec<DVec3>,
    ends: Vec<usize>,
    /// One for each facet, up to the last that has a colour.
    colors: Vec<Option<Rgb>>,
}

pub(super) fn read(loader: &mut Loader, path: &Path, options: ModelOptions) -> Result<Vec<Part>> {
    let Facets { corners, ends, colors } = read_facets(loader, path)?;
    // Weld the vertices, since every facet stores its own copy of them.
    let (distinct, mut indices) =
        deduplicate(corners.into_iter().map(|corner| corner.to_array().map(f64::to_bits)));
    let mut points: Vec<_> =
        distinct.into_iter().map(|bits| DVec3::from(bits.map(f64::from_bits))).collect();
    let mut attributes = Vertices::default();
    if colors.iter().any(Option::is_some) {
        // Colours are indexed by position, so a position is duplicated for each of its colours.
        check_memory(ends.len(), BYTES_PER_FACET, "facets")?;
        let mut facet = 0;
        let keys = indices.iter().enumerate().map(|(corner, &position)| {
            facet += usize::from(corner == ends[facet]);
            (position, colors.get(facet).copied().flatten().unwrap_or([1.0; 3]).map(f32::to_bits))
        });
        let distinct;
        (distinct, indices) = deduplicate(keys);
        points = distinct.iter().map(|&(position, _)| points[position as usize]).collect();
        let color = |bits: [u32; 3]| Vec3::from(bits.map(f32::from_bits)).extend(1.0).to_array();
        attributes.colors = distinct.into_iter().map(|(_, bits)| color(bits)).collect();
    }
    let mut assembler = Assembler::new(&points, attributes);
    let mut start = 0;
    for end in ends {
        let corner = |&position: &u32| FaceCorner { position, texcoord: MISSING, normal: MISSING };
        let mut corners: smallvec::SmallVec<[_; 4]> =
            indices[start..end].iter().map(corner).collect();
        assembler.add(Primitive::Triangle, None, &mut corners)?;
        start = end;
    }
    let normals = match options.crease {
        Some(_) => NormalSource::Creased(options.smoothing()),
        None => NormalSource::Cad(options.weights),
    };
    assembler.finish(loader, path)?.parts(normals, |_| State::default())
}

fn read_facets(loader: &mut Loader, path: &Path) -> Result<Facets> {
    let bytes = loader.read(path)?;
    let declared = bytes
        .get(80..)
        .and_then(<[u8]>::first_chunk)
        .map(|&count| u32::from_le_bytes(count) as usize);
    let length_matches =
        declared.is_some_and(|count| bytes.len() == HEADER_BYTES + count * RECORD_BYTES);
    let text = (!length_matches).then(|| text::decode(loader, path, &bytes).ok()).flatten();
    match (text, declared) {
        (Some(text), _) if is_text(&text) => {
            drop(bytes);
            read_text(loader, &text)
        }
        (_, Some(declared)) => read_binary(loader, path, &bytes, declared),
        _ => Err(Diagnostic::new(
            path,
            "not STL: it does not start with \"solid\", and is too short to be binary",
        )
        .into()),
    }
}

/// A binary header may look like text too, so the second keyword must also be ASCII.
fn is_text(text: &Text) -> bool {
    let mut keywords = text.statements().map(|statement| statement.split().0.into_owned());
    keywords.next().is_some_and(|first| first.starts_with("solid") || first == "facet")
        && keywords.next().is_none_or(|second| second.is_ascii())
}

fn read_binary(loader: &mut Loader, path: &Path, bytes: &[u8], mut count: usize) -> Result<Facets> {
    let available = (bytes.len() - HEADER_BYTES) / RECORD_BYTES;
    if count > available {
        let cause = format!(
            "its header claims {count} triangles, and it holds {available}: it is cut short, or not STL"
        );
        return Err(Diagnostic::new(path, cause).into());
    } else if count == 0
        && available > 0
        && (bytes.len() - HEADER_BYTES).is_multiple_of(RECORD_BYTES)
    {
        loader.repair(Diagnostic::new(
            path,
            format!("its header claims no triangles, and the {available} that it holds are read"),
        ));
        count = available;
    } else if count < available {
        loader.warn(Diagnostic::new(
            path,
            format!("its header claims {count} triangles, and what follows them is ignored"),
        ));
    }
    check_memory(count, BYTES_PER_FACET, "facets")?;
    // Each record holds a normal, three corners and the attribute word.
    let records = &bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>().0[..count];
    let mut corners = Vec::with_capacity(3 * count);
    for record in records {
        let floats: [Vec3; 3] = bytemuck::pod_read_unaligned(&record[12..48]);
        corners.extend(floats.map(Vec3::as_dvec3));
    }
    let words: Vec<_> =
        records.iter().map(|&[.., low, high]| u16::from_le_bytes([low, high])).collect();
    let ends = (1..=count).map(|facet| 3 * facet).collect();
    Ok(Facets { corners, ends, colors: facet_colors(&bytes[..80], &words) })
}

fn facet_colors(header: &[u8], words: &[u16]) -> Vec<Option<Rgb>> {
    const FLAG: u16 = 1 << 15;
    let channels =
        |word: u16, shifts: [u32; 3]| shifts.map(|shift| f32::from(word >> shift & 31) / 31.0);
    let is_uniform = words.iter().all(|&word| word == words[0]);
    // These are the fill values and uninitialized-memory patterns of exporters that write no
    // colours.
    let is_blank = is_uniform
        && matches!(words.first().copied(), Some(0 | FLAG | 0x2020 | 0xCCCC | 0xCDCD | 0xFFFF));
    let default_color = header.windows(9).find_map(|window| window.strip_prefix(b"COLOR="));
    match default_color {
        // Materialise: red is in the low bits, and the flag selects the header's colour. MeshLab
        // always sets the flag.
        Some(default_color) => {
            let default_color = [0, 1, 2].map(|channel| f32::from(default_color[channel]) / 255.0);
            let ignores_flag = !is_uniform && words.iter().all(|word| word & FLAG != 0);
            let has_own_color = |word: u16| !is_blank && (ignores_flag || word & FLAG == 0);
            let color = |&word: &u16| {
                Some(if has_own_color(word) { channels(word, [0, 5, 10]) } else { default_color })
            };
            words.iter().map(color).collect()
        }
        None if is_blank => Vec::new(),
        // VisCAM and SolidView: blue is in the low bits, and the flag marks a valid colour.
        None => words
            .iter()
            .map(|&word| (word & FLAG != 0).then(|| channels(word, [10, 5, 0])))
            .collect(),
    }
}

fn read_text(loader: &mut Loader, text: &Text) -> Result<Facets> {
    let mut facets = Facets::default();
    let mut has_ended = false;
    let mut last_line = 1;
    let vertices = memchr::memchr2_iter(b'x', b'X', text.contents.as_bytes()).count();
    check_memory(vertices / 3, BYTES_PER_FACET, "facets")?;
    let mut color = None;
    let pending_corners = |facets: &Facets| facets.corners.len() - facets.ends.last().unwrap_or(&0);
    for statement in text.statements() {
        let (keyword, rest) = statement.split();
        let diagnostic = |cause: &str| statement.location().diagnostic(&text.path, cause);
        has_ended = keyword.starts_with("endsolid") || rest.eq_ignore_ascii_case("solid");
        last_line = statement.line;
        match (&*keyword, pending_corners(&facets)) {
            ("vertex", _) => {
                let numbers = number::parse_list(rest).map_err(|cause| diagnostic(&cause))?;
                if numbers.has_decimal_comma {
                    loader.repair(diagnostic(number::DECIMAL_COMMAS));
                }
                let position: [f64; 3] = numbers.values[..]
                    .try_into()
                    .map_err(|_| diagnostic("a vertex needs three numbers"))?;
                facets.corners.push(position.into());
            }
            (_, 1 | 2) => {
                return Err(
                    diagnostic("the facet before this has fewer than three vertices").into()
                );
            }
            ("endloop" | "endfacet" | "end" | "facet", 3..) => {
                if color.is_some() {
                    facets.colors.resize(facets.ends.len(), None);
                    facets.colors.push(color);
                }
                facets.ends.push(facets.corners.len())
            }
            ("color", 0) => {
                let values =
                    number::parse_list(rest).map(|numbers| numbers.values).unwrap_or_default();
                color = values.first_chunk().map(|rgb: &[f64; 3]| rgb.map(|value| value as f32));
            }
            ("facet" | "outer" | "outerloop" | "endloop" | "endfacet" | "end", 0) => {}
            (_, 0) if keyword.starts_with("solid") || keyword.starts_with("endsolid") => {
                color = None
            }
            _ => return Err(diagnostic("STL has no such statement here").into()),
        }
    }
    if pending_corners(&facets) > 0 {
        return Err(text
            .diagnostic(last_line, "the file ends inside a facet: it is cut short")
            .into());
    } else if !has_ended {
        loader.warn(
            text.diagnostic(last_line, "the file ends without \"endsolid\", and may be cut short"),
        );
    }
    Ok(facets)
}
