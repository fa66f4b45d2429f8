//! Making OpenGL's objects.
#![allow(unsafe_code, reason = "OpenGL is a C library")]

use bytemuck::cast_slice;
use edgewalk::{Filter, Mesh};
use glow::{Context, Framebuffer, HasContext, PixelUnpackData, Program, Texture, VertexArray};

use crate::Result;
use crate::context::gl;

pub fn link(gl: &Context, sources: &[String; 2]) -> Result<Program> {
    gl! {
        let program = gl.create_program()?;
        for (kind, source) in [glow::VERTEX_SHADER, glow::FRAGMENT_SHADER].into_iter().zip(sources) {
            let shader = gl.create_shader(kind)?;
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            if !gl.get_shader_compile_status(shader) {
                return Err(gl.get_shader_info_log(shader).into());
            }
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        for (unit, name) in (0..).zip(["image", "sky", "shadow"]) {
            gl.uniform_1_i32(gl.get_uniform_location(program, name).as_ref(), unit);
        }
        Ok(program)
    }
}

pub fn vertex_array(gl: &Context, mesh: &Mesh) -> Result<VertexArray> {
    let attributes: [(&[u8], i32); 4] = [
        (cast_slice(mesh.positions()), 3),
        (cast_slice(mesh.normals()), 3),
        (cast_slice(mesh.texcoords()), 2),
        (cast_slice(mesh.colors()), 4),
    ];
    gl! {
        let array = gl.create_vertex_array()?;
        gl.bind_vertex_array(Some(array));
        for (location, (bytes, components)) in (0..).zip(attributes).filter(|(_, (bytes, _))| !bytes.is_empty()) {
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(gl.create_buffer()?));
            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STATIC_DRAW);
            gl.enable_vertex_attrib_array(location);
            gl.vertex_attrib_pointer_f32(location, components, glow::FLOAT, false, 0, 0);
        }
        gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(gl.create_buffer()?));
        gl.buffer_data_u8_slice(glow::ELEMENT_ARRAY_BUFFER, cast_slice(mesh.primitives()), glow::STATIC_DRAW);
        Ok(array)
    }
}

/// Makes a texture with its mip levels, and leaves it bound to the active unit.
pub fn upload<'a>(
    gl: &Context,
    kind: u32,
    size: [u32; 2],
    faces: impl IntoIterator<Item = (u32, &'a [u8])>,
    filter: Filter,
) -> Result<Texture> {
    let minify = match filter {
        Filter::Bilinear => glow::LINEAR,
        Filter::Trilinear => glow::LINEAR_MIPMAP_LINEAR,
        _ => return Err("only the bilinear and trilinear filters are supported".into()),
    };
    let [width, height] = size.map(|side| side as i32);
    gl! {
        let texture = gl.create_texture()?;
        gl.bind_texture(kind, Some(texture));
        for (face, bytes) in faces {
            let texels = PixelUnpackData::Slice(Some(bytes));
            gl.tex_image_2d(face, 0, glow::RGBA8 as i32, width, height, 0, glow::RGBA, glow::UNSIGNED_BYTE, texels);
        }
        gl.generate_mipmap(kind);
        gl.tex_parameter_i32(kind, glow::TEXTURE_MIN_FILTER, minify as i32);
        Ok(texture)
    }
}

/// A shadow map has depths alone, and stays bound to the third unit.
pub fn framebuffer(
    gl: &Context,
    [width, height]: [i32; 2],
    is_shadow: bool,
) -> Result<Framebuffer> {
    let buffers = [
        (glow::DEPTH_COMPONENT32F, glow::DEPTH_ATTACHMENT),
        (glow::RGBA8, glow::COLOR_ATTACHMENT0),
    ];
    gl! {
        let target = gl.create_framebuffer()?;
        gl.bind_framebuffer(glow::FRAMEBUFFER, Some(target));
        gl.active_texture(if is_shadow { glow::TEXTURE2 } else { glow::TEXTURE3 });
        for (format, attachment) in buffers.into_iter().take(if is_shadow { 1 } else { 2 }) {
            let texture = gl.create_texture()?;
            gl.bind_texture(glow::TEXTURE_2D, Some(texture));
            gl.tex_storage_2d(glow::TEXTURE_2D, 1, format, width, height);
            gl.framebuffer_texture_2d(glow::FRAMEBUFFER, attachment, glow::TEXTURE_2D, Some(texture), 0);
        }
        if is_shadow {
            gl.draw_buffer(glow::NONE);
            for (name, value) in [
                (glow::TEXTURE_MIN_FILTER, glow::LINEAR),
                (glow::TEXTURE_WRAP_S, glow::CLAMP_TO_EDGE),
                (glow::TEXTURE_WRAP_T, glow::CLAMP_TO_EDGE),
                (glow::TEXTURE_COMPARE_MODE, glow::COMPARE_REF_TO_TEXTURE),
            ] {
                gl.tex_parameter_i32(glow::TEXTURE_2D, name, value as i32);
            }
        }
        Ok(target)
    }
}
