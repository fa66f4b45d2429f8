"""The ratios as a bar chart."""

LEFT, WIDTH, BAR = 120, 440, 15
COLORS = ["#4a8fc7", "#a9c9e4"]


def paired_bars(ratios: dict[str, tuple[float, float]], legend: tuple[str, str]) -> str:
    """An SVG picture with two bars for each name, and a line where llvmpipe is."""
    unit = WIDTH / max(1.0, *map(max, ratios.values()))
    shapes = ["<rect width='100%' height='100%' fill='white'/>"]

    def bar(left: float, top: int, length: float, color: str, label: str) -> None:
        shapes.append(
            f"<rect x='{left:.0f}' y='{top}' width='{length:.0f}' height='{BAR}' fill='{color}'/>"
            f"<text x='{left + length + 6:.0f}' y='{top + BAR - 3}'>{label}</text>"
        )

    top = 12
    for name, pair in ratios.items():
        shapes.append(f"<text x='{LEFT - 8}' y='{top + BAR + 5}' text-anchor='end'>{name}</text>")
        for row, (ratio, color) in enumerate(zip(pair, COLORS, strict=True)):
            bar(LEFT, top + row * BAR, ratio * unit, color, f"{ratio:.1f}x")
        top += 2 * BAR + 8
    shapes.append(
        f"<path d='M{LEFT + unit:.0f} 6V{top}' stroke='black' stroke-dasharray='4 3'/>"
        f"<text x='{LEFT + unit:.0f}' y='{top + 16}' text-anchor='middle'>llvmpipe</text>"
    )
    for left, color, label in zip([330, 450], COLORS, legend, strict=True):
        bar(left, top + 4, BAR, color, label)
    size = f"width='620' height='{top + 28}' font-family='sans-serif' font-size='14'"
    return "\n".join([f"<svg xmlns='http://www.w3.org/2000/svg' {size}>", *shapes, "</svg>\n"])
