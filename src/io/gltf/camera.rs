//! The cameras in a model's scene. They look along their node's -z, as OpenGL's do.

use super::document::Document;
use super::nodes::{Graph, Transforms};
use crate::error::{Diagnostic, Error, Result, printable};
use crate::io::loader::Loader;
use crate::scene::{Camera, ModelCamera};

/// Returns each camera with the index of its node. A damaged one is left out.
pub(super) fn read_all(
    loader: &mut Loader,
    document: &Document,
    graph: &Graph,
    transforms: &Transforms,
) -> Vec<(usize, ModelCamera)> {
    let mut cameras = Vec::new();
    for index in graph.camera_nodes() {
        let node = &document.root.nodes[index];
        let Some(camera) = node.camera else { continue };
        let read = document.get("camera", camera).and_then(|camera| {
            let names = node.name.iter().chain(&camera.name).map(|name| printable(name)).collect();
            Ok(ModelCamera { names, lens: lens(camera)?, rest_pose: transforms.to_world[index] })
        });
        match read {
            Ok(camera) => cameras.push((index, camera)),
            Err(cause) => {
                let cause = format!("the camera of node {index} is left out: {cause}");
                loader.repair(Diagnostic::new(&document.path, cause));
            }
        }
    }
    cameras
}

/// The picture's shape decides the horizontal extent, so the camera's aspect ratio is not used.
fn lens(camera: &gltf_json::Camera) -> Result<Camera> {
    let lens = match (&camera.perspective, &camera.orthographic) {
        (Some(perspective), _) => Camera {
            // An infinite far plane is fitted to the scene.
            far: perspective.zfar.map(f64::from),
            ..Camera::default()
                .with_fov(f64::from(perspective.yfov).to_degrees())
                .with_near(perspective.znear.into())
        },
        (None, Some(orthographic)) => Camera::default()
            .with_ortho_height(2.0 * f64::from(orthographic.ymag))
            .with_near(orthographic.znear.into())
            .with_far(orthographic.zfar.into()),
        (None, None) => return Err(Error::Invalid("it has no projection".to_owned())),
    };
    lens.validate().map(|()| lens)
}
