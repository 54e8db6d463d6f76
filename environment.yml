# For conda users: `conda env create`, `conda activate fishref`, then `pip install --no-deps -e .`
# A test keeps this list equal to pyproject.toml's, but no conda solver has checked it.
name: fishref
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jinja2>=3.1
  - jupyter-book>=1.0.4,<2
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2
  - openpyxl>=3.1
  - pandas>=2.2
  - pmdarima>=2.1
  - pyarrow>=17
  - pydantic>=2.8
  - pyyaml>=6
  - rich>=13
  - scipy>=1.15
  - statsmodels>=0.14
  - typer>=0.15
  - pip
  - pip:
      - pygam>=0.12
      - rdata>=1.0
      - snakemake>=9,<10
      - snakemake-executor-plugin-slurm>=2.8
      - sphinx-mathjax-offline>=0.0.2
