"""Charts as data, and their drawing by HoloViews."""
