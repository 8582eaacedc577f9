# Everything that hypriv needs to build, run and be tested, without root.
# `scripts/run.sh --conda` and `scripts/test.sh --conda` install it by themselves.
name: hypriv
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build. With this sysroot, the programs run on glibc 2.28, which is RHEL and Rocky 8.
  - gcc_linux-64
  - gxx_linux-64
  - sysroot_linux-64=2.28
  - cmake>=3.21
  - ninja
  - pkg-config
  # The libraries.
  - armadillo
  - coin-or-clp
  - fmt
  - icu
  - libblas=*=*openblas
  - libboost-devel
  - libhwy
  - liblapack
  - libsodium
  - libsqlite
  - nlopt
  - qd
  - rapidjson
  # Optional: figures, and mpirun.
  - gnuplot
  - openmpi
  # The Python package.
  - python>=3.10
  - numpy>=1.24
  - pybind11
  - pip
  - scikit-build-core
  # Optional there, and used by its tests.
  - matplotlib-base
  - pandas
  # For the second checker of proofs.
  - mpmath
