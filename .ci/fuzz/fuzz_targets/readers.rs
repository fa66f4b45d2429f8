//! Gives each reader whatever the fuzzer makes. The first byte chooses the file that the rest is.

#![no_main]

const MODEL: &[u8] = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 1\nf 1/1 2/1 3/1";
const LIBRARY: &[u8] = b"newmtl a\nmap_Kd a.tga";
const PICTURE: &[u8] = b"\0\0\x02\0\0\0\0\0\0\0\0\0\x01\0\x01\0\x18\0abc";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let name = ["a.obj", "a.mtl", "a.stl", "a.ply", "a.gltf", "a.toml"][usize::from(choice % 6)];
    // The first of two files with one name is the one that is read.
    let files = [(name, bytes), ("a.obj", MODEL), ("a.mtl", LIBRARY), ("a.tga", PICTURE)];
    match edgewalk::Scene::load_from_memory(if name == "a.mtl" { "a.obj" } else { name }, &files) {
        Ok(scene) => drop(scene.summary().to_string()),
        Err(error) => drop(error.to_string()),
    }
});
