"""The plugin packages that `guardband new-plugin` writes."""
