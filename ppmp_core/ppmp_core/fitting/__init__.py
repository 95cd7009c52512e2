"""From demonstrations to a model, and how well it predicts others."""
