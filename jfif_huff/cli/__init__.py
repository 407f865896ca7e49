"""The command line: arguments, files and terminal output."""
