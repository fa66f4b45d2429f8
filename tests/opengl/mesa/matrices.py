"""OpenGL's matrices, in double precision."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def normalized(vectors: ArrayLike) -> Array:
    array = np.asarray(vectors, float)
    return np.asarray(array / np.maximum(np.linalg.norm(array, axis=-1, keepdims=True), 1e-30))


def transform_points(matrix: Array, points: Array) -> Array:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def look_at(eye: Array, target: Array, up: ArrayLike) -> Array:
    back = normalized(eye - target)
    right = normalized(np.cross(np.asarray(up, float), back))
    matrix = np.eye(4)
    matrix[:3, :3] = [right, np.cross(back, right), back]
    matrix[:3, 3] = -matrix[:3, :3] @ eye
    return matrix


def perspective(fov: float, aspect: float, near: float, far: float) -> Array:
    focal = 1 / np.tan(np.radians(fov) / 2)
    matrix = np.diag([focal / aspect, focal, (far + near) / (near - far), 0])
    matrix[2, 3] = 2 * far * near / (near - far)
    matrix[3, 2] = -1
    return matrix


def orthographic(low: Array, high: Array, near: float, far: float) -> Array:
    """`low` and `high` are the corners of the view in x and y."""
    matrix = np.diag([*(2 / (high - low)), 2 / (near - far), 1])
    matrix[:3, 3] = [*((high + low) / (low - high)), (far + near) / (near - far)]
    return matrix


def model_matrix(scale: ArrayLike, rotate: ArrayLike, translate: ArrayLike) -> Array:
    """Scales, rotates by degrees about x, y and then z, and translates."""
    matrix = np.diag([*np.broadcast_to(scale, 3), 1.0])
    for axis, angle in enumerate(np.radians(np.asarray(rotate, float))):
        plane = [(axis + 1) % 3, (axis + 2) % 3]
        rotation = np.eye(4)
        rotation[np.ix_(plane, plane)] = [
            [np.cos(angle), -np.sin(angle)],
            [np.sin(angle), np.cos(angle)],
        ]
        matrix = rotation @ matrix
    matrix[:3, 3] = translate
    return matrix


def column_major(matrix: Array) -> NDArray[np.float32]:
    return np.ascontiguousarray(matrix.T, np.float32)
