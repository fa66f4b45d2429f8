//! A tabulated isotropic BRDF, laid out as in the MERL database (Matusik and others, 2003).
//!
//! The table is indexed by Rusinkiewicz's angles, which line up with a material's features. The
//! *half angle*, between the normal and the half vector, crosses the highlight. The *difference
//! angle*, between the half vector and the light, carries the Fresnel effect. The third is the
//! light's azimuth about the half vector, of which reciprocity leaves only half a turn. The half angle
//! is sampled by its square root, so that most of its cells lie in the highlight.

use std::f32::consts::{FRAC_PI_2, PI};
use std::fmt;
use std::sync::Arc;

use glam::{DVec4, Vec2, Vec3, Vec4};

use crate::color::Color;

/// A bidirectional reflectance distribution function (BRDF) in a table, for
/// [`Material::with_brdf`](crate::Material::with_brdf). Clones share the table.
///
/// [`load`](Self::load) reads a measured one.
#[derive(Clone)]
#[doc(alias = "MERL")]
pub struct MeasuredBrdf {
    /// Per steradian. A cell that was not measured has a negative component.
    cells: Arc<Vec<Vec3>>,
    albedo: Vec3,
}

/// The cosine and sine of each of the three angles at the centre of a cell.
#[derive(Clone, Copy)]
struct CellAngles {
    half: Vec2,
    difference: Vec2,
    azimuth: Vec2,
    /// The cell's extent in the half angle, up to a constant factor.
    half_extent: f32,
}

impl CellAngles {
    /// In the table's order.
    fn all() -> impl Iterator<Item = Self> {
        let centers = |count: usize| (0..count).map(move |cell| (cell as f32 + 0.5) / count as f32);
        let [halves, differences, azimuths] = MeasuredBrdf::DIMENSIONS;
        let azimuths: Arc<[Vec2]> = centers(azimuths).map(|at| Vec2::from_angle(at * PI)).collect();
        let rows =
            centers(halves).flat_map(move |root| centers(differences).map(move |at| (root, at)));
        rows.flat_map(move |(root, at)| {
            let [half, difference] = [root * root, at].map(|at| Vec2::from_angle(at * FRAC_PI_2));
            let azimuths = Arc::clone(&azimuths);
            (0..azimuths.len()).map(move |cell| Self {
                half,
                difference,
                azimuth: azimuths[cell],
                half_extent: root,
            })
        })
    }

    /// The directions to the light and to the viewer, if both are above a surface that faces +z.
    fn directions(self) -> Option<[Vec3; 2]> {
        let half = Vec3::new(self.half.y, 0.0, self.half.x);
        let tangent = Vec3::new(self.half.x, 0.0, -self.half.y);
        let along = half * self.difference.x;
        let across = (tangent * self.azimuth.x + Vec3::Y * self.azimuth.y) * self.difference.y;
        Some([along + across, along - across]).filter(|both| both.iter().all(|each| each.z > 0.0))
    }
}

impl MeasuredBrdf {
    /// The cells along the half angle, the difference angle and the azimuth. The last runs fastest.
    pub(crate) const DIMENSIONS: [usize; 3] = [90, 90, 180];

    /// Tabulates a formula. It is given unit vectors to the light and to the viewer, at a surface
    /// whose normal is +z, and returns the BRDF per steradian.
    ///
    /// ```
    /// use std::f32::consts::PI;
    /// use edgewalk::{Color, Material, MeasuredBrdf};
    ///
    /// let lambertian = MeasuredBrdf::from_fn(|_, _| Color::gray(0.5 / PI));
    /// let material = Material::default().with_brdf(lambertian);
    /// assert!((material.diffuse.red - 0.5).abs() < 1e-6);
    /// ```
    pub fn from_fn(formula: impl Fn(Vec3, Vec3) -> Color) -> Self {
        let cell = |angles: CellAngles| {
            let value = angles.directions().map(|[light, viewer]| formula(light, viewer).rgb());
            value.filter(|value| value.is_finite()).unwrap_or(Vec3::NEG_ONE)
        };
        Self::from_cells(CellAngles::all().map(cell).collect())
    }

    pub(crate) fn from_cells(cells: Vec<Vec3>) -> Self {
        // The mean over both hemispheres, weighted by both cosines and by each cell's solid angles.
        let mut sum = DVec4::ZERO;
        for (angles, cell) in
            CellAngles::all().zip(&cells).filter(|(_, cell)| Self::is_measured(cell))
        {
            if let Some([light, viewer]) = angles.directions() {
                let size = angles.half_extent * angles.half.y * angles.difference.element_product();
                sum += cell.extend(1.0).as_dvec4() * f64::from(light.z * viewer.z * size);
            }
        }
        let mean = sum.truncate() / sum.w.max(f64::MIN_POSITIVE);
        Self { cells: cells.into(), albedo: (mean.as_vec3() * PI).min(Vec3::ONE) }
    }

    pub(crate) fn is_measured(cell: &Vec3) -> bool {
        cell.min_element() >= 0.0
    }

    /// The fraction of uniform light that it reflects.
    pub(crate) fn albedo(&self) -> Vec3 {
        self.albedo
    }

    /// The BRDF per steradian for three unit vectors, interpolated between the cells that were
    /// measured. It is black unless the light and the viewer are both above the surface.
    pub fn evaluate(&self, normal: Vec3, to_light: Vec3, to_viewer: Vec3) -> Color {
        if !(normal.dot(to_light) > 0.0 && normal.dot(to_viewer) > 0.0) {
            return Color::BLACK;
        }
        let half = (to_light + to_viewer).normalize_or(normal);
        let angle = |a: Vec3, b: Vec3| libm::atan2f(a.cross(b).length(), a.dot(b)) / FRAC_PI_2;
        let bitangent = normal.cross(half);
        let azimuth = libm::atan2f(to_light.dot(bitangent), to_light.dot(bitangent.cross(half)));
        let [halves, differences, azimuths] = Self::DIMENSIONS.map(|count| count as i32);
        let [half_angle, difference_angle] = [angle(normal, half), angle(half, to_light)];
        let mut sum = Vec4::ZERO;
        for (half, first) in neighbors(half_angle.sqrt(), halves) {
            for (difference, second) in neighbors(difference_angle, differences) {
                let row =
                    half.clamp(0, halves - 1) * differences + difference.clamp(0, differences - 1);
                for (azimuth, third) in neighbors(azimuth / PI, azimuths) {
                    let cell =
                        &self.cells[(row * azimuths + azimuth.rem_euclid(azimuths)) as usize];
                    if Self::is_measured(cell) {
                        sum += cell.extend(1.0) * (first * second * third);
                    }
                }
            }
        }
        (sum.truncate() / sum.w.max(f32::MIN_POSITIVE)).into()
    }
}

/// The two cells whose centres lie around a coordinate from 0 to 1, and their linear weights.
fn neighbors(coordinate: f32, count: i32) -> [(i32, f32); 2] {
    let place = coordinate * count as f32 - 0.5;
    let fraction = place - place.floor();
    [(place.floor() as i32, 1.0 - fraction), (place.floor() as i32 + 1, fraction)]
}

impl PartialEq for MeasuredBrdf {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.cells, &other.cells) || self.cells == other.cells
    }
}

impl fmt::Debug for MeasuredBrdf {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("MeasuredBrdf").field("albedo", &self.albedo).finish_non_exhaustive()
    }
}
