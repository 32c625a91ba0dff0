# conda env create --file environment.yml, from the root of a checkout
name: exact-lattice
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - make
  - beautifulsoup4>=4.12
  - distributed>=2025.1
  - hypothesis>=6.100
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - loky>=3.5
  - matplotlib>=3.9
  - mypy>=1.15
  - nbclient>=0.10
  - nbconvert>=7.16
  - nbformat>=5.10
  - nbval>=0.11
  - networkx>=3.4
  - numba>=0.61
  - numpy>=2.0
  - platformdirs>=4.2
  - psutil>=6.0
  - pygments>=2.18
  - pytest>=8.3
  - pytest-xdist>=3.6
  - python-flint>=0.9
  - ruff>=0.12
  - scipy>=1.14
  - sympy>=1.14
  - tqdm>=4.66
  - typer>=0.16
  - pip
  - pip:
      - django-static-mathjax>=3.2.2,<4
      - playwright>=1.45
      - --editable .
