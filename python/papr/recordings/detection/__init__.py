"""Which format a file is: by its name, its first bytes, its content and the files beside it."""
