//! What `glEnable` turns on, apart from each texture unit's own switches.

use crate::gl;
use crate::values::enums::{GlEnum, LightName, Map1, Map2, PlaneName};

/// Each line has a constant, a variant and the attribute group that saves it.
macro_rules! capabilities {
    ($($name:ident $variant:ident $group:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Capability {
            $($variant,)*
            Light(LightName),
            ClipPlane(PlaneName),
            Map1(Map1),
            Map2(Map2),
        }

        /// It numbers the capabilities that have no index.
        enum Bit { $($variant),* }

        impl Capability {
            pub(crate) fn from_gl(value: u32) -> Option<Self> {
                match value {
                    $(gl::$name => Some(Self::$variant),)*
                    _ => (LightName::from_gl(value).map(Self::Light))
                        .or(PlaneName::from_gl(value).map(Self::ClipPlane))
                        .or(Map1::from_gl(value).map(Self::Map1))
                        .or(Map2::from_gl(value).map(Self::Map2)),
                }
            }

            /// Each with the bit of its attribute group.
            fn all() -> impl Iterator<Item = (Self, u32)> {
                [$((Self::$variant, gl::$group)),*].into_iter()
                    .chain(LightName::all().map(|light| (Self::Light(light), gl::LIGHTING_BIT)))
                    .chain(PlaneName::all().map(|plane| (Self::ClipPlane(plane), gl::TRANSFORM_BIT)))
                    .chain(Map1::all().map(|map| (Self::Map1(map), gl::EVAL_BIT)))
                    .chain(Map2::all().map(|map| (Self::Map2(map), gl::EVAL_BIT)))
            }

            #[inline]
            fn bit(self) -> u128 {
                1 << match self {
                    $(Self::$variant => Bit::$variant as usize,)*
                    Self::Light(light) => 64 + light.index(),
                    Self::ClipPlane(plane) => 80 + plane.index(),
                    Self::Map1(map) => 96 + map.index(),
                    Self::Map2(map) => 112 + map.index(),
                }
            }
        }
    };
}

capabilities! {
    ALPHA_TEST AlphaTest COLOR_BUFFER_BIT,
    AUTO_NORMAL AutoNormal EVAL_BIT,
    BLEND Blend COLOR_BUFFER_BIT,
    COLOR_LOGIC_OP ColorLogicOp COLOR_BUFFER_BIT,
    COLOR_MATERIAL ColorMaterial LIGHTING_BIT,
    COLOR_SUM ColorSum FOG_BIT,
    CULL_FACE CullFace POLYGON_BIT,
    DEBUG_OUTPUT DebugOutput NONE,
    DEBUG_OUTPUT_SYNCHRONOUS DebugOutputSynchronous NONE,
    DEPTH_TEST DepthTest DEPTH_BUFFER_BIT,
    DITHER Dither COLOR_BUFFER_BIT,
    FOG Fog FOG_BIT,
    INDEX_LOGIC_OP IndexLogicOp COLOR_BUFFER_BIT,
    LIGHTING Lighting LIGHTING_BIT,
    LINE_SMOOTH LineSmooth LINE_BIT,
    LINE_STIPPLE LineStipple LINE_BIT,
    MULTISAMPLE Multisample MULTISAMPLE_BIT,
    NORMALIZE Normalize TRANSFORM_BIT,
    POINT_SMOOTH PointSmooth POINT_BIT,
    POINT_SPRITE PointSprite POINT_BIT,
    POLYGON_OFFSET_FILL PolygonOffsetFill POLYGON_BIT,
    POLYGON_OFFSET_LINE PolygonOffsetLine POLYGON_BIT,
    POLYGON_OFFSET_POINT PolygonOffsetPoint POLYGON_BIT,
    POLYGON_SMOOTH PolygonSmooth POLYGON_BIT,
    POLYGON_STIPPLE PolygonStipple POLYGON_BIT,
    RESCALE_NORMAL RescaleNormal TRANSFORM_BIT,
    SAMPLE_ALPHA_TO_COVERAGE SampleAlphaToCoverage MULTISAMPLE_BIT,
    SAMPLE_ALPHA_TO_ONE SampleAlphaToOne MULTISAMPLE_BIT,
    SAMPLE_COVERAGE SampleCoverage MULTISAMPLE_BIT,
    SCISSOR_TEST ScissorTest SCISSOR_BIT,
    STENCIL_TEST StencilTest STENCIL_BUFFER_BIT,
    TEXTURE_CUBE_MAP_SEAMLESS TextureCubeMapSeamless ENABLE_BIT,
}

/// Those that are on.
#[derive(Clone, Copy)]
pub(crate) struct Capabilities(u128);

impl Default for Capabilities {
    fn default() -> Self {
        Self(Capability::Dither.bit() | Capability::Multisample.bit())
    }
}

impl Capabilities {
    #[inline]
    pub(crate) fn has(self, capability: Capability) -> bool {
        self.0 & capability.bit() != 0
    }

    pub(crate) fn set(&mut self, capability: Capability, is_on: bool) {
        self.0 = if is_on { self.0 | capability.bit() } else { self.0 & !capability.bit() };
    }

    /// Takes over those that belong to some attribute groups.
    pub(crate) fn restore(&mut self, saved: Self, groups: u32) {
        for (capability, _) in Capability::all()
            .filter(|(_, group)| *group != gl::NONE && groups & (group | gl::ENABLE_BIT) != 0)
        {
            self.set(capability, saved.has(capability));
        }
    }
}
