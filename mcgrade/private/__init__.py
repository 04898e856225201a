"""An instructor's own exercises: write them, validate them, and hand them out."""
