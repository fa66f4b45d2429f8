//! What the registry does not say of each command: where it may be called, whether it goes into display
//! lists, and which commands differ only in the types of their arguments.

/// How an entry point reaches its method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    /// It is compiled into display lists, and is an error between Begin and End.
    Listed,
    /// The same, but it is allowed there.
    ListedAnywhere,
    /// It always runs at once (section 5.4), and is an error between Begin and End.
    Immediate,
    /// Its method sees to all that, since it reads the program's memory or builds primitives.
    Direct,
}

const IMMEDIATE_PREFIXES: &str =
    "Get Is Gen Delete Framebuffer Renderbuffer Buffer Debug Object TexStorage";

const IMMEDIATE: &str = "AreTexturesResident BindBuffer BindFramebuffer BindRenderbuffer \
    CheckFramebufferStatus ClientActiveTexture DisableClientState EnableClientState EndList \
    FeedbackBuffer Finish Flush FlushMappedBufferRange InterleavedArrays LockArrays MapBuffer \
    MapBufferRange NewList PixelStore PopClientAttrib PopDebugGroup PushClientAttrib PushDebugGroup ReadPixels RenderMode \
    SelectBuffer UnlockArrays UnmapBuffer";

const LISTED_ANYWHERE: &str = "CallList EvalCoord1 EvalCoord2 EvalPoint1 EvalPoint2 Material";

const DIRECT_PREFIXES: &str = "CompressedTex TexImage TexSubImage MultiDraw";

const DIRECT: &str = "ArrayElement Bitmap CallLists DrawArrays DrawBuffers DrawElements \
    DrawPixels DrawRangeElements Map1 Map2 PixelMap PolygonStipple PrioritizeTextures";

pub fn dispatch(family: &str) -> Dispatch {
    let is_in = |list: &str| list.split_whitespace().any(|name| name == family);
    let starts_in = |list: &str| list.split_whitespace().any(|prefix| family.starts_with(prefix));
    if is_in(IMMEDIATE) || starts_in(IMMEDIATE_PREFIXES) || family.ends_with("Pointer") {
        Dispatch::Immediate
    } else if is_in(DIRECT) || starts_in(DIRECT_PREFIXES) {
        Dispatch::Direct
    } else if is_in(LISTED_ANYWHERE) {
        Dispatch::ListedAnywhere
    } else {
        Dispatch::Listed
    }
}

/// How a family's last arguments become one value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operands {
    /// They stay as they are.
    Plain,
    /// One to four numbers, or a pointer to them, become a vector.
    Vector,
    /// The same, with integers scaled to the range from -1 or 0 to 1.
    Normalized,
    /// A number or a pointer after a `pname` becomes `Parameters`.
    Parameters,
    /// Each pointer is to this many numbers.
    Array(usize),
    /// The method returns a `Value`, which is written to the last pointer.
    Query,
}

/// Each family's names end in a count, a type and perhaps `v`, and share one method.
const FAMILIES: [(Operands, &str); 8] = [
    (
        Operands::Vector,
        "EdgeFlag EvalCoord1 EvalCoord2 FogCoord Index MultiTexCoord RasterPos TexCoord Vertex WindowPos",
    ),
    (Operands::Normalized, "Color Normal SecondaryColor"),
    (
        Operands::Parameters,
        "Fog Light LightModel Material PixelStore PixelTransfer PointParameter SamplerParameter SamplerParameterI TexEnv TexGen TexParameter",
    ),
    (Operands::Array(16), "LoadMatrix LoadTransposeMatrix MultMatrix MultTransposeMatrix"),
    (Operands::Array(4), "ClipPlane"),
    (Operands::Array(2), "Rect"),
    (
        Operands::Query,
        "GetBooleanv GetDoublev GetFloatv GetIntegerv GetBufferParameter GetClipPlane \
        GetFramebufferAttachmentParameter GetLight GetMap GetMaterial GetQuery GetQueryObject \
        GetRenderbufferParameter GetSamplerParameter GetSamplerParameterI GetTexEnv GetTexGen GetTexLevelParameter GetTexParameter",
    ),
    (Operands::Plain, "GetPixelMap Map1 Map2 MapGrid1 MapGrid2 PixelMap Rotate Scale Translate"),
];

/// A command's family, and the count in its name. A command of no family is its own.
pub fn family(command: &str) -> (&str, Operands, usize) {
    // It is the last digit of the family's name, or the first of the ending.
    let count_in = |name: &str, ending: &str| {
        let kind = ending.trim_start_matches(['1', '2', '3', '4']);
        let is_type =
            ["", "b", "s", "i", "f", "d", "ub", "us", "ui"].contains(&kind.trim_end_matches('v'));
        is_type.then(|| {
            command[name.len() - 1..].chars().find_map(|digit| digit.to_digit(10)).unwrap_or(1)
                as usize
        })
    };
    let all = FAMILIES
        .iter()
        .flat_map(|(operands, names)| names.split_whitespace().map(|name| (name, *operands)));
    all.filter_map(|(name, operands)| {
        Some((name, operands, count_in(name, command.strip_prefix(name)?)?))
    })
    .next()
    .unwrap_or((command, Operands::Plain, 1))
}

/// For a family whose calls are batched: its call, with any vector as `value`.
pub fn batched(family: &str) -> Option<String> {
    let attribute = |name: &str| format!("Attribute(Attribute::{name}.index(), value)");
    let variant = match family {
        "Begin" => "Begin(mode)".into(),
        "End" => "End".into(),
        "Vertex" => "Vertex(value)".into(),
        "MultiTexCoord" => attribute("TexCoord(parse(target)?)"),
        "TexCoord" => attribute("TexCoord(Unit::FIRST)"),
        "Color" | "EdgeFlag" | "FogCoord" | "Index" | "Normal" | "SecondaryColor" => {
            attribute(family)
        }
        _ => return None,
    };
    Some(format!("Batched::{variant}"))
}

/// The method of a family, in snake case.
pub fn method(family: &str) -> String {
    if ["GetBooleanv", "GetDoublev", "GetFloatv", "GetIntegerv"].contains(&family) {
        return "get".into();
    }
    let mut name = String::new();
    for letter in family.chars() {
        let follows_digit = name.ends_with(|last: char| last.is_ascii_digit());
        if !name.is_empty() && !letter.is_ascii_lowercase() && !follows_digit {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
