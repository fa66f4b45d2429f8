//! A rasterized picture that is drawn a strip of rows at a time, with the same bytes as at once.

use super::draft::RasterCost;
use crate::{Frame, Rectangle, Renderer, Result, Scene};

pub(super) struct Strips {
    scene: Scene,
    region: Rectangle,
    strip_height: u32,
    finished_rows: u32,
    /// That of the finished rows, as a part of the whole picture's.
    pub(super) cost: RasterCost,
    /// It holds those rows.
    finished: Frame,
    scratch: Frame,
}

impl Strips {
    pub(super) fn new(scene: Scene, region: Rectangle, count: u32) -> Self {
        let strip_height = scene.size[1].div_ceil(count);
        Self {
            scene,
            region,
            strip_height,
            finished_rows: 0,
            cost: RasterCost::default(),
            finished: Frame::default(),
            scratch: Frame::default(),
        }
    }

    /// From 0 to 1.
    pub(super) fn progress(&self) -> f64 {
        f64::from(self.finished_rows) / f64::from(self.scene.size[1])
    }

    /// Draws the next strip, and shows it in `frame`. After the last, `frame` has the depths too.
    pub(super) fn advance(&mut self, renderer: &mut Renderer, frame: &mut Frame) -> Result<()> {
        let rows =
            self.finished_rows..(self.finished_rows + self.strip_height).min(self.scene.size[1]);
        let strip =
            Rectangle { y: rows.start as i32, height: rows.end - rows.start, ..self.region };
        self.finished_rows = rows.end;
        renderer.take_stage_times();
        if rows.start == 0 {
            renderer.render_region(&self.scene, strip, &mut self.finished)?;
        } else {
            renderer.render_region(&self.scene, strip, &mut self.scratch)?;
            self.finished.copy_rows(&self.scratch, rows);
        }
        let samples = self.scene.supersampling.samples;
        self.cost.add_strip(RasterCost::measured(
            renderer.take_stage_times(),
            samples,
            self.region,
        ));
        if self.progress() < 1.0 {
            frame.blit(&self.finished, Rectangle::of_size(self.scene.size), strip);
        } else {
            std::mem::swap(frame, &mut self.finished);
        }
        Ok(())
    }
}

#[test]
fn strips_give_the_colours_and_depths_of_the_whole_picture() {
    let scene = crate::app::assets::scene("tour/overview").unwrap().with_size([90, 70]);
    let mut strips = Strips::new(scene.clone(), Rectangle::of_size(scene.size), 4);
    let mut frame = Frame::new(90, 70).unwrap();
    let mut count = 0;
    while strips.progress() < 1.0 {
        strips.advance(&mut Renderer::new(), &mut frame).unwrap();
        count += 1;
    }
    let whole = scene.render().unwrap();
    assert!(count == 4 && frame.as_bytes() == whole.as_bytes() && frame.depths() == whole.depths());
}
