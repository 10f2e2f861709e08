name: gravwidgets
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bqplot>=0.13.1,<0.14
  - ipywidgets>=8.1.5,<9
  - jupyterlab>=4.4,<5
  - matplotlib>=3.9,<4
  - numba>=0.61,<1
  - numpy>=2.1,<3
  - pandas>=2.2.3,<4
  - scipy>=1.15,<2
  - shapely>=2.0.6,<3
  - threadpoolctl>=3.5,<4
  - tqdm>=4.66,<5
  - typer>=0.16,<1
  - voila>=0.5.13,<0.6
  - xarray>=2025.1.2
  - pip
  - pip:
      - --editable .
