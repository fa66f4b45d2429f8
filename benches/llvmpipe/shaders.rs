//! GLSL for one state, with every constant baked in and nothing in it that the state does not use.

use edgewalk::glam::{DMat4, DVec3};
use edgewalk::{Color, Light, LightKind, Part, Scene, Shading};

pub const DEPTH_ONLY: [&str; 2] = [
    "#version 330\nlayout(location = 0) in vec3 position; uniform mat4 to_clip;
    void main() { gl_Position = to_clip * vec4(position, 1); }",
    "#version 330\nvoid main() {}",
];

fn vector(value: DVec3) -> String {
    format!("vec3({:e}, {:e}, {:e})", value.x, value.y, value.z)
}

fn rgb(color: Color) -> DVec3 {
    DVec3::new(color.red.into(), color.green.into(), color.blue.into())
}

fn matrix(value: DMat4) -> String {
    format!("mat4({})", value.to_cols_array().map(|entry| format!("{entry:e}")).join(", "))
}

/// What the shaders of one scene share.
pub struct Setting<'a> {
    pub scene: &'a Scene,
    pub view: DMat4,
    /// From world space to the shadow map, of which there is at most one.
    pub to_shadow: DMat4,
}

impl Setting<'_> {
    /// Sets `to_light` and `share` for the point `at`.
    fn arrival(&self, light: &Light) -> String {
        let backwards = vector(-self.view.transform_vector3(light.direction).normalize());
        let mut code = if light.kind == LightKind::Directional {
            format!("vec3 to_light = {backwards}; float share = 1.0;")
        } else {
            let (position, terms) = (
                self.view.transform_point3(light.position),
                light.attenuation.map(f64::from).into(),
            );
            format!(
                "vec3 to_light = {} - at; float span = length(to_light); to_light /= span;
                float share = 1.0 / dot({}, vec3(1, span, span * span));",
                vector(position),
                vector(terms)
            )
        };
        if light.kind == LightKind::Spot {
            let (least, exponent) = (libm::cos(light.cutoff.to_radians()), light.exponent);
            code += &format!(
                "float axial = dot(to_light, {backwards}); share *= axial < {least:e} ? 0.0 : pow(axial, {exponent:e});"
            );
        }
        if light.shadow.is_some() {
            code += &format!(
                "share *= texture(shadow, ({} * vec4(at, 1)).xyz);",
                matrix(self.to_shadow * self.view.inverse())
            );
        }
        code
    }

    /// Sets `primary` and `shine` for the point `at` with the normal `unit`.
    fn lighting(&self, part: &Part) -> String {
        let material = &part.state.material;
        let ambient =
            rgb(material.ambient.unwrap_or(material.diffuse)) * rgb(self.scene.lighting.ambient);
        let mut code = format!(
            "vec3 to_eye = normalize(-at), diffuse = {}, specular = vec3(0);",
            vector(ambient + rgb(material.emission))
        );
        for light in &self.scene.lighting.lights {
            let [diffuse, specular] = [material.diffuse, material.specular]
                .map(|color| vector(rgb(color) * rgb(light.color)));
            code += &format!(
                "{{ {} float facing = dot(unit, to_light); diffuse += {diffuse} * (share * max(facing, 0.0));",
                self.arrival(light)
            );
            if material.specular != Color::BLACK {
                let lobe = format!(
                    "pow(max(dot(unit, normalize(to_light + to_eye)), 0.0), {:e})",
                    material.shininess
                );
                code += &format!("specular += {specular} * (facing > 0.0 ? share * {lobe} : 0.0);");
            }
            code += "}\n";
        }
        code + "primary = min(diffuse, 1.0); shine = min(specular, 1.0);"
    }

    /// The vertex and the fragment shader. The linker drops the values that the second does not read.
    pub fn program(&self, part: &Part) -> [String; 2] {
        let (material, shading) = (&part.state.material, part.state.shading);
        let (diffuse, is_tinted) = (vector(rgb(material.diffuse)), !part.mesh.colors().is_empty());
        let (per_vertex, mut per_pixel) = match shading {
            Shading::Unlit if is_tinted => {
                (format!("primary = tint.rgb * {diffuse};"), String::new())
            }
            Shading::Unlit => (String::new(), format!("vec3 primary = {diffuse};")),
            Shading::Gouraud => {
                (format!("vec3 unit = normal; {}", self.lighting(part)), String::new())
            }
            _ => (
                String::new(),
                format!("vec3 unit = normalize(normal), primary, shine; {}", self.lighting(part)),
            ),
        };
        per_pixel += &format!("result = vec4(primary, {:e});", material.opacity);
        if material.texture.is_some() {
            per_pixel += "result *= texture(image, st);";
        }
        if shading != Shading::Unlit && material.specular != Color::BLACK {
            per_pixel += "result.rgb += shine;";
        }
        if material.reflectivity != 0.0 {
            let ray = format!("mat3({}) * reflect(-to_eye, unit)", matrix(self.view.inverse()));
            per_pixel +=
                &format!("result.rgb += {:e} * texture(sky, {ray}).rgb;", material.reflectivity);
        }
        let texture_matrix = matrix(
            material
                .texture
                .as_ref()
                .map_or(DMat4::IDENTITY, |texture| texture.transform.as_dmat4()),
        );
        [
            format!(
                "#version 330
                layout(location = 0) in vec3 position; layout(location = 1) in vec3 mesh_normal;
                layout(location = 2) in vec2 texcoord; layout(location = 3) in vec4 tint;
                uniform mat4 to_clip, to_eye_space; uniform mat3 normal_matrix;
                out vec3 at, normal, primary, shine; out vec2 st;
                void main() {{
                    gl_Position = to_clip * vec4(position, 1); at = (to_eye_space * vec4(position, 1)).xyz;
                    normal = normalize(normal_matrix * mesh_normal); st = ({texture_matrix} * vec4(texcoord, 0, 1)).xy;
                    {per_vertex}
                }}"
            ),
            format!(
                "#version 330
                in vec3 at, normal, primary, shine; in vec2 st; out vec4 result;
                uniform sampler2D image; uniform samplerCube sky; uniform sampler2DShadow shadow;
                void main() {{ {per_pixel} }}"
            ),
        ]
    }
}
