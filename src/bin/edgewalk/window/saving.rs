//! Saves the window's pictures and views in the current folder.

use std::path::PathBuf;

use edgewalk::{Frame, Result, Scene};

/// Returns the message for the user, as does [`save_view`].
pub(super) fn save_picture(name: &str, picture: &Frame) -> Result<String> {
    let path = unused_file_name(name, "png");
    picture.save(&path)?;
    Ok(format!("Saved {}", path.display()))
}

pub(super) fn save_view(name: &str, scene: &Scene, base: PathBuf, caveat: &str) -> Result<String> {
    let path = unused_file_name(name, "toml");
    scene.save_view(&path, base)?;
    Ok(format!("Saved {}{caveat}", path.display()))
}

/// The first of `prefix-1.extension`, `prefix-2.extension` and so on that does not exist yet.
fn unused_file_name(prefix: &str, extension: &str) -> PathBuf {
    let names = (1_u64..).map(|number| PathBuf::from(format!("{prefix}-{number}.{extension}")));
    names.into_iter().find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
