"""The steps of a study. Snakemake starts each as `python -m adobench.pipeline.jobs` in the run's folder."""
