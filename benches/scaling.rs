//! How time and memory grow with the work: `cargo bench --bench scaling`.

use std::alloc::System;
use std::time::Instant;

use edgewalk::glam::{DMat4, DVec3, dvec3};
use edgewalk::{
    Camera, Frame, Light, Material, Object, Pipeline, Renderer, Result, Scene, Shading, Shape,
};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn stage(size: [u32; 2]) -> Scene {
    let camera =
        Camera::look_at([0.0, 0.0, 2.8], DVec3::ZERO).with_fov(45.0).with_near(0.5).with_far(9.0);
    Scene::default()
        .with_size(size)
        .with_camera(camera)
        .with_light(Light::directional([-1.0, -2.0, -1.5]))
}

/// A knot has four times the square of its segments in triangles.
fn knot(triangles: u32, size: [u32; 2]) -> Result<Scene> {
    let mesh = Shape::Knot.mesh_with_segments((triangles / 4).isqrt() + 1)?;
    Ok(stage(size).with_object(Object::new(mesh).with_shading(Shading::Gouraud)))
}

/// Small cubes, scattered evenly through the view.
fn cubes(count: u32, opacity: f32) -> Scene {
    let material = Material::default().with_opacity(opacity);
    let cube =
        Object::new(Shape::Cube.mesh()).with_material(material).with_shading(Shading::Gouraud);
    let place = |number: u32| {
        (dvec3(0.819_172_5, 0.671_043_6, 0.549_700_5) * f64::from(number)).fract() * 1.6 - 0.8
    };
    let matrices = (0..count).map(|number| {
        DMat4::from_translation(place(number)) * DMat4::from_scale(DVec3::splat(0.005))
    });
    matrices
        .map(|matrix| cube.clone().with_transform(matrix))
        .fold(stage([1920, 1080]), Scene::with_object)
}

/// Prints the best of several frames on one thread and on two, taken in turn, and what the last allocated.
fn measure(name: &str, scene: &Scene) -> Result<()> {
    let (mut best, mut allocated, mut frame) = ([f64::INFINITY; 2], 0, Frame::default());
    for threads in [1, 2].repeat(4) {
        let mut renderer = Renderer::from(Pipeline::new().with_threads(threads)?);
        for _ in 0..6 {
            let (start, region) = (Instant::now(), Region::new(ALLOCATOR));
            renderer.render(scene, &mut frame)?;
            best[threads - 1] = best[threads - 1].min(start.elapsed().as_secs_f64() * 1e3);
            allocated = region.change().bytes_allocated;
        }
    }
    println!(
        "| {name} | {:.1} | {:.1} | {:.2}x | {allocated} |",
        best[0],
        best[1],
        best[0] / best[1]
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| Scene | 1 thread, ms | 2 threads, ms | Gain | Bytes allocated by a frame |\n|---|--:|--:|--:|--:|"
    );
    for (name, triangles) in
        [("100,000", 100_000), ("1 million", 1_000_000), ("10 million", 10_000_000)]
    {
        measure(
            &format!("One mesh of {name} triangles, 3840x2160"),
            &knot(triangles, [3840, 2160])?,
        )?;
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    for (kind, opacity) in [("cubes", 1.0), ("blended cubes", 0.5)] {
        for (name, count) in [("1,000", 1000), ("10,000", 10_000), ("100,000", 100_000)] {
            measure(&format!("{name} {kind}, 1920x1080"), &cubes(count, opacity))?;
        }
    }
    for size in [[607, 342], [1920, 1080], [6072, 3415]] {
        measure(
            &format!("One mesh of 1,000 triangles, {}x{}", size[0], size[1]),
            &knot(1000, size)?,
        )?;
    }
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("\nPeak memory with 10 million triangles: {}", peak.trim());
    }
    Ok(())
}
