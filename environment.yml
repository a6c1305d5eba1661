# For conda: `conda env create -f environment.yml`, then `pip install --no-deps -e .` in it.
# A test keeps these dependencies in step with pyproject.toml.
name: adobench
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11
  - pip
  - fonttools>=4.22
  - jinja2>=3.1.2
  - jsonschema>=4.18
  - matplotlib-base>=3.8.4
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - psutil>=5.9
  - pyyaml>=6.0
  - scipy>=1.15
  - tqdm>=4.66
  - pip:
      - snakemake[reports]>=9.0  # conda-forge does not have it
