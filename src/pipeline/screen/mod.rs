//! Screen space: fixed-point vertices, and the functions of a pixel that a triangle defines there.

pub(super) mod depth_plane;
pub(super) mod edge_equations;
pub(super) mod sample_positions;
pub(super) mod viewport;
pub(super) mod wide_edge;
