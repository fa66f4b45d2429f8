//! The illumination equation of a tapped batch, term by term and light by light.
//!
//! The pipeline keeps only the sums. So the equation is evaluated again where the shading put it: at
//! the pixel, at the three vertices, or at the centroid.

use glam::{Vec3, Vec4};

use super::interpolate::at_vertices;
use super::tap::Tap;
use super::varying::Varying;
use super::{Map, Shading};
use crate::lighting::{EyeLight, Illumination};
use crate::simd::{Row, Rows, Simd, Vector, vectorized, vectors};

/// For each fragment, a point that is lit, and its share in the fragment's colour.
#[derive(Clone, Default)]
struct Site {
    positions: Rows,
    normals: Rows,
    tints: Rows,
    shares: Row,
}

/// Colours before they are clamped or textured. Unlit fragments have no terms.
pub(crate) struct Terms<'a> {
    tap: &'a Tap<'a>,
    sites: Vec<Site>,
}

/// What one light, or several, add.
#[derive(Default)]
pub(crate) struct Shares {
    pub(crate) diffuse: Rows,
    pub(crate) specular: Rows,
}

impl<'a> Terms<'a> {
    pub(crate) fn new(tap: &'a Tap<'a>) -> Self {
        let sites = match tap.shading() {
            Shading::Unlit => Vec::new(),
            Shading::Flat => vec![site_among_vertices(tap, |[a, b, c]| (a + b + c) / 3.0)],
            Shading::Gouraud => {
                let site = |(vertex, shares)| Site {
                    shares,
                    ..site_among_vertices(tap, |values| values[vertex])
                };
                (0..3).zip(tap.barycentrics().0).map(site).collect()
            }
            Shading::Phong => vec![site_at_pixels(tap)],
        };
        Self { tap, sites }
    }

    pub(crate) fn emission(&self) -> Vec3 {
        if self.sites.is_empty() {
            Vec3::ZERO
        } else {
            self.tap.placement.program.illumination.emission
        }
    }

    pub(crate) fn ambient(&self, index: usize) -> Vec3 {
        let tint = |site: &Site| site.tints.vector_at(index) * site.shares.0[index];
        let Tap { placement, unoccluded, .. } = self.tap;
        let is_occluded = Map::Occlusion.lookup(placement.program, &placement.layout).is_some();
        let fraction = if is_occluded { unoccluded.0[index] } else { 1.0 };
        self.sites.iter().map(tint).sum::<Vec3>()
            * placement.program.illumination.ambient
            * fraction
    }

    pub(crate) fn light_count(&self) -> usize {
        if self.sites.is_empty() { 0 } else { self.tap.binned.context.lights.len() }
    }

    /// The sum over these lights, with their shadows.
    pub(crate) fn of_lights(&self, lights: std::ops::Range<usize>) -> Shares {
        let (Tap { binned, placement, batch, lit, .. }, mut shares) = (self.tap, Shares::default());
        let illumination = &placement.program.illumination;
        for light in &binned.context.lights[lights] {
            let lit = light.shadow.map(|map| &lit[map]);
            for site in &self.sites {
                vectorized!(binned.context.set, |simd| site.add(
                    simd,
                    batch.count,
                    illumination,
                    light,
                    lit,
                    &mut shares
                ));
            }
        }
        shares
    }
}

fn white() -> Rows {
    Rows(std::array::from_fn(|_| Row([1.0; _])))
}

fn site_at_pixels(tap: &Tap) -> Site {
    let rows = |varying| tap.batch.values[varying].center.clone();
    let is_tinted = tap.placement.layout.varyings().has(Varying::Tint);
    Site {
        positions: rows(Varying::Position),
        normals: rows(Varying::Normal),
        tints: if is_tinted { rows(Varying::Tint) } else { white() },
        shares: Row([1.0; _]),
    }
}

/// The site that `choose` makes of the values at each triangle's vertices.
fn site_among_vertices(tap: &Tap, choose: impl Fn([Vec4; 3]) -> Vec4) -> Site {
    let (mut site, layout) = (site_at_pixels(tap), &tap.placement.layout);
    let Site { positions, normals, tints, .. } = &mut site;
    for (varying, rows) in
        [(Varying::Position, positions), (Varying::Normal, normals), (Varying::Tint, tints)]
    {
        for segment in tap.batch.segments.iter().filter(|_| layout.varyings().has(varying)) {
            let value =
                choose(at_vertices(tap.binned, tap.binned.triangle(segment.triangle), varying));
            for (row, component) in rows.0.iter_mut().zip(value.to_array()) {
                row.0[segment.fragments.clone()].fill(component);
            }
        }
    }
    site
}

impl Site {
    #[inline(always)]
    fn add<S: Simd>(
        &self,
        simd: S,
        count: usize,
        illumination: &Illumination,
        light: &EyeLight,
        lit: Option<&Row>,
        Shares { diffuse, specular }: &mut Shares,
    ) {
        for at in vectors(simd, 0..count) {
            let point = illumination.point(
                self.positions.vector(at),
                self.normals.vector(at).normalize(),
                self.positions.vector(at),
            );
            let (scattered, mirrored) = illumination.weights(light, &point);
            let share = if let Some(lit) = lit {
                self.shares.get(at) * lit.get(at)
            } else {
                self.shares.get(at)
            };
            let arriving = Vector::gray(share) * light.color;
            let tinted = arriving * self.tints.vector(at) * illumination.diffuse;
            diffuse.set_vector(at, diffuse.vector(at) + tinted * scattered);
            specular
                .set_vector(at, specular.vector(at) + arriving * illumination.specular * mirrored);
        }
    }
}
