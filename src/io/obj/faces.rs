//! Validates the indices of an OBJ file's faces, and records the state of each face.

use std::path::Path;

use crate::error::Result;
use crate::io::text::{Location, Statement};
use crate::mesh::Primitive;

/// The attributes that a corner's three indices refer to.
pub(super) const ATTRIBUTES: [&str; 3] = ["position", "texture coordinate", "normal"];

/// The properties of a face other than its corners.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct FaceState {
    pub(super) primitive: Primitive,
    pub(super) material: Option<usize>,
    /// `None` where smoothing is off.
    pub(super) group: Option<u32>,
    /// For each attribute, whether any corner has it.
    pub(super) attributes: [bool; 3],
}

/// Consecutive faces with the same state.
pub(super) struct FaceRun {
    pub(super) state: FaceState,
    pub(super) faces: usize,
}

/// A group of faces that tobj receives as one object. It keeps 100 bytes for each face until the
/// object ends, so small objects stay in the cache. But a vertex is duplicated in every object that
/// uses it.
#[derive(Default)]
struct Object {
    faces: usize,
    /// The highest position index in earlier objects, and the highest so far.
    highest_before: usize,
    highest: usize,
    /// The number of corners that may use a vertex of an earlier object.
    reused: usize,
}

#[derive(Default)]
pub(super) struct Faces {
    pub(super) runs: Vec<FaceRun>,
    /// For each attribute, the number of values defined so far.
    pub(super) counts: [usize; 3],
    /// For each attribute, the highest index that referred to a value not yet defined.
    pub(super) max_forward_index: [(usize, Location); 3],
    corners: usize,
    /// In order, the corners that lack an attribute which others of their face have.
    gaps: [Vec<usize>; 3],
    object: Object,
    /// The largest face count of any finished object.
    max_object_faces: usize,
}

impl Faces {
    /// Whether a corner, counted through the whole file, has an attribute.
    pub(super) fn has(&self, state: FaceState, attribute: usize, corner: usize) -> bool {
        state.attributes[attribute] && self.gaps[attribute].binary_search(&corner).is_err()
    }

    /// Writes the face to `clean`, unless it has too few corners. Returns whether it has enough.
    pub(super) fn add(
        &mut self,
        mut state: FaceState,
        corners: &str,
        statement: &Statement,
        clean: &mut String,
    ) -> Result<bool, String> {
        let mut count = 0;
        let mut given = [0; 3];
        let mut has_zero = false;
        for corner in corners.split_ascii_whitespace() {
            count += 1;
            for (attribute, word) in corner.as_bytes().split(|&byte| byte == b'/').enumerate() {
                match word {
                    [] if matches!(attribute, 1 | 2) => {}
                    // Some exporters write 0 for what a corner lacks.
                    b"0" if matches!(attribute, 1 | 2) => has_zero = true,
                    _ => {
                        let index = self
                            .check_index(attribute, word, statement)
                            .map_err(|cause| format!("in the corner \"{corner}\", {cause}"))?;
                        given[attribute] += 1;
                        if attribute == 0 {
                            self.object.highest = self.object.highest.max(index);
                            self.object.reused += usize::from(index <= self.object.highest_before);
                        }
                    }
                }
            }
        }
        if count < if state.primitive == Primitive::Triangle { 3 } else { 1 } {
            return Ok(false);
        }
        if has_zero {
            clean.push('f');
            corners
                .split_ascii_whitespace()
                .for_each(|corner| clean.extend([" ", &words(corner).join("/")]));
        } else {
            clean.extend(["f ", corners]);
        }
        for attribute in (1..3).filter(|&attribute| (1..count).contains(&given[attribute])) {
            let numbered = corners.split_ascii_whitespace().zip(self.corners..);
            self.gaps[attribute].extend(
                numbered
                    .filter(|(corner, _)| words(corner)[attribute].is_empty())
                    .map(|(_, number)| number),
            );
        }
        self.corners += count;
        self.object.faces += 1;
        state.attributes = given.map(|count| count > 0);
        match self.runs.last_mut() {
            Some(run) if run.state == state => run.faces += 1,
            _ => self.runs.push(FaceRun { state, faces: 1 }),
        }
        Ok(true)
    }

    /// The memory that tobj may still allocate for the largest object so far.
    pub(super) fn pending_bytes(&self) -> u64 {
        const BYTES_PER_FACE: usize = 250;
        crate::memory::bytes(self.max_object_faces.max(self.object.faces), BYTES_PER_FACE)
    }

    /// Ends the current object if it is large enough and has no forward references. Returns whether
    /// it did.
    pub(super) fn end_object(&mut self) -> bool {
        let Object { faces, highest, reused, .. } = self.object;
        // If the faces are unordered, small objects would duplicate every vertex many times.
        let threshold = if reused < faces / 2 { 1 << 16 } else { 1 << 20 };
        let ends =
            faces >= threshold && !(0..3).any(|attribute| self.has_forward_reference(attribute));
        if ends {
            self.max_object_faces = self.max_object_faces.max(faces);
            self.object = Object { highest_before: highest, highest, ..Object::default() };
        }
        ends
    }

    /// Validates an index, and returns it as an absolute index counted from 1.
    fn check_index(
        &mut self,
        attribute: usize,
        word: &[u8],
        statement: &Statement,
    ) -> Result<usize, String> {
        let name = ATTRIBUTES.get(attribute).ok_or("there are more than three numbers")?;
        let count = self.counts[attribute];
        match integer(word) {
            None => {
                Err(format!("\"{}\" is not the index of a {name}", String::from_utf8_lossy(word)))
            }
            Some(0) => Err(format!("{name} 0 is out of range: they count from 1")),
            Some(index @ ..0) if index.unsigned_abs() > count as u64 => {
                Err(format!("{name} {index} is out of range: {count} come before it"))
            }
            Some(index @ ..0) => Ok((count as i64 + 1 + index) as usize),
            Some(index) => {
                if index > count.max(self.max_forward_index[attribute].0) as i64 {
                    self.max_forward_index[attribute] = (index as usize, statement.location());
                }
                Ok(index as usize)
            }
        }
    }

    /// Reports indices that are out of range. This must wait for the end of the file, since a face
    /// may come before its vertices. Normal and texture indices are allowed if the file has no such
    /// values at all.
    pub(super) fn check_ranges(&self, path: &Path) -> Result<()> {
        let is_wrong = |&attribute: &usize| {
            self.has_forward_reference(attribute) && (attribute == 0 || self.counts[attribute] > 0)
        };
        let Some(attribute) = (0..3).find(is_wrong) else { return Ok(()) };
        let name = ATTRIBUTES[attribute];
        let count = self.counts[attribute];
        let (index, location) = &self.max_forward_index[attribute];
        Err(location
            .diagnostic(path, format!("{name} {index} is out of range: the file has {count}"))
            .into())
    }

    pub(super) fn has_forward_reference(&self, attribute: usize) -> bool {
        self.max_forward_index[attribute].0 > self.counts[attribute]
    }
}

/// Splits a corner into its three indices. Missing ones are empty.
fn words(corner: &str) -> [&str; 3] {
    let mut words = corner.split('/').map(|word| if word == "0" { "" } else { word });
    [(); 3].map(|()| words.next().unwrap_or_default())
}

/// Parses an integer directly from bytes. Most of a large file is indices, and this avoids
/// validating them as UTF-8.
fn integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let add =
        |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
    digits
        .iter()
        .take(18)
        .try_fold(0, add)
        .filter(|_| (1..=18).contains(&digits.len()))
        .map(|size| sign * size)
}
