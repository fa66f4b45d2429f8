//! Reads a capture, and gives any that is accepted to the inspection tools.

#![no_main]

use std::io::{Read, Write};

use edgewalk::inspect::BufferKind;
use edgewalk::{Capture, Frame, Pipeline, Renderer};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

const FIRST_LINE: &[u8] = b"edgewalk capture 1\n";

/// Below the fuzzer's own limit, so that the library refuses what would not fit.
const MEMORY: libc::rlim_t = 1 << 30;

fn limit_memory() {
    let limit = libc::rlimit { rlim_cur: MEMORY, rlim_max: MEMORY };
    // SAFETY: the pointer is to a live value.
    unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) };
}

fuzz_target!(init: limit_memory(), |file: &[u8]| {
    let Ok(capture) = Capture::load_from_memory("a.capture", file) else { return };
    let mut renderer = Renderer::from(Pipeline::new().with_threads(1).unwrap());
    let [x, y] = capture.size().map(|side| side / 2);
    renderer.inspect_capture(&capture, BufferKind::ALL, &mut Frame::default()).ok();
    renderer.explain_capture(&capture, x, y).map(|history| history.to_string()).ok();
    renderer.summarize_capture(&capture).map(|summary| summary.to_string()).ok();
});

/// The file with a mutation inside its gzip stream, whose checksum would stop any other.
fn mutate_stream(file: &[u8], is_in_description: bool) -> Option<Vec<u8>> {
    let mut description = Vec::new();
    GzDecoder::new(file.strip_prefix(FIRST_LINE)?).read_to_end(&mut description).ok()?;
    let mut values = description.split_off(description.iter().position(|&byte| byte == b'\n')? + 1);
    let part = if is_in_description { &mut description } else { &mut values };
    let (length, room) = (part.len(), part.len() + 64);
    part.resize(room, 0);
    let length = fuzzer_mutate(part, length, room);
    part.truncate(length);
    let mut stream = GzEncoder::new(FIRST_LINE.to_vec(), Compression::fast());
    stream.write_all(&[description, values].concat()).ok()?;
    stream.finish().ok()
}

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let mutated = (seed % 16 > 0).then(|| mutate_stream(&data[..size], seed % 16 > 4)).flatten();
    match mutated.filter(|file| file.len() <= most) {
        Some(file) => {
            data[..file.len()].copy_from_slice(&file);
            file.len()
        }
        None => fuzzer_mutate(data, size, most),
    }
});
