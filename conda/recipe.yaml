# The command, the libraries with their headers, and the Python package, as one conda package:
#   rattler-build build --recipe conda --channel conda-forge --output-dir build-recipe
schema_version: 1

context:
  version: "0.2.0"

package:
  name: hypriv
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  script:
    - >-
      cmake -S . -B build-package -G Ninja $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release
      -DHYPRIV_BUILD_TESTS=OFF -DHYPRIV_BUILD_PYTHON=ON -DPython_EXECUTABLE=$PYTHON
      -DHYPRIV_PYTHON_FOLDER=$SP_DIR
    - cmake --build build-package --parallel $CPU_COUNT
    - cmake --install build-package

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake
    - ninja
    - pkg-config
  host:
    - armadillo
    - coin-or-clp
    - coin-or-utils
    - fmt
    - icu
    - libblas * *openblas
    - libboost-devel
    - libgomp
    - libhwy
    - liblapack
    - libsodium
    - libsqlite
    - nlopt
    - openmpi
    - pybind11
    - python
    - qd
    - rapidjson
  run:
    - gnuplot
    - libopenblas # The libraries are linked to it by its own name.
    - numpy >=1.24
    - python
  ignore_run_exports:
    from_package:
      - armadillo # Only its headers are used.

tests:
  - script:
      - hypriv run $PREFIX/share/hypriv/configs/paper.ini --out paper
      - grep -q '<svg' paper/report.html
      - python -m hypriv solve --source 0.95,0.05 --source 0.55,0.45 --epsilon 0.01 --save design.json
      - hypriv verify design.json

about:
  summary: "Hypothesis testing under privacy constraints: optimal mechanisms, with proofs"
  license: MIT
  license_file: LICENSE
