//! A model that spins in your own minifb loop: `cargo run --release --example spinning [MODEL]`.

use std::error::Error;

use edgewalk::{Animation, Canvas, Renderer, Scene, Sequence, Turned, Turntable};
use minifb::{Key, Window, WindowOptions};

const WIDTH: usize = 800;
const HEIGHT: usize = 600;

fn main() -> Result<(), Box<dyn Error>> {
    let size = [WIDTH as u32, HEIGHT as u32];
    let scene = Scene::load(std::env::args_os().nth(1).unwrap_or("models/vase.obj".into()))?;
    let turntable = Turntable::default().with_turns(Turned::Objects);
    let turning = Animation::default().with_frames(360).with_turntable(turntable);
    let sequence = Sequence::new(scene.with_size(size).with_animation(turning))?;

    let mut window = Window::new("Esc closes", WIDTH, HEIGHT, WindowOptions::default())?;
    window.set_target_fps(60);
    let (mut renderer, mut pixels) = (Renderer::new(), vec![0_u32; WIDTH * HEIGHT]);
    for number in (0..sequence.frames()).cycle() {
        renderer
            .render_into(&sequence.frame(number)?, &mut Canvas::from_words(&mut pixels, size)?)?;
        window.update_with_buffer(&pixels, WIDTH, HEIGHT)?;
        if !window.is_open() || window.is_key_down(Key::Escape) {
            break;
        }
    }
    Ok(())
}
