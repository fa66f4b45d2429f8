//! An OpenGL context from Mesa, loaded at run time through EGL with no window.
#![allow(unsafe_code, reason = "OpenGL is a C library")]

use glow::HasContext;
use khronos_egl as egl;

use crate::Result;

/// Calls OpenGL.
macro_rules! gl {
    ($($calls:tt)*) => {
        // SAFETY: the context is current on this thread, every object is its own, every slice is as
        // long as the sizes given with it, and a mesh's indices were checked when it was built.
        unsafe { $($calls)* }
    };
}
pub(crate) use gl;

pub struct Mesa {
    pub gl: glow::Context,
    pub name: String,
    /// The functions in `gl` live in this library.
    _library: egl::DynamicInstance<egl::EGL1_5>,
}

impl Mesa {
    /// Must be called before any thread is started.
    pub fn open(threads: usize) -> Result<Self> {
        // With none of its own, llvmpipe draws on the caller's thread, as edgewalk does with one.
        let threads = if threads == 1 { 0 } else { threads }.to_string();
        for (name, value) in [
            ("LIBGL_ALWAYS_SOFTWARE", "1"),
            ("GALLIUM_DRIVER", "llvmpipe"),
            ("LP_NUM_THREADS", &threads),
        ] {
            // SAFETY: no other thread exists yet to read the environment.
            unsafe { std::env::set_var(name, value) };
        }
        Self::load().map_err(|cause| {
            format!("Mesa's llvmpipe is not available ({cause}). On Debian: apt-get install libegl1 libgl1-mesa-dri").into()
        })
    }

    fn load() -> Result<Self> {
        const PLATFORM_SURFACELESS: egl::Enum = 0x31DD;
        // SAFETY: the system's libEGL is trusted to be EGL.
        let library = unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required() }
            .map_err(|error| error.to_string())?;
        // SAFETY: the surfaceless platform takes the default display.
        let display = unsafe {
            library.get_platform_display(
                PLATFORM_SURFACELESS,
                egl::DEFAULT_DISPLAY,
                &[egl::ATTRIB_NONE],
            )
        }?;
        library.initialize(display)?;
        library.bind_api(egl::OPENGL_API)?;
        let wanted =
            [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT, egl::NONE];
        let config =
            library.choose_first_config(display, &wanted)?.ok_or("EGL offers no OpenGL")?;
        let version = [egl::CONTEXT_MAJOR_VERSION, 3, egl::CONTEXT_MINOR_VERSION, 3, egl::NONE];
        library.make_current(
            display,
            None,
            None,
            Some(library.create_context(display, config, None, &version)?),
        )?;
        let address = |name: &str| {
            library.get_proc_address(name).map_or(std::ptr::null(), |function| function as *const _)
        };
        // SAFETY: a context is current, and the library outlives the functions.
        let gl = unsafe { glow::Context::from_loader_function(address) };
        // SAFETY: a context is current.
        let [renderer, version] =
            [glow::RENDERER, glow::VERSION].map(|name| unsafe { gl.get_parameter_string(name) });
        if !renderer.contains("llvmpipe") {
            return Err(format!("the renderer is {renderer}").into());
        }
        Ok(Self { gl, name: format!("{renderer}, {version}"), _library: library })
    }
}
