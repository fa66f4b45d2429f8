//! Each filter's error against brute force, and its cost: `cargo bench --bench filters`.
//!
//! It prints the table in `docs/textures.md`, and writes the picture there to `target/tmp/`.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use edgewalk::glam::{DMat4, DVec3, Mat4, Vec3};
use edgewalk::{
    Camera, Color, Filter, Frame, Image, Material, Object, Pipeline, Renderer, Scene, Shading,
    Shape, Texture,
};
use image::{GenericImage, RgbaImage};

const SIZE: [u32; 2] = [400, 200];
const COLUMNS: u32 = 3;

/// A floor that fills the picture, from magnified at the bottom to far at the top.
fn floor(texture: Texture) -> Scene {
    let repeated = texture.with_transform(Mat4::from_scale(Vec3::splat(130.0)));
    let floor = Object::new(Shape::Plane.mesh())
        .with_material(Material::default().with_diffuse(Color::WHITE).with_texture(repeated))
        .with_shading(Shading::Unlit)
        .with_transform(DMat4::from_rotation_y(0.2) * DMat4::from_scale(DVec3::splat(100.0)));
    Scene::default()
        .with_size(SIZE)
        .with_camera(Camera::look_at([0.0, 0.5, 0.0], [0.0, 0.0, -1.5]).with_fov(35.0))
        .with_object(floor)
}

/// The picture, and the best of several times in nanoseconds per pixel on one thread.
fn measure(scene: &Scene) -> edgewalk::Result<(RgbaImage, f64)> {
    let (mut renderer, mut frame) =
        (Renderer::from(Pipeline::new().with_threads(1)?), Frame::default());
    let mut best = f64::INFINITY;
    for _ in 0..15 {
        let start = Instant::now();
        renderer.render(scene, &mut frame)?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    let picture =
        RgbaImage::from_fn(SIZE[0], SIZE[1], |x, y| frame.pixel(x, y).unwrap_or_default().into());
    Ok((picture, best * 1e9 / f64::from(SIZE[0] * SIZE[1])))
}

fn root_mean_square_error(a: &RgbaImage, b: &RgbaImage) -> f64 {
    let squares: u64 = a.iter().zip(b.iter()).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
    (squares as f64 / f64::from(3 * SIZE[0] * SIZE[1])).sqrt()
}

fn main() -> Result<(), Box<dyn Error>> {
    use Filter::*;
    let tiles = Texture::from(Image::load("textures/tiles.png")?);
    let filters = [
        Nearest,
        Bilinear,
        Hermite,
        Mipmap,
        Trilinear,
        Anisotropic,
        Poisson,
        Jittered,
        PoissonDisc,
        SummedArea,
        BruteForce,
    ];
    let (truth, _) = measure(&floor(tiles.clone().with_filter(BruteForce)))?;
    let [across, down] = SIZE.map(|side| side + 4);
    let mut sheet =
        RgbaImage::new(COLUMNS * across - 4, (filters.len() as u32).div_ceil(COLUMNS) * down - 4);
    println!("| Filter | Error (RMS levels) | Cost (ns per pixel) |\n|---|--:|--:|");
    for (number, filter) in (0..).zip(filters) {
        let (picture, cost) = measure(&floor(tiles.clone().with_filter(filter)))?;
        println!("| {filter:?} | {:.1} | {cost:.1} |", root_mean_square_error(&picture, &truth));
        sheet.copy_from(&picture, number % COLUMNS * across, number / COLUMNS * down)?;
    }
    Ok(sheet.save(Path::new(env!("CARGO_TARGET_TMPDIR")).join("filters.png"))?)
}
