# A program that uses an installed rbfkit, built for this processor although the library is not.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

find_package(rbfkit CONFIG REQUIRED)
add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE rbfkit::rbfkit)
target_compile_options(consumer PRIVATE -O1 -march=native -Wall -Wextra -Werror)
