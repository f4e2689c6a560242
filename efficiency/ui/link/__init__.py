"""The view in the address bar: its parameters, their values, the pages, and Back."""
