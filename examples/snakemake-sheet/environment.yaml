# For `snakemake --sdm conda`. Set STRLCS_SOURCE to the path of your clone, from which pip builds strlcs.
channels:
  - conda-forge
dependencies:
  - python >=3.11
  - c-compiler
  - pip
  - pip:
      - ${STRLCS_SOURCE}
