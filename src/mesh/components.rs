//! What a vertex's attribute may be given as.

use glam::{Vec2, Vec3, Vec3A, Vec4};

/// `N` numbers: an array, a glam vector, or a reference to one. So a slice of any of them will do for
/// a [`MeshBuilder`](crate::MeshBuilder), and a flat `&[f32]` does after `as_chunks().0`.
pub trait Components<const N: usize> {
    /// The numbers.
    fn components(&self) -> [f32; N];
}

impl<const N: usize> Components<N> for [f32; N] {
    fn components(&self) -> [f32; N] {
        *self
    }
}

impl<const N: usize, T: Components<N>> Components<N> for &T {
    fn components(&self) -> [f32; N] {
        T::components(self)
    }
}

macro_rules! vectors {
    ($($vector:ty: $count:literal),*) => {$(
        impl Components<$count> for $vector {
            fn components(&self) -> [f32; $count] {
                self.to_array()
            }
        }
    )*};
}

vectors!(Vec2: 2, Vec3: 3, Vec3A: 3, Vec4: 4);
