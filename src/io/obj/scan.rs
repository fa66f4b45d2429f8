//! The first reading of an OBJ file: checking it, cleaning it for tobj, and noting what tobj drops.

use foldhash::HashMap;

use crate::error::Result;
use crate::io::text::Text;
use crate::mesh::Primitive;

/// What the three numbers of a corner refer to.
const ATTRIBUTES: [&str; 3] = ["position", "texture coordinate", "normal"];

/// A name, and the line where it first stands.
pub(super) struct Named {
    pub(super) name: String,
    pub(super) line: usize,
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
    /// Only `v`, `vt`, `vn` and `f`, each on the line where the file has it.
    pub(super) clean: String,
    pub(super) runs: Vec<Run>,
    pub(super) materials: Vec<Named>,
    pub(super) libraries: Vec<Named>,
    pub(super) has_groups: bool,
    pub(super) first_short_face: Option<usize>,
    style: Style,
    material_numbers: HashMap<String, usize>,
    group_numbers: HashMap<String, u32>,
    /// For each attribute, how many there are so far; and the highest index used, with its line.
    counts: [usize; 3],
    highest: [(usize, usize); 3],
    colored_positions: usize,
    /// tobj needs a colour on every position or on none.
    pads_colors: bool,
}

impl Scan {
    pub(super) fn of(text: &Text) -> Result<Self> {
        let scan = Self::default().run(text)?;
        let is_mixed = scan.colored_positions != 0 && scan.colored_positions != scan.counts[0];
        if is_mixed { Self { pads_colors: true, ..Self::default() }.run(text) } else { Ok(scan) }
    }

    fn run(mut self, text: &Text) -> Result<Self> {
        self.clean.reserve(text.contents.len());
        let mut line = 1;
        for statement in text.statements() {
            self.clean.extend(std::iter::repeat_n('\n', statement.line - line));
            line = statement.line;
            let (keyword, rest) = statement.split();
            self.statement(&keyword, rest, line).map_err(|cause| text.remark(line, cause))?;
        }
        // Checked last, since a face may come before its vertices.
        for ((name, count), (index, line)) in
            ATTRIBUTES.into_iter().zip(self.counts).zip(self.highest)
        {
            if index > count {
                return Err(text
                    .remark(line, format!("{name} {index} is out of range: the file has {count}"))
                    .into());
            }
        }
        Ok(self)
    }

    fn statement(&mut self, keyword: &str, rest: &str, line: usize) -> Result<(), String> {
        match keyword {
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
            "f" => self.face(Primitive::Triangle, rest, line)?,
            "l" => self.face(Primitive::Line, rest, line)?,
            "p" => self.face(Primitive::Point, rest, line)?,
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
                        self.materials.push(Named { name: rest.to_owned(), line });
                        self.materials.len() - 1
                    }));
            }
            "mtllib" if self.libraries.last().is_none_or(|last| last.name != rest) => {
                self.libraries.push(Named { name: rest.to_owned(), line });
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

    fn face(&mut self, primitive: Primitive, rest: &str, line: usize) -> Result<(), String> {
        let (mut corners, mut given) = (0, [0; 3]);
        for corner in rest.split_ascii_whitespace() {
            corners += 1;
            for (attribute, word) in corner
                .split('/')
                .enumerate()
                .filter(|&(attribute, word)| attribute == 0 || !word.is_empty())
            {
                self.check_index(attribute, word, line)
                    .map_err(|cause| format!("in the corner \"{corner}\", {cause}"))?;
                given[attribute] += 1;
            }
        }
        if corners == 0 || (primitive == Primitive::Triangle && corners < 3) {
            self.first_short_face = self.first_short_face.or((corners > 0).then_some(line));
            return Ok(());
        }
        self.clean.extend(["f ", rest]);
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

    fn check_index(&mut self, attribute: usize, word: &str, line: usize) -> Result<(), String> {
        let name = ATTRIBUTES.get(attribute).ok_or("there are more than three numbers")?;
        let count = self.counts[attribute];
        match word.parse::<isize>() {
            Err(_) => Err(format!("\"{word}\" is not the index of a {name}")),
            Ok(0) => Err(format!("{name} 0 is out of range: they count from 1")),
            Ok(index @ ..0) if index.unsigned_abs() > count => {
                Err(format!("{name} {index} is out of range: {count} come before it"))
            }
            Ok(index) => {
                if index > self.highest[attribute].0 as isize {
                    self.highest[attribute] = (index as usize, line);
                }
                Ok(())
            }
        }
    }
}
