"""What is mended, cut or left out before a fit."""
