"""What Snakemake runs: the jobs of a study, and the long statistical studies."""
