//! From vertices to visible pixels.

use glam::dcamera::rh::{proj::opengl, view};
use glam::{DMat4, DVec3, DVec4};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{
    AMBER, SKY_BLUE, SLATE, add_polygon_offset, frustum_lines, unlit, wireframe_copy,
};
use crate::app::tour::step::{Setup, Step};
use crate::app::window::Inset;
use crate::inspect::BufferKind;
use crate::{
    Camera, Color, Cull, DepthFormat, Fog, Mesh, PolygonMode, Result, Shading, Shape, Unit,
};

pub(super) const OVERVIEW: Step = Step {
    name: "overview",
    title: "From triangles to a picture",
    text: "Everything here is triangles, rasterized by an emulated fixed-function \
           graphics chip. Drag the scene to orbit it, drag the divider to compare, and click any \
           pixel to see how it got its colour. The arrow keys step through the pipeline, one idea \
           at a time.",
    formula: "vertices → triangles → spans\n  → depth test → light → texture\n  → fog → blend → pixels",
    scene: "overview",
    configure: |setup, controls| {
        const UNITS: [Unit; 4] = [Unit::Reflections, Unit::Shadows, Unit::Bumps, Unit::Textures];
        let levels = [
            ("Triangles", None),
            ("Flat shading", Some((4, Shading::Flat))),
            ("Phong shading", Some((4, Shading::Phong))),
            ("With textures", Some((2, Shading::Phong))),
            ("With shadows", Some((1, Shading::Phong))),
            ("The finished picture", Some((0, Shading::Phong))),
        ];
        let level = controls.compare(&levels, [0, 5]);
        setup.aim_light(controls.slider("Light azimuth", -70.0..=70.0, -55.0), 35.0);
        let (units_off, shading) = level.unwrap_or((4, Shading::Unlit));
        let scene = &mut setup.scene;
        scene.switches.off = UNITS[..units_off].to_vec();
        scene.switches.shading = Some(shading);
        if level.is_none() {
            // The floor and the wall come first, and are two triangles each.
            for (number, object) in std::mem::take(&mut scene.objects).into_iter().enumerate() {
                let lines = wireframe_copy(
                    &object,
                    if number < 2 { Color::gray(0.4) } else { SKY_BLUE },
                    0.7,
                )
                .with_cull(Cull::Back);
                let mut solid = object.with_state(unlit(Color::new(0.085, 0.095, 0.125)));
                add_polygon_offset(&mut solid);
                scene.objects.extend([solid, lines]);
            }
        }
        Ok(())
    },
};

pub(super) const VERTICES: Step = Step {
    name: "vertices",
    title: "Vertex transformation",
    text: "A mesh begins as a list of vertices. The model, view and projection matrices take each \
           one to world space, eye space and clip space. The perspective divide by w makes \
           distant things small: narrow the field of view, and the effect fades.",
    formula: "p = Projection · View · Model · v\n\nx = (1 + p.x / p.w) · width / 2\ny = (1 − p.y / p.w) · height / 2",
    scene: "vase",
    configure: |setup, controls| {
        setup.transform(
            0,
            DMat4::from_translation(DVec3::Y)
                * DMat4::from_rotation_z(
                    controls.slider("Model rotation", -180.0..=180.0, 0.0).to_radians().into(),
                )
                * DMat4::from_translation(-DVec3::Y),
        );
        let fov = f64::from(controls.slider("Field of view", 5.0..=70.0, 30.0));
        // The camera backs away as the view narrows, so that the vase keeps its size.
        let target = DVec3::new(0.0, 0.98, 0.0);
        let distance = 1.3 / libm::tan(fov.to_radians() / 2.0);
        setup.scene.camera =
            Camera::look_at(target + DVec3::new(0.0, 0.28, 0.96) * distance, target).with_fov(fov);
        setup.scene.fog =
            Some(Fog::linear(setup.scene.background, distance as f32 - 0.4, distance as f32 + 1.3));
        *setup.state(0) = unlit(AMBER)
            .with_polygon_mode(PolygonMode::Points)
            .with_point_size(controls.slider("Point size", 1.0..=8.0, 3.5));
        Ok(())
    },
};

pub(super) const WIREFRAME: Step = Step {
    name: "wireframe",
    title: "Wireframe",
    text: "An index list joins the vertices into triangles, so that neighbours can share \
           vertices. A wireframe shows the shape, but needs hidden-line removal to show what is \
           in front. A finer tessellation follows a curve more closely.",
    formula: "triangle = (i, j, k)\n\nline(t) = v[i] + t · (v[j] − v[i])",
    scene: "knot",
    configure: |setup, controls| {
        let hides =
            controls.compare(&[("All edges", false), ("Hidden lines removed", true)], [0, 1]);
        setup.set_shape(0, Shape::Knot, controls.integer("Segments", 6..=40, 18))?;
        let lines = wireframe_copy(
            &setup.scene.objects[0],
            if hides { AMBER } else { SKY_BLUE },
            controls.slider("Line width", 0.5..=4.0, 1.2),
        );
        *setup.state(0) = unlit(Color::new(0.15, 0.14, 0.15));
        add_polygon_offset(&mut setup.scene.objects[0]);
        setup.scene.objects.truncate(usize::from(hides));
        setup.scene.objects.push(lines);
        Ok(())
    },
};

pub(super) const CLIPPING: Step = Step {
    name: "clipping",
    title: "Culling and clipping",
    text: "You are watching a second camera. Back-face culling drops the triangles that face away \
           from it, and clipping cuts the rest at the six planes of its view frustum. Only the \
           solid part is left, yet its picture is complete.",
    formula: "cull if the winding is clockwise\n\nkeep  −w ≤ x, y, z ≤ w",
    scene: "row",
    configure: clipping,
};

fn clipping(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    const EYE: DVec3 = DVec3::new(4.4, 0.0, 0.0);
    let far = f64::from(controls.slider("Far plane", 4.5..=9.0, 7.2));
    let near = f64::from(controls.slider("Near plane", 0.5..=4.0, 1.4));
    let fov = f64::from(controls.slider("Field of view", 8.0..=45.0, 22.0));
    let culls = controls.toggle("Back-face culling", true);
    setup.aim_light(55.0, 30.0);
    let camera_view = setup
        .scene
        .clone()
        .with_camera(Camera::look_at(EYE, DVec3::ZERO).with_fov(fov).with_near(near).with_far(far));
    setup.inset = Some(Inset {
        title: "What that camera sees",
        kind: BufferKind::Color,
        scene: Some(camera_view),
        adapt: None,
    });

    let to_clip = opengl::perspective(fov.to_radians(), 1.25, near, far)
        * view::look_at_mat4(EYE, DVec3::ZERO, DVec3::Y);
    let planes: Vec<DVec4> = (0..3)
        .flat_map(|axis| [-1.0, 1.0].map(|sign| to_clip.row(3) + to_clip.row(axis) * sign))
        .collect();
    for object in 0..setup.scene.objects.len() {
        let wireframe = wireframe_copy(&setup.scene.objects[object], SLATE, 0.8);
        if culls {
            let eye = setup.scene.objects[object].transform.0.inverse().transform_point3(EYE);
            *setup.mesh(object) = front_faces(setup.mesh(object), eye)?.into();
        }
        setup.state(object).clip_planes = planes.clone();
        setup.state(object).cull = Cull::None;
        setup.scene.objects.push(wireframe);
    }
    setup.scene.objects.push(frustum_lines(to_clip.inverse(), EYE)?);
    setup.caption(EYE - DVec3::Y * 0.45, "camera");
    for (depth, name) in [(-1.0, "near"), (1.0, "far")] {
        setup.caption(
            to_clip.inverse().project_point3(DVec3::new(0.0, 1.0, depth)) + DVec3::Y * 0.5,
            name,
        );
    }
    Ok(())
}

/// The triangles of a mesh that are front-facing as seen from `eye`.
fn front_faces(mesh: &Mesh, eye: DVec3) -> Result<Mesh> {
    let is_front_facing = |corners: &&[u32; 3]| {
        let [a, b, c] = corners.map(|vertex| mesh.positions()[vertex as usize]);
        (b - a).cross(c - a).dot(eye.as_vec3() - a) > 0.0
    };
    let kept = mesh.primitives().iter().filter(is_front_facing).flatten().copied();
    Mesh::builder(mesh.positions().to_vec()).normals(mesh.normals().to_vec()).indices(kept).build()
}

pub(super) const Z_BUFFER: Step = Step {
    name: "z-buffer",
    title: "The z-buffer",
    text: "The z-buffer stores each pixel's nearest depth so far, so triangles may come in any \
           order and even intersect; without it, the last one drawn wins. Most of its precision \
           lies just behind the near plane. Choose 16 bits and pull that plane close to see \
           z-fighting.",
    formula: "if z < depth[x, y]:\n    depth[x, y] = z\n    colour[x, y] = c\n\nz grows as 1/near − 1/distance",
    scene: "tangle",
    configure: |setup, controls| {
        let formats = [
            ("No z-buffer", None),
            ("16-bit z-buffer", Some(DepthFormat::Fixed16)),
            ("32-bit z-buffer", Some(DepthFormat::Float32)),
        ];
        match controls.compare(&formats, [0, 2]) {
            Some(format) => setup.scene.hardware.depth_format = format,
            None => setup.scene.switches.off.push(Unit::Depth),
        }
        setup.scene.camera.near = Some(controls.logarithmic("Near plane", 0.002..=6.5, 2.0).into());
        setup.show_inset("The z-buffer: near is bright", BufferKind::Depth);
        Ok(())
    },
};
