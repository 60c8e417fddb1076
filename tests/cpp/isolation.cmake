# Fails if the objects of one instruction set define a symbol that other code might define too, or
# have a static initialiser. Either could run their instructions on a processor without them.
execute_process(COMMAND ${NM} --demangle --defined-only ${OBJECTS}
  OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]*" functions "${listing}")
if(NOT functions)
  message(FATAL_ERROR "nm listed no functions")
endif()
list(FILTER functions EXCLUDE REGEX "rbfkit::simd::${ISA}::")
if(functions OR listing MATCHES "_GLOBAL__sub_I")
  message(FATAL_ERROR "Code for ${ISA} escapes its namespace: ${functions}")
endif()
