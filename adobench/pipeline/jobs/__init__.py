"""The steps of the workflow. Snakemake starts each as `python -m adobench.pipeline.jobs` in the output folder."""
