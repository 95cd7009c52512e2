"""The nodes that record and play bags."""
