//! The first reading of an OBJ file: checking it, cleaning it for tobj, and noting what tobj drops.

use std::path::Path;

use foldhash::HashMap;

use crate::error::Result;
use crate::io::text::{Origin, Statement, Text};
use crate::mesh::Primitive;

/// What the three numbers of a corner refer to.
const ATTRIBUTES: [&str; 3] = ["position", "texture coordinate", "normal"];

/// A name, and where it first stands.
pub(super) struct Named {
    pub(super) name: String,
    pub(super) origin: Origin,
}

/// What faces can differ in, beside their corners.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Style {
    pub(super) primitive: Primitive,
    pub(super) material: Option<usize>,
    /// `None` where smoothing is off.
    pub(super) group: Option<u32>,
    pub(super) has_texcoords: bool,
    pub(super) has_normals: bool,
}

/// Faces that follow each other in one style.
pub(super) struct Run {
    pub(super) style: Style,
    pub(super) faces: usize,
}

#[derive(Default)]
pub(super) struct Scan {
    /// The last block, with only `v`, `vt`, `vn` and `f`, each on the line where the block has it.
    pub(super) clean: String,
    pub(super) runs: Vec<Run>,
    pub(super) materials: Vec<Named>,
    pub(super) libraries: Vec<Named>,
    pub(super) has_groups: bool,
    pub(super) first_short_face: Option<Origin>,
    style: Style,
    material_numbers: HashMap<String, usize>,
    group_numbers: HashMap<String, u32>,
    /// For each attribute, how many there are so far; and the highest index that pointed past them.
    counts: [usize; 3],
    farthest_ahead: [(usize, Origin); 3],
    faces_in_object: usize,
    colored_positions: usize,
    pads_colors: bool,
}

impl Scan {
    /// tobj needs a colour on every position or on none.
    pub(super) fn padding_colors() -> Self {
        Self { pads_colors: true, ..Self::default() }
    }

    pub(super) fn needs_padding(&self) -> bool {
        !self.pads_colors && self.colored_positions != 0 && self.colored_positions != self.counts[0]
    }

    /// Replaces `clean` with the next block of the file.
    pub(super) fn block(&mut self, text: &Text) -> Result<()> {
        /// tobj holds 100 bytes for each face until an object ends.
        const FACES_PER_OBJECT: usize = 1 << 20;
        self.clean.clear();
        let mut line = text.lines_before + 1;
        for statement in text.statements() {
            self.clean.extend(std::iter::repeat_n('\n', statement.line - line));
            line = statement.line;
            self.statement(&statement).map_err(|cause| text.remark(line, cause))?;
        }
        let ends_object =
            self.faces_in_object >= FACES_PER_OBJECT && self.check_ranges(&text.path).is_ok();
        self.clean.push_str(if ends_object { "\no\n" } else { "\n" });
        self.faces_in_object *= usize::from(!ends_object);
        Ok(())
    }

    /// This is no error until the file ends, since a face may come before its vertices.
    pub(super) fn check_ranges(&self, path: &Path) -> Result<()> {
        for ((name, count), (index, origin)) in
            ATTRIBUTES.into_iter().zip(self.counts).zip(&self.farthest_ahead)
        {
            if *index > count {
                return Err(origin
                    .remark(path, format!("{name} {index} is out of range: the file has {count}"))
                    .into());
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), String> {
        let (keyword, rest) = statement.split();
        match &*keyword {
            "v" => self.position(rest)?,
            "vt" => {
                self.counts[1] += 1;
                // A missing t is zero, and tobj ignores whatever follows t.
                self.clean.extend(["vt ", rest, " 0"]);
            }
            "vn" => {
                self.counts[2] += 1;
                self.clean.extend(["vn ", rest]);
            }
            "f" => self.face(Primitive::Triangle, rest, statement)?,
            "l" => self.face(Primitive::Line, rest, statement)?,
            "p" => self.face(Primitive::Point, rest, statement)?,
            "s" if !rest.is_empty() => {
                self.has_groups = true;
                let (is_off, next) = (
                    rest == "0" || rest.eq_ignore_ascii_case("off"),
                    self.group_numbers.len() as u32,
                );
                self.style.group =
                    (!is_off).then(|| *self.group_numbers.entry(rest.to_owned()).or_insert(next));
            }
            "usemtl" if rest.is_empty() => self.style.material = None,
            "usemtl" => {
                self.style.material =
                    Some(*self.material_numbers.entry(rest.to_owned()).or_insert_with(|| {
                        self.materials
                            .push(Named { name: rest.to_owned(), origin: statement.origin() });
                        self.materials.len() - 1
                    }));
            }
            "mtllib" if self.libraries.last().is_none_or(|last| last.name != rest) => {
                self.libraries.push(Named { name: rest.to_owned(), origin: statement.origin() });
            }
            _ => {}
        }
        Ok(())
    }

    fn position(&mut self, rest: &str) -> Result<(), String> {
        self.counts[0] += 1;
        let count = rest.split_ascii_whitespace().count();
        // A fourth number is a weight for curves, and a seventh an alpha.
        let kept = match count {
            3 | 4 => 3,
            6 | 7 => 6,
            _ => {
                return Err(format!("a position needs 3 numbers, or 6 with a colour, not {count}"));
            }
        };
        self.clean.push('v');
        for (place, word) in rest.split_ascii_whitespace().take(kept).enumerate() {
            // tobj would drop a bad colour in silence.
            if place >= 3 && word.parse::<f32>().is_err() {
                return Err(format!("\"{word}\" is not a number"));
            }
            self.clean.extend([" ", word]);
        }
        self.colored_positions += usize::from(kept == 6);
        if self.pads_colors && kept == 3 {
            self.clean.push_str(" NaN NaN NaN");
        }
        Ok(())
    }

    fn face(
        &mut self,
        primitive: Primitive,
        rest: &str,
        statement: &Statement,
    ) -> Result<(), String> {
        let (mut corners, mut given) = (0, [0; 3]);
        for corner in rest.split_ascii_whitespace() {
            corners += 1;
            for (attribute, word) in corner
                .split('/')
                .enumerate()
                .filter(|&(attribute, word)| attribute == 0 || !word.is_empty())
            {
                self.check_index(attribute, word, statement)
                    .map_err(|cause| format!("in the corner \"{corner}\", {cause}"))?;
                given[attribute] += 1;
            }
        }
        if corners == 0 || (primitive == Primitive::Triangle && corners < 3) {
            if corners > 0 {
                self.first_short_face.get_or_insert_with(|| statement.origin());
            }
            return Ok(());
        }
        self.clean.extend(["f ", rest]);
        self.faces_in_object += 1;
        let style = Style {
            primitive,
            has_texcoords: given[1] == corners,
            has_normals: given[2] == corners,
            ..self.style
        };
        match self.runs.last_mut() {
            Some(run) if run.style == style => run.faces += 1,
            _ => self.runs.push(Run { style, faces: 1 }),
        }
        Ok(())
    }

    fn check_index(
        &mut self,
        attribute: usize,
        word: &str,
        statement: &Statement,
    ) -> Result<(), String> {
        let name = ATTRIBUTES.get(attribute).ok_or("there are more than three numbers")?;
        let count = self.counts[attribute];
        match word.parse::<isize>() {
            Err(_) => Err(format!("\"{word}\" is not the index of a {name}")),
            Ok(0) => Err(format!("{name} 0 is out of range: they count from 1")),
            Ok(index @ ..0) if index.unsigned_abs() > count => {
                Err(format!("{name} {index} is out of range: {count} come before it"))
            }
            Ok(index) => {
                if index > count.max(self.farthest_ahead[attribute].0) as isize {
                    self.farthest_ahead[attribute] = (index as usize, statement.origin());
                }
                Ok(())
            }
        }
    }
}
