//! A stamp: the 4x1 pixels of a multisampled band that are tested or written together, as vectors with
//! a block for each sample.

use crate::simd::{
    BLOCK_LANES, Ints, MOST_BLOCKS, MOST_LANES, Mask, Simd, block_at, blocks, lanes,
};

/// One vector of a stamp. If it has more blocks than a pixel has samples, the samples repeat. The
/// repeats compute and store the same values.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    first_sample: usize,
    samples: usize,
    plane_length: u32,
    /// Where the first pixel is in the band.
    index: u32,
}

impl Stamp {
    /// A bit for each of its pixels.
    pub(crate) const PIXELS: u64 = (1 << BLOCK_LANES) - 1;

    /// How many vectors hold so many samples.
    #[inline(always)]
    pub(crate) fn vectors<S: Simd>(samples: usize) -> usize {
        samples.div_ceil(blocks::<S>())
    }

    /// The vector of this number, at the band's first pixel.
    #[inline(always)]
    pub(crate) fn new<S: Simd>(number: usize, samples: usize, plane_length: usize) -> Self {
        debug_assert!(samples.is_power_of_two());
        Self {
            first_sample: number * blocks::<S>(),
            samples,
            plane_length: plane_length as u32,
            index: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }

    #[inline(always)]
    pub(crate) fn sample(self, block: usize) -> usize {
        (self.first_sample + block) & (self.samples - 1)
    }

    #[inline(always)]
    fn start(self, block: usize) -> usize {
        (self.sample(block) as u32 * self.plane_length + self.index) as usize
    }

    /// `pixels` gives a sample's bits, of which the lowest four count.
    #[inline(always)]
    pub(crate) fn mask<S: Simd>(self, simd: S, pixels: impl Fn(usize) -> u64) -> Mask<S> {
        let mut bits = 0;
        for block in 0..blocks::<S>() {
            bits |= (pixels(self.sample(block)) & Self::PIXELS) << (block * BLOCK_LANES);
        }
        Mask::from_bits(simd, bits)
    }

    #[inline(always)]
    pub(crate) fn load<S: Simd>(self, simd: S, planes: &[u32]) -> Ints<S> {
        Ints::from_blocks(
            simd,
            #[inline(always)]
            |block| block_at(planes, self.start(block)),
        )
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(self, values: Ints<S>, planes: &mut [u32]) {
        for block in 0..blocks::<S>() {
            let start = self.start(block);
            planes[start..start + BLOCK_LANES].copy_from_slice(&values.block(block));
        }
    }

    #[inline(always)]
    pub(crate) fn load_bytes<S: Simd>(self, simd: S, planes: &[u8]) -> Ints<S> {
        let mut words = [0_u32; MOST_BLOCKS];
        for (block, word) in words[..blocks::<S>()].iter_mut().enumerate() {
            let start = self.start(block);
            *word = bytemuck::pod_read_unaligned(&planes[start..start + BLOCK_LANES]);
        }
        Ints::load_bytes(simd, bytemuck::cast_slice(&words), 0)
    }

    #[inline(always)]
    pub(crate) fn store_bytes<S: Simd>(self, values: Ints<S>, planes: &mut [u8]) {
        let mut bytes = [0; MOST_LANES];
        values.store_bytes(&mut bytes, 0);
        for (block, bytes) in bytes[..lanes::<S>()].chunks_exact(BLOCK_LANES).enumerate() {
            let start = self.start(block);
            planes[start..start + BLOCK_LANES].copy_from_slice(bytes);
        }
    }
}
