//! `edgewalk stitch`.

use std::path::PathBuf;

use crate::errors::{CommandResult, report};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewalk render models/vase.obj -o top.png --region 0,0,1024,384
  edgewalk render models/vase.obj -o bottom.png --region 0,384,1024,384
  edgewalk stitch top.png bottom.png -o vase.png")]
pub(crate) struct Arguments {
    /// Pictures, row by row from the top left.
    #[arg(value_name = "TILE", required = true)]
    tiles: Vec<PathBuf>,
    /// The number of tiles in each row.
    #[arg(long, value_name = "N", default_value_t = 1)]
    columns: usize,
    /// The PNG file to write.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub(crate) fn run(Arguments { tiles, columns, output }: &Arguments) -> CommandResult {
    let length = |tile: &PathBuf| tile.as_os_str().len();
    let has_digit =
        |tile: &PathBuf| tile.to_string_lossy().contains(|letter: char| letter.is_ascii_digit());
    if tiles.iter().all(has_digit) && tiles.is_sorted() && !tiles.is_sorted_by_key(length) {
        report("warning", &"the tiles are in alphabetical order, which puts 10 before 2");
    }
    Ok(edgewalk::stitch(tiles, *columns, output)?)
}
