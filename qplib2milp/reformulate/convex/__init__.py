"""Convex parts, which need no binary: chords restrict them, and tangents relax them."""
