"""Optimizing many assets into one table, on local cores or a Dask cluster, with resumption."""
