# The compiler and the libraries of the wheel. manylinux_2_28 allows only what GCC 7's C++ library
# has, so three libraries are held at builds that ask for no more. auditwheel checks that they do.
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The GCC of Debian 12. From 13, code leaves the start of the standard streams to a newer library.
  - gcc_linux-64=12.2
  - gxx_linux-64=12.2
  - sysroot_linux-64=2.28
  - pkg-config
  - boost-cpp=1.74
  - coin-or-clp=1.17.6
  - coin-or-utils=2.11.4
  - icu=68
  # adapt_libraries.py knows what this one asks for.
  - libhwy=1.4
  - armadillo
  - fmt
  - libblas=*=*openblas
  - liblapack
  - libsodium
  - libsqlite
  - nlopt
  - qd
  - rapidjson
