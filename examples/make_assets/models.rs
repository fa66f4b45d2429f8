//! The models, as OBJ text. None has normals, so all show how normals are averaged.

use std::f64::consts::TAU;

use edgewalk::glam::{DVec2, DVec3};

pub fn all() -> [(&'static str, String); 8] {
    [
        ("vase.obj", vase()),
        (
            "vase.mtl",
            "newmtl porcelain\nKd 1 1 1\nKs 0.6 0.6 0.6\nNs 90\nmap_Kd ../textures/porcelain.png\n"
                .into(),
        ),
        ("shell.obj", shell()),
        ("gem.obj", gem()),
        ("ring.obj", ring()),
        ("cornell-box.obj", crate::cornell::model()),
        ("cornell-box.mtl", crate::cornell::MATERIALS.into()),
        ("gem.mtl", "newmtl ruby\nKd 0.75 0.08 0.2\nKs 0.9 0.8 0.8\nNs 24\n".into()),
    ]
}

/// Adding zero turns -0 into 0.
fn numbers(keyword: &str, values: &[f64]) -> String {
    let words: Vec<_> =
        values.iter().map(|value| ((value * 1e4).round() / 1e4 + 0.0).to_string()).collect();
    format!("{keyword} {}\n", words.join(" "))
}

/// The lines for each point of a grid over the unit square, and then a quadrilateral for each cell.
fn grid(
    columns: u32,
    rows: u32,
    point: impl Fn(DVec2) -> String,
    corner: impl Fn(u32) -> String,
) -> String {
    let cells = |columns: u32, rows: u32| {
        (0..rows).flat_map(move |row| (0..columns).map(move |column| (column, row)))
    };
    let size = DVec2::new(columns.into(), rows.into());
    let points = cells(columns + 1, rows + 1)
        .map(|(column, row)| point(DVec2::new(column.into(), row.into()) / size));
    let faces = cells(columns, rows).map(|(column, row)| {
        let (low, high) =
            (row * (columns + 1) + column + 1, (row + 1) * (columns + 1) + column + 1);
        format!("f {}\n", [low, low + 1, high + 1, high].map(&corner).join(" "))
    });
    points.chain(faces).collect()
}

fn on_circle(turns: f64, radius: f64, height: f64) -> DVec3 {
    let circle = DVec2::from_angle(turns * TAU) * radius;
    DVec3::new(-circle.y, height, -circle.x)
}

/// A Catmull-Rom spline through the points, from 0 to 1.
fn spline(points: &[(f64, f64)], along: f64) -> DVec2 {
    let place = along * (points.len() - 1) as f64;
    let [a, b, c, d] = [-1.0, 0.0, 1.0, 2.0]
        .map(|step| DVec2::from(points[((place + step) as usize).min(points.len() - 1)]));
    let share = place.fract();
    b + 0.5
        * share
        * (c - a + share * (2.0 * a - 5.0 * b + 4.0 * c - d + share * (3.0 * (b - c) + d - a)))
}

/// A profile of (radius, height), turned on a lathe.
fn vase() -> String {
    #[rustfmt::skip]
    const PROFILE: [(f64, f64); 15] = [
        (0.0, 0.0), (0.3, 0.0), (0.35, 0.04), (0.32, 0.14), (0.45, 0.45), (0.6, 0.85), (0.61, 1.15), (0.44, 1.42),
        (0.22, 1.6), (0.2, 1.8), (0.33, 1.97), (0.3, 2.0), (0.16, 1.8), (0.16, 1.55), (0.0, 1.5),
    ];
    let point = |at: DVec2| {
        let profile = spline(&PROFILE, at.y);
        numbers("v", &on_circle(at.x, profile.x, profile.y).to_array())
            + &numbers("vt", &[at.x * 3.0, profile.y / 2.0])
    };
    "mtllib vase.mtl\nusemtl porcelain\n".to_owned()
        + &grid(40, 56, point, |index| format!("{index}/{index}"))
}

/// A ribbed tube that grows as it winds, with a colour at each vertex.
fn shell() -> String {
    const TURNS: f64 = 5.0;
    let point = |at: DVec2| {
        // More of the grid goes to the large last turns.
        let along = at.x.sqrt();
        let (size, rib) = (libm::exp(3.3 * (along - 1.0)), libm::cos(at.y * TAU * 4.0));
        let section = DVec2::from_angle(at.y * TAU) * DVec2::new(0.43, 0.56) * (1.0 + 0.02 * rib);
        let position = on_circle(
            along * TURNS + 0.3,
            size * (0.4 + section.x),
            2.0 + size * (section.y - 1.42),
        );
        let flame =
            (libm::sin(along * TURNS * TAU * 7.0 + 2.0 * libm::sin(at.y * TAU * 2.0)) * 1.2 + 0.3)
                .clamp(0.0, 1.0);
        let color = DVec3::new(0.98, 0.92, 0.8)
            .lerp(DVec3::new(0.72, 0.36, 0.18), flame * (0.75 + 0.25 * rib));
        numbers("v", &[position.to_array(), ((color * 100.0).round() / 100.0).to_array()].concat())
    };
    grid(180, 32, point, |index| index.to_string())
}

/// A band of radius 1 and height 1, with no thickness.
fn ring() -> String {
    let point = |at: DVec2| numbers("v", &on_circle(at.x, 1.0, at.y).to_array());
    grid(96, 1, point, |index| index.to_string())
}

/// A brilliant cut: rings of eight points, each turned half a step against the last.
fn gem() -> String {
    const RINGS: [(f64, f64); 5] =
        [(0.0, 0.0), (0.55, 0.42), (1.0, 0.85), (0.86, 1.06), (0.56, 1.2)];
    let mut text = String::from("mtllib gem.mtl\nusemtl ruby\ns off\n");
    for (ring, (radius, height)) in RINGS.into_iter().enumerate() {
        let point = |step| on_circle((f64::from(step) + ring as f64 / 2.0) / 8.0, radius, height);
        text.extend((0..8).map(|step| numbers("v", &point(step).to_array())));
    }
    let index = |ring: usize, step: usize| ring * 8 + step % 8 + 1;
    for (ring, step) in (0..RINGS.len() - 1).flat_map(|ring| (0..8).map(move |step| (ring, step))) {
        if ring > 0 {
            text += &format!(
                "f {} {} {}\n",
                index(ring, step),
                index(ring, step + 1),
                index(ring + 1, step)
            );
        }
        text += &format!(
            "f {} {} {}\n",
            index(ring, step + 1),
            index(ring + 1, step + 1),
            index(ring + 1, step)
        );
    }
    let table: Vec<_> = (0..8).map(|step| index(RINGS.len() - 1, step).to_string()).collect();
    text + &format!("f {}\n", table.join(" "))
}
