"""The tabs that draw the islands themselves, and what their electrons do."""
