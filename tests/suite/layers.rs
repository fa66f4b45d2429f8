//! The source's imports run one way: down the layers, and never in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The library's modules. Each may import only from those before it.
const LIBRARY: &str = "bits buckets clock color recycle setters error limits memory threads simd random \
    mesh texture lighting frame pipeline pass scene ray photon radiosity capture render inspect io app";

/// The same for the chip.
const PIPELINE: &str =
    "counters stage_times state screen command geometry raster fragment output debug schedule";

/// The same for the OpenGL driver.
const DRIVER: &str = "gl limits settings threads ffi values names buffer images objects state assembly \
    window queue context capture chip operation rasterization framebuffer special queries c";

/// A module's path, such as `["pipeline", "raster", "walk"]`.
type Module = Vec<String>;

#[derive(Default)]
struct Source {
    /// The paths that it uses.
    paths: Vec<Module>,
    /// The names that its `use` items bind, and their paths.
    bindings: BTreeMap<String, Module>,
}

/// Words, `::` and punctuation, without comments, strings and unit tests.
fn tokens(text: &str) -> Vec<String> {
    let mut rest = text.split("\n#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let length = match first {
            _ if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            _ if rest.starts_with("r#\"") => rest.find("\"#").unwrap() + 2,
            _ if rest.starts_with("'\"'") => 3,
            _ if rest.starts_with("::") || first == '\\' => 2,
            '"' => {
                let unescaped = rest[1..].replace("\\\\", "..").replace("\\\"", "..");
                unescaped.find('"').unwrap() + 2
            }
            _ if is_word(first) => rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() && !rest.starts_with("//") {
            tokens.push(rest[..length].to_owned());
        }
        rest = &rest[length..];
    }
    tokens
}

/// Expands the path or the `use` tree at the start of `tokens`.
fn expand(tokens: &mut &[String], mut path: Module, paths: &mut Vec<Module>) {
    while let Some(token) = tokens.split_off_first() {
        if token == "{" {
            while tokens.first().is_some_and(|token| token != "}") {
                expand(tokens, path.clone(), paths);
                let end = tokens.iter().position(|token| token == "," || token == "}").unwrap();
                *tokens = &tokens[end + usize::from(tokens[end] == ",")..];
            }
            tokens.split_off_first();
            return;
        }
        path.extend((token != "self").then(|| token.clone()));
        if tokens.first().is_none_or(|token| token != "::") {
            break;
        }
        tokens.split_off_first();
    }
    paths.push(path);
}

fn parse(text: &str) -> Source {
    let tokens = tokens(text);
    let mut source = Source::default();
    let mut rest = &tokens[..];
    while rest.len() > 1 {
        if rest[1] != "::" {
            rest = &rest[1..];
            continue;
        }
        let before = &tokens[..tokens.len() - rest.len()];
        let is_use = before.last().is_some_and(|token| token == "use");
        let is_export = is_use && matches!(before, [.., word, _] if word == "pub" || word == ")");
        let mut paths = Vec::new();
        expand(&mut rest, Vec::new(), &mut paths);
        for path in paths {
            if is_use {
                source.bindings.insert(path.last().unwrap().clone(), path.clone());
            }
            source.paths.extend((!is_export).then_some(path));
        }
    }
    source
}

fn read_sources(folder: &Path, module: &Module, sources: &mut BTreeMap<Module, Source>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = [module.clone(), vec![name.to_owned()]].concat();
        if name == "tests" {
            continue;
        } else if path.is_dir() {
            read_sources(&path, &own, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = if ["mod", "lib", "main"].contains(&name) { module.clone() } else { own };
            sources.insert(module, parse(&fs::read_to_string(&path).unwrap()));
        }
    }
}

/// The module that defines what `path` names in `from`. Re-exports are followed.
fn resolve(sources: &BTreeMap<Module, Source>, from: &Module, path: &[String]) -> Module {
    let mut module = from.clone();
    for (number, name) in path.iter().enumerate() {
        let child = [module.clone(), vec![name.clone()]].concat();
        match (name.as_str(), sources[&module].bindings.get(name)) {
            ("crate", _) => {
                module.truncate(if from.first().is_some_and(|top| top == "bin") { 2 } else { 0 })
            }
            ("super", _) => _ = module.pop(),
            _ if sources.contains_key(&child) => module = child,
            (_, Some(bound)) if bound[0] != *name => {
                return resolve(sources, &module, &[bound, &path[number + 1..]].concat());
            }
            _ => break,
        }
    }
    module
}

/// Each pair is a module and another that it depends on.
fn imports(folder: &str) -> BTreeSet<(Module, Module)> {
    let mut sources = BTreeMap::new();
    read_sources(Path::new(folder), &Vec::new(), &mut sources);
    let sources = &sources;
    let of_module = |(module, source): (&Module, &Source)| -> Vec<_> {
        source.paths.iter().map(|path| (module.clone(), resolve(sources, module, path))).collect()
    };
    sources.iter().flat_map(of_module).filter(|(from, to)| from != to).collect()
}

/// The imports among the children of `parent` that run against `order`.
fn upward(imports: &BTreeSet<(Module, Module)>, parent: &[String], order: &str) -> Vec<String> {
    let layer = |module: &Module| {
        let name = module.strip_prefix(parent)?.first().filter(|name| *name != "bin")?;
        let place = order.split_whitespace().position(|layer| layer == name);
        Some(place.unwrap_or_else(|| panic!("`{name}` has no place in the order of the layers")))
    };
    let wrong =
        imports.iter().filter(|(from, to)| layer(from).is_some_and(|from| Some(from) < layer(to)));
    wrong.map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::"))).collect()
}

/// The imports that lie on a cycle, or between two.
fn on_cycles(mut imports: BTreeSet<(Module, Module)>) -> Vec<String> {
    loop {
        let (importers, imported): (BTreeSet<_>, BTreeSet<_>) = imports.iter().cloned().unzip();
        let before = imports.len();
        imports.retain(|(from, to)| imported.contains(from) && importers.contains(to));
        if imports.len() == before {
            return imports
                .iter()
                .map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::")))
                .collect();
        }
    }
}

fn module(path: &str) -> Module {
    path.split("::").map(str::to_owned).collect()
}

#[test]
fn each_layer_imports_only_from_those_before_it() {
    assert_eq!(upward(&imports("crates/gl/src"), &[], DRIVER), [""; 0]);
    let imports = imports("src");
    assert_eq!(upward(&imports, &[], LIBRARY), [""; 0]);
    assert_eq!(upward(&imports, &module("pipeline"), PIPELINE), [""; 0]);
}

#[test]
fn no_import_lies_on_a_cycle() {
    for folder in ["src", "crates/gl/src", "crates/python/src", "crates/web/src"] {
        let cycles = on_cycles(imports(folder));
        assert!(cycles.is_empty(), "{folder}\n{}", cycles.join("\n"));
    }
}

#[test]
fn an_import_against_the_order_would_be_found() {
    let mut imports = imports("src");
    let [scan, walk, list] = ["raster::scan", "raster::walk", "command::list"]
        .map(|name| module(&format!("pipeline::{name}")));
    // One is direct, and one goes through a re-export.
    assert!(imports.contains(&(scan.clone(), walk.clone())));
    assert!(imports.contains(&(module("pass::encoder"), list.clone())));
    imports.insert((list, walk.clone()));
    assert_eq!(upward(&imports, &module("pipeline"), PIPELINE).len(), 1);
    assert_eq!(on_cycles([(scan.clone(), walk.clone()), (walk, scan)].into()).len(), 2);
}
