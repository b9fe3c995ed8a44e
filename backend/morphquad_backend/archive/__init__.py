"""Finished and arriving flights: samples in Parquet, the index in SQL."""
