"""Which row is the header, what shape the file has, and which column serves as what."""
