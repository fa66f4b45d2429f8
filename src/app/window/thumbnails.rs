//! Small pictures of buffers, along the viewport's lower edge.

use super::view_request::Inset;
use super::view_state::Quality;
use crate::app::subject::Subject;
use crate::inspect::{Buffer, BufferKind};
use crate::{Capture, Frame, Rectangle, Renderer, Result, Scene};

pub(super) struct Thumbnail {
    pub(super) picture: Frame,
    /// In the viewport.
    pub(super) placement: Rectangle,
    pub(super) title: Option<String>,
}

/// A buffer, its height in the viewport and its title.
type Entry = (Buffer, u32, Option<String>);

/// Those that an inset has for a pane's subject.
pub(super) fn thumbnails(
    renderer: &mut Renderer,
    inset: &Inset,
    subject: &Subject,
    viewport: [u32; 2],
    quality: Quality,
) -> Result<Vec<Thumbnail>> {
    let (side, margin) = ((viewport[1] / 4).max(1), viewport[1] as i32 / 45);
    let entries = match (&inset.scene, subject) {
        (Some(scene), _) | (None, Subject::Scene(scene)) => {
            of_scene(renderer, inset, scene, side, quality)?
        }
        (None, Subject::Capture(capture)) => of_capture(renderer, capture, side * 3 / 4)?,
    };
    let mut x = margin;
    let place = |(buffer, height, title): Entry| {
        let width = height * buffer.size()[0] / buffer.size()[1];
        let placement = Rectangle { x, y: (viewport[1] - height) as i32 - margin, width, height };
        x += width as i32 + margin / 3;
        Thumbnail { picture: buffer.picture(), placement, title }
    };
    Ok(entries.into_iter().map(place).collect())
}

/// A cube map's six faces, or a texture's first mip levels at their relative sizes.
fn of_scene(
    renderer: &mut Renderer,
    inset: &Inset,
    scene: &Scene,
    side: u32,
    quality: Quality,
) -> Result<Vec<Entry>> {
    let mut scene = inset.adapt.unwrap_or(std::convert::identity)(
        scene.clone().with_size([side * 5 / 4, side]),
    );
    if quality == Quality::Draft || !inset.kind.is_final_color() {
        scene.supersampling.samples = 1;
    }
    let mut buffers = renderer.inspect(&scene, &[inset.kind], &mut Frame::default())?.buffers;
    buffers
        .retain(|buffer| inset.kind != BufferKind::CubeMap || buffer.name().ends_with("-level-0"));
    let entry = |(buffer, number)| {
        let height = match inset.kind {
            BufferKind::Texture => side >> number,
            BufferKind::CubeMap => side / 3,
            _ => side,
        };
        (buffer, height, (number == 0).then(|| inset.title.to_owned()))
    };
    Ok(buffers.into_iter().zip(0..6).map(entry).collect())
}

/// The first image of each texture that its last draw samples.
fn of_capture(renderer: &mut Renderer, capture: &Capture, side: u32) -> Result<Vec<Entry>> {
    let kinds = [BufferKind::Texture, BufferKind::CubeMap, BufferKind::ShadowMap];
    let buffers = renderer.inspect_capture(capture, &kinds, &mut Frame::default())?.buffers;
    let entries = buffers.into_iter().map(|buffer| {
        let kind = buffer.kind().name();
        let number = buffer.name()[kind.len()..].split('-').nth(1).unwrap_or_default();
        let title = format!("{} {number}", kind.replace('-', " "));
        let [width, height] = buffer.size();
        (buffer, (side * height / width).clamp(side / 8, side), Some(title))
    });
    let mut entries = Vec::from_iter(entries);
    entries.dedup_by(|next, first| next.2 == first.2);
    Ok(entries)
}
