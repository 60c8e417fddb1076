add_executable(rbfkit_tests
  main.cpp arguments.cpp collocation.cpp geometry.cpp linalg.cpp measured.cpp messages.cpp model.cpp
  model_file.cpp nodes.cpp selection.cpp solvers.cpp stencils.cpp structured.cpp)
# The released interface, as a program that uses all of it.
file(GLOB promises CONFIGURE_DEPENDS promises/*.cpp)
target_sources(rbfkit_tests PRIVATE ${promises})
set_target_properties(rbfkit_tests PROPERTIES UNITY_BUILD ${RBFKIT_UNITY} UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(rbfkit_tests PRIVATE rbfkit::rbfkit)
target_compile_definitions(rbfkit_tests PRIVATE
  RBFKIT_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data" RBFKIT_SOURCES="${PROJECT_SOURCE_DIR}/cpp/src")
# What is under test is in the library, so these compile for speed of building.
target_compile_options(rbfkit_tests PRIVATE -O0)

# Each public header compiles as the only one that a program includes.
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/include/rbfkit/*.hpp)
set(alone "")
foreach(header IN LISTS headers)
  cmake_path(GET header STEM name)
  file(CONFIGURE OUTPUT alone/${name}.cpp CONTENT "#include <rbfkit/${name}.hpp>\n")
  list(APPEND alone alone/${name}.cpp)
endforeach()
add_test(NAME headers_alone COMMAND_EXPAND_LISTS
  COMMAND ${CMAKE_CXX_COMPILER} ${CMAKE_CXX20_EXTENSION_COMPILE_OPTION} -fsyntax-only ${alone}
    "-I$<JOIN:$<TARGET_PROPERTY:rbfkit_tests,INCLUDE_DIRECTORIES>,;-I>"
    "-D$<JOIN:NDEBUG;$<TARGET_PROPERTY:rbfkit_tests,COMPILE_DEFINITIONS>,;-D>")

add_executable(rbfkit_portable_quad portable_quad.cpp)
target_include_directories(rbfkit_portable_quad PRIVATE ${PROJECT_SOURCE_DIR}/cpp/include)
target_link_libraries(rbfkit_portable_quad PRIVATE Boost::headers)
target_compile_options(rbfkit_portable_quad PRIVATE -O0)
add_test(NAME portable_quad COMMAND rbfkit_portable_quad)

foreach(name control_groups multipole systems)
  rbfkit_add_internal_program(rbfkit_${name} ${name}.cpp)
  add_test(NAME ${name} COMMAND rbfkit_${name})
endforeach()

# The linker's error must name the macro that differs from the library's.
foreach(macro GLIBCXX_DEBUG GLIBCXX_USE_CXX11_ABI)
  add_test(NAME layout_${macro}
    COMMAND ${CMAKE_CXX_COMPILER} ${CMAKE_CXX20_EXTENSION_COMPILE_OPTION} -D_${macro}=0 -O2
      -ffunction-sections -Wl,--gc-sections -I${PROJECT_SOURCE_DIR}/cpp/include
      ${CMAKE_CURRENT_SOURCE_DIR}/layout.cpp $<TARGET_FILE:rbfkit> -o layout_${macro})
  set_tests_properties(layout_${macro} PROPERTIES PASS_REGULAR_EXPRESSION "must_both_have_${macro}")
endforeach()

add_test(NAME version_rule
  COMMAND ${CMAKE_COMMAND} -DFILE=${PROJECT_BINARY_DIR}/rbfkitConfigVersion.cmake
    -DMAJOR=${PROJECT_VERSION_MAJOR} -DMINOR=${PROJECT_VERSION_MINOR}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/version_rule.cmake)

# The fuzzer always compiles, but only Clang can link it.
add_library(rbfkit_fuzz_entry OBJECT ../fuzz/model_file.cpp)
target_link_libraries(rbfkit_fuzz_entry PUBLIC rbfkit::rbfkit)
if(RBFKIT_FUZZ)
  add_executable(rbfkit_fuzz_model_file)
  target_link_libraries(rbfkit_fuzz_model_file PRIVATE rbfkit_fuzz_entry)
  target_link_options(rbfkit_fuzz_model_file PRIVATE -fsanitize=fuzzer)
endif()

foreach(isa baseline avx2 avx512)
  if(TARGET rbfkit_${isa})
    add_test(NAME api_${isa} COMMAND rbfkit_tests)
    set_tests_properties(api_${isa} PROPERTIES
      ENVIRONMENT RBFKIT_ISA=${isa} SKIP_REGULAR_EXPRESSION "which this processor lacks")
    add_test(NAME isolation_${isa}
      COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DISA=${isa}
        "-DOBJECTS=$<TARGET_OBJECTS:rbfkit_${isa}>" -P ${CMAKE_CURRENT_SOURCE_DIR}/isolation.cmake)
  endif()
endforeach()

set(prefix ${CMAKE_CURRENT_BINARY_DIR}/prefix)
add_test(NAME install COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --prefix ${prefix})
add_test(NAME find_package
  COMMAND ${CMAKE_CTEST_COMMAND}
    --build-and-test ${CMAKE_CURRENT_SOURCE_DIR}/consumer ${CMAKE_CURRENT_BINARY_DIR}/consumer
    --build-generator ${CMAKE_GENERATOR}
    --build-options -DCMAKE_PREFIX_PATH=${prefix} -DEigen3_DIR=${Eigen3_DIR} -DBoost_DIR=${Boost_DIR}
    --test-command consumer)
set_tests_properties(install PROPERTIES FIXTURES_SETUP installed)
set_tests_properties(find_package PROPERTIES FIXTURES_REQUIRED installed)
