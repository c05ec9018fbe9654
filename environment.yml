# For conda and Binder. A test keeps this list in step with pyproject.toml.
name: residlife
channels:
  - conda-forge
dependencies:
  - python=3.12 # Binder reads a version only in this form
  - ipykernel>=6.29
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib-base>=3.9 # without Qt, which would double the size
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - openpyxl>=3.1.3
  - pandas>=2.2
  - papermill>=2.6
  - pytest>=8
  - scipy>=1.15
  - seaborn-base>=0.13
  - tqdm>=4.66
  - pip
  - pip:
      - --editable .
