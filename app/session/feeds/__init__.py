"""Each feed keeps one result on a visitor's page current."""
