"""GLSL for what the fixed-function pipeline lacks: flat shading at the centroid, per-pixel
lighting, Phong's highlight, shadows and reflection. Each object gets a program of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from matrices import Array, normalized, transform_points
from scene import Combine, Fog, Light, Material, Object, Scene, Shading

COMBINE: Mapping[Combine, str] = {
    "modulate": "color *= texel;",
    "replace": "color = texel;",
    "decal": "color.rgb = mix(color.rgb, texel.rgb, texel.a);",
    "add": "color = vec4(min(color.rgb + texel.rgb, 1.0), color.a * texel.a);",
}


def vec3(values: ArrayLike) -> str:
    return f"vec3{tuple(np.asarray(values, float).tolist())}"


def mat(matrix: Array) -> str:
    return f"mat{len(matrix)}{tuple(matrix.T.ravel().tolist())}"


def fog_code(fog: Fog) -> str:
    factor = {
        "linear": "(gl_Fog.end + position.z) * gl_Fog.scale",
        "exp": f"exp({float(fog.density)} * position.z)",
        "exp2": f"exp(-{float(fog.density) ** 2} * position.z * position.z)",
    }[fog.mode]
    return f"color.rgb = mix({vec3(fog.color)}, min(color.rgb, 1.0), clamp({factor}, 0.0, 1.0));"


@dataclass(frozen=True)
class Shaders:
    scene: Scene
    view: Array
    # From eye space to each shadow map, by the index of its light.
    shadow_matrices: Mapping[int, Array]

    def are_needed(self, item: Object) -> bool:
        has_fixed_lighting = not self.shadow_matrices and self.scene.lighting.highlight == "blinn"
        is_gouraud = item.shading is Shading.GOURAUD and has_fixed_lighting
        return bool(item.material.reflectivity) or not (is_gouraud or item.shading is Shading.UNLIT)

    def incidence(self, index: int, light: Light) -> str:
        """Sets the light vector `l` and the attenuation `a` at the point `p`."""
        axis = vec3(self.view[:3, :3] @ normalized(light.direction))
        if light.kind == "directional":
            code = f"l = -{axis}; a = 1.0;"
        else:
            position = vec3(transform_points(self.view, np.array(light.position, float)))
            code = f"""l = {position} - p; d = length(l); l /= d;
                a = 1.0 / dot({vec3(light.attenuation)}, vec3(1, d, d * d));"""
        if light.kind == "spot":
            least = np.cos(np.radians(light.cutoff))
            code += f"""d = -dot(l, {axis});
                a *= d >= {least} ? pow(d, {float(light.exponent)}) : 0.0;"""
        if index in self.shadow_matrices:
            coordinates = f"{mat(self.shadow_matrices[index])} * vec4(p, 1)"
            code += f"a *= shadow2DProj(shadow{index}, {coordinates}).r;"
        return code

    def illumination(self, material: Material) -> str:
        """Sets `primary` and `secondary` from the point `p`, its normal `n` and `vertex_color`."""
        lighting = self.scene.lighting
        ambient = vec3(np.multiply(material.ambient, lighting.ambient))
        code = f"""vec3 v = normalize(-p), l, specular = vec3(0); float a, d;
            vec3 diffuse = {vec3(material.emission)} + vertex_color * {ambient};"""
        cosine = {"blinn": "dot(n, normalize(l + v))", "phong": "dot(v, reflect(-l, n))"}
        lobe = f"pow(max({cosine[lighting.highlight]}, 0.0), {float(material.shininess)})"
        for index, light in enumerate(self.scene.lights):
            diffuse = vec3(np.multiply(material.diffuse, light.color))
            specular = vec3(np.multiply(material.specular, light.color))
            code += f"""{self.incidence(index, light)} d = dot(n, l);
                diffuse += vertex_color * {diffuse} * (a * max(d, 0.0));
                specular += {specular} * (d > 0.0 ? a * {lobe} : 0.0);"""
        return code + "primary = min(diffuse, 1.0); secondary = min(specular, 1.0);"

    def coloring(self, material: Material) -> str:
        """Sets `color` from `primary` and `secondary`."""
        code = f"vec4 color = vec4(primary, {float(material.opacity)});"
        if material.texture:
            code += f"vec4 texel = texture2D(image, st); {COMBINE[material.combine]}"
        code += "color.rgb += secondary;"
        if material.reflectivity:
            ray = f"{mat(self.view[:3, :3].T)} * reflect(-v, n)"
            code += f"color.rgb += {float(material.reflectivity)} * textureCube(sky, {ray}).rgb;"
        return code + (fog_code(self.scene.fog) if self.scene.fog else "")

    def sources(self, item: Object) -> tuple[str, str]:
        """The vertex shader and the fragment shader."""
        vertex_color = "vec3(1)" if item.mesh.colors is None else "gl_Color.rgb"
        lit = f"vec3 vertex_color = {vertex_color}; {self.illumination(item.material)}"
        varyings = "varying vec3 position, normal; varying vec2 st;"
        per_vertex = per_pixel = ""
        if item.shading is Shading.PHONG:
            two_sided = "" if item.cull == "back" else "if (!gl_FrontFacing) n = -n;"
            per_pixel = f"""vec3 p = position, n = normalize(normal), primary, secondary;
                {two_sided} {lit}"""
        else:
            point = "gl_MultiTexCoord1" if item.shading is Shading.FLAT else "gl_Vertex"
            per_vertex = f"vec3 p = (gl_ModelViewMatrix * {point}).xyz, n = normal; {lit}"
            varyings += "varying vec3 primary, secondary;"
        shadows = "".join(f"uniform sampler2DShadow shadow{at};" for at in self.shadow_matrices)
        vertex = f"""#version 120
            {varyings}
            void main() {{
                gl_Position = ftransform();
                position = (gl_ModelViewMatrix * gl_Vertex).xyz;
                normal = normalize(gl_NormalMatrix * gl_Normal);
                st = gl_MultiTexCoord0.xy;
                gl_FrontColor = gl_Color;
                {per_vertex}
            }}"""
        fragment = f"""#version 120
            {varyings} uniform sampler2D image; uniform samplerCube sky; {shadows}
            void main() {{ {per_pixel} {self.coloring(item.material)} gl_FragColor = color; }}"""
        return vertex, fragment
