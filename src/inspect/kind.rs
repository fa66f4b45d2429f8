//! The kinds of buffer: each one's name, meaning and look, in one table.

use super::palette::Look;

macro_rules! kinds {
    ($($kind:ident $name:literal $look:ident $meaning:literal,)*) => {
        /// Something that [`Renderer::inspect`](crate::Renderer::inspect) can keep.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
        #[non_exhaustive]
        pub enum BufferKind {
            $(#[doc = $meaning] #[serde(rename = $name)] $kind,)*
        }

        impl BufferKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            /// As in a dump's file names.
            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }

            /// What its values are, in a sentence or two.
            pub fn meaning(self) -> &'static str {
                match self { $(Self::$kind => $meaning,)* }
            }

            pub(super) fn look(self) -> Look {
                match self { $(Self::$kind => Look::$look,)* }
            }
        }
    };
}

kinds! {
    Color "color" Color "The finished picture.",
    ColorLit "color-lit" Color "The colour and alpha after lighting, without highlights.",
    ColorTextured "color-textured" Color "The colour and alpha after the texture units.",
    ColorHighlighted "color-highlighted" Color "The colour and alpha once the highlights are added.",
    ColorReflected "color-reflected" Color "The colour and alpha once the environment and mapped emission are added.",
    ColorFogged "color-fogged" Color "The colour and alpha after fog, before blending.",
    ColorBlended "color-blended" Color "The colour buffer after the last triangle, with one sample at the pixel's centre. Under MSAA, also each sample's.",
    ColorResolved "color-resolved" Color "The mean of all the samples.",
    ColorLayer "color-layer" Color "The picture after each layer.",
    Depth "depth" Depth "The z-buffer: 0 at the near plane, 1 at the far plane and where empty. Under MSAA, also each sample's.",
    Distance "distance" Distance "The depth along the line of sight, in scene units. Infinity where empty.",
    Position "position" Box "x, y and z in world space. NaN where empty.",
    Normal "normal" Direction "The unit normal in world space, with its bumps. Zero where empty.",
    Texcoord "texcoord" Fraction "The mesh's texture coordinates s and t. NaN where empty.",
    MipLevel "mip-level" Heat "The mip level of the first texture. NaN where none is read.",
    Object "object" Number "The object's place in the scene, from 0. -1 where empty.",
    Triangle "triangle" Number "The triangle's place in its object, from 0. -1 where empty.",
    Barycentrics "barycentrics" Shares "The share of each of the triangle's vertices. Zero where empty.",
    Stencil "stencil" Count "The stencil buffer. Under MSAA, also each sample's.",
    Overdraw "overdraw" Count "How many fragments were tested, whether they passed or not.",
    TriangleSize "triangle-size" Octaves "The area in pixels of the triangle, or of its piece after clipping. NaN where empty.",
    Ambient "ambient" Color "The ambient term of the illumination equation.",
    Diffuse "diffuse" Color "The diffuse term, summed over the lights, with their shadows.",
    Specular "specular" Color "The specular term, summed over the lights, with their shadows.",
    Shadow "shadow" Shares "The share of the light that shadow maps let through; of several, the product. NaN where empty.",
    ShadowMap "shadow-map" Depth "A light's own z-buffer, by the light's number. Of a cube, each face.",
    Texture "texture" Color "A texture's picture, at each mip level.",
    CubeMap "cube-map" Color "A cube map's faces, at each mip level.",
    SummedArea "summed-area" Box "A texture's summed-area table: the sum of each texel and of all to its left and below.",
    Vertices "vertices" Count "No picture, but the list of vertices after the transform.",
    Spans "spans" Count "No picture, but the list of spans.",
}
