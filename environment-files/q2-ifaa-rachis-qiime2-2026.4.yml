# From a clone: conda env create --name q2-ifaa --file environment-files/q2-ifaa-rachis-qiime2-2026.4.yml
channels:
  - https://packages.qiime2.org/qiime2/2026.4/qiime2/released
  - conda-forge
  - bioconda
dependencies:
  - rachis-qiime2
  - pip
  - pip:
      - .. # the clone: conda runs pip in this file's folder
