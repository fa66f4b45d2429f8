//! What a lecturer draws on the board, as objects of a scene: arrows, dots, lines and frustums.
//!
//! The chip draws them with the rest, so they are hidden by what is in front, and are in the goldens.

use std::f64::consts::TAU;

use glam::{DMat4, DQuat, DVec2, DVec3, Vec2, Vec3};

use crate::{
    Color, Cull, Filter, Image, Material, Mesh, Object, PolygonMode, PolygonOffset, Result,
    Shading, Shape, State, Texture, Topology, Wrap,
};

pub(super) const AMBER: Color = Color::new(1.0, 0.75, 0.36);
pub(super) const SKY_BLUE: Color = Color::new(0.49, 0.8, 1.0);
pub(super) const CORAL: Color = Color::new(1.0, 0.48, 0.44);
pub(super) const MINT: Color = Color::new(0.52, 0.9, 0.6);
pub(super) const VIOLET: Color = Color::new(0.85, 0.62, 1.0);
pub(super) const SLATE: Color = Color::new(0.3, 0.33, 0.42);
/// Those of x, y and z.
pub(super) const AXIS_COLORS: [Color; 3] = [CORAL, MINT, SKY_BLUE];

/// The unit vector this many degrees to the right of +z, and above the horizon.
pub(super) fn direction_from_angles(azimuth: f32, elevation: f32) -> DVec3 {
    let [azimuth, elevation] = [azimuth, elevation].map(|angle| f64::from(angle).to_radians());
    (DMat4::from_rotation_y(azimuth) * DMat4::from_rotation_x(-elevation))
        .transform_vector3(DVec3::Z)
}

/// For a ray with a unit direction: how far along it the point nearest a sphere's centre is, and the
/// discriminant. The roots lie its square root before and after that point.
pub(super) fn ray_and_sphere(
    [origin, direction]: [DVec3; 2],
    center: DVec3,
    radius: f64,
) -> (f64, f64) {
    let nearest = (center - origin).dot(direction);
    (nearest, nearest * nearest - center.distance_squared(origin) + radius * radius)
}

/// An unlit, two-sided state with a constant colour.
pub(super) fn unlit(color: Color) -> State {
    State::default()
        .with_shading(Shading::Unlit)
        .with_cull(Cull::None)
        .with_material(Material::default().with_diffuse(color))
}

/// A copy of an object that is drawn as a wireframe.
pub(super) fn wireframe_copy(object: &Object, color: Color, width: f32) -> Object {
    let state = unlit(color).with_polygon_mode(PolygonMode::Wireframe).with_line_width(width);
    let mut copy = object.clone().with_state(state).with_casts_shadow(false);
    copy.probe = None;
    copy
}

/// Offsets an object's depth, so that lines on its surface win the depth test without z-fighting.
pub(super) fn add_polygon_offset(object: &mut Object) {
    object
        .parts
        .iter_mut()
        .for_each(|part| part.state.polygon_offset = PolygonOffset::new(1.5, 4.0));
}

/// Separate line segments, `width` pixels wide.
pub(super) fn lines(
    segments: impl IntoIterator<Item = [DVec3; 2]>,
    color: Color,
    width: f32,
) -> Result<Object> {
    let ends = segments.into_iter().flatten().map(DVec3::as_vec3);
    let mesh = Mesh::builder(ends).topology(Topology::Lines).build()?;
    Ok(Object::new(mesh).with_state(unlit(color).with_line_width(width)).with_casts_shadow(false))
}

/// The segments of a curve, whose parameter runs from 0 to 1.
pub(super) fn curve(
    segments: u32,
    point: impl Fn(f64) -> DVec3,
) -> impl Iterator<Item = [DVec3; 2]> {
    (0..segments).map(move |number| {
        [number, number + 1].map(|end| point(f64::from(end) / f64::from(segments)))
    })
}

pub(super) fn dashes([from, to]: [DVec3; 2], length: f64) -> impl Iterator<Item = [DVec3; 2]> {
    curve((from.distance(to) / length) as u32 | 1, move |fraction| from.lerp(to, fraction))
        .step_by(2)
}

/// `radii` are two perpendicular ones.
pub(super) fn circle(center: DVec3, radii: [DVec3; 2]) -> impl Iterator<Item = [DVec3; 2]> {
    curve(48, move |turns| {
        let DVec2 { x, y } = DVec2::from_angle(turns * TAU);
        center + radii[0] * x + radii[1] * y
    })
}

/// The lines that cut a parallelogram into so many columns and rows, and its sides.
pub(super) fn grid(
    center: DVec3,
    [across, up]: [DVec3; 2],
    [columns, rows]: [u32; 2],
) -> impl Iterator<Item = [DVec3; 2]> {
    let parallels = move |count: u32, spread: DVec3, half: DVec3| {
        let middles = (0..=count)
            .map(move |line| center + spread * (2.0 * f64::from(line) / f64::from(count) - 1.0));
        middles.map(move |middle| [middle - half, middle + half])
    };
    parallels(columns, across, up).chain(parallels(rows, up, across))
}

/// The twelve edges of the cube from -1 to 1, after a projective transform.
pub(super) fn cube_edges() -> impl Iterator<Item = [DVec3; 2]> {
    let faces =
        [-1.0, 1.0].into_iter().flat_map(|z| grid(DVec3::Z * z, [DVec3::X, DVec3::Y], [1, 1]));
    let sides = corners_of_square().map(|corner| [-1.0, 1.0].map(|z| corner.extend(z)));
    faces.chain(sides)
}

/// The edges of a view frustum, extended back to the eye.
pub(super) fn frustum_lines(from_clip: DMat4, eye: DVec3) -> Result<Object> {
    let square =
        |depth| corners_of_square().map(|corner| from_clip.project_point3(corner.extend(depth)));
    let (near, far) = (square(-1.0), square(1.0));
    let edges = (0..4).flat_map(|this| {
        let next = (this + 1) % 4;
        [[eye, far[this]], [near[this], near[next]], [far[this], far[next]]]
    });
    lines(edges, SKY_BLUE, 1.8)
}

/// Counter-clockwise from the lower left.
fn corners_of_square() -> [DVec2; 4] {
    [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(DVec2::from)
}

pub(super) fn dot(center: DVec3, radius: f64, color: Color) -> Result<Object> {
    let transform = DMat4::from_translation(center) * DMat4::from_scale(DVec3::splat(radius));
    Ok(Object::new(Shape::Sphere.mesh_with_segments(20)?)
        .with_state(unlit(color))
        .with_transform(transform))
}

/// A solid of revolution around the line from `from` to `to`. Each point of the `profile` is a distance
/// from `from` and a radius. The shading is in its vertex colours, so the scene's lights do not tint it.
pub(super) fn lathe([from, to]: [DVec3; 2], profile: &[[f64; 2]], color: Color) -> Result<Object> {
    const SIDES: u32 = 16;
    let rotation = DQuat::from_rotation_arc(DVec3::Z, (to - from).normalize_or(DVec3::Z));
    let outwards = |side: u32| {
        rotation * DVec2::from_angle(TAU * f64::from(side) / f64::from(SIDES)).extend(0.0)
    };
    let vertices =
        || profile.iter().flat_map(|&point| (0..SIDES).map(move |side| (point, outwards(side))));
    let positions = vertices().map(|([distance, radius], outwards)| {
        from + rotation * DVec3::Z * distance + outwards * radius
    });
    let shades = vertices().map(|(_, outwards)| {
        Vec3::splat(0.84 + 0.16 * outwards.dot(DVec3::new(0.0, 0.7, 0.7)) as f32)
    });
    let quad = |first: u32| {
        let second = first / SIDES * SIDES + (first + 1) % SIDES;
        [first, second, second + SIDES, first, second + SIDES, first + SIDES]
    };
    let mesh = Mesh::builder(positions.map(DVec3::as_vec3))
        .normals(vertices().map(|(_, outwards)| outwards.as_vec3()))
        .colors(shades.map(|shade| shade.extend(1.0)))
        .indices((0..SIDES * (profile.len() as u32 - 1)).flat_map(quad))
        .build()?;
    Ok(Object::new(mesh).with_state(unlit(color)).with_casts_shadow(false))
}

/// `radius` is that of its shaft.
pub(super) fn arrow(ends @ [from, to]: [DVec3; 2], radius: f64, color: Color) -> Result<Object> {
    let length = from.distance(to);
    let neck = (length - 9.0 * radius).max(0.0);
    lathe(
        ends,
        &[[0.0, 0.0], [0.0, radius], [neck, radius], [neck, 3.0 * radius], [length, 0.0]],
        color,
    )
}

/// An eyeball that looks along `direction`.
pub(super) fn eyeball(center: DVec3, direction: DVec3, radius: f64) -> Result<[Object; 3]> {
    let ahead = |distance: f64| center + direction * radius * distance;
    Ok([
        dot(center, radius, Color::WHITE)?,
        dot(ahead(0.42), 0.7 * radius, SKY_BLUE)?,
        dot(ahead(0.78), 0.37 * radius, Color::BLACK)?,
    ])
}

/// A bulb with short rays around it.
pub(super) fn bulb(center: DVec3, radius: f64, color: Color) -> Result<[Object; 2]> {
    let directions = (0..10).map(|ray| DVec2::from_angle(TAU * f64::from(ray) / 10.0).extend(0.0));
    let rays =
        directions.map(|direction| [1.45, 2.3].map(|length| center + direction * radius * length));
    Ok([dot(center, radius, color)?, lines(rays, color, 2.5)?])
}

/// A picture on a parallelogram, with a visible square for each of its pixels.
pub(super) fn picture(image: Image, center: DVec3, half_sides: [DVec3; 2]) -> Result<Object> {
    let texture = Texture::from(image).with_filter(Filter::Nearest).with_wrap([Wrap::Clamp; 2]);
    textured_quad(texture, center, half_sides, [Vec2::ZERO, Vec2::ONE])
}

/// `texcoords` are those of its first corner and of the opposite one. Lines on it stay visible.
pub(super) fn textured_quad(
    texture: Texture,
    center: DVec3,
    [across, up]: [DVec3; 2],
    [low, high]: [Vec2; 2],
) -> Result<Object> {
    let corners = corners_of_square();
    let mesh =
        Mesh::builder(corners.map(|corner| (center + across * corner.x + up * corner.y).as_vec3()))
            .texcoords(corners.map(|corner| low + (high - low) * (corner.as_vec2() + 1.0) / 2.0))
            .indices([0, 1, 2, 0, 2, 3])
            .build()?;
    let material = Material::default().with_diffuse(Color::WHITE).with_texture(texture);
    let mut quad = Object::new(mesh).with_state(unlit(Color::WHITE).with_material(material));
    add_polygon_offset(&mut quad);
    Ok(quad)
}
