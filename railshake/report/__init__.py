"""Words for a result: a few lines for the terminal, and one self-contained HTML page."""
