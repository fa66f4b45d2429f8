//! The text of the entry points. Each converts its arguments to typed values, and calls one method.

use gl_generator::{Binding, Cmd, Registry};

use crate::table::{self, Dispatch, Operands};
use crate::unsuffixed;

/// A type of the registry as Rust's own.
pub fn rust_type(registry_type: &str) -> String {
    let (pointers, name) = registry_type.rsplit_once(' ').unwrap_or(("", registry_type));
    let name = match name.rsplit("::").next().unwrap_or(name) {
        "GLenum" | "GLuint" | "GLbitfield" => "u32",
        "GLint" | "GLsizei" => "i32",
        "GLboolean" | "GLubyte" => "u8",
        "GLbyte" => "i8",
        "GLchar" => "c_char",
        "GLDEBUGPROC" | "GLDEBUGPROCKHR" => "Option<Callback>",
        "GLshort" => "i16",
        "GLushort" => "u16",
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        "GLintptr" | "GLsizeiptr" | "GLintptrARB" | "GLsizeiptrARB" => "isize",
        "GLvoid" | "c_void" => "c_void",
        other => other,
    };
    // The registry's reader has no `*mut *mut`.
    format!("{} {name}", pointers.replace("*const *mut", "*mut *mut")).trim().into()
}

fn is_pointer(parameter: &Binding) -> bool {
    parameter.ty.starts_with('*')
}

/// One argument as its method takes it.
fn plain_argument(parameter: &Binding) -> String {
    let name = &parameter.ident;
    let rust_type = rust_type(&parameter.ty);
    let cast =
        if rust_type.ends_with("c_void") || rust_type.ends_with("c_char") { ".cast()" } else { "" };
    match parameter.ty.as_ref() {
        "types::GLenum" => format!("parse({name})?"),
        "types::GLboolean" => format!("{name} != 0"),
        "types::GLDEBUGPROC" => format!("{name}.map(|function| Listener::new(function))"),
        "types::GLfloat" | "types::GLclampf" => format!("{name}.into()"),
        _ if rust_type.starts_with("*const") => format!("In::new({name}{cast})"),
        _ if rust_type.starts_with("*mut") => format!("Out::new({name}{cast})"),
        _ => name.clone(),
    }
}

/// The statements that read the program's memory before a command may be stored, and its arguments.
fn arguments(command: &Cmd) -> (String, Vec<String>) {
    let (family, operands, count) = table::family(unsuffixed(&command.proto.ident));
    let parameters = &command.params[..];
    let plain = |parameters: &[Binding]| Vec::from_iter(parameters.iter().map(plain_argument));
    let Some((last, others)) = parameters.split_last() else { return Default::default() };
    let last_name = &last.ident;
    let with_value = |value: String, others: &[Binding]| {
        (format!("let value = {value};"), [plain(others), vec!["value".into()]].concat())
    };
    match operands {
        Operands::Plain => (String::new(), plain(parameters)),
        Operands::Query => (String::new(), plain(others)),
        Operands::Vector | Operands::Normalized => {
            let conversion = if operands == Operands::Vector { "vector" } else { "normalized" };
            let names = parameters[parameters.len().saturating_sub(count)..]
                .iter()
                .map(|each| each.ident.as_str());
            let numbers = match is_pointer(last) {
                true => format!("In::new({last_name}).array::<{count}>()"),
                false => format!("[{}]", Vec::from_iter(names).join(", ")),
            };
            let value = format!("{conversion}({numbers})");
            let is_exact = ["f32", "u8"].iter().any(|exact| rust_type(&last.ty).ends_with(exact));
            with_value(if is_exact { value } else { format!("in_default_mode(&|| {value})") }, &[])
        }
        Operands::Parameters if is_pointer(last) => with_value(
            format!("Parameters::read(Family::{family}, pname, In::new({last_name}))"),
            others,
        ),
        Operands::Parameters => with_value(format!("Parameters::of({last_name})"), others),
        Operands::Array(length) if is_pointer(last) => {
            let (pointers, others): (Vec<_>, Vec<_>) =
                parameters.iter().cloned().partition(is_pointer);
            let names = pointers.iter().map(|pointer| &pointer.ident);
            let read =
                |name| format!("let {name} = In::new({name}).array::<{length}>().map(f64::from);");
            (
                names.clone().map(read).collect(),
                plain(&others).into_iter().chain(names.cloned()).collect(),
            )
        }
        Operands::Array(length) => {
            let array = |numbers: &[Binding]| {
                let names = Vec::from_iter(numbers.iter().map(|number| number.ident.as_str()));
                format!("[{}].map(f64::from)", names.join(", "))
            };
            (String::new(), parameters.chunks(length).map(array).collect())
        }
    }
}

/// What an entry point does with the current context.
fn call(command: &Cmd) -> String {
    let (family, operands, _) = table::family(unsuffixed(&command.proto.ident));
    let (reads, arguments) = arguments(command);
    let mut call = format!("context.{}({})", table::method(family), arguments.join(", "));
    if let (Operands::Query, Some(last)) = (operands, command.params.last()) {
        call += &format!("?.write(Out::new({}))", last.ident);
    }
    let outside = "context.leave_primitives()?;";
    match table::dispatch(family) {
        Dispatch::Direct => format!("{reads} {call}.outcome()"),
        Dispatch::Immediate => format!("{reads} {outside} {call}.outcome()"),
        Dispatch::Listed => {
            format!("{reads} context.listed(move |context| {{ {outside} {call}.outcome() }})")
        }
        Dispatch::ListedAnywhere => {
            format!("{reads} context.listed(move |context| {call}.outcome())")
        }
    }
}

/// One argument as an error report shows it.
fn shown(parameter: &Binding) -> String {
    let name = &parameter.ident;
    match parameter.ty.as_ref() {
        "types::GLenum" => format!("Shown::Enum({name})"),
        "types::GLbitfield" => format!("Shown::Bits({name} as usize)"),
        "types::GLfloat" | "types::GLclampf" => format!("Shown::Float({name})"),
        "types::GLDEBUGPROC" => {
            format!("Shown::Bits({name}.map_or(0, |function| function as usize))")
        }
        _ if is_pointer(parameter) => format!("Shown::Bits({name} as usize)"),
        _ => format!("Shown::Number({name} as f64)"),
    }
}

/// An extension's command that became a core one calls that.
fn alias(command: &Cmd, registry: &Registry) -> Option<String> {
    let name = unsuffixed(&command.proto.ident);
    let core = registry
        .cmds
        .iter()
        .find(|core| core.proto.ident == name && name != command.proto.ident)?;
    // EXT_vertex_array's commands have a count, which was only ever a hint.
    let is_kept =
        |each: &&Binding| each.ident != "count" || command.params.len() == core.params.len();
    let arguments =
        command.params.iter().filter(is_kept).map(|each| format!("{} as _", each.ident));
    Some(format!("gl{name}({})", Vec::from_iter(arguments).join(", ")))
}

fn signature(command: &Cmd) -> String {
    let typed =
        command.params.iter().map(|each| format!("{}: {}", each.ident, rust_type(&each.ty)));
    format!("({}) -> {}", Vec::from_iter(typed).join(", "), rust_type(&command.proto.ty))
}

/// The body of an entry point whose `call` can wait in the batch. Reading it must not depend on the
/// floating-point mode. The other case is a function of its own, so that this one needs no stack frame.
fn batching(command: &Cmd, named: &str, call: &str) -> String {
    let (signature, (reads, _)) = (signature(command), arguments(command));
    let names = Vec::from_iter(command.params.iter().map(|each| each.ident.as_str())).join(", ");
    format!(
        "#[cold] #[inline(never)] unsafe extern \"C\" fn at_once{signature} {{ \
             unsafe {{ enter({named}, |context| {{ {reads} {call}.run(context) }}) }} \
         }} \
         let read = move || -> Result<Batched> {{ {reads} Ok({call}) }}; \
         if !read().is_ok_and(batch) {{ at_once({names}) }}"
    )
}

/// The arguments of `enter` that describe a call.
fn named(command: &Cmd) -> String {
    let shown = Vec::from_iter(command.params.iter().map(shown)).join(", ");
    format!("\"gl{}\", || vec![{shown}]", command.proto.ident)
}

fn body(command: &Cmd, registry: &Registry) -> String {
    alias(command, registry).unwrap_or_else(|| {
        match table::batched(table::family(unsuffixed(&command.proto.ident)).0) {
            Some(call) => batching(command, &named(command), &call),
            None => format!("enter({}, |context| {{ {} }})", named(command), call(command)),
        }
    })
}

fn entry_point(command: &Cmd, body: &str) -> String {
    let name = format!("gl{}", command.proto.ident);
    format!(
        "#[unsafe(no_mangle)]\npub unsafe extern \"C\" fn {name}{} {{\n    unsafe {{ {body} }}\n}}\n",
        signature(command),
    )
}

/// `imaging` has the commands of the optional imaging subset. Programs may link them, and section 3.6.2
/// makes each an error where the subset is missing.
pub fn generate(registry: &Registry, imaging: &[&Cmd]) -> String {
    let refused = |command: &Cmd| format!("enter({}, Context::refuse_imaging)", named(command));
    let functions: String = (registry.cmds.iter())
        .map(|command| entry_point(command, &body(command, registry)))
        .chain(imaging.iter().map(|command| entry_point(command, &refused(command))))
        .collect();
    let arm =
        |command: &Cmd| format!("\"gl{0}\" => gl{0} as *const c_void,\n", command.proto.ident);
    let arms: String = registry.cmds.iter().chain(imaging.iter().copied()).map(arm).collect();
    format!(
        "{functions}\nfn exact_address(name: &str) -> Option<*const c_void> {{\n\
         Some(match name {{ {arms} _ => return None }})\n}}\n"
    )
}
