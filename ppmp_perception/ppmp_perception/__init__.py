"""Finds a coloured target in RGB-D images."""
