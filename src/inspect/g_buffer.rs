//! G-buffer capture: records the attributes of the last fragment written to each pixel.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Inspection;
use super::buffer::{Buffer, Values};
use super::kind::BufferKind;
use crate::error::Result;
use crate::frame::BAND_ROWS;
use crate::memory::{self, Advice, Shortage};
use crate::pipeline::{
    BatchView, ColorStage, FragmentView, GeometryCapture, LightingTerms, Map, Observer, Scope,
    Span, Vertex,
};
use crate::simd::Rows;
use crate::texture::ColorSpace;

/// The clear value of a kind of buffer, or `None` if that kind is not recorded here.
fn clear_value(kind: BufferKind) -> Option<Vec<u32>> {
    use BufferKind::*;
    let (value, channels) = match kind {
        Object | Triangle => return Some(vec![-1_i32 as u32]),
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

/// One buffer that is being recorded. Each band has its own lock, so threads never contend.
struct Attachment {
    kind: BufferKind,
    width: usize,
    /// The bits of floats or of integers.
    bands: Vec<Mutex<Vec<u32>>>,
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
    attachments: Vec<Attachment>,
    lists: Mutex<Lists>,
    shortage: Shortage,
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Recorder<'a> {
    pub(super) fn new(kinds: &'a [BufferKind], size: [u32; 2]) -> Self {
        let [width, height] = size.map(|side| side as usize);
        let attachment = |&kind: &BufferKind| {
            let empty = clear_value(kind)?;
            let band = |top: usize| Mutex::new(empty.repeat(width * BAND_ROWS.min(height - top)));
            Some(Attachment {
                kind,
                width,
                bands: (0..height).step_by(BAND_ROWS).map(band).collect(),
            })
        };
        let overdraw =
            vec![0; if kinds.contains(&BufferKind::Overdraw) { width * height } else { 0 }];
        let attachments = BufferKind::ALL
            .iter()
            .filter(|kind| kinds.contains(kind))
            .filter_map(attachment)
            .collect();
        let lists = Mutex::new(Lists { overdraw, ..Lists::default() });
        Self { kinds, size, attachments, lists, shortage: Shortage::default() }
    }

    fn append<T>(&self, list: &mut Vec<T>, item: T) {
        if self.shortage.reserve(list, 1, "the vertices and spans", Advice::Buffers) {
            list.push(item);
        }
    }

    pub(super) fn finish(self, space: ColorSpace, inspection: &mut Inspection) -> Result<()> {
        self.shortage.into_result()?;
        for Attachment { kind, bands, .. } in self.attachments {
            let bytes = memory::pixels(self.size, bytes_per_pixel(kind));
            memory::check(bytes, format_args!("the buffer `{}`", kind.name()), Advice::Buffers)?;
            let mut bits = Vec::with_capacity(bytes as usize / size_of::<u32>());
            bands.into_iter().for_each(|band| bits.extend_from_slice(&locked(&band)));
            let values = match kind {
                BufferKind::Object | BufferKind::Triangle => Values::I32(bytemuck::cast_vec(bits)),
                _ => Values::F32(bytemuck::cast_vec(bits)),
            };
            let mut buffer = Buffer::new(kind, "", self.size, values);
            buffer.space = space;
            inspection.buffers.push(buffer);
        }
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
        Scope::Picture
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
        // A fully transparent blended fragment does not replace the surface behind it.
        let is_blended = view.is_blended();
        let is_visible = |fragment: &FragmentView| {
            fragment.passed
                && !(is_blended && view.color(ColorStage::Fogged, fragment.index)[3] <= 0.0)
        };
        let visible: Vec<_> = view.fragments().into_iter().filter(is_visible).collect();
        // The skybox contributes colour, but is not a surface.
        let surfaces: Vec<_> =
            visible.iter().copied().filter(|fragment| fragment.label.is_some()).collect();
        for attachment in &self.attachments {
            match stage_of(attachment.kind) {
                Some(stage) => attachment.write(&visible, |index| view.color(stage, index)),
                None => attachment.record(view, &surfaces),
            }
        }
    }
}

impl Attachment {
    fn record(&self, view: &BatchView, fragments: &[FragmentView]) {
        let write_rows =
            |rows: &Rows| self.write(fragments, |index| rows.vector_at(index).to_array());
        let all_lights = || {
            let terms = LightingTerms::new(view);
            terms.of_lights(0..terms.light_count())
        };
        match self.kind {
            BufferKind::Distance => self.write(fragments, |index| [view.distance(index)]),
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
            BufferKind::Object => self
                .write_bits(fragments, |fragment| [fragment.label.map_or(0, |label| label.object)]),
            BufferKind::Triangle => self.write_bits(fragments, |fragment| {
                [fragment.label.map_or(0, |label| label.first_triangle) + fragment.number]
            }),
            BufferKind::TriangleSize => {
                self.write_bits(fragments, |fragment| [fragment.area.to_bits()])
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

    /// NaN bit patterns differ between CPUs, so they are canonicalized.
    fn write<const N: usize>(
        &self,
        fragments: &[FragmentView],
        values: impl Fn(usize) -> [f32; N],
    ) {
        let bits = |value: f32| if value.is_nan() { f32::NAN } else { value }.to_bits();
        self.write_bits(fragments, |fragment| values(fragment.index).map(bits));
    }

    fn write_bits<const N: usize>(
        &self,
        fragments: &[FragmentView],
        values: impl Fn(&FragmentView) -> [u32; N],
    ) {
        let Some(first) = fragments.first() else { return };
        let mut band = locked(&self.bands[first.pixel[1] as usize / BAND_ROWS]);
        for fragment in fragments {
            let [x, y] = fragment.pixel.map(|coordinate| coordinate as usize);
            band.as_chunks_mut().0[y % BAND_ROWS * self.width + x] = values(fragment);
        }
    }
}
