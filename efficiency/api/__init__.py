"""The public functions, a module each, for notebooks and the command line."""
