//! Bump mapping, with the tangent frame at one point.

use glam::{DVec3, Mat4, Vec3};

use crate::app::tour::controls::Controls;
use crate::app::tour::diagram::{AMBER, CORAL, MINT, SKY_BLUE, arrow};
use crate::app::tour::handle::Surface;
use crate::app::tour::step::{Setup, Step};
use crate::inspect::Shaded;
use crate::{Camera, Pattern, PatternKind, Renderer, Result, Scene, Supersampling, Texture, Unit};

pub(super) const STEP: Step = Step {
    name: "bump-mapping",
    title: "Bump mapping",
    text: "The eye infers shape from shading, so tilting the normals is enough, though the silhouette \
           stays round. The tilt is given in the tangent frame: T runs along s, B along t, and n is the \
           smooth normal. Drag the ring across a dimple to see the slope of the height map h tilt n into n'.",
    formula: "n' = n − (∂h/∂s)·T − (∂h/∂t)·B\n\nThe wall has a normal map (x, y, z):\nn' = x·T + y·B + z·n",
    scene: "bumps",
    configure,
};

const BALL: usize = 1;

fn configure(setup: &mut Setup, controls: &mut Controls) -> Result<()> {
    let is_bumpy = controls.compare(&[("Smooth", false), ("Bump-mapped", true)], [0, 1]);
    setup.aim_light(controls.slider("Light azimuth", -80.0..=80.0, 12.0), 48.0);
    let strength = controls.slider("Bump strength", -2.0..=2.0, 1.0);
    setup.material(0).normal_strength = strength;
    let dimples = Texture::from(Pattern::new(PatternKind::Dimples))
        .with_transform(Mat4::from_scale(Vec3::new(26.0, 13.0, 1.0)));
    setup.material(BALL).height_map = Some(dimples);
    setup.material(BALL).height = 0.03 * strength;
    setup.scene.switches.off.extend((!is_bumpy).then_some(Unit::Bumps));

    let ball = Surface::Sphere { center: DVec3::ZERO, radius: 1.0 };
    let normal = setup.draggable(controls, "Point", ball, [24.0, -21.0]);
    let [tangent, bitangent] = tangent_frame(&setup.scene, normal);
    let mut vectors = vec![("T", tangent, CORAL), ("B", bitangent, MINT), ("n", normal, SKY_BLUE)];
    let bumped = shading_at(&setup.scene, normal)?.and_then(|shaded| shaded.bumped_normal);
    vectors.extend(bumped.map(|bumped| ("n'", Vec3::from(bumped).as_dvec3(), AMBER)));
    let foot = normal * 1.015;
    for (name, direction, color) in vectors {
        let length = if color == AMBER { 0.85 } else { 0.6 };
        setup.add([arrow([foot, foot + direction * length], 0.013, color)?]);
        setup.colored_caption(foot + direction * (length + 0.11), name, color);
    }
    Ok(())
}

/// The directions in which the ball's s and t grow, where it has this normal.
fn tangent_frame(scene: &Scene, normal: DVec3) -> [DVec3; 2] {
    let pole = scene.objects[BALL].transform.0.transform_vector3(DVec3::Y);
    let tangent = pole.cross(normal).normalize_or(DVec3::X);
    [tangent, normal.cross(tangent)]
}

/// How the chip shades a point of the ball, from the history of a pixel there.
fn shading_at(scene: &Scene, point: DVec3) -> Result<Option<Shaded>> {
    let camera = Camera::look_at(point * 1.05, point)
        .with_up(point.any_orthonormal_vector())
        .with_ortho_height(0.004);
    let probe = scene.clone().with_size([1, 1]).with_supersampling(Supersampling::default());
    let history =
        Renderer::new().explain(&probe.with_camera(camera.with_near(0.01).with_far(0.08)), 0, 0)?;
    Ok(history.fragments.into_iter().rev().find_map(|fragment| fragment.shaded))
}

#[test]
fn the_frames_t_runs_along_s_and_its_b_along_t() {
    let scene = crate::app::tour::step::load_scene(STEP.scene).unwrap();
    let normal = DVec3::new(0.4, -0.3, 0.8).normalize();
    let texcoord = |point: DVec3| {
        glam::Vec2::from(shading_at(&scene, point.normalize()).unwrap().unwrap().texcoord)
    };
    for (along, axis) in tangent_frame(&scene, normal).into_iter().zip(glam::Vec2::AXES) {
        assert!((texcoord(normal + along * 0.02) - texcoord(normal)).normalize().dot(axis) > 0.99);
    }
}
