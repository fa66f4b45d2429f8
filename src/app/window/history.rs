//! The pop-up with the history of a pixel.

use egui::{
    Align, Align2, Area, CollapsingHeader, Frame, Id, Painter, RichText, ScrollArea, Shape, Ui,
    vec2,
};

use super::layout::PictureArea;
use super::ray_tree::RayTree;
use super::theme;
use super::widgets::{row, swatch};
use crate::Msaa;
use crate::inspect::{BufferWrite, DrawKind, Fate, Finishing, Fragment, History, SampleHistory};

/// A pixel's history, and what it was taken of.
pub(super) struct Report {
    pub(super) history: History,
    /// That of the most central sample, if the pixel is ray-traced.
    pub(super) ray_tree: Option<RayTree>,
    /// Whether it is of a single pass of the photon mapper, and not of the whole picture.
    pub(super) is_one_pass: bool,
    /// Whether the numbers are shown only on request, so that they do not hide the ray tree.
    pub(super) is_collapsed: bool,
}

impl Report {
    /// Shows it in a corner of the viewport. Returns whether the pop-up stays open.
    pub(super) fn show(
        &self,
        ui: &Ui,
        viewport: &Painter,
        area: PictureArea,
        is_current: bool,
    ) -> bool {
        let Self { history, .. } = self;
        let center = area.to_window(history.pixel.map(|coordinate| coordinate as f32 + 0.5));
        // The pop-up goes on the other side of the viewport, so that it does not cover the pixel.
        let bounds = ui.max_rect().shrink(12.0);
        let side = if center.x > bounds.center().x { Align::Min } else { Align::Max };
        let corner = Align2([side, if self.is_collapsed { Align::Max } else { Align::Min }]);
        let popup = Area::new(Id::new("history"))
            .pivot(corner)
            .fixed_pos(corner.pos_in_rect(&bounds))
            .default_size(bounds.size());
        let details = |ui: &mut Ui| {
            ui.set_width((bounds.width() - 30.0).clamp(100.0, 396.0));
            if self.is_one_pass {
                ui.weak("This is one pass. The picture is the mean of many.");
            }
            let height =
                (bounds.height() - if self.ray_tree.is_some() { 160.0 } else { 70.0 }).max(40.0);
            let list = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            ui.add_enabled_ui(is_current, |ui| {
                list.show(ui, |ui| match history.framebuffers[..] {
                    [] => show_events(ui, history, viewport, area),
                    _ => show_framebuffers(ui, history, viewport, area),
                });
            });
        };
        let contents = |ui: &mut Ui| {
            ui.set_width(
                (bounds.width() - 30.0).clamp(100.0, if self.is_collapsed { 310.0 } else { 396.0 }),
            );
            let stays = heading(ui, history);
            if let Some(tree) = &self.ray_tree {
                tree.legend(ui);
                note(ui, "Drag the scene to see the rays from the side.".to_owned());
            }
            if self.is_collapsed {
                CollapsingHeader::new("The numbers").show_unindented(ui, details);
            } else {
                details(ui);
            }
            stays
        };
        popup.show(ui.ctx(), |ui| Frame::window(ui.style()).show(ui, contents).inner).inner
    }
}

fn format_color([red, green, blue, alpha]: [u8; 4]) -> String {
    if alpha == u8::MAX {
        format!("{red} {green} {blue}")
    } else {
        format!("{red} {green} {blue}, alpha {alpha}")
    }
}

fn heading(ui: &mut Ui, history: &History) -> bool {
    let [x, y] = history.pixel;
    let [red, green, blue] = history.color;
    let line = |ui: &mut Ui| {
        swatch(ui, [red, green, blue, history.alpha]);
        ui.label(
            RichText::new(format!(
                "Pixel {x},{y} is {}",
                format_color([red, green, blue, history.alpha])
            ))
            .size(18.0),
        );
        row(ui, "", |ui| !ui.button("Close").clicked())
    };
    ui.horizontal(line).inner
}

fn color_row(ui: &mut Ui, color: [u8; 4], text: &str) {
    ui.horizontal(|ui| {
        swatch(ui, color);
        ui.label(RichText::new(format!("{text}: {}", format_color(color))).size(15.0));
    });
}

/// Lists the fragments of one sample, and then the post-processing.
fn show_events(ui: &mut Ui, history: &History, viewport: &Painter, area: PictureArea) {
    let count = history.samples.len();
    let first = count.saturating_sub(history.msaa.samples() as usize);
    if history.msaa == Msaa::Off && count > 1 {
        note(ui, format!("The most central of its {count} samples:"));
    }
    let shown = first + choose_sample(ui, &history.samples[first..]);
    let Some(sample) = history.samples.get(shown) else { return };
    match &sample.ray {
        Some(path) => _ = ui.label(RichText::new(path.to_string()).monospace().size(12.0)),
        None => color_row(ui, sample.cleared.color, "Cleared"),
    }
    show_fragments(ui, history, shown, &[], viewport, area);
    for step in &history.steps {
        match step.kind {
            Finishing::Resolve if count == 1 => {}
            Finishing::Resolve => color_row(ui, step.color, "Resolved (mean of the samples)"),
            Finishing::Layer => color_row(ui, step.color, "After compositing a layer"),
            _ => color_row(ui, step.color, "After dithering"),
        }
    }
    if let (1..=254, [red, green, blue]) = (history.alpha, history.color) {
        color_row(ui, [red, green, blue, history.alpha], "Unpremultiplied (divided by alpha)");
    }
}

/// Lists the fragments and the other writes of one sample, in each framebuffer of a capture.
fn show_framebuffers(ui: &mut Ui, history: &History, viewport: &Painter, area: PictureArea) {
    for framebuffer in &history.framebuffers {
        note(ui, framebuffer.to_string());
        let samples = framebuffer.samples.clone();
        let shown = samples.start + choose_sample(ui, &history.samples[samples]);
        show_fragments(ui, history, shown, &framebuffer.writes, viewport, area);
    }
}

/// Lists one sample's fragments, with the `writes` in their places, and outlines the last that passed.
fn show_fragments(
    ui: &mut Ui,
    history: &History,
    sample: usize,
    writes: &[BufferWrite],
    viewport: &Painter,
    area: PictureArea,
) {
    let fragments: Vec<_> =
        history.fragments.iter().filter(|fragment| fragment.sample == sample).collect();
    let winner = fragments.iter().rposition(|fragment| fragment.fate == Fate::Passed);
    let mut writes = writes.iter().peekable();
    let show_write =
        |ui: &mut Ui, write: &BufferWrite| ui.label(RichText::new(write.to_string()).size(14.0));
    for (number, fragment) in fragments.into_iter().enumerate() {
        while let Some(write) = writes.next_if(|write| Some(write.draws_before) <= fragment.object)
        {
            show_write(ui, write);
        }
        let is_winner = Some(number) == winner;
        let id = (history.pixel, sample, number);
        let is_hovered = ui.push_id(id, |ui| fragment_entry(ui, fragment, is_winner)).inner;
        let is_image =
            fragment.opengl.as_ref().is_some_and(|opengl| opengl.primitive == DrawKind::Image);
        if fragment.object.is_some() && !is_image && (is_hovered || is_winner) {
            let corners = fragment.corners.map(|corner| area.to_window(corner)).to_vec();
            viewport.add(Shape::closed_line(
                corners,
                (1.5, if is_hovered { theme::ACCENT } else { theme::SUCCESS }),
            ));
        }
    }
    writes.for_each(|write| _ = show_write(ui, write));
}

fn note(ui: &mut Ui, text: String) {
    ui.label(RichText::new(text).size(15.0).weak());
}

/// Lets the user pick one of a pixel's MSAA samples, if it has several.
fn choose_sample(ui: &mut Ui, samples: &[SampleHistory]) -> usize {
    let count = samples.len();
    if count < 2 {
        return 0;
    }
    let id = Id::new("history sample");
    let mut chosen =
        ui.data(|data| data.get_temp(id)).filter(|&chosen| chosen < count).unwrap_or(0);
    note(ui, format!("{count}x MSAA, shaded once at the centre. Sample:"));
    ui.horizontal_wrapped(|ui| {
        for (number, sample) in samples.iter().enumerate() {
            swatch(ui, sample.finished.color);
            ui.selectable_value(&mut chosen, number, number.to_string());
        }
    });
    ui.data_mut(|data| data.insert_temp(id, chosen));
    chosen
}

/// Shows one fragment. Returns whether the pointer hovers over it.
fn fragment_entry(ui: &mut Ui, fragment: &Fragment, is_open: bool) -> bool {
    let text = fragment.to_string();
    let (title, details) = text.split_once('\n').unwrap_or((&text, ""));
    let color = if fragment.fate == Fate::Passed { theme::SUCCESS } else { theme::ERROR };
    let details: Vec<_> =
        details.lines().map(|line| line.strip_prefix("    ").unwrap_or(line)).collect();
    // OpenGL's names are long.
    let font_size = if fragment.opengl.is_some() { 11.0 } else { 12.0 };
    ui.spacing_mut().item_spacing = vec2(8.0, 2.0);
    CollapsingHeader::new(RichText::new(title).color(color))
        .default_open(is_open)
        .show_unindented(ui, |ui| {
            ui.label(RichText::new(details.join("\n")).monospace().size(font_size))
        })
        .header_response
        .hovered()
}
