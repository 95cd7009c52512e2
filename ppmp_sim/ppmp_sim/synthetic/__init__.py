"""Synthetic people, and recordings of them."""
