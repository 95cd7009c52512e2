"""The live page, which is built on viser."""
