//! Radiosity beside the solver's own patches, with a hemicube that stands on the floor.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{AMBER, add_polygon_offset, grid, lines, picture, unlit};
use crate::app::tour::handle::Surface;
use crate::app::tour::step::{Setup, Step};
use crate::{
    Camera, Color, Cull, Mesh, Object, Rectangle, Renderer, RendererKind, Result, Scene, Solution,
    Supersampling,
};

pub(super) const STEP: Step = Step {
    name: "color-bleeding",
    title: "Radiosity",
    text: "Diffuse surfaces light and tint each other: colour bleeding. Radiosity cuts the room into \
           patches, and solves for their light. The form factor F is the cosine-weighted part of patch i's \
           view that patch j fills; drag the hemicube, which measures it by rasterizing the patches.",
    formula: "B[i] = E[i] + ρ[i] · Σ F[i,j] · B[j]\nF[i,j] ≈ cos θi · cos θj · area[j]\n         / (π r²), or 0 if hidden\nB: radiosity, E: emission,\nρ: reflectance, r: from i to j,\nθ: between a normal and r",
    scene: "room",
    configure,
};

#[derive(Clone, Copy)]
enum Method {
    Ambient,
    Patches,
    Radiosity,
}

/// Half the hemicube's side, in the room's millimetres.
const HALF_SIDE: f64 = 62.0;
/// Where the middle of the unfolded hemicube stands, below the room.
const UNFOLDED: DVec3 = DVec3::new(278.0, -178.0, 0.0);

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let methods = [
        ("Ambient term", Method::Ambient),
        ("Patches and hemicube", Method::Patches),
        ("Radiosity", Method::Radiosity),
    ];
    let method = controls.compare(&methods, [1, 2]);
    setup.scene.exposure = controls.logarithmic("Exposure", 0.25..=4.0, 2.0);
    let side = controls.choice(
        "Hemicube",
        &[("32 x 32 pixels", 32), ("8 x 8 pixels", 8), ("128 x 128 pixels", 128)],
    );
    setup.scene.radiosity = setup.scene.radiosity.with_hemicube(side);
    setup.side_by_side();
    if let Method::Ambient = method {
        setup.scene.renderer = RendererKind::Raster;
        return Ok(());
    }
    // The spot light only approximates the emissive panel for the rasterizer.
    setup.scene.lighting.lights.clear();
    setup.solution_view = Some(Arc::new(|solution| Ok(solution.scene.clone())));
    if let Method::Patches = method {
        // Only this part is clear of the two blocks.
        let floor = Surface::Rectangle {
            center: DVec3::new(421.0, 1.0, 123.0),
            half_sides: [DVec3::X * 66.0, DVec3::Z * 60.0],
        };
        let foot = setup.draggable(controls, "Foot", floor, [0.0, 0.6]);
        // The patches are lit before any element is subdivided.
        setup.scene.radiosity = setup.scene.radiosity.with_subdivisions(0);
        setup.solution_view =
            Some(Arc::new(move |solution| with_hemicube(patches(solution)?, foot, side)));
        setup.colored_caption(UNFOLDED + DVec3::new(-225.0, -100.0, 0.0), "unfolded", AMBER);
    }
    Ok(())
}

/// The room, with each patch outlined and in its own constant radiosity.
fn patches(solution: &Solution) -> Result<Scene> {
    let mesh = &solution.patch_mesh;
    let corners = || {
        mesh.triangles
            .iter()
            .flat_map(|triangle| triangle.corners.map(|corner| (corner, triangle.patch)))
    };
    let surfaces = Mesh::builder(corners().map(|(corner, _)| corner))
        .normals(corners().map(|_| Vec3::Y))
        .colors(corners().map(|(_, patch)| mesh.radiosities[patch as usize].extend(1.0)))
        .build()?;
    let mut surfaces = Object::new(surfaces).with_state(unlit(Color::WHITE).with_cull(Cull::Back));
    add_polygon_offset(&mut surfaces);

    // An edge inside a patch belongs to two of its triangles.
    let mut borders = BTreeMap::new();
    for triangle in mesh.triangles.iter() {
        let [a, b, c] = triangle.corners;
        for edge in [[a, b], [b, c], [c, a]] {
            let mut key = edge.map(|end| end.to_array().map(f32::to_bits));
            key.sort_unstable();
            if borders.remove(&(triangle.patch, key)).is_none() {
                borders.insert((triangle.patch, key), edge.map(Vec3::as_dvec3));
            }
        }
    }
    // A patch's radiosity leaves out the lamp's emission, so the lamp is kept from the solution.
    let mut scene = solution.scene.clone();
    scene.objects[0].parts.retain(|part| part.state.material.emission != Color::BLACK);
    scene.objects.extend([surfaces, lines(borders.into_values(), Color::gray(0.004), 1.0)?]);
    Ok(scene)
}

/// Adds a hemicube of `side` pixels whose faces show what they see from `foot`, and an unfolded copy.
fn with_hemicube(mut room: Scene, foot: DVec3, side: u32) -> Result<Scene> {
    // Each face's direction and its up vector; and once unfolded, its offset from the middle and its
    // up vector there. The room is seen from -z, so its +x is to the left.
    let [left, right, up, down] = [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
    let faces = [
        (DVec3::Y, DVec3::NEG_Z, DVec3::ZERO, up),
        (DVec3::Z, DVec3::Y, down, up),
        (DVec3::NEG_Z, DVec3::Y, up, down),
        (DVec3::X, DVec3::Y, left, right),
        (DVec3::NEG_X, DVec3::Y, right, left),
    ];
    let mut seen = room.clone().with_size([side; 2]).with_supersampling(Supersampling::default());
    seen.background = Color::new(0.012, 0.016, 0.03);
    // Without the outlines.
    seen.objects.pop();
    let mut renderer = Renderer::new();
    let mut frame = crate::Frame::default();
    let mut edges = Vec::new();
    for (direction, up, offset, unfolded_up) in faces {
        seen.camera = Camera::look_at(foot, foot + direction)
            .with_up(up)
            .with_fov(90.0)
            .with_near(0.5)
            .with_far(2000.0);
        renderer.render(&seen, &mut frame)?;
        // The floor hides the lower half of a side face.
        let height = if direction == DVec3::Y { 1.0 } else { 0.5 };
        let image = frame
            .crop(Rectangle::of_size([side, (f64::from(side) * height) as u32]))?
            .to_image()?;
        let places = [
            (
                foot + (direction + up * (1.0 - height)) * HALF_SIDE,
                [direction.cross(up), up * height].map(|half| half * HALF_SIDE),
            ),
            (
                UNFOLDED + offset * 1.5 * 76.0,
                [DVec3::Z.cross(unfolded_up), unfolded_up * height].map(|half| half * 76.0),
            ),
        ];
        for (center, half_sides) in places {
            room.objects.push(picture(image.clone(), center, half_sides)?);
            edges.extend(grid(center, half_sides, [1, 1]));
        }
    }
    room.objects.push(lines(edges, room.lighting.space.express_stored(AMBER), 1.8)?);
    Ok(room)
}

#[test]
fn the_patches_that_are_shown_cover_the_room_and_carry_its_light() {
    let mut scene = crate::app::tour::step::load_scene(STEP.scene).unwrap().with_size([80, 128]);
    scene.lighting.lights.clear();
    scene.radiosity = scene.radiosity.with_subdivisions(0);
    let solution = Renderer::new().solve(&scene).unwrap();
    assert_eq!(solution.patch_mesh.radiosities.len(), solution.patches);
    let mut flat = patches(&solution).unwrap();
    // Without the outlines.
    flat.objects.pop();
    let brightness = |scene: &Scene| {
        let picture = scene.render().unwrap();
        let channels = picture.as_bytes().as_chunks::<4>().0.iter().flat_map(|pixel| &pixel[..3]);
        channels.map(|&level| f64::from(level)).sum::<f64>()
    };
    let ratio = brightness(&flat) / brightness(&solution.scene);
    assert!((0.95..1.05).contains(&ratio), "{ratio}");
}
