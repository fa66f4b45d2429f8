//! G-buffer capture: records the attributes of the last fragment written to each pixel.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::buffer::{Buffer, Values};
use super::inspection::Inspection;
use super::kind::BufferKind;
use crate::error::Result;
use crate::frame::BAND_ROWS;
use crate::memory::{Advice, Shortage};
use crate::pipeline::{
    BatchView, ColorStage, DrawLabel, GeometryCapture, LightingTerms, Map, Observer, Scope, Span,
    SurfaceReads, TriangleView, Vertex,
};
use crate::scene::PartIds;
use crate::simd::{BATCH, Rows, prefetch};
use crate::texture::ColorSpace;

/// The clear value of a kind of buffer, or `None` if that kind is not recorded here.
fn clear_value(kind: BufferKind) -> Option<Vec<u32>> {
    use BufferKind::*;
    let (value, channels) = match kind {
        Object | Triangle | Part | Node => return Some(vec![-1_i32 as u32]),
        ColorLit | ColorTextured | ColorHighlighted | ColorReflected | ColorFogged => (0.0, 4),
        Normal | Barycentrics | Ambient | Diffuse | Specular => (0.0, 3),
        Distance => (f32::INFINITY, 1),
        Position => (f32::NAN, 3),
        Texcoord => (f32::NAN, 2),
        MipLevel | TriangleSize | Shadow => (f32::NAN, 1),
        _ => return None,
    };
    Some(vec![value.to_bits(); channels])
}

/// Zero for a kind that is not recorded here.
pub(super) fn bytes_per_pixel(kind: BufferKind) -> usize {
    clear_value(kind).map_or(0, |pixel| size_of_val(&pixel[..]))
}

fn stage_of(kind: BufferKind) -> Option<ColorStage> {
    match kind {
        BufferKind::ColorLit => Some(ColorStage::Lit),
        BufferKind::ColorTextured => Some(ColorStage::Textured),
        BufferKind::ColorHighlighted => Some(ColorStage::Highlighted),
        BufferKind::ColorReflected => Some(ColorStage::Reflected),
        BufferKind::ColorFogged => Some(ColorStage::Fogged),
        _ => None,
    }
}

/// The buffers of the kinds that are recorded here, as the bits of floats or of integers.
pub(super) struct GBuffer {
    size: [u32; 2],
    planes: Vec<(BufferKind, Vec<u32>)>,
}

impl GBuffer {
    pub(super) fn new(kinds: &[BufferKind], size: [u32; 2]) -> Self {
        let pixels = size[0] as usize * size[1] as usize;
        let plane = |&kind: &BufferKind| match *clear_value(kind)? {
            [value] => Some((kind, vec![value; pixels])),
            ref channels => Some((kind, channels.repeat(pixels))),
        };
        let wanted = BufferKind::ALL.iter().filter(|kind| kinds.contains(kind));
        Self { size, planes: wanted.filter_map(plane).collect() }
    }

    /// `space` is that of the colours.
    pub(super) fn into_buffers(self, space: ColorSpace) -> impl Iterator<Item = Buffer> {
        self.planes.into_iter().map(move |(kind, bits)| {
            let values = match kind.is_mask() {
                true => Values::I32(bytemuck::cast_vec(bits)),
                false => Values::F32(bytemuck::cast_vec(bits)),
            };
            let mut buffer = Buffer::new(kind, "", self.size, values);
            buffer.space = space;
            buffer
        })
    }
}

/// One buffer that is being recorded. Each band has its own lock, so threads never contend.
struct Attachment<'a> {
    kind: BufferKind,
    bands: Vec<Mutex<&'a mut [u32]>>,
}

#[derive(Default)]
struct Lists {
    vertices: Vec<Vertex>,
    spans: Vec<Span>,
    overdraw: Vec<i32>,
}

pub(super) struct Recorder<'a> {
    kinds: &'a [BufferKind],
    size: [u32; 2],
    /// Whether the colours that the observed pass draws are read afterwards.
    pub(super) draws_picture: bool,
    /// A capture has no parts.
    ids: Option<PartIds<'a>>,
    attachments: Vec<Attachment<'a>>,
    lists: Mutex<Lists>,
    shortage: Shortage,
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Recorder<'a> {
    pub(super) fn new(
        kinds: &'a [BufferKind],
        ids: Option<PartIds<'a>>,
        target: &'a mut GBuffer,
    ) -> Self {
        let size = target.size;
        let [width, height] = size.map(|side| side as usize);
        let attachment = |(kind, bits): &'a mut (BufferKind, Vec<u32>)| {
            let band_length = bits.len() / height * BAND_ROWS;
            Attachment {
                kind: *kind,
                bands: bits.chunks_mut(band_length).map(Mutex::new).collect(),
            }
        };
        let overdraw =
            vec![0; if kinds.contains(&BufferKind::Overdraw) { width * height } else { 0 }];
        let attachments = target.planes.iter_mut().map(attachment).collect();
        let lists = Mutex::new(Lists { overdraw, ..Lists::default() });
        Self {
            kinds,
            size,
            draws_picture: true,
            ids,
            attachments,
            lists,
            shortage: Shortage::default(),
        }
    }

    fn append<T>(&self, list: &mut Vec<T>, item: T) {
        if self.shortage.reserve(list, 1, "the vertices and spans", Advice::Buffers) {
            list.push(item);
        }
    }

    /// Hands over the tables and the overdraw. The rest is in the [`GBuffer`].
    pub(super) fn finish(self, inspection: &mut Inspection) -> Result<()> {
        self.shortage.into_result()?;
        let Lists { vertices, spans, overdraw } = std::mem::take(&mut *locked(&self.lists));
        (inspection.vertices, inspection.spans) = (vertices, spans);
        if !overdraw.is_empty() {
            inspection.buffers.push(Buffer::new(
                BufferKind::Overdraw,
                "",
                self.size,
                Values::I32(overdraw),
            ));
        }
        Ok(())
    }
}

impl Observer for Recorder<'_> {
    fn scope(&self) -> Scope {
        let is_simple = |kind: &BufferKind| {
            kind.is_geometric() || kind.is_final_color() || *kind == BufferKind::Normal
        };
        if !self.kinds.iter().all(is_simple) {
            return Scope::Picture;
        }
        let has = |kind| self.kinds.contains(&kind);
        let position = has(BufferKind::Distance) || has(BufferKind::Position);
        Scope::Surfaces(SurfaceReads {
            position,
            normal: has(BufferKind::Normal),
            picture: self.draws_picture,
        })
    }

    fn geometry(&self, capture: &GeometryCapture) {
        let Lists { vertices, spans, overdraw } = &mut *locked(&self.lists);
        if self.kinds.contains(&BufferKind::Vertices) {
            capture.each_vertex(|vertex| self.append(vertices, vertex));
        }
        if self.kinds.contains(&BufferKind::Spans) {
            capture.each_span(|span| self.append(spans, span));
        }
        if !overdraw.is_empty() {
            capture.each_span(|Span { y, start, end, .. }| {
                let row = &mut overdraw[y as usize * self.size[0] as usize..];
                row[start as usize..end as usize].iter_mut().for_each(|count| *count += 1);
            });
        }
    }

    fn batch(&self, view: &BatchView) {
        if self.attachments.is_empty() {
            return;
        }
        let mut fragments = Fragments::new(view, self.size[0]);
        for attachment in &self.attachments {
            if let Some(stage) = stage_of(attachment.kind) {
                attachment.write(&fragments, |index| view.color(stage, index));
            }
        }
        // The skybox contributes colour, but is not a surface.
        for sky in view.triangles().filter(|triangle| triangle.label.is_none()) {
            fragments.visible.retain(|&index| !sky.fragments.contains(&(index as usize)));
        }
        for attachment in &self.attachments {
            attachment.record(view, self.ids.as_ref(), &fragments);
        }
    }
}

/// Where the fragments of a batch go. They are scattered one by one, in loops whose length does not
/// depend on the triangles, since small triangles would make the CPU mispredict each loop's end.
struct Fragments {
    band: usize,
    /// Each fragment's pixel, counted from the start of the band.
    places: Vec<u32>,
    /// The indices of those that are recorded.
    visible: Vec<u32>,
}

impl Fragments {
    fn new(view: &BatchView, width: u32) -> Self {
        let pixels = &view.batch.pixels;
        let place = |[x, y]: [u32; 2]| y % BAND_ROWS as u32 * width + x;
        Self {
            band: pixels.get(0)[1] as usize / BAND_ROWS,
            places: (0..view.batch.count).map(|index| place(pixels.get(index))).collect(),
            visible: view.visible(),
        }
    }
}

/// NaN bit patterns differ between CPUs, so they are canonicalized.
#[inline]
fn canonical_bits(value: f32) -> u32 {
    if value.is_nan() { f32::NAN } else { value }.to_bits()
}

impl Attachment<'_> {
    fn record(&self, view: &BatchView, ids: Option<&PartIds>, fragments: &Fragments) {
        let write_rows =
            |rows: &Rows| self.write(fragments, |index| rows.vector_at(index).to_array());
        let all_lights = || {
            let terms = LightingTerms::new(view);
            terms.of_lights(0..terms.light_count())
        };
        match self.kind {
            BufferKind::Distance => {
                let distances = std::array::from_fn(|index| canonical_bits(view.distance(index)));
                self.scatter(fragments, &distances)
            }
            BufferKind::Position => {
                self.write(fragments, |index| view.position(index).as_vec3().to_array())
            }
            BufferKind::Normal => self.write(fragments, |index| view.normal(index).to_array()),
            BufferKind::Texcoord => self.write(fragments, |index| view.texcoord(index).to_array()),
            BufferKind::Shadow => self.write(fragments, |index| [view.shadow_factor(index)]),
            BufferKind::MipLevel => view
                .with_lookups(Map::Texture, |lookups| {
                    self.write(fragments, |index| [lookups.level(index).unwrap_or(f32::NAN)]);
                })
                .unwrap_or_else(|| {
                    let samples = view.unit_samples(0, 0..view.batch.count).unwrap_or_default();
                    self.write(fragments, |index| {
                        [samples.get(index).map_or(f32::NAN, |sample| sample.filtering.level)]
                    });
                }),
            BufferKind::Object => self.fill(view, fragments, |label, _| label.object),
            BufferKind::Part => self.fill(view, fragments, |label, _| {
                ids.map_or(u32::MAX, |ids| ids.get(label.object, label.part))
            }),
            BufferKind::Node => self.fill(view, fragments, |label, _| {
                ids.map_or(-1, |ids| ids.node(label.object, label.part)) as u32
            }),
            BufferKind::Triangle => self
                .fill(view, fragments, |label, triangle| label.first_triangle + triangle.number()),
            BufferKind::TriangleSize => {
                self.fill(view, fragments, |_, triangle| triangle.area().to_bits())
            }
            BufferKind::Barycentrics => write_rows(&view.barycentrics()),
            BufferKind::Ambient => {
                let terms = LightingTerms::new(view);
                let of_lights = terms.of_lights(0..terms.light_count()).ambient;
                self.write(fragments, |index| {
                    (terms.ambient(index) + of_lights.vector_at(index)).to_array()
                });
            }
            BufferKind::Diffuse => write_rows(&all_lights().diffuse),
            BufferKind::Specular => write_rows(&all_lights().specular),
            _ => {}
        }
    }

    fn write<const N: usize>(&self, fragments: &Fragments, values: impl Fn(usize) -> [f32; N]) {
        self.write_bits(fragments, |index| values(index).map(canonical_bits));
    }

    /// Writes one value for each triangle of a surface.
    fn fill(
        &self,
        view: &BatchView,
        fragments: &Fragments,
        value: impl Fn(DrawLabel, &TriangleView) -> u32,
    ) {
        let mut values = [0; BATCH];
        // Most triangles have the value of the one before, and are filled with it.
        let (mut start, mut current) = (0, 0);
        for triangle in view.triangles() {
            let next = triangle.label.map_or(current, |label| value(label, &triangle));
            if next != current {
                values[start..triangle.fragments.start].fill(current);
                (start, current) = (triangle.fragments.start, next);
            }
        }
        values[start..view.batch.count].fill(current);
        self.scatter(fragments, &values);
    }

    fn write_bits<const N: usize>(
        &self,
        fragments: &Fragments,
        values: impl Fn(usize) -> [u32; N],
    ) {
        let mut band = locked(&self.bands[fragments.band]);
        let pixels = band.as_chunks_mut().0;
        for index in fragments.visible.iter().map(|&index| index as usize) {
            pixels[fragments.places[index] as usize] = values(index);
        }
    }

    /// Like [`write_bits`](Self::write_bits), for one channel whose values are all at hand.
    fn scatter(&self, fragments: &Fragments, values: &[u32; BATCH]) {
        if fragments.visible.len() < fragments.places.len() {
            return self.write_bits(fragments, |index| [values[index]]);
        }
        let band = &mut **locked(&self.bands[fragments.band]);
        // This thread is likely to draw the band below next, and to cover the same columns there.
        for &place in fragments.places.iter().step_by(8) {
            prefetch(band, band.len() + place as usize);
        }
        for (&place, &value) in fragments.places.iter().zip(values) {
            band[place as usize] = value;
        }
    }
}
