//! The window's behaviour, from events to pixels, with no display.

mod captures;
mod steps;
mod viewer;

use std::fs;
use std::time::Duration;

use clap::Parser;
use edgewalk::app::tour;
use edgewalk::app::window::PointerButton::{self, Primary, Secondary};
use edgewalk::app::window::{Action, App, Content, Event, PANEL_WIDTH, Request, TouchPhase};
use edgewalk::glam::DVec3;
use edgewalk::{Camera, Capture, Frame, Intrinsics, Scene, Sequence, Switches, Unit};

use super::{new_app, view};
use crate::options::CpuOptions;

const VIEWPORT: [u32; 2] = [300, 240];
/// The theme's colour for outlines, and its colour for refracted rays.
const ACCENT: [u8; 4] = [255, 190, 92, 255];
const REFRACTED: [u8; 4] = [132, 222, 152, 255];

/// An app, its simulated time in seconds, and the width of its panel.
struct Harness(App, f64, u32);

impl Harness {
    fn unsettled(content: Content, [width, height]: [u32; 2], panel: u32) -> Self {
        Self(new_app(content, [width + panel, height], &CpuOptions::default()).unwrap(), 0.0, panel)
    }

    fn view(file: &str, viewport: [u32; 2]) -> Self {
        let mut harness = Self::unsettled(load(file), viewport, PANEL_WIDTH);
        harness.send(&[]);
        harness
    }

    /// The window is so narrow that the panel has its least width.
    fn tour(step: &str, viewport: [u32; 2]) -> Self {
        let mut harness =
            Self::unsettled(tour::at(tour::step_number(step).unwrap()), viewport, 312);
        harness.send(&[]);
        harness
    }

    fn in_viewport(&self, [x, y]: [u32; 2]) -> Event {
        Event::Pointer(Some([(x + self.2) as f32, y as f32]))
    }

    /// Sends the events in one batch, as if they had queued up during a slow frame.
    fn send(&mut self, events: &[Event]) {
        self.0.update(events, self.1 + 1.0).unwrap();
        self.1 = self.0.run_until_idle(self.1 + 1.0).unwrap();
    }

    fn press(&mut self, action: Action) {
        self.send(&[Event::Key(action)]);
    }

    fn drag(&mut self, button: PointerButton, from: [u32; 2], to: [u32; 2]) {
        self.send(&[
            self.in_viewport(from),
            Event::Press(button),
            self.in_viewport(to),
            Event::Release(button),
        ]);
    }

    /// The position is the window's.
    fn click(&mut self, position: [f32; 2]) {
        let pointer = Event::Pointer(Some(position));
        self.send(&[pointer, Event::Press(Primary), Event::Release(Primary)]);
    }

    fn camera(&self) -> Camera {
        self.0.viewport().scene().unwrap().camera
    }

    fn picture(&self) -> Vec<u8> {
        self.0.viewport().picture().as_bytes().to_vec()
    }

    fn screen(&self) -> Vec<u8> {
        self.0.screen().as_bytes().to_vec()
    }

    /// Whether the window's pixels in the viewport equal `picture`.
    fn shows(&self, picture: &Frame) -> bool {
        let [width, height] = picture.size();
        let is_alike = |x, y| self.0.screen().pixel(x + self.2, y) == picture.pixel(x, y);
        self.0.size() == [width + self.2, height]
            && (0..height).all(|y| (0..width).all(|x| is_alike(x, y)))
    }
}

fn load(file: &str) -> Content {
    #[derive(Parser)]
    struct CommandLine {
        #[command(flatten)]
        arguments: view::Arguments,
    }
    view::load(CommandLine::parse_from(["view", file]).arguments).unwrap()
}

fn rendered(file: &str, size: [u32; 2]) -> Frame {
    Scene::load(file).unwrap().with_size(size).render().unwrap()
}

fn offset(camera: Camera) -> DVec3 {
    camera.eye.unwrap() - camera.target.unwrap()
}
