//! The command list: state may change between any two draws, and the chip adds no convenience of its own.

use edgewalk::glam::dcamera::rh::proj::opengl;
use edgewalk::glam::{Affine3A, DMat4, DVec3, Vec3, Vec4};
use edgewalk::registers::*;
use edgewalk::*;

use crate::support::*;

const SIZE: [u32; 2] = [40, 40];
const WHITE: [u8; 4] = [255; 4];
const BLACK: [u8; 4] = [0, 0, 0, 255];

/// x and y count pixels from the top left, and z is the depth.
pub fn in_pixels([width, height]: [u32; 2]) -> TransformBlock {
    let projection = opengl::orthographic(0.0, width.into(), height.into(), 0.0, 0.0, -1.0);
    TransformBlock { projection, ..TransformBlock::default() }
}

pub fn clear_all() -> ClearCommand {
    ClearCommand {
        color: Some(Vec4::W),
        depth: Some(1.0),
        stencil: Some(0),
        ..ClearCommand::default()
    }
}

pub fn flat_color(color: Vec4) -> MaterialBlock {
    let colors = MaterialColors { diffuse: color.truncate(), ..MaterialColors::default() };
    MaterialBlock { colors, alpha: color.w, ..MaterialBlock::default() }
}

fn execute(record: impl FnOnce(&mut CommandList)) -> Result<Frame> {
    let mut list = CommandList::default();
    list.clear(clear_all());
    record(&mut list);
    let mut frame = Frame::new(SIZE[0], SIZE[1])?;
    Pipeline::new().execute(&list, &mut frame).map(|_| frame)
}

fn center(record: impl FnOnce(&mut CommandList)) -> [u8; 4] {
    execute(record).unwrap().pixel(20, 20).unwrap()
}

/// It fills clip space, and faces +z.
fn square() -> Mesh {
    let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
    Mesh::builder(corners).topology(Topology::TriangleFan).build().unwrap()
}

/// One directional light that shines along -z.
fn headlight(brightness: f32, color_control: ColorControl) -> LightsBlock {
    let light = LightSource {
        kind: LightKind::Directional,
        color: Vec3::splat(brightness),
        specular: Vec3::splat(brightness),
        ambient: Vec3::ZERO,
        position: Vec3::ZERO,
        direction: Vec3::NEG_Z,
        attenuation: [1.0, 0.0, 0.0],
        cutoff: 180.0,
        exponent: 0.0,
        shadow: None,
    };
    let model = LightModel { color_control, viewer: Viewer::Infinite, ..LightModel::default() };
    LightsBlock { model, lights: vec![light], shadow_maps: Vec::new() }
}

fn lit(shading: Shading) -> MaterialBlock {
    MaterialBlock { shading, ..MaterialBlock::default() }
}

#[test]
fn projections_viewports_lights_and_clears_change_within_a_list() {
    let left = Rectangle { x: 0, y: 0, width: 20, height: 40 };
    let right = Rectangle { x: 20, ..left };
    let halved = DMat4::from_scale(DVec3::new(1.0, 0.5, 1.0));
    let frame = execute(|list| {
        list.set_material(lit(Shading::Phong));
        list.set_transform(TransformBlock { viewport: Some(left), ..TransformBlock::default() });
        list.set_lights(headlight(0.2, ColorControl::default()));
        // The list owns the mesh, which is dropped here.
        list.draw(&square(), DMat4::IDENTITY);
        list.set_transform(TransformBlock {
            viewport: Some(right),
            projection: halved,
            ..TransformBlock::default()
        });
        list.set_lights(headlight(0.4, ColorControl::default()));
        list.draw(&square(), DMat4::IDENTITY);
        // Without this clear, the last draw would fail the depth test.
        list.clear(ClearCommand { depth: Some(1.0), ..ClearCommand::default() });
        list.set_transform(TransformBlock {
            viewport: Some(left),
            projection: halved,
            ..TransformBlock::default()
        });
        list.set_lights(headlight(0.8, ColorControl::default()));
        list.draw(&square(), DMat4::IDENTITY);
    })
    .unwrap();
    let pixels = [(10, 2), (30, 2), (30, 20), (10, 20)];
    assert_eq!(pixels.map(|(x, y)| frame.pixel(x, y).unwrap()[0]), [51, 0, 102, 204]);
    assert_eq!(pixels.map(|(x, y)| frame.depths()[(y * 40 + x) as usize]), [1.0, 1.0, 1.0, 0.5]);
}

#[test]
fn a_clear_heeds_its_scissor_and_masks_and_is_not_premultiplied() {
    let scissor = Rectangle { x: 30, y: 10, width: 50, height: 13 };
    let clear = ClearCommand {
        color: Some(Vec4::new(1.0, 1.0, 1.0, 0.2)),
        depth: Some(0.25),
        stencil: Some(0xFF),
        color_mask: ColorMask { green: false, ..ColorMask::ALL },
        stencil_mask: 0x0F,
        scissor: Some(scissor),
    };
    for msaa in [Msaa::Off, Msaa::X4] {
        let mut list = CommandList::default();
        list.clear(clear_all());
        list.clear(clear);
        let mut frame = Frame::new(40, 40).unwrap().with_msaa(msaa);
        Pipeline::new().execute(&list, &mut frame).unwrap();
        let frame = frame.sample(msaa.samples() - 1).unwrap();
        for (index, (x, y, color)) in pixels(&frame).enumerate() {
            let found = (color, frame.depths()[index], frame.stencils().unwrap()[index]);
            let is_inside = x >= 30 && (10..23).contains(&y);
            assert_eq!(
                found,
                if is_inside { ([255, 0, 255, 51], 0.25, 0x0F) } else { (BLACK, 1.0, 0) }
            );
        }
    }
}

#[test]
fn only_the_front_face_register_decides_which_side_is_the_front() {
    let mirror = DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    let drawn = |front_face, model| {
        center(|list| {
            list.set_raster(RasterBlock { front_face, ..RasterBlock::default() });
            list.draw(&square(), model);
        })
    };
    assert_eq!(drawn(FrontFace::CounterClockwise, DMat4::IDENTITY), WHITE);
    assert_eq!(drawn(FrontFace::CounterClockwise, mirror), BLACK);
    assert_eq!(drawn(FrontFace::Clockwise, mirror), WHITE);
}

#[test]
fn a_back_face_is_lit_like_the_front_unless_lighting_is_two_sided() {
    for shading in [Shading::Flat, Shading::Gouraud, Shading::Phong] {
        let drawn = |two_sided| {
            center(|list| {
                list.set_raster(RasterBlock {
                    cull: Cull::None,
                    front_face: FrontFace::Clockwise,
                    ..RasterBlock::default()
                });
                list.set_lights(headlight(1.0, ColorControl::default()));
                list.set_material(MaterialBlock { two_sided, ..lit(shading) });
                list.draw(&square(), DMat4::IDENTITY);
            })
        };
        assert_eq!([false, true].map(drawn), [WHITE, BLACK], "{shading:?}");
    }
}

#[test]
fn a_scale_dims_a_model_whose_normals_are_not_normalised() {
    let drawn = |normals| {
        center(|list| {
            list.set_transform(TransformBlock { normals, ..TransformBlock::default() });
            list.set_lights(headlight(1.0, ColorControl::default()));
            list.set_material(lit(Shading::Gouraud));
            list.draw(&square(), DMat4::from_scale(DVec3::splat(5.0)));
        })[0]
    };
    assert_eq!([NormalMode::Normalize, NormalMode::Unnormalized].map(drawn), [255, 51]);
}

#[test]
fn a_texture_modulates_the_highlight_only_under_single_color() {
    let texture = TextureObject {
        source: solid_texture([255, 0, 0, 255]).source,
        filter: Filter::Nearest,
        wrap: [Wrap::Repeat; 2],
        lod_bias: 0.0,
        anisotropy: 1,
        samples: 1,
        seed: 0,
    };
    let binding = TextureBinding {
        texture,
        texgen: TexGen::TexCoord,
        matrix: Affine3A::IDENTITY,
        space: ColorSpace::Stored,
    };
    let colors = MaterialColors {
        diffuse: Vec3::splat(0.2),
        specular: Vec3::splat(0.4),
        shininess: 1.0,
        ..MaterialColors::default()
    };
    for shading in [Shading::Gouraud, Shading::Phong] {
        let drawn = |color_control| {
            center(|list| {
                list.set_lights(headlight(1.0, color_control));
                list.set_material(MaterialBlock { colors, ..lit(shading) });
                list.set_stages([
                    Some(TextureStage { binding: binding.clone(), combine: Combine::Modulate }),
                    None,
                ]);
                list.draw(&square(), DMat4::IDENTITY);
            })
        };
        assert_eq!(drawn(ColorControl::SeparateSpecular), [153, 102, 102, 255]);
        assert_eq!(drawn(ColorControl::SingleColor), [153, 0, 0, 255]);
    }
}

#[test]
fn alpha_turns_no_blending_on_and_is_stored_if_asked() {
    for shading in [Shading::Unlit, Shading::Phong] {
        let drawn = |stored_alpha| {
            center(|list| {
                list.set_lights(headlight(1.0, ColorControl::default()));
                list.set_material(MaterialBlock { alpha: 0.2, ..lit(shading) });
                list.set_output(OutputBlock { stored_alpha, ..OutputBlock::default() });
                list.draw(&square(), DMat4::IDENTITY);
            })
        };
        assert_eq!(
            [StoredAlpha::One, StoredAlpha::Fragment].map(drawn),
            [WHITE, [255, 255, 255, 51]]
        );
    }
}

#[test]
fn the_alpha_test_has_every_comparison() {
    let drawn = |function| {
        center(|list| {
            list.set_material(flat_color(Vec4::new(1.0, 1.0, 1.0, 0.25)));
            let alpha_test = Some(AlphaTest::new(function, 0.5));
            list.set_output(OutputBlock { alpha_test, ..OutputBlock::default() });
            list.draw(&square(), DMat4::IDENTITY);
        })
    };
    assert_eq!(
        [Compare::Less, Compare::Greater, Compare::NotEqual].map(drawn),
        [WHITE, BLACK, WHITE]
    );
}

#[test]
fn polygon_offset_moves_lines_only_if_asked() {
    let line = Mesh::builder([[0.0, 20.5, 0.5], [40.0, 20.5, 0.5]])
        .topology(Topology::Lines)
        .build()
        .unwrap();
    let depth = |offset_scope| {
        let frame = execute(|list| {
            list.set_transform(in_pixels(SIZE));
            let polygon_offset = PolygonOffset::new(0.0, 1000.0);
            list.set_raster(RasterBlock { polygon_offset, offset_scope, ..RasterBlock::default() });
            list.draw(&line, DMat4::IDENTITY);
        });
        frame.unwrap().depths()[20 * 40 + 20]
    };
    assert_eq!(depth(OffsetScope::Polygons { fill: true, wireframe: true, points: true }), 0.5);
    assert!((depth(OffsetScope::AllPrimitives) - 0.5 - 1000.0 / 16_777_215.0).abs() < 1e-7);
}

#[test]
fn a_register_outside_its_range_is_refused() {
    let refusal = |record: &dyn Fn(&mut CommandList)| execute(record).unwrap_err().to_string();
    assert!(
        refusal(&|list| list.set_raster(RasterBlock { line_width: 0.0, ..RasterBlock::default() }))
            .contains("line_width")
    );
    assert!(
        refusal(&|list| list
            .set_transform(TransformBlock { subpixel_bits: 9, ..TransformBlock::default() }))
        .contains("subpixel_bits")
    );
    let mut lights = headlight(1.0, ColorControl::default());
    lights.lights[0].shadow = Some(0);
    assert!(refusal(&|list| list.set_lights(lights.clone())).contains("not bound"));
    let depths = DepthTexture(Frame::new(8, 8).unwrap().into());
    lights.shadow_maps.push(ShadowSampler {
        depths,
        side: 9,
        window: 1,
        to_cube: None,
        to_texels: Default::default(),
    });
    assert!(refusal(&|list| list.set_lights(lights.clone())).contains("fit in its frame"));
}
