"""The interface that all methods share, and running one. Methods know no files and no terminal."""
