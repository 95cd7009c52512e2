"""The colours of every picture. They stay distinct with the common kinds of colour blindness."""

Rgb = tuple[float, float, float]

TARGET: Rgb = (0.90, 0.45, 0.05)
ROBOT: Rgb = (0.10, 0.50, 0.85)
MUTED: Rgb = (0.55, 0.55, 0.55)
