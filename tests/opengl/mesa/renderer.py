"""A scene's passes. Unlit and Gouraud-shaded objects go through Mesa's fixed-function pipeline."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from OpenGL import GL as gl
from OpenGL import osmesa

import matrices
import objects
from matrices import Array, column_major, normalized, transform_points
from scene import Blend, Fog, Light, Object, Scene, Shading
from shaders import Shaders

BLEND_FACTORS: Mapping[Blend, tuple[int, int]] = {
    "alpha": (gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA),
    "add": (gl.GL_SRC_ALPHA, gl.GL_ONE),
    "multiply": (gl.GL_DST_COLOR, gl.GL_ZERO),
}


def set_enabled(capability: int, is_on: bool) -> None:
    (gl.glEnable if is_on else gl.glDisable)(capability)


def begin_pass(size: tuple[int, int], projection: Array) -> None:
    gl.glViewport(0, 0, *size)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
    gl.glMatrixMode(gl.GL_PROJECTION)
    gl.glLoadMatrixf(column_major(projection))
    gl.glMatrixMode(gl.GL_MODELVIEW)


def light_frustum(scene: Scene, light: Light) -> tuple[Array, Array]:
    """A view and a projection around all vertices."""
    eye = np.array(light.position, float)
    up = [0, 0, 1] if light.direction[0] else [1, 0, 0]
    view = matrices.look_at(eye, eye + light.direction, up)
    points = np.vstack(
        [transform_points(view @ item.transform, item.mesh.positions) for item in scene.objects]
    )
    low, high = points.min(0) - 0.01, points.max(0) + 0.01
    near, far = -high[2], -low[2]
    if light.kind == "spot":
        return view, matrices.perspective(2 * light.cutoff + 1, 1, max(near, far / 50), far)
    return view, matrices.orthographic(low[:2], high[:2], near, far)


def draw_shadow_map(scene: Scene, index: int, side: int) -> Array:
    """Leaves the map on its light's texture unit, and returns its matrix from world space."""
    gl.glActiveTexture(int(gl.GL_TEXTURE0) + objects.FIRST_SHADOW_UNIT + index)
    texture = objects.bind_new_texture(gl.GL_TEXTURE_2D, "bilinear", "clamp")
    gl.glTexStorage2D(gl.GL_TEXTURE_2D, 1, gl.GL_DEPTH_COMPONENT32F, side, side)
    gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_COMPARE_MODE, gl.GL_COMPARE_REF_TO_TEXTURE)
    gl.glActiveTexture(gl.GL_TEXTURE0)
    gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, gl.glGenFramebuffers(1))
    gl.glFramebufferTexture(gl.GL_DRAW_FRAMEBUFFER, gl.GL_DEPTH_ATTACHMENT, texture, 0)
    gl.glDrawBuffer(gl.GL_NONE)

    view, projection = light_frustum(scene, scene.lights[index])
    begin_pass((side, side), projection)
    gl.glEnable(gl.GL_POLYGON_OFFSET_FILL)
    gl.glPolygonOffset(2, 200)
    for item in scene.objects:
        gl.glLoadMatrixf(column_major(view @ item.transform))
        objects.draw_mesh(item.mesh)
    gl.glDisable(gl.GL_POLYGON_OFFSET_FILL)
    return matrices.model_matrix(0.5, (0, 0, 0), 0.5) @ projection @ view


def load_textures(scene: Scene) -> dict[str, int]:
    """Leaves the cube map on the second texture unit."""
    if scene.environment:
        gl.glActiveTexture(gl.GL_TEXTURE1)
        objects.bind_new_texture(gl.GL_TEXTURE_CUBE_MAP, scene.environment.filter, "clamp")
        for face, file in enumerate(scene.environment.faces, gl.GL_TEXTURE_CUBE_MAP_POSITIVE_X):
            objects.upload(face, scene.folder / file)
        gl.glGenerateMipmap(gl.GL_TEXTURE_CUBE_MAP)
        gl.glEnable(gl.GL_TEXTURE_CUBE_MAP_SEAMLESS)
        gl.glActiveTexture(gl.GL_TEXTURE0)
    names = {}
    for name, texture in scene.textures.items():
        names[name] = objects.bind_new_texture(gl.GL_TEXTURE_2D, texture.filter, texture.wrap)
        objects.upload(gl.GL_TEXTURE_2D, scene.folder / texture.file)
        gl.glGenerateMipmap(gl.GL_TEXTURE_2D)
    return names


def set_lights(scene: Scene) -> None:
    gl.glLoadMatrixf(column_major(scene.camera.view()))
    gl.glLightModelfv(gl.GL_LIGHT_MODEL_AMBIENT, [*scene.lighting.ambient, 1])
    gl.glLightModeli(gl.GL_LIGHT_MODEL_LOCAL_VIEWER, 1)
    gl.glLightModeli(gl.GL_LIGHT_MODEL_COLOR_CONTROL, gl.GL_SEPARATE_SPECULAR_COLOR)
    for name, light in enumerate(scene.lights, gl.GL_LIGHT0):
        gl.glEnable(name)
        gl.glLightfv(name, gl.GL_DIFFUSE, [*light.color, 1])
        gl.glLightfv(name, gl.GL_SPECULAR, [*light.color, 1])
        if light.kind == "directional":
            gl.glLightfv(name, gl.GL_POSITION, [*-normalized(light.direction), 0])
            continue
        gl.glLightfv(name, gl.GL_POSITION, [*light.position, 1])
        for term, value in enumerate(light.attenuation, gl.GL_CONSTANT_ATTENUATION):
            gl.glLightf(name, term, value)
        gl.glLightfv(name, gl.GL_SPOT_DIRECTION, light.direction)
        gl.glLightf(name, gl.GL_SPOT_CUTOFF, light.cutoff)
        gl.glLightf(name, gl.GL_SPOT_EXPONENT, light.exponent)


def set_fog(fog: Fog) -> None:
    gl.glEnable(gl.GL_FOG)
    gl.glFogi(gl.GL_FOG_MODE, getattr(gl, f"GL_{fog.mode.upper()}"))
    gl.glFogfv(gl.GL_FOG_COLOR, [*fog.color, 1])
    gl.glFogf(gl.GL_FOG_START, fog.start)
    gl.glFogf(gl.GL_FOG_END, fog.end)
    gl.glFogf(gl.GL_FOG_DENSITY, fog.density)


def set_raster_state(item: Object) -> None:
    material = item.material
    # The picture is drawn upside down, which swaps the winding.
    gl.glFrontFace(gl.GL_CCW if np.linalg.det(item.transform) < 0 else gl.GL_CW)
    set_enabled(gl.GL_CULL_FACE, item.cull != "none")
    gl.glCullFace(gl.GL_FRONT if item.cull == "front" else gl.GL_BACK)
    set_enabled(gl.GL_BLEND, material.blend is not None)
    gl.glBlendFunc(*BLEND_FACTORS[material.blend or "alpha"])
    gl.glDepthMask(material.blend is None)
    set_enabled(gl.GL_ALPHA_TEST, material.alpha_cutoff is not None)
    gl.glAlphaFunc(gl.GL_GEQUAL, material.alpha_cutoff or 0)


def use_fixed_function(item: Object) -> None:
    material = item.material
    gl.glUseProgram(0)
    set_enabled(gl.GL_TEXTURE_2D, material.texture is not None)
    environment = getattr(gl, f"GL_{material.combine.upper()}")
    gl.glTexEnvi(gl.GL_TEXTURE_ENV, gl.GL_TEXTURE_ENV_MODE, environment)
    set_enabled(gl.GL_LIGHTING, item.shading is Shading.GOURAUD)
    set_enabled(gl.GL_COLOR_MATERIAL, item.mesh.colors is not None)
    gl.glLightModeli(gl.GL_LIGHT_MODEL_TWO_SIDE, item.cull != "back")
    gl.glColor4fv([*material.diffuse, material.opacity])
    for name, color in [
        (gl.GL_AMBIENT, material.ambient),
        (gl.GL_DIFFUSE, material.diffuse),
        (gl.GL_SPECULAR, material.specular),
        (gl.GL_EMISSION, material.emission),
    ]:
        gl.glMaterialfv(gl.GL_FRONT_AND_BACK, name, [*color, material.opacity])
    gl.glMaterialf(gl.GL_FRONT_AND_BACK, gl.GL_SHININESS, material.shininess)


def draw_order(scene: Scene) -> list[Object]:
    """Opaque objects in the file's order, and then blended ones from far to near."""

    def depth(item: Object) -> float:
        centre = (item.mesh.positions.min(0) + item.mesh.positions.max(0)) / 2
        z = transform_points(scene.camera.view() @ item.transform, centre)[2]
        return float(z) if item.material.blend else -np.inf

    return sorted(scene.objects, key=depth)


def draw_scene(scene: Scene, samples: int) -> None:
    gl.glEnable(gl.GL_DEPTH_TEST)
    gl.glEnable(gl.GL_NORMALIZE)
    gl.glDisable(gl.GL_DITHER)
    red, green, blue = scene.background
    gl.glClearColor(red, green, blue, 1)
    view = scene.camera.view()
    shadow_matrices = {
        index: draw_shadow_map(scene, index, light.shadow.size) @ np.linalg.inv(view)
        for index, light in enumerate(scene.lights)
        if light.shadow
    }
    shaders = Shaders(scene, view, shadow_matrices)
    textures = load_textures(scene)
    set_lights(scene)
    if scene.fog:
        set_fog(scene.fog)

    objects.bind_new_framebuffer(scene.size, samples)
    # Upside down, so that row 0 is the top and Mesa's fill rule is top-left in the picture.
    flip = np.diag([1, -1, 1, 1])
    begin_pass(scene.size, flip @ scene.camera.projection(scene.size[0] / scene.size[1]))
    for item in draw_order(scene):
        set_raster_state(item)
        if item.material.texture:
            gl.glBindTexture(gl.GL_TEXTURE_2D, textures[item.material.texture])
        if shaders.are_needed(item):
            objects.use_new_program(shaders.sources(item), len(scene.lights))
        else:
            use_fixed_function(item)
        gl.glLoadMatrixf(column_major(view @ item.transform))
        objects.draw_mesh(item.mesh)


def render(scene: Scene, samples: int) -> NDArray[np.uint8]:
    """The picture as RGB, from a new context. Zero samples mean no multisampling."""
    width, height = scene.size
    pixels = np.zeros((height, width, 4), np.uint8)
    context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 0, 0, 0, None)
    if not osmesa.OSMesaMakeCurrent(context, pixels, gl.GL_UNSIGNED_BYTE, width, height):
        raise RuntimeError("OSMesa gave no context")
    draw_scene(scene, samples)
    # The blit resolves the samples.
    gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, gl.glGetInteger(gl.GL_DRAW_FRAMEBUFFER_BINDING))
    gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, 0)
    area = (0, 0, width, height)
    gl.glBlitFramebuffer(*area, *area, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
    gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, 0)
    gl.glReadPixels(*area, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
    osmesa.OSMesaDestroyContext(context)
    return pixels[..., :3]
