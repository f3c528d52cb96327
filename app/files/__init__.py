"""Share links, and what is uploaded and exported."""
