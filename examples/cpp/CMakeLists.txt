cmake_minimum_required(VERSION 3.25)
project(poisson LANGUAGES CXX)

find_package(rbfkit CONFIG REQUIRED)
add_executable(poisson poisson.cpp)
target_link_libraries(poisson PRIVATE rbfkit::rbfkit)
