//! The selection and feedback buffers, and the records that are written into them.

use edgewalk::registers::{FeedbackPrimitive, FeedbackVertex};

use crate::ffi::pointer::Out;
use crate::gl;
use crate::values::enums::declare_gl_enum;
use crate::values::error::{Result, not_negative};
use crate::values::scalar::Scalar;
use crate::values::value::Value;

declare_gl_enum!(#[derive(Default)] RenderMode, "a render mode" { RENDER => #[default] Render, SELECT => Select, FEEDBACK => Feedback });

declare_gl_enum!(#[derive(Default)] FeedbackType, "a feedback type" {
    _2D => #[default] Xy,
    _3D => Xyz,
    _3D_COLOR => XyzColor,
    _3D_COLOR_TEXTURE => XyzColorTexture,
    _4D_COLOR_TEXTURE => XyzwColorTexture,
});

/// An array of the program's that is filled from its start.
pub(crate) struct Output<T> {
    pointer: Out<T>,
    size: usize,
    /// It goes on counting past the size.
    written: usize,
}

impl<T> Output<T> {
    pub(crate) fn new(size: i32, pointer: Out<T>) -> Result<Self> {
        Ok(Self { pointer, size: not_negative(size)?, written: 0 })
    }

    fn extend(&mut self, values: impl IntoIterator<Item = T>) {
        for value in values {
            if self.written < self.size {
                self.pointer.set(self.written, value);
            }
            self.written += 1;
        }
    }

    /// Starts again, and returns how many values there were, if they all fitted.
    pub(crate) fn rewind(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.written)).filter(|&written| written <= self.size)
    }
}

#[derive(Default)]
pub(crate) struct RenderModeState {
    pub(crate) mode: RenderMode,
    pub(crate) selection: Option<Output<u32>>,
    pub(crate) names: Vec<u32>,
    /// The least and the greatest depth since the name stack last changed.
    hit: Option<[f32; 2]>,
    pub(crate) hits: usize,
    pub(crate) feedback: Option<Output<f32>>,
    pub(crate) feedback_type: FeedbackType,
}

impl RenderModeState {
    pub(crate) fn note_hit(&mut self, depth: f32) {
        if self.mode == RenderMode::Select {
            let [least, greatest] = self.hit.unwrap_or([depth; 2]);
            self.hit = Some([least.min(depth), greatest.max(depth)]);
        }
    }

    pub(crate) fn write_hit(&mut self) {
        if let Some((depths, output)) = self.hit.take().zip(self.selection.as_mut()) {
            output.extend([self.names.len() as u32]);
            output.extend(depths.map(|depth| u32::from_normalized(depth.into())));
            output.extend(self.names.iter().copied());
            self.hits += 1;
        }
    }

    /// Table 5.2.
    pub(crate) fn report(&mut self, header: &[f32], vertices: &[FeedbackVertex]) {
        vertices.iter().for_each(|vertex| self.note_hit(vertex.position.z));
        let Some(output) = self.feedback.as_mut().filter(|_| self.mode == RenderMode::Feedback)
        else {
            return;
        };
        let [coordinates, colors, texcoords] = match self.feedback_type {
            FeedbackType::Xy => [2, 0, 0],
            FeedbackType::Xyz => [3, 0, 0],
            FeedbackType::XyzColor => [3, 4, 0],
            FeedbackType::XyzColorTexture => [3, 4, 4],
            FeedbackType::XyzwColorTexture => [4, 4, 4],
        };
        output.extend(header.iter().copied());
        for vertex in vertices {
            for (vector, count) in [
                (vertex.position, coordinates),
                (vertex.color, colors),
                (vertex.texcoords[0], texcoords),
            ] {
                output.extend(vector.to_array().into_iter().take(count));
            }
        }
    }

    pub(crate) fn take(&mut self, primitive: FeedbackPrimitive) {
        match primitive {
            FeedbackPrimitive::Point(vertex) => {
                self.report(&[gl::POINT_TOKEN as f32], std::slice::from_ref(vertex))
            }
            FeedbackPrimitive::Line { ends, continues_stipple: true } => {
                self.report(&[gl::LINE_TOKEN as f32], ends)
            }
            FeedbackPrimitive::Line { ends, .. } => {
                self.report(&[gl::LINE_RESET_TOKEN as f32], ends)
            }
            FeedbackPrimitive::Polygon(vertices) => {
                self.report(&[gl::POLYGON_TOKEN as f32, vertices.len() as f32], vertices)
            }
        }
    }

    /// Returns whether a pixel rectangle or a bitmap is reported, and so not drawn.
    pub(crate) fn take_rectangle(&mut self, token: u32, position: &FeedbackVertex) -> bool {
        if self.mode == RenderMode::Feedback {
            self.report(&[token as f32], std::slice::from_ref(position));
        }
        self.mode != RenderMode::Render
    }

    pub(crate) fn get(&self, name: u32) -> Option<Value> {
        Some(match name {
            gl::RENDER_MODE => Value::name(self.mode),
            gl::NAME_STACK_DEPTH => self.names.len().into(),
            gl::SELECTION_BUFFER_SIZE => {
                self.selection.as_ref().map_or(0, |output| output.size).into()
            }
            gl::FEEDBACK_BUFFER_SIZE => {
                self.feedback.as_ref().map_or(0, |output| output.size).into()
            }
            gl::FEEDBACK_BUFFER_TYPE => Value::name(self.feedback_type),
            _ => return None,
        })
    }

    /// The addresses of the selection and the feedback buffer.
    pub(crate) fn addresses(&self) -> [usize; 2] {
        [
            self.selection.as_ref().map(|output| output.pointer.address()),
            self.feedback.as_ref().map(|output| output.pointer.address()),
        ]
        .map(Option::unwrap_or_default)
    }
}
