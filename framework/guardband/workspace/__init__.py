"""From TOML to frozen objects."""
