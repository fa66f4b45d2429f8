//! The filters on a receding floor, against a picture with 256 samples per pixel.

use edgewalk::glam::{DMat4, Mat4, Vec3};
use edgewalk::*;

use crate::support::*;

fn floor(texture: Texture) -> Scene {
    let material = colored(Color::WHITE)
        .with_texture(texture.with_transform(Mat4::from_scale(Vec3::splat(60.0))));
    Scene::default()
        .with_size([160, 80])
        .with_camera(Camera::look_at([0.0, 1.0, 0.0], [0.0, 0.0, -5.0]).with_fov(18.0))
        .with_object(
            Object::new(Shape::Plane.mesh())
                .with_state(unlit(material))
                .with_transform(DMat4::from_scale([60.0; 3].into())),
        )
}

#[test]
fn better_filters_come_nearer_the_supersampled_picture() {
    use Filter::*;
    let tiles = Texture::from(Image::load("textures/tiles.png").unwrap());
    let truth = floor(tiles.clone().with_filter(Bilinear))
        .with_supersampling(Supersampling::default().with_samples(256))
        .render()
        .unwrap();
    let error_of = |texture: Texture| {
        let frame = floor(texture).render().unwrap();
        let squares =
            pixels(&frame).map(|(x, y, _)| rgb(&frame, x, y).distance_squared(rgb(&truth, x, y)));
        (squares.sum::<f32>() / (3.0 * 160.0 * 80.0)).sqrt()
    };
    let error = |filter| error_of(tiles.clone().with_filter(filter));
    // Near the horizon, 256 samples are themselves too few.
    assert!(error(BruteForce) < 1.5, "{}", error(BruteForce));
    for (better, worse) in [
        (Trilinear, Bilinear),
        (SummedArea, Trilinear),
        (Anisotropic, Trilinear),
        (Jittered, Poisson),
        (PoissonDisc, Poisson),
        (Poisson, Nearest),
    ] {
        assert!(
            error(better) < error(worse),
            "{better:?} {}, {worse:?} {}",
            error(better),
            error(worse)
        );
    }
    assert!(
        error(Anisotropic) < error_of(tiles.clone().with_filter(Anisotropic).with_anisotropy(2))
    );
    assert!(error_of(tiles.clone().with_filter(Poisson).with_samples(256)) < error(Poisson) / 3.0);
}

#[test]
fn a_seed_selects_the_noise() {
    let tiles = Texture::from(Image::load("textures/tiles.png").unwrap());
    for filter in [Filter::Jittered, Filter::Poisson, Filter::PoissonDisc] {
        let render =
            |seed| floor(tiles.clone().with_filter(filter).with_seed(seed)).render().unwrap();
        assert!(same(&render(1), &render(1)) && !same(&render(1), &render(2)));
    }
}
