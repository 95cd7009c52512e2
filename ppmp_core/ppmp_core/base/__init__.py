"""Errors, files and settings."""
