//! A point, direction or colour per lane.

use std::ops::{Add, Mul, Neg, Sub};

use glam::{Affine3A, Mat3, Mat4, Vec3, Vec4};

use super::floats::{Floats, Mask};
use super::width::Simd;

/// Three components per lane: x, y, z, or red, green, blue.
#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd> {
    pub(crate) x: Floats<S>,
    pub(crate) y: Floats<S>,
    pub(crate) z: Floats<S>,
}

/// A colour and its alpha per lane.
#[derive(Clone, Copy)]
pub(crate) struct Rgba<S: Simd> {
    pub(crate) rgb: Vector<S>,
    pub(crate) alpha: Floats<S>,
}

macro_rules! componentwise {
    ($($operator:ident $method:ident),*) => {$(
        componentwise!($operator $method, Vector<S>, |other| other.x, other.y, other.z);
        componentwise!($operator $method, Vec3, |other| other.x, other.y, other.z);
        componentwise!($operator $method, Floats<S>, |other| other, other, other);
        componentwise!($operator $method, f32, |other| other, other, other);
    )*};
    ($operator:ident $method:ident, $type:ty, |$other:ident| $x:expr, $y:expr, $z:expr) => {
        impl<S: Simd> $operator<$type> for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $other: $type) -> Self {
                Self { x: self.x.$method($x), y: self.y.$method($y), z: self.z.$method($z) }
            }
        }
    };
}
componentwise!(Add add, Sub sub, Mul mul);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self { x: -self.x, y: -self.y, z: -self.z }
    }
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, vector: Vec3) -> Self {
        Self {
            x: Floats::splat(simd, vector.x),
            y: Floats::splat(simd, vector.y),
            z: Floats::splat(simd, vector.z),
        }
    }

    /// The same value in all three components.
    #[inline(always)]
    pub(crate) fn gray(value: Floats<S>) -> Self {
        Self { x: value, y: value, z: value }
    }

    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> Floats<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The dot product with one vector for all lanes.
    #[inline(always)]
    pub(crate) fn dot_uniform(self, direction: Vec3) -> Floats<S> {
        self.dot(Self::splat(self.x.simd(), direction))
    }

    /// `plane` applied to the point (x, y, z, 1).
    #[inline(always)]
    pub(crate) fn plane_distance(self, plane: Vec4) -> Floats<S> {
        self.dot_uniform(plane.truncate()) + plane.w
    }

    #[inline(always)]
    pub(crate) fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    /// Never quite zero, so that it can be divided by.
    #[inline(always)]
    pub(crate) fn length(self) -> Floats<S> {
        self.dot(self).max(f32::MIN_POSITIVE).sqrt()
    }

    /// Zero stays zero.
    #[inline(always)]
    pub(crate) fn normalize(self) -> Self {
        self * (1.0 / self.length())
    }

    /// Mirrors a direction of travel in the surface that has this unit normal.
    #[inline(always)]
    pub(crate) fn reflect(self, normal: Self) -> Self {
        self - normal * (self.dot(normal) * 2.0)
    }

    /// Where a sphere map shows this unit direction: the normal of a mirrored ball at the point that
    /// reflects it towards +z, scaled into the unit square.
    #[inline(always)]
    pub(crate) fn on_sphere_map(self) -> Self {
        Self { z: Floats::splat(self.x.simd(), 0.0), ..(self + Vec3::Z).normalize() * 0.5 + 0.5 }
    }

    /// Snell's law, for a unit direction and a unit normal against it. `eta` is the refractive
    /// index of this side over that of the other. The mask is false under total internal
    /// reflection.
    #[inline(always)]
    pub(crate) fn refract(self, normal: Self, eta: f32) -> (Self, Mask<S>) {
        let cosine = -self.dot(normal);
        let inner_cosine_squared = 1.0 - (1.0 - cosine * cosine) * (eta * eta);
        (
            self * eta + normal * (cosine * eta - inner_cosine_squared.max(0.0).sqrt()),
            inner_cosine_squared.at_least(0.0),
        )
    }

    /// The value in the first lane.
    #[inline(always)]
    pub(crate) fn first(self) -> Vec3 {
        Vec3::new(self.x.lane(0), self.y.lane(0), self.z.lane(0))
    }

    #[inline(always)]
    pub(crate) fn transform_vector(self, matrix: &Mat3) -> Self {
        Self {
            x: self.dot_uniform(matrix.row(0)),
            y: self.dot_uniform(matrix.row(1)),
            z: self.dot_uniform(matrix.row(2)),
        }
    }

    #[inline(always)]
    pub(crate) fn transform_point(self, transform: &Affine3A) -> Self {
        self.transform_vector(&transform.matrix3.into()) + Vec3::from(transform.translation)
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self { x: self.x.abs(), y: self.y.abs(), z: self.z.abs() }
    }

    #[inline(always)]
    pub(crate) fn saturate(self) -> Self {
        Self { x: self.x.saturate(), y: self.y.saturate(), z: self.z.saturate() }
    }

    #[inline(always)]
    pub(crate) fn lerp(self, other: Self, weight: Floats<S>) -> Self {
        self + (other - self) * weight
    }

    /// `self` in the lanes of `mask`, `other` in the rest.
    #[inline(always)]
    pub(crate) fn select_where(self, mask: Mask<S>, other: Self) -> Self {
        Self {
            x: mask.select(self.x, other.x),
            y: mask.select(self.y, other.y),
            z: mask.select(self.z, other.z),
        }
    }
}

impl<S: Simd> Rgba<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, color: Vec4) -> Self {
        Self { rgb: Vector::splat(simd, color.truncate()), alpha: Floats::splat(simd, color.w) }
    }

    /// Takes alpha as w.
    #[inline(always)]
    pub(crate) fn transform(self, matrix: &Mat4) -> Self {
        let rgb = Vector {
            x: self.dot_uniform(matrix.row(0)),
            y: self.dot_uniform(matrix.row(1)),
            z: self.dot_uniform(matrix.row(2)),
        };
        Self { rgb, alpha: self.dot_uniform(matrix.row(3)) }
    }

    /// The dot product with one vector for all lanes, taking alpha as w.
    #[inline(always)]
    pub(crate) fn dot_uniform(self, row: Vec4) -> Floats<S> {
        self.rgb.dot_uniform(row.truncate()) + self.alpha * row.w
    }

    #[inline(always)]
    pub(crate) fn saturate(self) -> Self {
        Self { rgb: self.rgb.saturate(), alpha: self.alpha.saturate() }
    }

    #[inline(always)]
    pub(crate) fn lerp(self, other: Self, weight: Floats<S>) -> Self {
        Self { rgb: self.rgb.lerp(other.rgb, weight), alpha: self.alpha.lerp(other.alpha, weight) }
    }

    /// The value in the first lane.
    #[inline(always)]
    pub(crate) fn first(self) -> Vec4 {
        self.rgb.first().extend(self.alpha.lane(0))
    }
}
