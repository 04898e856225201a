"""An exercise, from its file to the text that a student reads."""
