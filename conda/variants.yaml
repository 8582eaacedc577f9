# What conda-forge's own pinning would set. The package runs on glibc 2.28.
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
