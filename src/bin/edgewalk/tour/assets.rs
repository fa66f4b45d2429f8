//! The files that the tour is made of, built into the program.

use edgewalk::{Result, Scene};

macro_rules! built_in {
    ($($path:literal),* $(,)?) => {
        &[$(($path, include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $path)))),*]
    };
}

const FILES: &[(&str, &[u8])] = built_in![
    "models/cornell-box.mtl",
    "models/cornell-box.obj",
    "models/gem.mtl",
    "models/gem.obj",
    "models/vase.mtl",
    "models/vase.obj",
    "scenes/cornell-box.toml",
    "scenes/tour/ball.toml",
    "scenes/tour/billiards.toml",
    "scenes/tour/bumps.toml",
    "scenes/tour/carving.toml",
    "scenes/tour/court.toml",
    "scenes/tour/easel.toml",
    "scenes/tour/floor.toml",
    "scenes/tour/gloss.toml",
    "scenes/tour/green-screen.toml",
    "scenes/tour/knot.toml",
    "scenes/tour/lamps.toml",
    "scenes/tour/marbles.toml",
    "scenes/tour/mirrors.toml",
    "scenes/tour/overview.toml",
    "scenes/tour/panes.toml",
    "scenes/tour/plate.toml",
    "scenes/tour/room.toml",
    "scenes/tour/row.toml",
    "scenes/tour/shadows.toml",
    "scenes/tour/spokes.toml",
    "scenes/tour/square.toml",
    "scenes/tour/studio.toml",
    "scenes/tour/sunset.toml",
    "scenes/tour/tangle.toml",
    "scenes/tour/terms.toml",
    "scenes/tour/three-balls.toml",
    "scenes/tour/tones.toml",
    "scenes/tour/vase.toml",
    "textures/bricks.png",
    "textures/bricks-normal.png",
    "textures/porcelain.png",
    "textures/tiles.png",
    "textures/sunset.hdr",
];

/// A file of `scenes/tour/`, without its ending.
pub(super) fn scene(name: &str) -> Result<Scene> {
    Scene::load_from_memory(format!("scenes/tour/{name}.toml"), FILES)
}
