foreach(name dense centro rings)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE rbfkit::rbfkit)
endforeach()
