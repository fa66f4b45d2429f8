//! The form of the state that a draw is drawn in. It leaves out all that OpenGL cannot set.

use std::sync::Arc;

use glam::{DMat4, DVec4, Mat4, Vec3, Vec4};

use super::stored::{Stored, Tables, objects, stored_as, variants};
use crate::color::Color;
use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::lighting::*;
use crate::pipeline::*;
use crate::texture::{
    AddressMode, ColorSpace, Dimensions, MipChain, MipFilter, SamplerState, TexelFilter,
};

objects! {
    DrawState as StateForm {
        transform: TransformBlock,
        vertex: VertexBlock,
        lights as "lighting": LightsBlock,
        material: MaterialBlock,
        raster as "rasterization": RasterBlock,
        coverage: CoverageBlock,
        multitexture as "texture_units": Vec<MultitextureUnit>,
        fog: Option<Fog>,
        depth_stencil: DepthStencilBlock,
        output: OutputBlock,
    };
    Rectangle as RectangleForm { x: i32, y: i32, width: u32, height: u32 };
}

// Transform and lighting.

objects! {
    TransformBlock as TransformForm {
        projection: DMat4,
        viewport: Option<Rectangle>,
        y_direction as "clip_origin": YDirection,
        clip_depth: ClipDepth,
        depth_range: [f32; 2],
        clip_planes: Vec<DVec4>,
        normals: NormalMode,
    } fixed {
        view: DMat4::IDENTITY,
        subpixel_bits: 8,
        interpolation: Interpolation::Perspective,
        supersample: Supersample::CENTER,
    };
    VertexBlock as VertexForm {
        shade_model: ShadeModel,
        normal: Vec3,
        secondary_color: Option<Vec3>,
        fog_coordinate: Option<f32>,
        hides_edges: bool,
        color_material: [ColorMaterial; 2],
        materials: Vec<MaterialRun>,
        texgens: Vec<VertexTexGen>,
    };
    MaterialRun as MaterialRunForm { first_vertex: u32, sides: [SideMaterial; 2] };
    SideMaterial as SideMaterialForm { colors: MaterialColors, alpha: f32 };
    VertexTexGen as TexGenForm {
        set: usize,
        current: Vec4,
        sources: [CoordinateSource; 4],
        matrix: Mat4,
    };
    LightsBlock as LightingForm { model: LightModel, lights: Vec<LightSource> }
        fixed { shadow_maps: Vec::new() };
    LightModel as LightModelForm { ambient: Vec3, viewer: Viewer, color_control: ColorControl }
        fixed { highlight: Highlight::Blinn };
    LightSource as LightForm {
        kind: LightKind,
        ambient: Vec3,
        color as "diffuse": Vec3,
        specular: Vec3,
        position: Vec3,
        direction: Vec3,
        attenuation: [f32; 3],
        cutoff as "spot_cutoff": f64,
        exponent as "spot_exponent": f32,
    } fixed { shadow: None };
    MaterialBlock as MaterialForm {
        shading as "lit": Shading,
        two_sided: bool,
        colors: MaterialColors,
        alpha: f32,
    };
    MaterialColors as MaterialColorsForm {
        emission: Vec3,
        ambient: Vec3,
        diffuse: Vec3,
        specular: Vec3,
        shininess: f32,
    };
}

variants! {
    YDirection as ClipOriginForm { Down as "lower-left", Up as "upper-left" };
    ClipDepth as ClipDepthForm { NegativeOneToOne, ZeroToOne };
    NormalMode as NormalModeForm { Normalize, Unnormalized, Rescale };
    ShadeModel as ShadeModelForm { Smooth, Flat };
    ColorMaterial as ColorMaterialForm { AmbientAndDiffuse, Ambient, Diffuse, Specular, Emission, None };
    CoordinateSource as CoordinateSourceForm {
        Attribute,
        ObjectLinear(plane: Vec4),
        EyeLinear(plane: Vec4),
        SphereMap,
        Reflection as "reflection-map",
        Normal as "normal-map",
    };
    Viewer as ViewerForm { Local, Infinite };
    ColorControl as ColorControlForm { SeparateSpecular, SingleColor };
    LightKind as LightKindForm { Directional, Point, Spot };
}

stored_as! {
    Shading => bool, |&shading| shading != Shading::Unlit,
        |is_lit| Ok(if is_lit { Shading::Gouraud } else { Shading::Unlit });
}

// Rasterization.

objects! {
    RasterBlock as RasterizationForm {
        front_face: FrontFace,
        cull: Cull,
        polygon_mode: PolygonMode,
        back_polygon_mode: Option<PolygonMode>,
        polygon_offset: PolygonOffset,
        offset_scope as "offset_modes": OffsetScope,
        line_width: f32,
        point_size: f32,
        scissor: Option<Rectangle>,
        multisample: bool,
        sample_mask: u8,
    };
    PolygonOffset as PolygonOffsetForm { factor: f32, units: f32 };
    CoverageBlock as CoverageForm {
        antialiasing as "smooth": Antialiasing,
        line_stipple: Option<LineStipple>,
        polygon_stipple: Option<Arc<PolygonStipple>>,
        point_attenuation: Option<PointAttenuation>,
        point_sprite: Option<u8>,
    } fixed { rules: StrokeRules::OpenGl };
    Antialiasing as SmoothForm { points: bool, lines: bool, polygons: bool };
    LineStipple as LineStippleForm { pattern: u16, factor: u16 };
    PointAttenuation as PointAttenuationForm {
        coefficients: [f32; 3],
        size_range: [f32; 2],
        fade_threshold: f32,
    };
}

variants! {
    // The chip sees a buffer upside down, since it takes row 0 for the top.
    FrontFace as FrontFaceForm { CounterClockwise as "clockwise", Clockwise as "counter-clockwise" };
    Cull as CullForm { Back, Front, None };
    PolygonMode as PolygonModeForm { Fill, Wireframe as "line", Points as "point" };
}

stored_as! {
    OffsetScope => [bool; 3],
        |scope| [PolygonMode::Fill, PolygonMode::Wireframe, PolygonMode::Points].map(|mode| scope.includes(mode)),
        |[fill, wireframe, points]| Ok(OffsetScope::Polygons { fill, wireframe, points });
    Arc<PolygonStipple> => PolygonStipple, |rows| **rows, |rows| Ok(Arc::new(rows));
}

// Texturing and fog.

objects! {
    MultitextureUnit as TextureUnitForm {
        texture: UnitTexture,
        sampler: SamplerState,
        swizzle: [Channel; 4],
        combiner: Combiner,
    };
    DepthLevels as DepthTextureForm {
        dimensions: Dimensions,
        has_border: bool,
        compare: Option<Compare>,
    } fixed { levels: Vec::new() };
    SamplerState as SamplerForm {
        mag: TexelFilter,
        min: TexelFilter,
        mip: MipFilter,
        wrap: [AddressMode; 3],
        border_color: Vec4,
        lod_bias: f32,
        lod_range: [f32; 2],
        anisotropy: u32,
    };
    Combiner as CombinerForm { rgb: CombinerPart, alpha: CombinerPart, constant: Vec4 };
    CombinerPart as CombinerPartForm {
        function: CombineFunction,
        arguments: [Argument; 3],
        scale: f32,
    };
    Argument as ArgumentForm { source: CombineSource, operand: Operand };
    Fog as FogForm { mode: FogMode, color: Color, start: f32, end: f32, density: f32 };
}

variants! {
    Dimensions as DimensionsForm { One as "1d", Two as "2d", Three as "3d", Cube };
    TexelFilter as TexelFilterForm { Nearest, Linear };
    MipFilter as MipFilterForm { None, Nearest, Linear };
    AddressMode as WrapForm { Repeat, MirroredRepeat, ClampToEdge, Clamp, ClampToBorder };
    Channel as ChannelForm { Red, Green, Blue, Alpha, Zero, One };
    CombineFunction as CombineFunctionForm {
        Replace, Modulate, Add, AddSigned, Interpolate, Subtract, Dot3Rgb, Dot3Rgba,
    };
    CombineSource as CombineSourceForm { Texel(unit: usize), Constant, Primary, Previous };
    Operand as OperandForm { Color, OneMinusColor, Alpha, OneMinusAlpha };
    FogMode as FogModeForm { Linear, Exp, Exp2 };
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum UnitTextureForm {
    Colors { texture: u32, srgb: bool },
    Depths(DepthTextureForm),
}

impl Stored for UnitTexture {
    type Form = UnitTextureForm;

    fn store(&self, tables: &mut Tables) -> UnitTextureForm {
        match self {
            Self::Colors(chain, space) => UnitTextureForm::Colors {
                texture: tables.textures.index_of(chain.identity(), chain),
                srgb: *space == ColorSpace::Linear,
            },
            Self::Depths(depths) => UnitTextureForm::Depths(depths.store(tables)),
        }
    }

    fn load(form: UnitTextureForm, tables: &Tables) -> Result<Self> {
        Ok(match form {
            UnitTextureForm::Colors { texture, srgb } => {
                let chain: MipChain = tables.textures.get(texture, "texture")?;
                Self::Colors(chain, if srgb { ColorSpace::Linear } else { ColorSpace::Stored })
            }
            UnitTextureForm::Depths(form) => Self::Depths(DepthLevels::load(form, tables)?),
        })
    }
}

// The per-fragment operations.

objects! {
    DepthStencilBlock as DepthStencilForm { depth: DepthTest, stencil: Option<StencilTest> };
    DepthTest as DepthTestForm { function: Compare, write: bool };
    StencilTest as StencilTestForm {
        function: Compare,
        reference: u8,
        read_mask: u8,
        write_mask: u8,
        fail: StencilOperation,
        depth_fail: StencilOperation,
        pass: StencilOperation,
    };
    OutputBlock as OutputForm {
        alpha_test: Option<AlphaTest>,
        alpha_to_coverage: bool,
        alpha_to_one: bool,
        blend: Option<Blend>,
        logic_op: Option<LogicOp>,
        color_mask: ColorMask,
    } fixed { order: FragmentOrder::Submission, stored_alpha: StoredAlpha::Fragment };
    AlphaTest as AlphaTestForm { function: Compare, reference: f32 } fixed { is_quantized: true };
    Blend as BlendForm {
        color: BlendFunction,
        alpha: BlendFunction,
        constant_color: Color,
        constant_alpha: f32,
    };
    BlendFunction as BlendFunctionForm {
        source: BlendFactor,
        destination: BlendFactor,
        equation: BlendEquation,
    };
    ColorMask as ColorMaskForm { red: bool, green: bool, blue: bool, alpha: bool };
}

variants! {
    Compare as CompareForm {
        Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always,
    };
    StencilOperation as StencilOperationForm {
        Keep, Zero, Replace, Increment, Decrement, IncrementWrap, DecrementWrap, Invert,
    };
    BlendFactor as BlendFactorForm {
        Zero, One, SourceColor, OneMinusSourceColor, DestinationColor, OneMinusDestinationColor,
        SourceAlpha, OneMinusSourceAlpha, DestinationAlpha, OneMinusDestinationAlpha,
        ConstantColor, OneMinusConstantColor, ConstantAlpha, OneMinusConstantAlpha,
        SourceAlphaSaturate,
    };
    BlendEquation as BlendEquationForm { Add, Subtract, ReverseSubtract, Min, Max };
}

stored_as! {
    LogicOp => u8, |operation| operation.truth_table(), |table| {
        require!(table < 16, "there is no logic operation {table}");
        Ok(LogicOp::from_truth_table(table))
    };
}
