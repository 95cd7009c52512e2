"""How well it predicts and follows."""
