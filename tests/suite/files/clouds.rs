//! Point clouds: how they are framed, how large their points are, and their colours.

use edgewalk::*;

use super::samples::*;
use crate::support::pixels;

fn cloud(properties: &[&str], records: &[String]) -> Files {
    let properties = ["x", "y", "z"].iter().chain(properties);
    let properties: String = properties.map(|name| format!("property float {name}\n")).collect();
    let (count, records) = (records.len(), records.join("\n"));
    let text = format!(
        "ply\nformat ascii 1.0\nelement vertex {count}\n{properties}end_header\n{records}\n"
    );
    vec![file("a.ply", text)]
}

fn grid(side: u32) -> Vec<String> {
    (0..side * side).map(|point| format!("{} {} 0", point % side, point / side)).collect()
}

fn covered(scene: Scene) -> usize {
    let frame = scene.with_size([400; 2]).render().unwrap();
    let background = frame.pixel(0, 0).unwrap();
    pixels(&frame).filter(|&(_, _, pixel)| pixel != background).count()
}

#[test]
fn a_stray_far_point_does_not_shrink_a_cloud() {
    let clean = drawn(&cloud(&[], &grid(20)));
    for stray in ["1e6 0 0", "-40 900 -3000"] {
        let files = cloud(&[], &[grid(20), vec![stray.to_owned()]].concat());
        assert!(drawn(&files).as_bytes() == clean.as_bytes(), "{stray}");
        assert_says(&files, "warnings .. far");
    }
    let with_an_arm = [grid(20), (20..60).map(|x| format!("{x} 0 0")).collect()].concat();
    assert_eq!(open(&cloud(&[], &with_an_arm)).unwrap().warnings, []);
}

#[test]
fn records_of_zeros_do_not_shrink_a_cloud_that_is_far_from_the_origin() {
    for (side, zeros) in [(20, 20), (3, 1)] {
        let surveyed: Vec<_> = grid(side)
            .iter()
            .map(|record| format!("{} 5400000", record.rsplit_once(' ').unwrap().0))
            .collect();
        let files = cloud(&[], &[surveyed.clone(), vec!["0 0 0".to_owned(); zeros]].concat());
        let framed = |files: &Files| covered(open(files).unwrap());
        assert_eq!(framed(&files), framed(&cloud(&[], &surveyed)));
    }
}

#[test]
fn fewer_points_are_drawn_larger_unless_a_size_is_given() {
    let area_of_a_point = |side: u32, size: Option<f32>| {
        let mut scene = open(&cloud(&[], &grid(side))).unwrap();
        scene.switches.point_size = size;
        covered(scene) as f32 / (side * side) as f32
    };
    assert_eq!([10, 30].map(|side| area_of_a_point(side, Some(3.0))), [9.0; 2]);
    assert_eq!(area_of_a_point(10, None), 36.0);
    assert!(area_of_a_point(100, None) <= 9.0);
}

#[test]
fn a_gaussian_splat_is_a_point_of_its_mean_colour() {
    let files =
        cloud(&["f_dc_0", "f_dc_1", "f_dc_2", "opacity"], &["0 0 0 9 0 -0.8862269 3".to_owned()]);
    assert_eq!(open(&files).unwrap().objects[0].parts[0].mesh.colors(), [[1.0, 0.5, 0.25, 1.0]]);
    assert_says(&files, "warnings .. drawn as points");
}
