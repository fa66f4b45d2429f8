//! `edgewalk run`: a program, with edgewalk as its OpenGL.
//!
//! The loaders find a driver by file names of their own. So a private folder gets links of those names to
//! the one library, environment variables point there, and the program then replaces this process.

use std::ffi::OsString;
use std::fs::{self, DirBuilder};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, io};

use edgewalk::FileKind;
use twox_hash::XxHash64;

use crate::errors::{CommandResult, cause_of, make_folder, report};
use crate::options::CpuOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewalk run -- glxgears
  edgewalk run --debug -- ./homework
  edgewalk run --capture gears.capture --frame 10 -- glxgears
  MUJOCO_GL=egl edgewalk run --threads 1 -- python train.py")]
pub(crate) struct Arguments {
    /// Print each OpenGL error, with its call and the rule that it broke.
    #[arg(long)]
    debug: bool,
    /// Save one frame in this .capture file, for `view`, `pixel`, `info`, `render` and `bench`.
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    /// The frame to save, counted from 0. One ends at a buffer swap or a read-back of colour
    /// [default: frame 0, and then the one that a window shows whenever F12 is pressed].
    #[arg(long, value_name = "N", requires = "capture")]
    frame: Option<u64>,
    /// The program and its arguments.
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    command: Vec<OsString>,
    #[command(flatten)]
    cpu: CpuOptions,
}

const LIBRARY: &str = "libedgewalk_gl.so";

/// The names under which GLX's loader and the users of OSMesa look for it.
const LINKS: [&str; 4] =
    ["libGLX_edgewalk.so.0", "libOSMesa.so", "libOSMesa.so.8", "libOSMesa.so.6"];

const EGL_VENDOR_FILE: &str = "egl_vendor.json";

fn find_library() -> CommandResult<PathBuf> {
    if let Some(given) = env::var_os("EDGEWALK_GL_LIBRARY").filter(|path| !path.is_empty()) {
        let given = Path::new(&given);
        return Ok(given.canonicalize().map_err(|cause| {
            format!("EDGEWALK_GL_LIBRARY: {}: {}", given.display(), cause_of(&cause))
        })?);
    }
    let command = env::current_exe()?;
    let folder = command.parent().unwrap_or(&command);
    let found = [folder.join(LIBRARY), folder.join("../lib").join(LIBRARY)]
        .iter()
        .find_map(|path| path.canonicalize().ok());
    found.ok_or_else(|| {
        format!(
            "the OpenGL driver, {LIBRARY}, is not in {}\n\
             `cargo install` cannot install it. In a clone of edgewalk's repository, \
             `cargo build --release --workspace` builds it into target/release. \
             Copy it beside this command, or set EDGEWALK_GL_LIBRARY to its path. \
             Or install edgewalk with pip, which brings the command and the driver.",
            folder.display()
        )
        .into()
    })
}

/// Fills a folder for this library and this user, or finds the one that an earlier run left. It must
/// outlast this process, since the program's children may.
fn make_links(library: &Path) -> io::Result<PathBuf> {
    let fresh = tempfile::Builder::new().prefix("edgewalk-").tempdir()?;
    let user = fresh.path().metadata()?.uid();
    let digest = XxHash64::oneshot(0, library.as_os_str().as_encoded_bytes());
    let folder =
        std::path::absolute(env::temp_dir())?.join(format!("edgewalk-gl-{user}-{digest:016x}"));
    DirBuilder::new()
        .mode(0o700)
        .create(&folder)
        .or_else(|cause| if folder.exists() { Ok(()) } else { Err(cause) })?;
    // Whoever can write there chooses the code that the program loads.
    let found = folder.symlink_metadata()?;
    let folder = if found.is_dir() && found.uid() == user && found.mode() & 0o077 == 0 {
        folder
    } else {
        tempfile::Builder::new().prefix("edgewalk-gl-").tempdir()?.keep()
    };

    // Each is made aside and then renamed, so that a program which is starting never finds it missing.
    let vendor = serde_json::json!({ "file_format_version": "1.0.0", "ICD": { "library_path": folder.join(LINKS[0]).to_string_lossy() } });
    fs::write(fresh.path().join(EGL_VENDOR_FILE), vendor.to_string())?;
    LINKS.iter().try_for_each(|name| symlink(library, fresh.path().join(name)))?;
    for name in LINKS.into_iter().chain([EGL_VENDOR_FILE]) {
        fs::rename(fresh.path().join(name), folder.join(name))?;
    }
    Ok(folder)
}

/// The path for the driver. It is checked now, since the frame may take long to come.
fn capture_path(file: &Path) -> CommandResult<PathBuf> {
    let name = file.display();
    if FileKind::of(file) != Some(FileKind::Capture) {
        return Err(
            format!("{name}: --capture needs the name of a file that ends in .capture").into()
        );
    }
    if file.is_dir() {
        return Err(format!("{name}: cannot write: it is a folder").into());
    }
    // The program may change its folder.
    let path = std::path::absolute(file)?;
    let folder = path.parent().unwrap_or(&path);
    make_folder(folder)?;
    tempfile::tempfile_in(folder)
        .map_err(|cause| format!("{name}: cannot write: {}", cause_of(&cause)))?;
    // A program that never loads the driver, or that is killed, cannot say that nothing was captured.
    if path.exists() {
        report(
            "note",
            &format_args!("{name} keeps its old frame until the driver reports a new one"),
        );
    }
    Ok(path)
}

/// It returns only if the program cannot be started.
pub(crate) fn run(
    Arguments { debug, capture, frame, command, cpu }: &Arguments,
) -> CommandResult<ExitCode> {
    // A wrong flag is reported here, and not by the program's first context.
    drop(cpu.pipeline()?);
    let capture = capture.as_deref().map(capture_path).transpose()?;
    let folder = make_links(&find_library()?).map_err(|cause| {
        format!(
            "cannot make a folder for the driver's links in {}: {}",
            env::temp_dir().display(),
            cause_of(&cause)
        )
    })?;
    let inherited = env::var_os("LD_LIBRARY_PATH").filter(|paths| !paths.is_empty());
    let search_path = env::join_paths(
        [folder.clone()].into_iter().chain(inherited.iter().flat_map(env::split_paths)),
    )?;

    let mut program = Command::new(&command[0]);
    program
        .args(&command[1..])
        .env("LD_LIBRARY_PATH", search_path)
        .env("__GLX_VENDOR_LIBRARY_NAME", "edgewalk")
        .env("__EGL_VENDOR_LIBRARY_FILENAMES", folder.join(EGL_VENDOR_FILE))
        .envs(cpu.threads.map(|count| ("EDGEWALK_THREADS", count.to_string())))
        .envs(cpu.simd.map(|level| ("EDGEWALK_SIMD", level.to_string())))
        .envs(debug.then_some(("EDGEWALK_DEBUG", "1")))
        .envs(capture.map(|path| ("EDGEWALK_CAPTURE", path)))
        .envs(frame.map(|number| ("EDGEWALK_FRAME", number.to_string())));
    let cause = program.exec();
    report("error", &format_args!("cannot run {}: {}", command[0].display(), cause_of(&cause)));
    // The codes that a shell gives.
    Ok(ExitCode::from(if cause.kind() == io::ErrorKind::NotFound { 127 } else { 126 }))
}
