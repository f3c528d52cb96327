"""The web server: routes, the socket and the page's template."""
