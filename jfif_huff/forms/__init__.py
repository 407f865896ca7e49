"""Text or bytes to tables and back: a module per form, and a registry that dispatches."""
