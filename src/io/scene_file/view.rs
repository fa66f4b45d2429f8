//! Saves a view: a short scene file that extends another file with camera, lighting and renderer
//! settings.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::camera::CameraTable;
use super::settings::{ImageTable, LightTable, LightingTable, SwitchesTable};
use crate::error::{Diagnostic, Error, Result, require};
use crate::io::disk;
use crate::io::file_kind::FileKind;
use crate::io::overwrite_guard::OverwriteGuard;
use crate::pipeline::Hardware;
use crate::scene::{
    PhotonSettings, RadiositySettings, RaySettings, Scene, Supersampling, Switches,
};

#[derive(Serialize)]
struct View {
    base: PathBuf,
    image: ImageTable,
    camera: CameraTable,
    supersampling: Supersampling,
    hardware: Hardware,
    switches: SwitchesTable,
    ray: RaySettings,
    radiosity: RadiositySettings,
    photon: PhotonSettings,
    lighting: LightingTable,
    light: Vec<LightTable>,
}

impl Scene {
    /// Writes a scene file that takes its objects from `base`, the file that this scene was loaded
    /// from. From this scene it takes the picture's size and background, the camera, the lights, the
    /// renderer and its settings, and the switches. If only those were changed, it draws the same bytes.
    ///
    /// # Errors
    /// A name that does not end in `.toml` or is one of the scene's own [`files`](Self::files), a
    /// texture among the switches that came from no file, or a file that cannot be written.
    pub fn save_view(&self, path: impl AsRef<Path>, base: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let base = base.as_ref();
        let refuse =
            |cause: &str| Err(Diagnostic::new(path, format!("cannot write: {cause}")).into());
        if FileKind::of(path) != Some(FileKind::Scene) {
            return refuse("the name must end in .toml");
        }
        let needed = self.files.iter().map(PathBuf::as_path).chain([base]);
        if OverwriteGuard::of(needed).check(path).is_err() {
            return refuse("the view would replace a file that it needs");
        }
        let text = self.view_text(path, disk::relative_path(path, base)?)?;
        disk::write(path, |file| file.write_all(text.as_bytes()))
    }

    /// What [`save_view`](Self::save_view) writes to `path`, where `base` is relative to that file.
    #[doc(hidden)]
    pub fn view_text(&self, path: &Path, base: PathBuf) -> Result<String> {
        let view = View {
            base,
            image: self.into(),
            camera: self.camera.into(),
            supersampling: self.supersampling,
            hardware: self.hardware,
            ray: self.ray,
            radiosity: self.radiosity,
            photon: self.photon,
            switches: switches_table(&self.switches, path)?,
            lighting: LightingTable {
                ambient: Some(self.lighting.ambient.into()),
                highlight: Some(self.lighting.highlight),
                viewer: Some(self.lighting.viewer),
                space: Some(self.lighting.space),
            },
            light: self.lighting.lights.iter().map(LightTable::from).collect(),
        };
        toml::to_string(&view).map_err(|cause| Error::from(Diagnostic::new(path, cause)))
    }
}

fn switches_table(switches: &Switches, path: &Path) -> Result<SwitchesTable> {
    let file = switches.texture.as_ref().map(|image| image.file());
    require!(file != Some(None), "a view can name only a texture that was read from a file");
    Ok(SwitchesTable {
        off: Some(switches.off.clone()),
        shading: switches.shading,
        polygon_mode: switches.polygon_mode,
        filter: switches.filter,
        point_size: switches.point_size,
        texture: file.flatten().map(|file| disk::relative_path(path, file)).transpose()?,
    })
}
