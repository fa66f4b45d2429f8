//! Drawing egui's triangles with our own pipeline: textured, coloured, blended and scissored.

use std::collections::HashMap;

use egui::epaint::{ImageDelta, Primitive};
use egui::{ClippedPrimitive, ColorImage, ImageData, Rect, TextureId, TexturesDelta};
use glam::dcamera::rh::proj::opengl;
use glam::{DMat4, Vec3};

use crate::{
    Blend, BlendFactor, BlendFunction, Color, Cull, DepthTest, Filter, Frame, Image, Material,
    Mesh, Pass, Pipeline, Rectangle, Result, Shading, State, Texture, Wrap,
};

/// One of egui's textures. The texels are kept because egui sends partial updates.
struct Atlas {
    texels: ColorImage,
    state: State,
}

pub(super) struct Painter {
    pipeline: Pipeline,
    atlases: HashMap<TextureId, Atlas>,
}

impl Painter {
    pub(super) fn new(pipeline: Pipeline) -> Self {
        Self { pipeline, atlases: HashMap::new() }
    }

    pub(super) fn update_textures(&mut self, changes: &TexturesDelta) -> Result<()> {
        changes.free.iter().for_each(|id| _ = self.atlases.remove(id));
        for &(id, ref patch) in &changes.set {
            let mut texels = self.atlases.remove(&id).map(|atlas| atlas.texels).unwrap_or_default();
            apply_patch(patch, &mut texels);
            let texel = |x: u32, y: u32| texels[(x as usize, y as usize)].to_array();
            let image = Image::from_fn(texels.width() as u32, texels.height() as u32, texel)?;
            self.atlases.insert(id, Atlas { texels, state: state_for(image) });
        }
        Ok(())
    }

    /// `scale` is the number of pixels per point.
    pub(super) fn paint(
        &mut self,
        primitives: &[ClippedPrimitive],
        scale: f32,
        frame: &mut Frame,
    ) -> Result<()> {
        let mut draws = Vec::new();
        for ClippedPrimitive { clip_rect, primitive } in primitives {
            if let Primitive::Mesh(mesh) = primitive
                && let Some(atlas) = self.atlases.get(&mesh.texture_id)
            {
                draws.push((
                    atlas.state.clone().with_scissor(to_pixels(*clip_rect, scale)),
                    convert(mesh)?,
                ));
            }
        }
        let [width, height] = frame.size().map(|side| f64::from(side) / f64::from(scale));
        let mut pass =
            Pass::new(DMat4::IDENTITY, opengl::orthographic(0.0, width, height, 0.0, -1.0, 1.0));
        for (state, mesh) in &draws {
            pass.set_state(state.clone());
            pass.draw(mesh, DMat4::IDENTITY);
        }
        self.pipeline.run(&pass, frame).map(drop)
    }
}

pub(super) fn to_pixels(rect: Rect, scale: f32) -> Rectangle {
    let [left, top, right, bottom] =
        [rect.min.x, rect.min.y, rect.max.x, rect.max.y].map(|edge| (edge * scale).round() as i32);
    Rectangle {
        x: left,
        y: top,
        width: right.max(left).abs_diff(left),
        height: bottom.max(top).abs_diff(top),
    }
}

fn apply_patch(
    ImageDelta { image: ImageData::Color(patch), pos, .. }: &ImageDelta,
    texels: &mut ColorImage,
) {
    let Some([left, top]) = *pos else { return texels.clone_from(patch) };
    let width = texels.width();
    for (row, new) in
        texels.pixels.chunks_mut(width).skip(top).zip(patch.pixels.chunks(patch.width().max(1)))
    {
        row[left..][..new.len()].copy_from_slice(new);
    }
}

/// egui's colours and texels have premultiplied alpha.
fn state_for(image: Image) -> State {
    let material = Material::default()
        .with_diffuse(Color::WHITE)
        .with_texture(
            Texture::from(image).with_filter(Filter::Bilinear).with_wrap([Wrap::Clamp; 2]),
        )
        .with_blend(Blend::new(BlendFunction::new(
            BlendFactor::One,
            BlendFactor::OneMinusSourceAlpha,
        )));
    State::default()
        .with_material(material)
        .with_shading(Shading::Unlit)
        .with_cull(Cull::None)
        .with_depth(DepthTest::OFF)
}

fn convert(mesh: &egui::Mesh) -> Result<Mesh> {
    let vertices = || mesh.vertices.iter();
    Mesh::builder(vertices().map(|vertex| [vertex.pos.x, vertex.pos.y, 0.0]))
        // The mesh is unlit, but supplying normals stops the builder from computing them.
        .normals(vertices().map(|_| Vec3::Z))
        .texcoords(vertices().map(|vertex| [vertex.uv.x, 1.0 - vertex.uv.y]))
        .colors(vertices().map(|vertex| vertex.color.to_normalized_gamma_f32()))
        .indices(mesh.indices.iter().copied())
        .build()
}
