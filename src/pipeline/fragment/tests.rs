//! Depths that are found on demand equal those that are drawn.

use glam::{DMat4, Vec2};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::depth_lookup::{Candidates, look_up};
use crate::registers::*;
use crate::simd::{BATCH, InstructionSet, Row, vectorized};
use crate::{
    ColorMask, Compare, Cull, DepthFormat, DepthTest, Mesh, Msaa, Pipeline, PolygonOffset,
    Rectangle,
};

const SIZE: [u32; 2] = [203, 77];

/// In clip space, from far below a pixel to far beyond the viewport. Some cross the near or far plane.
fn triangle() -> impl Strategy<Value = [[f32; 3]; 3]> {
    let corner = (-1.0f32..1.0, -1.0f32..1.0, -1.2f32..1.2);
    let size = prop_oneof![20 => 0.005f32..0.2, 1 => 0.2f32..40.0];
    (-1.1f32..1.1, -1.1f32..1.1, size, [corner.clone(), corner.clone(), corner]).prop_map(
        |(x, y, size, corners)| {
            corners.map(|(dx, dy, z)| (Vec2::new(x, y) + Vec2::new(dx, dy) * size).extend(z).into())
        },
    )
}

fn depth_pass(
    triangles: &[[[f32; 3]; 3]],
    depth: DepthFormat,
    function: Compare,
    is_scissored: bool,
) -> CommandList {
    let mut list = CommandList::default();
    list.set_format(TargetFormat { depth, ..TargetFormat::default() });
    let clear = if function == Compare::Greater { 0.1 } else { 0.9 };
    list.clear(ClearCommand { depth: Some(clear), ..ClearCommand::default() });
    list.set_output(OutputBlock { color_mask: ColorMask::NONE, ..OutputBlock::default() });
    list.set_depth_stencil(DepthStencilBlock {
        depth: DepthTest { function, write: true },
        stencil: None,
    });
    let scissor = is_scissored.then_some(Rectangle { x: 9, y: 5, width: 150, height: 61 });
    for (part, cull) in triangles.chunks(triangles.len().div_ceil(2)).zip([Cull::None, Cull::Front])
    {
        let factor = if cull == Cull::None { 1.5 } else { 0.0 };
        let polygon_offset = PolygonOffset { factor, units: 4.0 };
        list.set_raster(RasterBlock { cull, scissor, polygon_offset, ..RasterBlock::default() });
        list.draw(&Mesh::builder(part.concat()).build().unwrap(), DMat4::IDENTITY);
    }
    list
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_binned_texel_equals_the_drawn_one(
        triangles in prop_oneof![1..12usize, 100..1500usize].prop_flat_map(|count| prop::collection::vec(triangle(), count)),
        format in prop::sample::select(vec![DepthFormat::Float32, DepthFormat::Fixed24, DepthFormat::Fixed16]),
        function in prop::sample::select(vec![Compare::Less, Compare::LessOrEqual, Compare::Greater]),
        is_scissored: bool,
    ) {
        let list = depth_pass(&triangles, format, function, is_scissored);
        let mut drawn = Plane::new(SIZE, Msaa::Off).unwrap();
        Pipeline::new().execute_into(&list, RenderTarget::of_depths(&mut drawn)).unwrap();
        // Scattered, so that each crowded tile is first searched all over, and then drawn.
        let count = drawn.pixels().len();
        let texels = Vec::from_iter((0..count).map(|step| step * 1009 % count));
        let mut binned = BinnedDepths::default();
        for set in InstructionSet::all() {
            let mut pipeline = Pipeline::new();
            pipeline.set = set;
            prop_assert!(pipeline.bin_depths(&list, SIZE, &mut binned).unwrap());
            for texels in texels.chunks(BATCH - 3) {
                let [mut columns, mut rows, mut found] = [(); 3].map(|()| Row::default());
                for (place, &texel) in texels.iter().enumerate() {
                    columns.0[place] = f32::from_bits(texel as u32 % SIZE[0]);
                    rows.0[place] = f32::from_bits(texel as u32 / SIZE[0]);
                }
                let (places, candidates) = ([&columns, &rows], &mut Candidates::default());
                vectorized!(set, |simd| look_up(simd, &binned, places, texels.len(), candidates, &mut found));
                for (&texel, depth) in texels.iter().zip(found.0) {
                    prop_assert_eq!(depth.to_bits(), drawn.pixels()[texel].to_bits(), "texel {}", texel);
                }
            }
        }
    }
}

#[test]
fn a_pass_that_depends_on_the_order_of_its_triangles_is_not_binned() {
    let triangle = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]];
    for function in [Compare::Always, Compare::Equal, Compare::NotEqual] {
        let list = depth_pass(&[triangle], DepthFormat::Float32, function, false);
        assert!(!Pipeline::new().bin_depths(&list, SIZE, &mut BinnedDepths::default()).unwrap());
    }
}
