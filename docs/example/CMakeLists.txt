cmake_minimum_required(VERSION 3.20)
project(ignite LANGUAGES C)

find_package(hebbsim 1.0 REQUIRED)
add_executable(ignite ignite.c)
target_link_libraries(ignite PRIVATE hebbsim::hebbsim)
