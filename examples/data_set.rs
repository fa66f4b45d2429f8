//! Pictures with their depths and masks, from eight sides: `cargo run --release --example data_set`.

use edgewalk::inspect::{BufferKind, Values};
use edgewalk::{Frame, Light, Object, Renderer, Result, Scene, Shape, Transform, Viewpoint};

fn main() -> Result<()> {
    let mut scene =
        Scene::default().with_size([320, 240]).with_light(Light::directional([-1.0, -2.0, -1.0]));
    for (shape, x) in [(Shape::Cube, -2.5), (Shape::Torus, 0.0), (Shape::Sphere, 2.5)] {
        let place = Transform::placing([0.8; 3], [20.0, 30.0, 0.0], [x, 0.0, 0.0]);
        scene.objects.push(Object::new(shape.mesh()).with_transform(place));
    }

    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    let kinds = [BufferKind::Color, BufferKind::Distance, BufferKind::Object];
    for view in 0..8 {
        scene.camera = Viewpoint::default().with_azimuth(45.0 * f64::from(view)).camera();
        let found = renderer.inspect(&scene, &kinds, &mut frame)?;
        // Each buffer as a PNG to look at, and as a .npy file with its exact values.
        found.save(format!("data-set/{view}"))?;
        if let Some(Values::I32(objects)) =
            found.buffer(BufferKind::Object).map(|buffer| buffer.values())
        {
            let torus = objects.iter().filter(|&&object| object == 1).count();
            println!("view {view}: the torus covers {torus} pixels");
        }
    }
    Ok(())
}
