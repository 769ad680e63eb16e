"""Readers of the files that users bring. The physics never imports them."""
