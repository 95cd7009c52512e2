"""Users' recordings: a module for each family of formats, and the steps to a demonstration."""
