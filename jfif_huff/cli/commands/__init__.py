"""A module per command. Each defines `command`."""
