"""Sentences, from typed values. Data becomes text here, and text never becomes data again."""
