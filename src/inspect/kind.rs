//! The table of buffer kinds, with each one's name, colour map and description.

/// How a buffer's values are mapped to colours. Empty pixels are black.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ColorMap {
    Color,
    /// Grayscale with near values bright. A depth of 1 is empty.
    Depth,
    /// Grayscale with near values bright.
    Distance,
    /// Each channel is normalized from its minimum to its maximum.
    Normalized,
    /// Maps -1..1 to 0..1, as a normal map does.
    Direction,
    /// The fractional parts, as red and green.
    Fractional,
    /// Values from 0 to 1 are shown unchanged.
    UnitRange,
    /// A hashed colour for each ID.
    Id,
    /// A heat map.
    Heat,
    /// A heat map in which 0 is empty.
    Count,
    /// A heat map on a logarithmic scale.
    LogHeat,
}

macro_rules! kinds {
    ($($kind:ident $name:literal $color_map:ident $meaning:literal,)*) => {
        /// A buffer that [`Renderer::inspect`](crate::Renderer::inspect) can capture.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
        #[non_exhaustive]
        pub enum BufferKind {
            $(#[doc = $meaning] #[serde(rename = $name)] $kind,)*
        }

        impl BufferKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            /// The name that a dump uses in its file names.
            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }

            /// What its values are, in a sentence or two.
            pub fn meaning(self) -> &'static str {
                match self { $(Self::$kind => $meaning,)* }
            }

            pub(super) fn color_map(self) -> ColorMap {
                match self { $(Self::$kind => ColorMap::$color_map,)* }
            }
        }
    };
}

kinds! {
    Color "color" Color "The final image.",
    ColorLit "color-lit" Color "The fragment's RGBA after lighting, without the specular term.",
    ColorTextured "color-textured" Color "The fragment's RGBA after the texture units.",
    ColorHighlighted "color-highlighted" Color "The fragment's RGBA after the specular term is added.",
    ColorReflected "color-reflected" Color "The fragment's RGBA after the environment map and the emission map are added.",
    ColorFogged "color-fogged" Color "The fragment's RGBA after fog, before blending.",
    ColorBlended "color-blended" Color "The colour buffer after the last triangle, sampled at the pixel centre. Under MSAA, also one buffer per sample.",
    ColorResolved "color-resolved" Color "The resolved colour buffer: the mean of all the samples.",
    ColorLayer "color-layer" Color "The image after compositing each layer.",
    Depth "depth" Depth "The z-buffer: 0 at the near plane, 1 at the far plane and where empty. Under MSAA, also one buffer per sample.",
    Distance "distance" Distance "Linear planar depth (eye-space z, positive in front of the camera) in scene units, not Euclidean range. Infinity where empty.",
    Position "position" Normalized "The world-space position. NaN where empty.",
    Normal "normal" Direction "The unit shading normal in world space, after bump or normal mapping. Zero where empty.",
    Texcoord "texcoord" Fractional "The mesh's texture coordinates (s, t). NaN where empty.",
    MipLevel "mip-level" Heat "The mip level (LOD) of the first texture. NaN where none is sampled.",
    Object "object" Id "The object ID: its index in the scene, from 0. -1 where empty.",
    Triangle "triangle" Id "The primitive ID: the triangle's index in its object, from 0. -1 where empty.",
    Barycentrics "barycentrics" UnitRange "The perspective-correct barycentric coordinates. Zero where empty.",
    Stencil "stencil" Count "The stencil buffer. Under MSAA, also one buffer per sample.",
    Overdraw "overdraw" Count "Depth complexity: the number of fragments tested, whether they passed or not.",
    TriangleSize "triangle-size" LogHeat "The area in pixels of the triangle, or of its piece after clipping. NaN where empty.",
    Ambient "ambient" Color "The ambient term of the illumination equation.",
    Diffuse "diffuse" Color "The diffuse term, summed over the lights, including shadows.",
    Specular "specular" Color "The specular term, summed over the lights, including shadows.",
    Shadow "shadow" UnitRange "Shadow-map visibility, from 0 in full shadow to 1. With several shadow maps, their product. NaN where empty.",
    ShadowMap "shadow-map" Depth "Each light's shadow map, by light index. A cube shadow map has one buffer per face.",
    Texture "texture" Color "Each mip level of each image texture.",
    CubeMap "cube-map" Color "Each mip level of each cube map face.",
    SummedArea "summed-area" Normalized "A texture's summed-area table: each entry is the sum of the texels to its left and below it, inclusive.",
    Vertices "vertices" Count "A table of the post-transform vertices, not an image.",
    Spans "spans" Count "A table of the rasterized spans, not an image.",
    Part "part" Id "The part ID: the index of a mesh with one material, counted from 0 through all the objects. -1 where empty.",
    Node "node" Id "The index of the glTF node in its file. -1 where empty, and on other models.",
}

impl BufferKind {
    /// Whether it says only which surface is visible and where, so that nothing need be shaded.
    pub(super) fn is_geometric(self) -> bool {
        use BufferKind::*;
        matches!(self, Depth | Distance | Position | Object | Triangle | Part | Node | Stencil)
    }

    /// Whether it is read from the frame after the last triangle.
    pub(crate) fn is_final_color(self) -> bool {
        matches!(self, Self::Color | Self::ColorResolved | Self::ColorLayer)
    }

    /// Whether it holds IDs, with -1 where it is empty.
    pub(crate) fn is_mask(self) -> bool {
        self.color_map() == ColorMap::Id
    }
}
