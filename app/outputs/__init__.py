"""What our own outputs need in a notebook. Importing any of it changes nothing for others."""
