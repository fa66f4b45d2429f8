//! The Cornell box, as the Cornell University Program of Computer Graphics measured it, in millimetres.
//! The colours are the stand-ins of Cardenas and McGuire for its spectra.

pub const MATERIALS: &str = "\
newmtl white\nKd 0.725 0.71 0.68\n\
newmtl red\nKd 0.63 0.065 0.05\n\
newmtl green\nKd 0.14 0.45 0.091\n\
newmtl light\nKd 0.78 0.78 0.78\nKe 17 12 4\n";

/// Just under the ceiling.
const LAMP: f64 = 548.6;

#[rustfmt::skip]
const SURFACES: [(&str, &str, [[f64; 3]; 4]); 6] = [
    ("floor", "white", [[552.8, 0.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, 559.2], [549.6, 0.0, 559.2]]),
    ("light", "light", [[343.0, LAMP, 227.0], [343.0, LAMP, 332.0], [213.0, LAMP, 332.0], [213.0, LAMP, 227.0]]),
    ("ceiling", "white", [[556.0, 548.8, 0.0], [556.0, 548.8, 559.2], [0.0, 548.8, 559.2], [0.0, 548.8, 0.0]]),
    ("back_wall", "white", [[549.6, 0.0, 559.2], [0.0, 0.0, 559.2], [0.0, 548.8, 559.2], [556.0, 548.8, 559.2]]),
    ("green_wall", "green", [[0.0, 0.0, 559.2], [0.0, 0.0, 0.0], [0.0, 548.8, 0.0], [0.0, 548.8, 559.2]]),
    ("red_wall", "red", [[552.8, 0.0, 0.0], [549.6, 0.0, 559.2], [556.0, 548.8, 559.2], [556.0, 548.8, 0.0]]),
];

/// Each with its height, and the x and z of its top's corners.
const BLOCKS: [(&str, f64, [[f64; 2]; 4]); 2] = [
    ("short_block", 165.0, [[130.0, 65.0], [82.0, 225.0], [240.0, 272.0], [290.0, 114.0]]),
    ("tall_block", 330.0, [[423.0, 247.0], [265.0, 296.0], [314.0, 456.0], [472.0, 406.0]]),
];

fn quadrilateral(corners: [[f64; 3]; 4]) -> String {
    corners.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat() + "f -4 -3 -2 -1\n"
}

pub fn model() -> String {
    let mut text = String::from(
        "# Measured by the Cornell University Program of Computer Graphics.\nmtllib cornell-box.mtl\n",
    );
    for (name, material, corners) in SURFACES {
        text += &format!("o {name}\nusemtl {material}\n{}", quadrilateral(corners));
    }
    for (name, height, top) in BLOCKS {
        let at = |corner: usize, y| [top[corner % 4][0], y, top[corner % 4][1]];
        text += &format!("o {name}\nusemtl white\n");
        text += &quadrilateral([0, 1, 2, 3].map(|corner| at(corner, height)));
        for side in 0..4 {
            text += &quadrilateral([
                at(side, height),
                at(side, 0.0),
                at(side + 1, 0.0),
                at(side + 1, height),
            ]);
        }
    }
    text
}
