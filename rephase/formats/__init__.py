"""File formats, as text to and from plain values. Nothing here plans a move."""
