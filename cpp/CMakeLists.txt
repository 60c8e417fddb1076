# The library is always shared, with hidden internals. In a static one, the linker could swap its
# inline functions for a program's own copies, built with other -m flags.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "/simd/target/")
add_library(rbfkit SHARED ${sources})
add_library(rbfkit::rbfkit ALIAS rbfkit)

# Most of a file's compile time goes to headers and templates that its neighbours use too, so each
# layer is compiled as one file, and small ones together. Private names must differ within a unit.
set(unit_of_core kernels)
set(unit_of_simd kernels)
set(unit_of_operators kernels)
set(unit_of_polynomials geometry)
set(unit_of_greedy stencils)
set(unit_of_surface stencils)
foreach(source IN LISTS sources)
  cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/src OUTPUT_VARIABLE path)
  string(REGEX MATCH "^[^/]+" unit ${path})
  if(path MATCHES "^fit/adaptive/")
    set(unit adaptive)
  elseif(DEFINED unit_of_${unit})
    set(unit ${unit_of_${unit}})
  endif()
  set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${unit})
endforeach()
# Eigen's sparse solvers share nothing with the rest.
set_property(SOURCE src/linalg/sparse/general.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(rbfkit PROPERTIES UNITY_BUILD ${RBFKIT_UNITY} UNITY_BUILD_MODE GROUP)
# GCC takes an included source for a header, and warns of its private types.
target_compile_options(rbfkit PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

# Error-free transformations rely on each operation being rounded as it is written.
set(arithmetic -ffp-contract=off -fno-math-errno -fno-fast-math)

target_compile_features(rbfkit PUBLIC cxx_std_20)
target_compile_options(rbfkit PRIVATE ${arithmetic})
target_include_directories(rbfkit
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(rbfkit
  PUBLIC Eigen3::Eigen $<BUILD_INTERFACE:Boost::headers>
  PRIVATE Threads::Threads)
set_property(SOURCE src/linalg/lapack.cpp APPEND
  PROPERTY COMPILE_DEFINITIONS RBFKIT_VERSION="${PROJECT_VERSION}")

if(RBFKIT_HAS_FLOAT128 AND NOT RBFKIT_PORTABLE_QUAD)
  target_link_libraries(rbfkit PUBLIC quadmath)
else()
  target_compile_definitions(rbfkit PUBLIC RBFKIT_PORTABLE_QUAD)
endif()

if(LAPACK_FOUND)
  list(GET LAPACK_LIBRARIES 0 lapack_file)
  get_filename_component(lapack_name "${lapack_file}" NAME_WE)
  target_link_libraries(rbfkit PRIVATE LAPACK::LAPACK)
  set_property(SOURCE src/linalg/lapack.cpp APPEND
    PROPERTY COMPILE_DEFINITIONS RBFKIT_LINKED_LAPACK="${lapack_name}")
endif()

# Compiles the hot loops for one instruction set, in a namespace of that name.
function(add_simd_target name)
  add_library(rbfkit_${name} OBJECT
    src/simd/target/table.cpp src/simd/target/fused.cpp src/simd/target/expansions.cpp)
  target_include_directories(rbfkit_${name} PRIVATE include src)
  target_compile_definitions(rbfkit_${name}
    PRIVATE RBFKIT_TARGET=${name} RBFKIT_TARGET_NAME="${name}")
  target_compile_options(rbfkit_${name} PRIVATE ${arithmetic} ${ARGN})
  # Unless they are inlined, vectors go through memory, and even a test takes too long.
  target_compile_options(rbfkit_${name} PRIVATE $<$<CONFIG:None,Debug>:-O1>)
  target_link_libraries(rbfkit PRIVATE $<BUILD_INTERFACE:rbfkit_${name}>)
endfunction()

add_simd_target(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_simd_target(avx2 -mavx2 -mfma)
  add_simd_target(avx512 -mavx2 -mfma -mavx512f -mavx512dq)
endif()

# A test or a benchmark that calls what the library hides, and so is linked from its objects.
function(rbfkit_add_internal_program name source)
  add_executable(${name} ${source} $<TARGET_OBJECTS:rbfkit>)
  target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:rbfkit,INCLUDE_DIRECTORIES>)
  target_compile_definitions(${name} PRIVATE $<TARGET_PROPERTY:rbfkit,INTERFACE_COMPILE_DEFINITIONS>)
  get_target_property(libraries rbfkit LINK_LIBRARIES)
  target_link_libraries(${name} PRIVATE ${libraries})
endfunction()
