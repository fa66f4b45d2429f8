//! G-buffer capture: records the attributes of the last fragment written to each pixel.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Inspection;
use super::buffer::{Buffer, Values};
use super::kind::BufferKind;
use crate::error::Result;
use crate::frame::BAND_ROWS;
use crate::memory::{Advice, Shortage};
use crate::pipeline::{
    BatchView, ColorStage, DrawLabel, GeometryCapture, LightingTerms, Map, Observer, Scope, Span,
    SurfaceVaryings, Vertex, WrittenRun,
};
use crate::scene::PartIds;
use crate::simd::Rows;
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
    width: usize,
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
                width,
                bands: bits.chunks_mut(band_length).map(Mutex::new).collect(),
            }
        };
        let overdraw =
            vec![0; if kinds.contains(&BufferKind::Overdraw) { width * height } else { 0 }];
        let attachments = target.planes.iter_mut().map(attachment).collect();
        let lists = Mutex::new(Lists { overdraw, ..Lists::default() });
        Self { kinds, size, ids, attachments, lists, shortage: Shortage::default() }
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
        Scope::Surfaces(SurfaceVaryings { position, normal: has(BufferKind::Normal) })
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
        let mut runs = view.written_runs();
        for attachment in &self.attachments {
            if let Some(stage) = stage_of(attachment.kind) {
                attachment.write(&runs, |index| view.color(stage, index));
            }
        }
        // The skybox contributes colour, but is not a surface.
        runs.retain(|run| run.label.is_some());
        for attachment in &self.attachments {
            attachment.record(view, self.ids.as_ref(), &runs);
        }
    }
}

impl Attachment<'_> {
    fn record(&self, view: &BatchView, ids: Option<&PartIds>, runs: &[WrittenRun]) {
        let write_rows = |rows: &Rows| self.write(runs, |index| rows.vector_at(index).to_array());
        let all_lights = || {
            let terms = LightingTerms::new(view);
            terms.of_lights(0..terms.light_count())
        };
        match self.kind {
            BufferKind::Distance => self.write(runs, |index| [view.distance(index)]),
            BufferKind::Position => {
                self.write(runs, |index| view.position(index).as_vec3().to_array())
            }
            BufferKind::Normal => self.write(runs, |index| view.normal(index).to_array()),
            BufferKind::Texcoord => self.write(runs, |index| view.texcoord(index).to_array()),
            BufferKind::Shadow => self.write(runs, |index| [view.shadow_factor(index)]),
            BufferKind::MipLevel => view
                .with_lookups(Map::Texture, |lookups| {
                    self.write(runs, |index| [lookups.level(index).unwrap_or(f32::NAN)]);
                })
                .unwrap_or_else(|| {
                    let samples = view.unit_samples(0, 0..view.batch.count).unwrap_or_default();
                    self.write(runs, |index| {
                        [samples.get(index).map_or(f32::NAN, |sample| sample.filtering.level)]
                    });
                }),
            BufferKind::Object => self.fill(runs, |label, _| label.object),
            BufferKind::Part => self.fill(runs, |label, _| {
                ids.map_or(u32::MAX, |ids| ids.get(label.object, label.part))
            }),
            BufferKind::Node => self.fill(runs, |label, _| {
                ids.map_or(-1, |ids| ids.node(label.object, label.part)) as u32
            }),
            BufferKind::Triangle => self.fill(runs, |label, run| label.first_triangle + run.number),
            BufferKind::TriangleSize => self.fill(runs, |_, run| view.area(run).to_bits()),
            BufferKind::Barycentrics => write_rows(&view.barycentrics()),
            BufferKind::Ambient => {
                let terms = LightingTerms::new(view);
                let of_lights = terms.of_lights(0..terms.light_count()).ambient;
                self.write(runs, |index| {
                    (terms.ambient(index) + of_lights.vector_at(index)).to_array()
                });
            }
            BufferKind::Diffuse => write_rows(&all_lights().diffuse),
            BufferKind::Specular => write_rows(&all_lights().specular),
            _ => {}
        }
    }

    /// Writes a value for each fragment. NaN bit patterns differ between CPUs, so they are
    /// canonicalized.
    fn write<const N: usize>(&self, runs: &[WrittenRun], values: impl Fn(usize) -> [f32; N]) {
        let bits = |value: f32| if value.is_nan() { f32::NAN } else { value }.to_bits();
        self.for_each_run(runs, |run, pixels: &mut [[u32; N]]| {
            for (pixel, index) in pixels.iter_mut().zip(run.fragments.clone()) {
                *pixel = values(index).map(bits);
            }
        });
    }

    /// Writes one value for each run of a surface.
    fn fill(&self, runs: &[WrittenRun], value: impl Fn(DrawLabel, &WrittenRun) -> u32) {
        self.for_each_run(runs, |run, pixels| {
            if let Some(label) = run.label {
                pixels.fill([value(label, run)]);
            }
        });
    }

    fn for_each_run<const N: usize>(
        &self,
        runs: &[WrittenRun],
        write: impl Fn(&WrittenRun, &mut [[u32; N]]),
    ) {
        let Some(first) = runs.first() else { return };
        let mut band = locked(&self.bands[first.pixel[1] as usize / BAND_ROWS]);
        let pixels = band.as_chunks_mut().0;
        for run in runs {
            let [x, y] = run.pixel.map(|coordinate| coordinate as usize);
            write(run, &mut pixels[y % BAND_ROWS * self.width + x..][..run.fragments.len()]);
        }
    }
}
