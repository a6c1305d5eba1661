# For conda: `conda env create -f environment.yml`, then `pip install --no-deps -e .` in it.
# A test keeps these dependencies in step with pyproject.toml.
name: adobench
channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python>=3.11
  - pip
  - jinja2>=3.1
  - jsonschema>=4.18
  - matplotlib>=3.8
  - numpy>=2.0
  - pandas>=2.2
  - pyyaml>=6.0
  - scipy>=1.15
  - snakemake>=9.0
  - tqdm>=4.66
