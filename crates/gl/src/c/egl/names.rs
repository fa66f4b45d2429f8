//! EGL's constants, without their `EGL_`.

pub(super) const SUCCESS: i32 = 0x3000;
pub(super) const BUFFER_SIZE: i32 = 0x3020;
pub(super) const ALPHA_SIZE: i32 = 0x3021;
pub(super) const BLUE_SIZE: i32 = 0x3022;
pub(super) const GREEN_SIZE: i32 = 0x3023;
pub(super) const RED_SIZE: i32 = 0x3024;
pub(super) const DEPTH_SIZE: i32 = 0x3025;
pub(super) const STENCIL_SIZE: i32 = 0x3026;
pub(super) const CONFIG_CAVEAT: i32 = 0x3027;
pub(super) const CONFIG_ID: i32 = 0x3028;
pub(super) const LEVEL: i32 = 0x3029;
pub(super) const MAX_PBUFFER_HEIGHT: i32 = 0x302A;
pub(super) const MAX_PBUFFER_PIXELS: i32 = 0x302B;
pub(super) const MAX_PBUFFER_WIDTH: i32 = 0x302C;
pub(super) const NATIVE_RENDERABLE: i32 = 0x302D;
pub(super) const NATIVE_VISUAL_ID: i32 = 0x302E;
pub(super) const NATIVE_VISUAL_TYPE: i32 = 0x302F;
pub(super) const SAMPLES: i32 = 0x3031;
pub(super) const SAMPLE_BUFFERS: i32 = 0x3032;
pub(super) const SURFACE_TYPE: i32 = 0x3033;
pub(super) const TRANSPARENT_TYPE: i32 = 0x3034;
pub(super) const TRANSPARENT_BLUE_VALUE: i32 = 0x3035;
pub(super) const TRANSPARENT_RED_VALUE: i32 = 0x3037;
pub(super) const NONE: i32 = 0x3038;
pub(super) const BIND_TO_TEXTURE_RGB: i32 = 0x3039;
pub(super) const BIND_TO_TEXTURE_RGBA: i32 = 0x303A;
pub(super) const MIN_SWAP_INTERVAL: i32 = 0x303B;
pub(super) const MAX_SWAP_INTERVAL: i32 = 0x303C;
pub(super) const LUMINANCE_SIZE: i32 = 0x303D;
pub(super) const ALPHA_MASK_SIZE: i32 = 0x303E;
pub(super) const COLOR_BUFFER_TYPE: i32 = 0x303F;
pub(super) const RENDERABLE_TYPE: i32 = 0x3040;
pub(super) const CONFORMANT: i32 = 0x3042;
pub(super) const VENDOR: i32 = 0x3053;
pub(super) const VERSION: i32 = 0x3054;
pub(super) const EXTENSIONS: i32 = 0x3055;
pub(super) const HEIGHT: i32 = 0x3056;
pub(super) const WIDTH: i32 = 0x3057;
pub(super) const LARGEST_PBUFFER: i32 = 0x3058;
pub(super) const NO_TEXTURE: i32 = 0x305C;
pub(super) const TEXTURE_FORMAT: i32 = 0x3080;
pub(super) const TEXTURE_TARGET: i32 = 0x3081;
pub(super) const MIPMAP_TEXTURE: i32 = 0x3082;
pub(super) const MIPMAP_LEVEL: i32 = 0x3083;
pub(super) const BACK_BUFFER: i32 = 0x3084;
pub(super) const RENDER_BUFFER: i32 = 0x3086;
pub(super) const CLIENT_APIS: i32 = 0x308D;
pub(super) const RGB_BUFFER: i32 = 0x308E;
pub(super) const HORIZONTAL_RESOLUTION: i32 = 0x3090;
pub(super) const PIXEL_ASPECT_RATIO: i32 = 0x3092;
pub(super) const SWAP_BEHAVIOR: i32 = 0x3093;
pub(super) const BUFFER_PRESERVED: i32 = 0x3094;
pub(super) const BUFFER_DESTROYED: i32 = 0x3095;
pub(super) const CONTEXT_CLIENT_TYPE: i32 = 0x3097;
pub(super) const CONTEXT_MAJOR_VERSION: i32 = 0x3098;
pub(super) const MULTISAMPLE_RESOLVE: i32 = 0x3099;
pub(super) const MULTISAMPLE_RESOLVE_DEFAULT: i32 = 0x309A;
pub(super) const CONTEXT_MINOR_VERSION: i32 = 0x30FB;
pub(super) const CONTEXT_FLAGS: i32 = 0x30FC;
pub(super) const CONTEXT_PROFILE_MASK: i32 = 0x30FD;
pub(super) const CONTEXT_RESET_NOTIFICATION: i32 = 0x31BD;
pub(super) const NO_RESET_NOTIFICATION: i32 = 0x31BE;
pub(super) const DEVICE: i32 = 0x322C;
pub(super) const PBUFFER_BIT: i32 = 1;
pub(super) const WINDOW_BIT: i32 = 4;

pub(super) const OPENGL_BIT: i32 = 8;
pub(super) const DEBUG_BIT: i32 = 1;
pub(super) const DONT_CARE: i32 = -1;
pub(super) const UNKNOWN: i32 = -1;

pub(super) const OPENGL_API: u32 = 0x30A2;
pub(super) const PLATFORM_DEFAULT: u32 = NONE as u32;
pub(super) const PLATFORM_DEVICE: u32 = 0x313F;
pub(super) const PLATFORM_SURFACELESS: u32 = 0x31DD;

/// What `eglGetError` returns after a failure.
#[derive(Clone, Copy)]
pub(super) enum Failure {
    NotInitialized = 0x3001,
    Access = 0x3002,
    Alloc = 0x3003,
    Attribute = 0x3004,
    Config = 0x3005,
    Context = 0x3006,
    Display = 0x3008,
    Match = 0x3009,
    NativePixmap = 0x300A,
    NativeWindow = 0x300B,
    Parameter = 0x300C,
    Surface = 0x300D,
    Device = 0x322B,
}
