add_executable(rbfkit_bench dense.cpp)
target_link_libraries(rbfkit_bench PRIVATE rbfkit::rbfkit)
