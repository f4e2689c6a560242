"""Arrays, compiled loops, caches, threads and Dask: nothing here knows of finance."""
