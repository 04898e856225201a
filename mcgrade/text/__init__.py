"""Plain text: read from files of Python, or written for a terminal."""
