//! Order-independent transparency, by an A-buffer: each pixel's blended fragments, from far to near.
//!
//! No order of triangles is right where they intersect or overlap in a circle. So their fragments pass
//! the depth test and are held back, unshaded. Each pixel's are then sorted, which gives every fragment
//! a *layer*. The layers go back into the [`FragmentQueue`] one after another, and are shaded and
//! blended like any other fragments. Under multisampling each sample is sorted by itself, so that an
//! intersection is anti-aliased too.

use glam::Vec2;

use super::batch::Pixels;
use super::queue::{FragmentQueue, SpanMask};
use crate::bits::set_bits;
use crate::buckets::Buckets;
use crate::error::Result;
use crate::frame::{Band, MOST_SAMPLES};
use crate::memory::{self, Advice};
use crate::pipeline::geometry::bin::{Binned, Triangle, TriangleId};
use crate::pipeline::screen::depth_plane::DepthPlane;
use crate::pipeline::state::hardware::PIXEL;

/// A fragment's depth, and how far rounding may have moved it.
#[derive(Clone, Copy)]
pub(crate) struct SortKey {
    depth: f32,
    error: f32,
}

impl SortKey {
    /// The keys of a triangle's fragments, by their pixels and their samples' offsets.
    pub(crate) fn of(triangle: &Triangle) -> impl Fn([u32; 2], Vec2) -> Self + use<> {
        let plane = DepthPlane::new(&triangle.vertices);
        // Snapping moves a vertex by half a sub-pixel along each axis.
        let error = plane.steepest() / PIXEL as f32 + 2.0 * f32::EPSILON;
        move |pixel, offset| Self { depth: plane.at_sample(pixel, offset), error }
    }
}

/// Sorts one sample's fragments, whose numbers are their order of submission. Those that only rounding
/// tells apart keep that order, so that a decal stays on its surface and does not z-fight.
pub(crate) fn sort_far_to_near(fragments: &mut [u32], key: impl Fn(u32) -> SortKey) {
    fragments.sort_by(|&a, &b| key(b).depth.total_cmp(&key(a).depth));
    let are_coplanar = |&far: &u32, &near: &u32| {
        let (far, near) = (key(far), key(near));
        far.depth - near.depth <= far.error + near.error
    };
    fragments.chunk_by_mut(are_coplanar).for_each(<[u32]>::sort_unstable);
}

#[derive(Clone, Copy)]
struct Fragment {
    key: SortKey,
    /// Its span's index in [`ABuffer::span_masks`].
    span: u32,
    /// Its pixel's index in that span.
    column: u8,
    sample: u8,
    /// How many of its sample's fragments go before it.
    layer: u32,
}

/// The fragments of one band that wait to be sorted.
#[derive(Default)]
pub(crate) struct ABuffer {
    span_masks: Vec<(TriangleId, SpanMask)>,
    fragments: Vec<Fragment>,
    /// The fragments by sample, and then by layer.
    buckets: Buckets,
    /// One sample's fragments.
    stack: Vec<u32>,
}

impl ABuffer {
    pub(crate) fn clear(&mut self) {
        self.span_masks.clear();
        self.fragments.clear();
    }

    /// Empties the queue into it.
    pub(crate) fn take(&mut self, binned: &Binned, queue: &mut FragmentQueue) -> Result<()> {
        let span_masks = &queue.span_masks[..queue.length];
        let count = (0..queue.length)
            .flat_map(|span| queue.masks_of(span))
            .map(|mask| mask.count_ones() as usize)
            .sum();
        let what = "sorting the transparent surfaces";
        memory::reserve(&mut self.fragments, count, what, Advice::Size)?;
        memory::reserve(&mut self.span_masks, span_masks.len(), what, Advice::Size)?;
        let mut start = 0;
        for queued in &queue.triangles {
            let triangle = binned.triangle(queued.triangle);
            let key_at = SortKey::of(triangle);
            let positions = &binned.draw(triangle).state.samples;
            for (number, &span) in
                span_masks.iter().enumerate().take(queued.end as usize).skip(start)
            {
                let [x, y] = Pixels::unpack(span.pixel);
                for (sample, &mask) in queue.masks_of(number).iter().enumerate() {
                    self.fragments.extend(set_bits(mask).map(|column| Fragment {
                        key: key_at([x + column, y], positions.offset_in_pixels(sample)),
                        span: self.span_masks.len() as u32,
                        column: column as u8,
                        sample: sample as u8,
                        layer: 0,
                    }));
                }
                self.span_masks.push((queued.triangle, span));
            }
            start = queued.end as usize;
        }
        queue.clear();
        Ok(())
    }

    /// Returns spans that hold each fragment once, and each sample's from far to near.
    pub(crate) fn sorted(
        &mut self,
        band: &Band,
    ) -> impl Iterator<Item = (TriangleId, SpanMask, [u64; MOST_SAMPLES])> + use<'_> {
        let Self { span_masks, fragments, buckets, stack } = self;
        let only = |bucket: u32| bucket as usize..bucket as usize + 1;
        let place = |fragment: &Fragment| {
            let pixel = span_masks[fragment.span as usize].1.index + u32::from(fragment.column);
            pixel + u32::from(fragment.sample) * band.plane_length as u32
        };
        buckets.sort(band.depths.len(), fragments.iter().map(|fragment| only(place(fragment))));
        let mut layers = 1;
        for place in (0..band.depths.len()).filter(|&place| buckets.get(place).len() > 1) {
            stack.clear();
            stack.extend_from_slice(buckets.get(place));
            sort_far_to_near(stack, |number| fragments[number as usize].key);
            stack
                .iter()
                .zip(0..)
                .for_each(|(&number, layer)| fragments[number as usize].layer = layer);
            layers = layers.max(stack.len());
        }
        buckets.sort(layers, fragments.iter().map(|fragment| only(fragment.layer)));

        let (buckets, fragments, span_masks) = (&*buckets, &*fragments, &*span_masks);
        let span_of = |number: u32| fragments[number as usize].span;
        let in_layer =
            move |layer| buckets.get(layer).chunk_by(move |&a, &b| span_of(a) == span_of(b));
        (0..layers).flat_map(in_layer).map(move |numbers| {
            let (triangle, span) = span_masks[span_of(numbers[0]) as usize];
            let mut masks = [0; MOST_SAMPLES];
            for fragment in numbers.iter().map(|&number| &fragments[number as usize]) {
                masks[usize::from(fragment.sample)] |= 1 << fragment.column;
            }
            (
                triangle,
                SpanMask { passed: masks.iter().fold(0, |passed, mask| passed | mask), ..span },
                masks,
            )
        })
    }
}
