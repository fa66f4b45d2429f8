//! What the page shows: a step of the tour or the dropped files, as its address says.

use std::io::Cursor;
use std::path::Path;
use std::time::Duration;

use edgewalk::app::tour;
use edgewalk::app::viewer::{self, Source};
use edgewalk::app::window::{App, Platform, Request};
use edgewalk::image::{ImageFormat, RgbaImage};
use edgewalk::{Error, Frame, Result};

use crate::dropped_files::{DroppedFiles, pipeline};
use crate::protocol::{Download, Input, Screen};

/// The fragment of the viewer's address.
const VIEWER: &str = "view";

pub(crate) struct Page {
    app: App,
    /// They are kept while the tour is shown, for the forward button.
    files: Option<DroppedFiles>,
    last_step: usize,
    /// What the last reply points to: the screen, and the name and bytes of each download.
    pixels: Vec<[u8; 4]>,
    downloads: Vec<(String, Vec<u8>)>,
}

impl Page {
    pub(crate) fn new() -> Result<Self> {
        let app = App::new(tour::at(0), [1, 1], Platform::Browser, pipeline)?;
        Ok(Self { app, files: None, last_step: 0, pixels: Vec::new(), downloads: Vec::new() })
    }

    /// `buffers` holds the bytes of the files that the inputs open.
    pub(crate) fn update(
        &mut self,
        inputs: &[Input],
        buffers: Vec<Vec<u8>>,
        time: f64,
    ) -> Result<Screen> {
        let mut buffers = buffers.into_iter();
        for input in inputs {
            let outcome = match input {
                Input::Navigate { fragment } => self.navigate(fragment),
                Input::Open { paths } => {
                    DroppedFiles::new(paths.iter().cloned().zip(&mut buffers).collect())
                        .and_then(|files| self.view(files))
                }
                _ => Ok(()),
            };
            if let Err(error) = outcome {
                self.app.notify(Err(error));
            }
        }
        let idle_time =
            self.app.update(&Vec::from_iter(inputs.iter().flat_map(Input::events)), time)?;
        self.last_step = self.app.step().unwrap_or(self.last_step);
        let chooses_files = self.serve_requests();
        Ok(self.screen(idle_time, chooses_files))
    }

    fn navigate(&mut self, fragment: &str) -> Result<()> {
        if fragment == VIEWER {
            let gone = || Error::Invalid("Drop a model on the page to view it.".to_owned());
            return self.view(self.files.clone().ok_or_else(gone)?);
        }
        let unknown = |_| {
            Error::Invalid(format!("The tour has no step \"{fragment:.60}\". Contents lists them."))
        };
        let step =
            if fragment.is_empty() { 0 } else { tour::step_number(fragment).map_err(unknown)? };
        self.app.replace(tour::at(step));
        Ok(())
    }

    /// After an error, the page stays as it was.
    fn view(&mut self, files: DroppedFiles) -> Result<()> {
        self.app.replace(viewer::of(Box::new(files.clone()))?);
        self.files = Some(files);
        Ok(())
    }

    /// Returns whether the user wants to choose files.
    fn serve_requests(&mut self) -> bool {
        self.downloads.clear();
        let mut chooses_files = false;
        for request in self.app.take_requests() {
            match request {
                Request::SavePicture { name, picture } => {
                    self.download(format!("{name}.png"), to_png(&picture), "")
                }
                Request::SaveView { name, scene, base, caveat } => {
                    let name = format!("{name}.toml");
                    let base = Path::new(base.file_name().unwrap_or_default());
                    let text =
                        scene.view_text(name.as_ref(), base.to_owned()).map(String::into_bytes);
                    self.download(
                        name,
                        text,
                        &format!("{caveat}. Keep it beside {}", base.display()),
                    );
                }
                Request::ChooseFiles => chooses_files = true,
                Request::ShowTour => self.app.replace(tour::at(self.last_step)),
                Request::Quit => unreachable!("a page has no key for it"),
            }
        }
        chooses_files
    }

    fn download(&mut self, name: String, bytes: Result<Vec<u8>>, caveat: &str) {
        let message = format!("Downloading {name}{caveat}");
        self.app.notify(bytes.map(|bytes| self.downloads.push((name, bytes))).map(|()| message));
    }

    fn screen(&mut self, idle_time: Duration, chooses_files: bool) -> Screen {
        // The colours are premultiplied, so this shows a transparent picture over black, as the desktop does.
        let opaque = |&pixel: &[u8; 4]| (u32::from_le_bytes(pixel) | 0xFF << 24).to_le_bytes();
        self.pixels.clear();
        self.pixels.extend(self.app.screen().as_bytes().as_chunks().0.iter().map(opaque));
        let step = self.app.step().and_then(|step| tour::steps().nth(step));
        let file =
            self.files.as_ref().and_then(|files| files.path().file_name()).unwrap_or_default();
        let download = |(name, bytes): &(String, Vec<u8>)| Download {
            name: name.clone(),
            bytes: bytes[..].into(),
        };
        Screen {
            size: self.app.screen().size(),
            pixels: self.pixels[..].into(),
            idle_time: (idle_time != Duration::MAX).then_some(idle_time.as_secs_f64()),
            draft_pixel_size: self.app.viewport().draft_pixel_size(),
            fragment: step.map_or(VIEWER, |step| step.name).to_owned(),
            title: step.map_or(file.to_string_lossy(), |step| step.title.into()).into_owned(),
            description: step.map_or("A model in the viewer.", |step| step.text).to_owned(),
            downloads: self.downloads.iter().map(download).collect(),
            chooses_files,
        }
    }
}

fn to_png(picture: &Frame) -> Result<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let written = RgbaImage::from(picture).write_to(&mut file, ImageFormat::Png);
    written
        .map(|()| file.into_inner())
        .map_err(|cause| Error::Invalid(format!("cannot make a PNG file: {cause}")))
}
