//! The border of a [`MipChain`](super::MipChain). It is filled to suit the address modes, so the filters
//! need no case for wrapping or for a border colour. A volume has a border of slices too.

use super::cube::adjacent_face_texel;
use super::mip_chain::{BorderFill, Dimensions, Levels};
use super::pyramid::{Layers, Pyramid, TexelCoord};
use super::sampler::AddressMode;
use super::shared_faces::{AFTER_LAST, BEFORE_FIRST, FIRST, LAST, MARGIN, gutter_start};

/// Where a border texel gets its value.
#[derive(Clone, Copy)]
enum BorderSource {
    Color(u32),
    Texel(usize),
}

impl Levels {
    pub(super) fn fill_border(&mut self, level: usize) {
        let [width, height, depth] = self.size(level).map(|side| side as i32);
        let is_volume = self.dimensions == Dimensions::Three;
        let layers = if is_volume { -1..depth + 1 } else { 0..self.pyramid.layer_count() as i32 };
        for layer in layers {
            let is_inside = !is_volume || (0..depth).contains(&layer);
            for y in (-1..=height).step_by(if is_inside { height as usize + 1 } else { 1 }) {
                self.fill_edge(level, |x| [x, y, layer], width);
            }
            for x in [-1, width] {
                self.fill_edge(level, |y| [x, y, layer], height);
                [-1, height].into_iter().for_each(|y| self.fill_edge(level, |_| [x, y, layer], 1));
            }
        }
        if self.pyramid.layers == Layers::Shared {
            fill_gutters(&mut self.pyramid, level);
        }
    }

    /// A straight line of border texels repeats a straight line of the level, so two of them tell all.
    fn fill_edge(&mut self, level: usize, position: impl Fn(i32) -> [i32; 3], length: i32) {
        // On a large cube, rounding could mislead at the ends.
        let known = [(length - 1) / 2, ((length - 1) / 2 + 1).min(length - 1)];
        let line = |[first, second]: [usize; 2]| {
            let step = second as isize - first as isize;
            (0..length).map(move |at| first.wrapping_add_signed((at - known[0]) as isize * step))
        };
        let border = line(known.map(|at| self.index(level, position(at))));
        let sources = known.map(|at| self.border_source(level, position(at)));
        let texels = &mut *self.pyramid.texels;
        match sources {
            [BorderSource::Texel(first), BorderSource::Texel(second)] => {
                border.zip(line([first, second])).for_each(|(to, from)| texels[to] = texels[from])
            }
            [BorderSource::Color(color), _] | [_, BorderSource::Color(color)] => {
                border.for_each(|to| texels[to] = color)
            }
        }
    }

    fn border_source(&self, level: usize, position: [i32; 3]) -> BorderSource {
        let BorderFill::Wrapped { modes, color } = self.border else {
            let [x, y, layer] = position;
            let texel_coord = TexelCoord { layer: layer as u32, x, y };
            let adjacent = adjacent_face_texel(texel_coord, self.pyramid.size(level));
            return BorderSource::Texel(self.pyramid.index(level, adjacent));
        };
        let (position, size) = (self.wrapped(level, position, modes), self.size(level));
        let is_border = (0..self.dimensions.axes())
            .any(|axis| !(0..size[axis] as i32).contains(&position[axis]));
        let texel = BorderSource::Texel(self.index(level, position));
        color.filter(|_| is_border).map_or(texel, BorderSource::Color)
    }

    /// The texel that a place in the border repeats, or that place if it repeats none.
    pub(super) fn wrapped(
        &self,
        level: usize,
        mut position: [i32; 3],
        modes: [AddressMode; 3],
    ) -> [i32; 3] {
        let size = self.size(level).map(|side| side as i32);
        for axis in 0..self.dimensions.axes().max(2) {
            let mode =
                if axis < self.dimensions.axes() { modes[axis] } else { AddressMode::ClampToEdge };
            position[axis] = match mode {
                AddressMode::Repeat => position[axis].rem_euclid(size[axis]),
                AddressMode::MirroredRepeat | AddressMode::ClampToEdge => {
                    position[axis].clamp(0, size[axis] - 1)
                }
                AddressMode::Clamp | AddressMode::ClampToBorder => position[axis],
            };
        }
        position
    }
}

/// Copies a level's first and last columns and rows into the gutters, whose borders have been written.
fn fill_gutters(pyramid: &mut Pyramid, level: usize) {
    let [side, _] = pyramid.size(level);
    for gutter in (0..6).map(|face| gutter_start(face, side)) {
        let copies = [(1, gutter + FIRST), (side, gutter + LAST)];
        for row in (1..=side).chain([gutter + AFTER_LAST, gutter + BEFORE_FIRST]) {
            for (from, to) in copies {
                let [from, to] =
                    [from, to].map(|column| pyramid.index_of_place(level, [column, row]));
                pyramid.texels[to] = pyramid.texels[from];
            }
        }
        for (from, to) in copies {
            let [from, to] = [from, to].map(|row| pyramid.index_of_place(level, [0, row]));
            pyramid.texels.copy_within(from..from + (side + MARGIN) as usize, to);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::random::hash_pair;
    use crate::texture::MipChain;

    #[test]
    fn whole_edges_equal_their_texels_one_by_one() {
        use AddressMode::*;
        let wrapped = [[Repeat; 3], [Clamp, Repeat, ClampToEdge], [MirroredRepeat, Clamp, Clamp]]
            .map(|modes| BorderFill::Wrapped { modes, color: Some(7) });
        let shapes = [
            (Dimensions::One, [9, 1, 1]),
            (Dimensions::Two, [12, 5, 1]),
            (Dimensions::Three, [6, 9, 4]),
            (Dimensions::Cube, [75, 75, 1]),
        ];
        for (dimensions, size) in shapes {
            let seamless = (dimensions == Dimensions::Cube).then_some(BorderFill::Seamless);
            for fill in wrapped.into_iter().chain(seamless) {
                let count = u32::max(size[0], size[1]).ilog2() as usize + 1;
                let mut chain = MipChain::new(dimensions, size, count).unwrap();
                chain.separate_faces().unwrap();
                let texels = Arc::make_mut(&mut chain.0).pyramid.texels.iter_mut();
                texels.zip(0..).for_each(|(texel, index)| *texel = hash_pair(index, 0));
                chain.finish(count, fill).unwrap();
                (0..count).for_each(|level| check_border(&chain.0, level));
            }
        }
    }

    fn check_border(levels: &Levels, level: usize) {
        let [width, height, depth] = levels.size(level).map(|side| side as i32);
        let layers = match levels.dimensions {
            Dimensions::Three => -1..depth + 1,
            other => 0..other.faces() as i32,
        };
        let texels = &levels.pyramid.texels;
        for (layer, y) in layers.flat_map(|layer| (-1..=height).map(move |y| (layer, y))) {
            for position in (-1..=width).map(|x| [x, y, layer]) {
                let expected = match levels.border_source(level, position) {
                    BorderSource::Color(color) => color,
                    BorderSource::Texel(index) => texels[index],
                };
                assert_eq!(texels[levels.index(level, position)], expected, "at {position:?}");
            }
        }
    }
}
