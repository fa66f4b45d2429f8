//! The ratios as a bar chart.

/// An SVG picture with a bar for each ratio, and a line where llvmpipe is.
pub fn bars(ratios: &[(&str, f64)]) -> String {
    const LEFT: f64 = 120.0;
    const ROW: usize = 26;
    let unit = 440.0 / ratios.iter().map(|&(_, ratio)| ratio).fold(1.0, f64::max);
    let (bottom, one) = (ratios.len() * ROW + 12, LEFT + unit);
    let bar = |(row, (name, ratio)): (usize, &(&str, f64))| {
        let (top, baseline, length) = (row * ROW + 12, row * ROW + 26, ratio * unit);
        format!(
            "<text x='112' y='{baseline}' text-anchor='end'>{name}</text>\
             <rect x='{LEFT}' y='{top}' width='{length:.0}' height='19' fill='#4a8fc7'/>\
             <text x='{:.0}' y='{baseline}'>{ratio:.1}x</text>\n",
            LEFT + length + 6.0
        )
    };
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='620' height='{}' font-family='sans-serif' font-size='14'>\n\
         <rect width='100%' height='100%' fill='white'/>\n{}\
         <path d='M{one:.0} 6V{bottom}' stroke='black' stroke-dasharray='4 3'/>\
         <text x='{one:.0}' y='{}' text-anchor='middle'>llvmpipe</text>\n</svg>\n",
        bottom + 28,
        ratios.iter().enumerate().map(bar).collect::<String>(),
        bottom + 16,
    )
}
