"""The command check: how the files were read, and the questions about them."""
