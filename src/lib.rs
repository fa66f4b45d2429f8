//! A scanline rasterizer that emulates a fixed-function graphics chip on the CPU.
//!
//! It gives the same bytes on every CPU, vector width and thread count, and pictures that agree
//! with OpenGL. There are two levels. A [`Scene`] is loaded or built, and drawn in one call:
//!
//! ```
//! use edgewalk::Scene;
//!
//! # let folder = tempfile::tempdir()?;
//! # let output = folder.path().join("vase.png");
//! let mut scene = Scene::load("models/vase.obj")?;
//! scene.size = [640, 480];
//! scene.render()?.save(output)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Below that is the pipeline API: a [`Pass`] sets [`State`] and draws meshes, and a [`Pipeline`]
//! runs it into a [`Frame`]. [`Pipeline::run`] has an example.
//!
//! Descriptions such as [`Material`] will gain fields, so they are made from `default()` or a
//! constructor, and then changed through their public fields or their `with_` methods.

#[cfg(target_endian = "big")]
compile_error!("pixels are packed for little-endian CPUs");

// Each module imports only from those above it.
mod bits;
mod buckets;
#[doc(hidden)]
pub mod clock;
mod color;
mod error;
pub mod limits;
mod memory;
mod recycle;
mod setters;
mod threads;

mod simd;

mod random;

mod mesh;

mod texture;

mod lighting;

mod frame;

mod pipeline;

mod pass;

mod scene;

mod ray;

mod photon;

mod radiosity;

mod capture;

mod render;

pub mod inspect;

mod io;

#[cfg(any(feature = "cli", feature = "ui"))]
#[doc(hidden)]
pub mod app;

pub use {glam, image};

pub use capture::Capture;
pub use color::Color;
pub use error::{Diagnostic, Error, Result};
pub use frame::{
    Bits, Canvas, Composite, CompositeMode, Dither, DitherMethod, Frame, Msaa, PixelLayout,
    Rectangle,
};
#[doc(hidden)]
pub use io::OverwriteGuard;
pub use io::{DumpFormat, DumpOptions, FileKind, PictureFormat, stitch};
pub use lighting::{
    Blend, BlendEquation, BlendFactor, BlendFunction, Combine, Fog, FogMode, Highlight, LightKind,
    MeasuredBrdf, Subsurface, Viewer,
};
pub use mesh::{
    Components, Mesh, MeshBuilder, NormalWeights, Primitive, Shape, Smoothing, Topology,
};
pub use pass::{
    Clear, Environment, Light, Lighting, Material, Pass, Shadow, ShadowFilter, State, Transform,
};
pub use pipeline::{
    ColorFormat, ColorMask, Compare, Counters, Cull, DepthFormat, DepthTest, Hardware,
    Interpolation, Pipeline, PolygonMode, PolygonOffset, Shading, StageTimes, StencilOperation,
    StencilTest,
};
pub use radiosity::Solution;
pub use render::{Refinement, Renderer};
pub use scene::{
    Animation, Axis, Calibration, Camera, Convention, DrawOrder, GatherMethod, Intrinsics, Layer,
    NamedCamera, Object, Part, PhotonSettings, PhotonView, Projection, RadiositySettings,
    RaySettings, RendererKind, SamplePattern, Scene, Sequence, Supersampling, Switches, Turned,
    Turntable, Unit, Viewpoint,
};
pub use simd::SimdLevel;
pub use texture::{
    ColorSpace, CubeMap, Filter, Image, Mapping, Pattern, PatternKind, Texture, TextureSource,
    Volume, Wrap,
};

/// The chip's command list and its registers, for front ends. It may change in any release.
#[doc(hidden)]
pub mod registers {
    pub use crate::frame::{
        Accumulation, AccumulationBuffer, Blit, Plane, PlaneValue, RenderTarget,
    };
    pub use crate::lighting::{
        Argument, ColorControl, ColorMaterial, CombineFunction, CombineSource, Combiner,
        CombinerPart, LightModel, LightSource, LogicOp, MaterialColors, Operand,
    };
    pub use crate::memory::check_allocation;
    pub use crate::mesh::{
        ExtraAttributes, Outline, PrimitiveList, TEXCOORD_SETS, VertexArrays, Welder,
    };
    pub use crate::pipeline::{
        AlphaTest, Antialiasing, BinnedDepths, Channel, ClearCommand, ClipDepth, CommandList,
        CoordinateSource, CoverageBlock, DepthImage, DepthLevels, DepthStencilBlock, DepthTexture,
        DrawState, EffectsBlock, FeedbackPrimitive, FeedbackVertex, FragmentOrder, FrontFace,
        LightsBlock, LineStipple, MaterialBlock, MaterialRun, MultitextureBlock, MultitextureUnit,
        NormalMap, NormalMode, OffsetScope, OpacityChannel, OpacityMap, OutputBlock, PixelImage,
        PixelRectangle, PointAttenuation, PolygonStipple, RasterBlock, SampleStore, ScaledMap,
        ShadeModel, ShadowSampler, SharedPlane, SideMaterial, StagesBlock, StoredAlpha,
        StrokeRules, Supersample, TEXTURE_UNITS, TargetFormat, TexGen, TextureBinding,
        TextureStage, TransformBlock, UnitTexture, VertexBlock, VertexTexGen, YDirection,
    };
    pub use crate::texture::{
        AddressMode, BorderFill, BoxFilter, Dimensions, MipChain, MipFilter, SamplerState,
        TexelFilter, TexelSpan, TextureObject,
    };
}

/// What a driver needs to record a [`Capture`]. It may change in any release.
#[doc(hidden)]
pub mod recording {
    pub use crate::capture::{
        AnyPlane, BufferFormat, BufferId, BufferInfo, Call, CallRun, Command, Draw, DrawNames,
        Geometry, Incompleteness, OpenGlState, Picture, Recording, Remark, StateGroup, Target,
        UnitBinding,
    };
}

/// Property tests try the same cases in every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
