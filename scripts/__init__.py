"""Programs that make the files which ship."""
