"""Results that can draw and save themselves, and be loaded again."""
