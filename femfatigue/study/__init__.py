"""Sweeps and batches: many cases, on local workers or on a Dask cluster."""
