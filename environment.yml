name: icefish
channels: [conda-forge]
dependencies:
  - python=3.12
  - pip
  - pip:
      - -c constraints.txt
      - -e .[dev,lab]
variables:
  JUPYTER_CONFIG_PATH: book/_tools/jupyter  # so that `jupyter lab`, in this folder, opens a chapter as a notebook
