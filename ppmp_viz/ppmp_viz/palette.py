"""The colours of every picture. They stay distinct with the common kinds of colour blindness."""

Rgb = tuple[float, float, float]

TARGET: Rgb = (0.90, 0.45, 0.05)
ROBOT: Rgb = (0.10, 0.50, 0.85)
MUTED: Rgb = (0.55, 0.55, 0.55)
LIMIT: Rgb = (0.85, 0.75, 0.20)
SKILLS: tuple[Rgb, ...] = (
    (0.00, 0.62, 0.45),
    (0.80, 0.35, 0.65),
    (0.34, 0.71, 0.91),
    (0.84, 0.37, 0.00),
    (0.20, 0.13, 0.53),
    (0.80, 0.70, 0.10),
)
