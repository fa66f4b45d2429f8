//! The small pictures of `scenes/` that are checked, here and by the golden tests.

use std::hash::Hasher;

use crate::{Error, Frame, Msaa, Rectangle, RendererKind, Result, Scene, Sequence, Supersampling};

/// At a third of its size, with few rays, photons and patches, and a third of the way through its animation.
pub(crate) fn miniature(mut scene: Scene) -> Result<Scene> {
    let third = |Rectangle { x, y, width, height }| Rectangle {
        x: x / 3,
        y: y / 3,
        width: width / 3,
        height: height / 3,
    };
    scene.size = scene.size.map(|side| side / 3);
    scene.viewport = scene.viewport.map(third);
    if scene.renderer != RendererKind::Raster {
        scene.supersampling.samples = 4;
        scene.radiosity =
            scene.radiosity.with_patch_size(140.0).with_hemicube(32).with_subdivisions(2);
        scene.photon = scene.photon.with_photons(4000).with_passes(4);
    }
    for part in scene.objects.iter_mut().flat_map(|object| &mut object.parts) {
        part.state.scissor = part.state.scissor.map(third);
    }
    let sequence = Sequence::new(scene.clone())?;
    if sequence.frames() > 1 { sequence.frame(sequence.frames() / 3) } else { Ok(scene) }
}

/// `name` is a scene's, and then the number of samples, as in `shapes-4x`.
pub(crate) fn multisampled(name: &str, load: impl Fn(&str) -> Result<Scene>) -> Result<Scene> {
    let parts = name.strip_suffix('x').and_then(|name| name.rsplit_once('-'));
    let parsed = parts.and_then(|(scene, samples)| {
        Some((scene, Msaa::try_from(samples.parse::<u32>().ok()?).ok()?))
    });
    let (scene, msaa) = parsed.ok_or_else(|| Error::Invalid(format!("{name} names no samples")))?;
    Ok(load(scene)?.with_supersampling(Supersampling::default()).with_msaa(msaa))
}

/// XXH64 of the colour buffer and the z-buffer.
pub(crate) fn digest(frame: &Frame) -> String {
    let mut hasher = twox_hash::XxHash64::with_seed(0);
    hasher.write(frame.as_bytes());
    hasher.write(bytemuck::cast_slice(frame.depths()));
    format!("{:016x}", hasher.finish())
}
