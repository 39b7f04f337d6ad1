"""Hook specifications, the plugin base classes, and what they are handed."""
