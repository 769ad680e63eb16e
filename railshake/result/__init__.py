"""What an analysis found: plain numbers and arrays, enough to draw every figure again."""
