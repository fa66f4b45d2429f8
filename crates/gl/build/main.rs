//! Generates OpenGL's constants and C entry points from the Khronos registry.
//!
//! Every command of version 1.5 and of `extensions.txt` gets an entry point that calls a method of the
//! context. So a command that is missing, or has the wrong signature, does not compile.

mod entry_points;
mod signatures;
mod table;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs, io};

use gl_generator::{Api, Fallbacks, Profile, Registry};

const EXTENSIONS: &str = include_str!("../extensions.txt");

/// The registry's reader loses the names that start with a digit. The others belong to later versions,
/// or are not listed with their extension.
const MORE_CONSTANTS: [(&str, &str); 15] = [
    ("ARRAY_ELEMENT_LOCK_FIRST", "0x81A8"),
    ("ARRAY_ELEMENT_LOCK_COUNT", "0x81A9"),
    ("COMPRESSED_RED", "0x8225"),
    ("COMPRESSED_RG", "0x8226"),
    ("MAX_VERTEX_ATTRIBS", "0x8869"),
    ("MAX_TEXTURE_COORDS", "0x8871"),
    ("SHADING_LANGUAGE_VERSION", "0x8B8C"),
    ("_2D", "0x0600"),
    ("_3D", "0x0601"),
    ("_3D_COLOR", "0x0602"),
    ("_3D_COLOR_TEXTURE", "0x0603"),
    ("_4D_COLOR_TEXTURE", "0x0604"),
    ("_2_BYTES", "0x1407"),
    ("_3_BYTES", "0x1408"),
    ("_4_BYTES", "0x1409"),
];

/// A name without the suffix of its extension.
fn unsuffixed(name: &str) -> &str {
    let stripped =
        ["ARB", "EXT", "KHR", "_SGIS", "_NV"].iter().find_map(|suffix| name.strip_suffix(suffix));
    stripped.map_or(name, |name| name.trim_end_matches('_'))
}

/// A constant for each name, a table from values back to names, and the extension string.
fn constants(registry: &Registry) -> String {
    let mut values = BTreeMap::from(MORE_CONSTANTS);
    for constant in &registry.enums {
        values.entry(unsuffixed(&constant.ident)).or_insert(&constant.value);
    }
    let mut text = String::new();
    let mut names = String::new();
    for (name, value) in values {
        text += &format!("pub const {name}: u32 = {value};\n");
        if !name.ends_with("_BIT") {
            names += &format!("({name}, \"{}\"),", name.trim_start_matches('_'));
        }
    }
    let extensions = EXTENSIONS.replace('\n', " ");
    text + &format!(
        "pub const NAMES: &[(u32, &str)] = &[{names}];\n\
         pub(crate) const EXTENSION_STRING: &std::ffi::CStr = c\"{extensions}\";\n"
    )
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=extensions.txt");
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // These are not `rustc-cdylib-link-arg`, which Cargo would pass on to the Python module too.
        // Without the first, the addresses that we hand to libglvnd could be its own functions of the same
        // names. Without the second, unloading the library would pull the code from under its threads.
        println!("cargo::rustc-link-arg=-Wl,-Bsymbolic,-z,nodelete");
        // Once a process has loaded the driver, asking for OSMesa by name then finds it, and not Mesa's.
        println!("cargo::rustc-link-arg=-Wl,-soname,libOSMesa.so");
    }
    let extensions = Vec::from_iter(EXTENSIONS.lines());
    let registry =
        Registry::new(Api::Gl, (1, 5), Profile::Compatibility, Fallbacks::None, extensions);
    let with_imaging =
        Registry::new(Api::Gl, (1, 5), Profile::Compatibility, Fallbacks::None, ["GL_ARB_imaging"]);
    let imaging = Vec::from_iter(with_imaging.cmds.difference(&registry.cmds));
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(folder.join("constants.rs"), constants(&registry))?;
    fs::write(folder.join("signatures.rs"), signatures::generate(&registry))?;
    fs::write(folder.join("entry_points.rs"), entry_points::generate(&registry, &imaging))
}
