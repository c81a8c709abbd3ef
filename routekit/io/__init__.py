"""Reading and writing files. Nothing outside this folder knows a file format."""
