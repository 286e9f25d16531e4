"""Plans, as the command line, the API and the pages ask for them and hand them over."""
