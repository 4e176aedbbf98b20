"""What the engine is built with. The package's setup says so too."""

NEEDS = (
    "That takes a C compiler, CMake, pkg-config, MPI, parallel HDF5, libconfig, json-c, xxHash and METIS. "
    "On Debian or Ubuntu: apt install build-essential cmake pkg-config libopenmpi-dev openmpi-bin "
    "libhdf5-openmpi-dev libconfig-dev libjson-c-dev libxxhash-dev libmetis-dev"
)
