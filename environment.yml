# lhagen with LHAPDF. In a clone: micromamba create -f environment.yml, or conda env create -f environment.yml
name: lhagen
channels:
  - conda-forge
dependencies:
  - python=3.12
  - lhapdf=6.5.6
  - pip
  - pip:
      - .
