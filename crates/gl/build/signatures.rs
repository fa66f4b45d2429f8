//! The text of the table of signatures, from which tests make random calls.

use gl_generator::{Binding, Cmd, Registry};

use crate::entry_points::rust_type;

/// A parameter's `Kind`, and how a word of 64 bits becomes its argument.
fn kind_and_argument(parameter: &Binding, registry: &Registry, word: &str) -> (String, String) {
    let rust_type = rust_type(&parameter.ty);
    let (kind, argument) = match (parameter.ty.as_ref(), rust_type.as_str()) {
        ("types::GLenum", _) => (format!("Enum(&[{}])", group(parameter, registry)), None),
        ("types::GLbitfield", _) => ("Bits".into(), None),
        (_, "f32" | "f64") => ("Real".into(), Some(format!("f64::from_bits({word}) as _"))),
        (_, "isize") => ("Bytes".into(), None),
        (_, "Option<Callback>") => ("Integer".into(), Some("None".into())),
        (_, "*const f32") => ("Input(Pointee::Float)".into(), None),
        (_, "*const f64") => ("Input(Pointee::Double)".into(), None),
        (_, "*const i32" | "*const u32") => ("Input(Pointee::Integer)".into(), None),
        (_, "*const *const c_void") => ("Input(Pointee::Pointer)".into(), None),
        (_, other) if other.starts_with("*const") => ("Input(Pointee::Other)".into(), None),
        (_, other) if other.starts_with("*mut") => ("Output".into(), None),
        _ => ("Integer".into(), None),
    };
    (kind, argument.unwrap_or(format!("{word} as _")))
}

/// The values that the registry suggests for an enum. Its lists lack many that are valid.
fn group(parameter: &Binding, registry: &Registry) -> String {
    let group = parameter.group.as_ref().and_then(|name| registry.groups.get(name));
    let is_member = |name: &String| group.is_some_and(|group| group.enums.contains(name));
    let members = registry.enums.iter().filter(|constant| is_member(&constant.ident));
    Vec::from_iter(members.map(|constant| constant.value.as_str())).join(", ")
}

fn signature(command: &Cmd, registry: &Registry) -> String {
    let (mut parameters, mut arguments) = (String::new(), String::new());
    for (index, parameter) in command.params.iter().enumerate() {
        let (kind, argument) = kind_and_argument(parameter, registry, &format!("words[{index}]"));
        parameters += &format!("(\"{}\", Kind::{kind}), ", parameter.ident);
        arguments += &format!("{argument}, ");
    }
    format!(
        "Signature {{ name: \"gl{0}\", parameters: &[{parameters}], \
         call: |words| _ = unsafe {{ gl{0}({arguments}) }} }},\n",
        command.proto.ident
    )
}

pub fn generate(registry: &Registry) -> String {
    let all: String = registry.cmds.iter().map(|command| signature(command, registry)).collect();
    format!("&[{all}]")
}
