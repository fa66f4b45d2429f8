//! The first pass over an OBJ file: validates it, cleans it for tobj, and records what tobj drops.

use std::fmt::Write;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::faces::{ATTRIBUTES, FaceRun, FaceState, Faces};
use crate::error::Result;
use crate::io::loader::Loader;
use crate::io::text::{Location, Statement, Text, number};
use crate::mesh::Primitive;

/// A name, and the location of its first use.
pub(super) struct NameUse {
    pub(super) name: String,
    pub(super) location: Location,
}

/// An irregularity that is reported once, however often it occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Issue {
    DecimalComma,
    ShortFace,
    FreeForm,
    UnknownStatement,
}

#[derive(Default)]
pub(super) struct Scanner {
    /// The current block, reduced to `v`, `vt`, `vn` and `f` statements on their original lines.
    pub(super) clean: String,
    pub(super) faces: Faces,
    pub(super) materials: Vec<NameUse>,
    pub(super) libraries: Vec<NameUse>,
    pub(super) has_groups: bool,
    /// tobj drops alpha and renumbers positions. So the colours are kept here, and tobj's colour
    /// channel carries each position's index into this list.
    pub(super) colors: Vec<[f32; 4]>,
    /// Whether every position is given a colour, which tobj requires if any has one.
    pads_colors: bool,
    state: FaceState,
    material_indices: HashMap<String, usize>,
    group_indices: HashMap<String, u32>,
    library_names: HashSet<String>,
    issues: Vec<(Issue, Location)>,
    is_point_cloud: bool,
}

impl Scanner {
    pub(super) fn with_color_padding() -> Self {
        Self { pads_colors: true, ..Self::default() }
    }

    pub(super) fn needs_padding(&self) -> bool {
        !self.colors.is_empty() && self.colors.len() != self.faces.counts[0]
    }

    /// Replaces `clean` with the next block of the file.
    pub(super) fn block(&mut self, text: &Text) -> Result<()> {
        self.clean.clear();
        let mut line = text.lines_before + 1;
        for statement in text.statements() {
            self.clean.extend(std::iter::repeat_n('\n', statement.line - line));
            line = statement.line;
            self.statement(&statement).map_err(|cause| text.diagnostic(line, cause))?;
        }
        self.clean.push_str(if self.faces.end_object() { "\no\n" } else { "\n" });
        Ok(())
    }

    /// Replaces `clean` with the text to append to the file. A file with only positions gets one
    /// face that makes it a point cloud.
    pub(super) fn finish(&mut self) {
        self.clean.clear();
        let [positions, _, normals] = self.faces.counts;
        let has_curves = self.issues.iter().any(|(issue, _)| *issue == Issue::FreeForm);
        if self.faces.runs.is_empty() && positions > 0 && !has_curves {
            self.is_point_cloud = true;
            self.clean.push('f');
            for index in 1..=positions {
                _ = if normals == positions {
                    write!(self.clean, " {index}//{index}")
                } else {
                    write!(self.clean, " {index}")
                };
            }
            let state = FaceState {
                primitive: Primitive::Point,
                attributes: [true, false, normals == positions],
                ..self.state
            };
            self.faces.runs.push(FaceRun { state, faces: 1 });
        }
    }

    pub(super) fn report(&mut self, loader: &mut Loader, path: &Path) {
        for (issue, location) in self.issues.drain(..) {
            let diagnostic = |cause| location.diagnostic(path, cause);
            match issue {
                Issue::DecimalComma => loader.repair(diagnostic(number::DECIMAL_COMMAS)),
                Issue::ShortFace => loader.warn(diagnostic(
                    "faces with fewer than three corners are left out; this is the first",
                )),
                Issue::FreeForm => loader.warn(diagnostic(
                    "free-form curves and surfaces are not drawn; export the model as a mesh",
                )),
                Issue::UnknownStatement => loader.warn(diagnostic(
                    "statements that OBJ does not have are ignored; this is the first",
                )),
            }
        }
        for attribute in (1..3).filter(|&attribute| self.faces.has_forward_reference(attribute)) {
            let cause =
                format!("the file has no {}s, so their indices are ignored", ATTRIBUTES[attribute]);
            loader.repair(self.faces.max_forward_index[attribute].1.diagnostic(path, cause));
        }
        if self.is_point_cloud {
            loader.warn(crate::Diagnostic::new(
                path,
                "it has no faces, so its vertices are drawn as points",
            ));
        }
    }

    fn note(&mut self, issue: Issue, statement: &Statement) {
        if self.issues.iter().all(|(known, _)| *known != issue) {
            self.issues.push((issue, statement.location()));
        }
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), String> {
        let (keyword, rest) = statement.split();
        match &*keyword {
            "v" => self.position(rest, statement)?,
            "vt" => {
                self.attribute(1, "vt ", rest, statement)?;
                // A missing t is zero, and tobj ignores whatever follows t.
                self.clean.push_str(" 0");
            }
            "vn" => self.attribute(2, "vn ", rest, statement)?,
            "f" | "fo" => self.face(Primitive::Triangle, rest, statement)?,
            "l" => self.face(Primitive::Line, rest, statement)?,
            "p" => self.face(Primitive::Point, rest, statement)?,
            "s" if !rest.is_empty() => {
                self.has_groups = true;
                let is_off =
                    ["0", "off", "null"].iter().any(|word| rest.eq_ignore_ascii_case(word));
                let next = self.group_indices.len() as u32;
                self.state.group =
                    (!is_off).then(|| *self.group_indices.entry(rest.to_owned()).or_insert(next));
            }
            "usemtl" if rest.is_empty() => self.state.material = None,
            "usemtl" => {
                self.state.material =
                    Some(*self.material_indices.entry(rest.to_owned()).or_insert_with(|| {
                        self.materials.push(NameUse {
                            name: rest.to_owned(),
                            location: statement.location(),
                        });
                        self.materials.len() - 1
                    }));
            }
            "mtllib" if self.library_names.insert(rest.to_owned()) => {
                self.libraries
                    .push(NameUse { name: rest.to_owned(), location: statement.location() });
            }
            "curv" | "surf" => self.note(Issue::FreeForm, statement),
            // Ignored silently: groups, free-form details, hints for old renderers and skinning
            // extensions.
            "" | "o" | "g" | "s" | "mtllib" | "mg" | "vp" | "cstype" | "deg" | "bmat" | "step"
            | "curv2" | "parm" | "trim" | "hole" | "scrv" | "sp" | "end" | "con" | "bevel"
            | "c_interp" | "d_interp" | "lod" | "usemap" | "maplib" | "shadow_obj"
            | "trace_obj" | "ctech" | "stech" | "vw" | "t" => {}
            _ => self.note(Issue::UnknownStatement, statement),
        }
        Ok(())
    }

    fn numbers(&mut self, words: &str, statement: &Statement) -> Result<number::Numbers, String> {
        let numbers = number::parse_list(words)?;
        if numbers.has_decimal_comma {
            self.note(Issue::DecimalComma, statement);
        }
        Ok(numbers)
    }

    fn write(&mut self, values: &[f64]) {
        values.iter().for_each(|value| _ = write!(self.clean, " {value:e}"));
    }

    fn attribute(
        &mut self,
        attribute: usize,
        keyword: &str,
        rest: &str,
        statement: &Statement,
    ) -> Result<(), String> {
        self.faces.counts[attribute] += 1;
        self.clean.push_str(keyword);
        if number::is_plain(rest) {
            self.clean.push_str(rest);
        } else {
            let numbers = self.numbers(rest, statement)?;
            self.write(&numbers.values);
        }
        Ok(())
    }

    fn position(&mut self, rest: &str, statement: &Statement) -> Result<(), String> {
        self.faces.counts[0] += 1;
        if !self.pads_colors && number::is_plain(rest) && rest.split_ascii_whitespace().count() == 3
        {
            self.clean.extend(["v ", rest]);
            return Ok(());
        }
        let values = self.numbers(rest, statement)?.values;
        let color = match values[..] {
            // A fourth number is a weight for curves.
            [_, _, _] | [_, _, _, _] => self.pads_colors.then_some([f64::NAN; 4]),
            [_, _, _, red, green, blue] => Some([red, green, blue, f64::NAN]),
            [_, _, _, red, green, blue, alpha] => Some([red, green, blue, alpha]),
            _ => {
                return Err(format!(
                    "a position needs 3 numbers, or 6 with a colour, not {}",
                    values.len()
                ));
            }
        };
        self.clean.push('v');
        self.write(&values[..3]);
        if let Some(color) = color {
            _ = write!(self.clean, " {} 0 0", self.colors.len());
            self.colors.push(color.map(|channel| channel as f32));
        }
        Ok(())
    }

    fn face(
        &mut self,
        primitive: Primitive,
        corners: &str,
        statement: &Statement,
    ) -> Result<(), String> {
        let state = FaceState { primitive, ..self.state };
        if !self.faces.add(state, corners, statement, &mut self.clean)? && !corners.is_empty() {
            self.note(Issue::ShortFace, statement);
        }
        Ok(())
    }
}
