"""One module a command, each with a click command named `command`. They import the rest when called."""
