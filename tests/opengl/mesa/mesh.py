"""OBJ files that consist of triangles, as arrays with a row for each corner."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from matrices import Array, normalized


@dataclass(frozen=True)
class Mesh:
    positions: Array
    normals: Array
    # The centroid of each corner's triangle, where flat shading is evaluated.
    centroids: Array
    texcoords: Array | None
    colors: Array | None


def face_normals(positions: Array) -> Array:
    first, second, third = positions.reshape(-1, 3, 3).swapaxes(0, 1)
    return normalized(np.cross(second - first, third - first)).repeat(3, 0)


def averaged_normals(positions: Array) -> Array:
    """Weighted by the corners' angles, across all faces that meet at a position."""
    triangles = positions.reshape(-1, 3, 3)
    edges = [normalized(np.roll(triangles, step, axis=1) - triangles) for step in (1, 2)]
    angles = np.arccos((edges[0] * edges[1]).sum(-1).clip(-1, 1)).reshape(-1, 1)
    # Adding zero turns -0 into 0.
    welded = np.unique(positions + 0.0, axis=0, return_inverse=True)[1].ravel()
    sums = np.zeros_like(positions)
    np.add.at(sums, welded, face_normals(positions) * angles)
    return normalized(sums)[welded]


def load(path: Path, *, flat: bool) -> Mesh:
    rows: dict[str, list[list[str]]] = {"v": [], "vt": [], "vn": [], "f": []}
    for words in map(str.split, path.read_text().splitlines()):
        if words and words[0] in rows:
            rows[words[0]].append(words[1:])
    if any(len(face) != 3 for face in rows["f"]):
        raise ValueError(f"{path}: only triangles are supported")
    corners = [f"{corner}//".split("/") for face in rows["f"] for corner in face]

    def attribute(keyword: str, field: int) -> Array:
        return np.array([rows[keyword][int(corner[field]) - 1] for corner in corners], float)

    vertices = attribute("v", 0)
    positions = vertices[:, :3]
    if flat:
        normals = face_normals(positions)
    else:
        normals = attribute("vn", 2) if rows["vn"] else averaged_normals(positions)
    return Mesh(
        positions=positions,
        normals=normals,
        centroids=positions.reshape(-1, 3, 3).mean(1).repeat(3, 0),
        texcoords=attribute("vt", 1)[:, :2] if rows["vt"] else None,
        colors=vertices[:, 3:] if vertices.shape[1] == 6 else None,
    )
