//! What OpenGL knew of a draw: the calls behind it, and the state in the specification's words.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::buffers::BufferId;

/// A call of OpenGL, or of the window system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Call {
    /// How many calls of OpenGL came before it in the frame.
    pub number: u64,
    /// The function that the program called.
    pub function: String,
    /// The display lists that were running, from the outermost on.
    pub lists: Vec<u32>,
    /// If there are any, the function that was compiled into the last.
    pub listed_function: Option<String>,
}

impl Display for Call {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "call {}, {}", self.number, self.function)?;
        self.lists.iter().try_for_each(|list| write!(formatter, " > display list {list}"))?;
        self.listed_function.iter().try_for_each(|function| write!(formatter, " > {function}"))
    }
}

/// The call that gave a draw's primitives, from one on up to the next run.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each field is what it says")]
pub struct CallRun {
    pub first_primitive: u32,
    pub call: Call,
}

/// The chip lists only what is enabled. These are OpenGL's numbers for the entries of its lists.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "each field is its list")]
pub struct DrawNames {
    pub lights: Vec<u32>,
    pub clip_planes: Vec<u32>,
    pub units: Vec<UnitBinding>,
}

/// A texture unit that is in use.
#[derive(Clone, Debug)]
pub struct UnitBinding {
    /// The `n` of `GL_TEXTUREn`.
    pub unit: u32,
    /// The name of the texture object.
    pub texture: u32,
    /// For a depth texture: each level's buffer, or for a cube each level's six.
    pub depth_levels: Vec<BufferId>,
}

/// Something about a draw that only the driver can know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is what it says")]
pub enum Remark {
    /// An enabled unit is left out.
    IncompleteTexture { unit: u32, texture: u32, cause: Incompleteness },
    /// The depth test is enabled, and so passes everything.
    NoDepthBuffer,
    /// Nothing is drawn, since both sides are culled. The state is that with culling off.
    CullsBothSides,
    /// Nothing is drawn, since the viewport is empty or the projection is not finite.
    NoView,
}

impl Remark {
    pub(crate) fn discards_draw(self) -> bool {
        matches!(self, Self::CullsBothSides | Self::NoView)
    }
}

/// Why a texture is not complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each field is what it says")]
pub enum Incompleteness {
    /// Its base level has no image, or a cube's faces differ there.
    NoBaseLevel,
    /// Its filter needs mip levels, and this one is missing or has another size or format.
    BadLevel { level: u32 },
    /// Its filter needs mip levels, and its base level is above its greatest.
    NoLevels,
}

/// Some state variables that belong together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateGroup {
    /// The capability that enables them, such as `GL_BLEND`, or else a heading.
    pub name: String,
    /// Each variable's name and value, as text.
    pub values: Vec<(String, String)>,
}

/// OpenGL's state at a draw, in its own words. It has a group of variables for each capability that is
/// enabled, such as `GL_DEPTH_TEST`, and some for what always applies. It displays as a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OpenGlState(pub(crate) Vec<Arc<StateGroup>>);

impl OpenGlState {
    #[doc(hidden)]
    pub fn new(groups: Vec<Arc<StateGroup>>) -> Self {
        Self(groups)
    }

    /// The names and values of one group's variables.
    pub fn group(&self, name: &str) -> impl Iterator<Item = (&str, &str)> {
        let group = self.0.iter().find(|group| group.name == name);
        let values = group.into_iter().flat_map(|group| &group.values);
        values.map(|(name, value)| (name.as_str(), value.as_str()))
    }
}

impl Serialize for OpenGlState {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Values<'a>(&'a [(String, String)]);

        impl Serialize for Values<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
            }
        }
        serializer.collect_map(self.0.iter().map(|group| (&group.name, Values(&group.values))))
    }
}

/// A matrix, whose rows commas separate, and any other long value go on lines of their own.
impl Display for OpenGlState {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        const WIDTH: usize = 42;
        for (number, group) in self.0.iter().enumerate() {
            write!(formatter, "{}{}", if number > 0 { "\n" } else { "" }, group.name)?;
            for (name, value) in &group.values {
                write!(formatter, "\n  {name}")?;
                match value.contains(", ") {
                    true => write_matrix(formatter, value)?,
                    false if name.len() + value.len() < WIDTH => write!(formatter, " {value}")?,
                    false => write!(formatter, "\n    {value}")?,
                }
            }
        }
        Ok(())
    }
}

/// A row to a line, with each column as wide as its longest number.
fn write_matrix(formatter: &mut Formatter<'_>, matrix: &str) -> fmt::Result {
    const WIDEST: usize = 16;
    let rows = || matrix.split(", ").map(|row| row.split(' '));
    let widths = [0, 1, 2, 3].map(|column| {
        let lengths = rows().filter_map(|mut row| row.nth(column)).map(str::len);
        lengths.max().unwrap_or(0).min(WIDEST)
    });
    rows().try_for_each(|row| {
        formatter.write_str("\n  ")?;
        row.zip(widths).try_for_each(|(number, width)| write!(formatter, "  {number:>width$}"))
    })
}
