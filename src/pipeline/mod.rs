//! The chip. Its folders are the blocks of its diagram, and each imports only from those above it.
//!
//! | Folder | Block |
//! |---|---|
//! | [`state`] | The registers |
//! | [`screen`] | Fixed-point screen space, edge equations and depth planes |
//! | [`command`] | The command list, derived state and draw set-up |
//! | [`geometry`] | Vertex transform and lighting, culling, clipping, triangle set-up and binning |
//! | [`raster`] | Scan conversion, early Z and the fragment queue |
//! | [`fragment`] | Interpolation, per-pixel lighting, texturing and fog |
//! | [`output`] | The alpha test, late Z, blending and the clear |
//! | [`debug`] | What an observer sees |
//! | [`schedule`] | The phases and their threads |
//!
//! No unit knows of scenes or materials. A front end such as [`pass`](crate::pass) lowers those to
//! registers.

mod counters;
mod stage_times;

mod state;

mod screen;

mod command;

mod geometry;

mod raster;

mod fragment;

mod output;

mod debug;

mod schedule;

pub(crate) use command::derived_transform::EyeToWorld;
pub(crate) use command::draw_setup::{normal_matrix, normals_to_eye};
pub use command::draw_state::DrawState;
pub(crate) use command::list::DrawLabel;
pub use command::list::{ClearCommand, CommandList, SampleStore};
pub(crate) use command::recorder::Recorder;
pub(crate) use command::run_mode::PixelSample;
pub(crate) use command::run_mode::SurfaceReads;
pub use command::varying::Side;
pub use counters::Counters;
pub(crate) use debug::batch_view::{BatchView, TriangleView};
pub(crate) use debug::geometry_capture::GeometryCapture;
pub use debug::geometry_capture::{Span, Vertex};
pub(crate) use debug::observer::{Observer, Scope};
pub(crate) use debug::pixel_event::PixelEvent;
pub use debug::pixel_event::{Contents, Fate};
pub(crate) use debug::terms::LightingTerms;
pub(crate) use fragment::multitexture::UnitSample;
pub use fragment::shadow::ShadowTest;
pub(crate) use fragment::snapshots::ColorStage;
pub(crate) use fragment::surface::{
    ShadedPoint, SurfaceAttributes, SurfacePoint, SurfaceUnits, Surfaces,
};
pub use geometry::feedback::{FeedbackPrimitive, FeedbackVertex};
pub use schedule::pipeline::Pipeline;
pub(crate) use screen::sample_positions::SamplePositions;
pub use stage_times::StageTimes;
pub(crate) use stage_times::Stopwatch;
pub use state::binned_depths::BinnedDepths;
pub use state::coverage::{
    Antialiasing, CoverageBlock, LineStipple, PointAttenuation, PolygonStipple, StrokeRules,
};
pub use state::depth_stencil::{
    Compare, DepthStencilBlock, DepthTest, StencilOperation, StencilTest,
};
pub use state::effects::{EffectsBlock, Map, NormalMap, OpacityChannel, OpacityMap, ScaledMap};
pub use state::hardware::{ColorFormat, DepthFormat, Hardware, Interpolation, TargetFormat};
pub(crate) use state::lighting::CUBE_COLUMNS;
pub use state::lighting::{DepthTexture, LightsBlock, MaterialBlock, Shading, ShadowSampler};
pub(crate) use state::multitexture::validate_samplers;
pub use state::multitexture::{
    Channel, DepthImage, DepthLevels, MultitextureBlock, MultitextureUnit, SharedPlane, UnitTexture,
};
pub use state::output::{AlphaTest, ColorMask, FragmentOrder, OutputBlock, StoredAlpha};
pub use state::pixels::{PixelImage, PixelRectangle};
pub use state::raster::{Cull, FrontFace, OffsetScope, PolygonMode, PolygonOffset, RasterBlock};
pub use state::stages::{StagesBlock, TEXTURE_UNITS, TexGen, TextureBinding, TextureStage};
pub use state::transform::{ClipDepth, NormalMode, Supersample, TransformBlock, YDirection};
pub(crate) use state::transform::{check_clip_planes, check_viewport};
pub use state::vertex::{
    CoordinateSource, MaterialRun, ShadeModel, SideMaterial, VertexBlock, VertexTexGen,
};
