"""The HTML page about one picture: what it shows is worked out here, and laid out in templates."""
