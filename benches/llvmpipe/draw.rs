//! A scene as a careful OpenGL program would draw it: everything is uploaded and compiled once, state
//! is set only when it changes, and the picture stays in a framebuffer object.
//!
//! It knows only what the workloads use. Anything else shows up as pictures that differ.
#![allow(unsafe_code, reason = "OpenGL is a C library")]

use std::collections::HashMap;
use std::sync::Arc;

use edgewalk::glam::dcamera::rh::{proj::opengl, view};
use edgewalk::glam::{DMat3, DMat4, DVec3};
use edgewalk::{Filter, Image, Mesh, Part, Scene, TextureSource};
use glow::{
    Context, Framebuffer, HasContext, PixelPackData, Program, Texture, UniformLocation, VertexArray,
};

use crate::Result;
use crate::context::gl;
use crate::objects::{framebuffer, link, upload, vertex_array};
use crate::shaders::{DEPTH_ONLY, Setting};

#[derive(Clone, PartialEq)]
struct Binding {
    program: Program,
    /// To clip space, to eye space, and for normals.
    uniforms: [Option<UniformLocation>; 3],
    texture: Option<Texture>,
    is_blended: bool,
    vertices: VertexArray,
}

struct Draw {
    binding: Binding,
    indices: i32,
    to_clip: [f32; 16],
    to_eye: [f32; 16],
    normal_matrix: [f32; 9],
}

struct Pass {
    target: Framebuffer,
    size: [i32; 2],
    is_shadow: bool,
    draws: Vec<Draw>,
}

pub struct Drawing<'a> {
    gl: &'a Context,
    /// The picture's comes last.
    passes: Vec<Pass>,
    programs: HashMap<[String; 2], Program>,
    meshes: HashMap<*const Mesh, VertexArray>,
    textures: Vec<(Image, Filter, Texture)>,
}

impl<'a> Drawing<'a> {
    pub fn new(gl: &'a Context, scene: &Scene) -> Result<Self> {
        let mut drawing = Self {
            gl,
            passes: Vec::new(),
            programs: HashMap::new(),
            meshes: HashMap::new(),
            textures: Vec::new(),
        };
        let camera = scene.camera;
        let (Some(eye), Some(target), Some(fov), Some(near), Some(far)) =
            (camera.eye, camera.target, camera.fov, camera.near, camera.far)
        else {
            return Err("only a perspective camera is supported".into());
        };
        let mut setting = Setting {
            scene,
            view: view::look_at_mat4(eye, target, camera.up),
            to_shadow: DMat4::IDENTITY,
        };
        for (light, shadow) in
            scene.lighting.lights.iter().filter_map(|light| Some((light, light.shadow?)))
        {
            let (view, projection) = light_view(scene, light.direction);
            setting.to_shadow = DMat4::from_translation(DVec3::splat(0.5))
                * DMat4::from_scale(DVec3::splat(0.5))
                * projection
                * view;
            drawing.add_pass(scene, [shadow.size; 2], view, projection, None)?;
        }
        if let Some(environment) = &scene.environment {
            let (side, bytes) = (environment.map.size(), environment.map.to_rgba());
            let faces = (glow::TEXTURE_CUBE_MAP_POSITIVE_X..).zip(bytes.chunks(bytes.len() / 6));
            gl!(gl.active_texture(glow::TEXTURE1); gl.enable(glow::TEXTURE_CUBE_MAP_SEAMLESS));
            upload(gl, glow::TEXTURE_CUBE_MAP, [side; 2], faces, environment.filter)?;
        }
        // Upside down, so that row 0 is the top, as in a frame.
        let flip = DMat4::from_scale(DVec3::new(1.0, -1.0, 1.0));
        let projection = flip
            * opengl::perspective(
                fov.to_radians(),
                f64::from(scene.size[0]) / f64::from(scene.size[1]),
                near,
                far,
            );
        drawing.add_pass(scene, scene.size, setting.view, projection, Some(&setting))?;
        gl! {
            gl.clear_color(scene.background.red, scene.background.green, scene.background.blue, 1.0);
            gl.enable(glow::DEPTH_TEST);
            gl.disable(glow::DITHER);
            gl.front_face(glow::CW);
            gl.blend_func(glow::SRC_ALPHA, glow::ONE_MINUS_SRC_ALPHA);
            gl.polygon_offset(2.0, 200.0);
        }
        Ok(drawing)
    }

    /// With no setting, it is a shadow pass.
    fn add_pass(
        &mut self,
        scene: &Scene,
        size: [u32; 2],
        view: DMat4,
        projection: DMat4,
        setting: Option<&Setting>,
    ) -> Result<()> {
        let (size, mut draws) = (size.map(|side| side as i32), Vec::new());
        let target = framebuffer(self.gl, size, setting.is_none())?;
        for (object, part) in scene
            .objects
            .iter()
            .flat_map(|object| object.parts.iter().map(move |part| (object, part)))
        {
            let to_eye = view * object.transform.0 * DMat4::from_translation(part.mesh.origin());
            draws.push(Draw {
                binding: self.binding(part, setting)?,
                indices: 3 * part.mesh.primitives().len() as i32,
                to_clip: (projection * to_eye).as_mat4().to_cols_array(),
                to_eye: to_eye.as_mat4().to_cols_array(),
                normal_matrix: DMat3::from_mat4(to_eye)
                    .inverse()
                    .transpose()
                    .as_mat3()
                    .to_cols_array(),
            });
        }
        let depth =
            |draw: &Draw| if draw.binding.is_blended { draw.to_eye[14] } else { f32::NEG_INFINITY };
        draws.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        self.passes.push(Pass { target, size, is_shadow: setting.is_none(), draws });
        Ok(())
    }

    fn binding(&mut self, part: &Part, setting: Option<&Setting>) -> Result<Binding> {
        let (gl, material) = (self.gl, &part.state.material);
        let sources = setting.map_or(DEPTH_ONLY.map(String::from), |setting| setting.program(part));
        if !self.programs.contains_key(&sources) {
            self.programs.insert(sources.clone(), link(gl, &sources)?);
        }
        let (program, mesh) = (self.programs[&sources], Arc::as_ptr(&part.mesh));
        let vertices = self
            .meshes
            .get(&mesh)
            .map_or_else(|| vertex_array(gl, &part.mesh), |known| Ok(*known))?;
        self.meshes.insert(mesh, vertices);
        Ok(Binding {
            program,
            uniforms: ["to_clip", "to_eye_space", "normal_matrix"]
                .map(|name| gl!(gl.get_uniform_location(program, name))),
            texture: material.texture.as_ref().map(|texture| self.texture(texture)).transpose()?,
            is_blended: material.opacity < 1.0 && setting.is_some(),
            vertices,
        })
    }

    fn texture(&mut self, texture: &edgewalk::Texture) -> Result<Texture> {
        let TextureSource::Image(image) = &texture.source else {
            return Err("only images are supported".into());
        };
        if let Some(known) =
            self.textures.iter().find(|known| (&known.0, known.1) == (image, texture.filter))
        {
            return Ok(known.2);
        }
        let bottom_up: Vec<u8> =
            image.to_rgba().chunks(4 * image.size()[0] as usize).rev().flatten().copied().collect();
        gl!(self.gl.active_texture(glow::TEXTURE0));
        let uploaded = upload(
            self.gl,
            glow::TEXTURE_2D,
            image.size(),
            [(glow::TEXTURE_2D, &bottom_up[..])],
            texture.filter,
        )?;
        self.textures.push((image.clone(), texture.filter, uploaded));
        Ok(uploaded)
    }

    /// Draws every pass, and waits until the picture is complete.
    pub fn frame(&self) -> Result<()> {
        let gl = self.gl;
        let switch = |name, on: bool| gl!(if on { gl.enable(name) } else { gl.disable(name) });
        for pass in &self.passes {
            gl! {
                gl.bind_framebuffer(glow::FRAMEBUFFER, Some(pass.target));
                gl.viewport(0, 0, pass.size[0], pass.size[1]);
                gl.depth_mask(true);
                gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
                gl.active_texture(glow::TEXTURE0);
            }
            switch(glow::POLYGON_OFFSET_FILL, pass.is_shadow);
            switch(glow::CULL_FACE, !pass.is_shadow);
            let mut bound = None;
            for Draw { binding, indices, to_clip, to_eye, normal_matrix } in &pass.draws {
                if bound.replace(binding) != Some(binding) {
                    switch(glow::BLEND, binding.is_blended);
                    gl! {
                        gl.depth_mask(!binding.is_blended);
                        gl.use_program(Some(binding.program));
                        gl.bind_texture(glow::TEXTURE_2D, binding.texture);
                        gl.bind_vertex_array(Some(binding.vertices));
                    }
                }
                gl! {
                    gl.uniform_matrix_4_f32_slice(binding.uniforms[0].as_ref(), false, to_clip);
                    gl.uniform_matrix_4_f32_slice(binding.uniforms[1].as_ref(), false, to_eye);
                    gl.uniform_matrix_3_f32_slice(binding.uniforms[2].as_ref(), false, normal_matrix);
                    gl.draw_elements(glow::TRIANGLES, *indices, glow::UNSIGNED_INT, 0);
                }
            }
        }
        match gl!(gl.finish(); gl.get_error()) {
            glow::NO_ERROR => Ok(()),
            code => Err(format!("OpenGL error {code:#x}").into()),
        }
    }

    /// The last frame's picture.
    pub fn read(&self) -> Vec<u8> {
        let [width, height] = self.passes[self.passes.len() - 1].size;
        let mut bytes = vec![0; (4 * width * height) as usize];
        gl!(self.gl.read_pixels(
            0,
            0,
            width,
            height,
            glow::RGBA,
            glow::UNSIGNED_BYTE,
            PixelPackData::Slice(Some(&mut bytes))
        ));
        bytes
    }
}

/// A directional light's view and projection, around every vertex.
fn light_view(scene: &Scene, direction: DVec3) -> (DMat4, DMat4) {
    let view = view::look_to_mat4(DVec3::ZERO, direction.normalize(), DVec3::Y);
    let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for object in &scene.objects {
        for position in object.parts.iter().flat_map(|part| part.mesh.positions()) {
            let point = (view * object.transform.0).transform_point3(position.as_dvec3());
            (low, high) = (low.min(point - 0.01), high.max(point + 0.01));
        }
    }
    (view, opengl::orthographic(low.x, high.x, low.y, high.y, -high.z, -low.z))
}
