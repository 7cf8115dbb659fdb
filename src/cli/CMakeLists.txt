pkg_check_modules(PROGRAM_LIBRARIES IMPORTED_TARGET libarchive zlib)
find_path(CLI11_INCLUDE_DIR CLI/CLI.hpp)
find_path(JSON_INCLUDE_DIR nlohmann/json.hpp)
if(NOT PROGRAM_LIBRARIES_FOUND OR NOT CLI11_INCLUDE_DIR OR NOT JSON_INCLUDE_DIR)
  message(WARNING "rk-fingerprint is left out: it needs libarchive, zlib, CLI11 and nlohmann/json. On Debian these are "
                  "libarchive-dev, zlib1g-dev, libcli11-dev and nlohmann-json3-dev. -DRK_PROGRAM=OFF silences this.")
  return()
endif()

# In report.html, @table_js@ stands for page/table.js.
file(GLOB page_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/page page/*)
foreach(name ${page_files})
  string(MAKE_C_IDENTIFIER ${name} variable)
  file(READ page/${name} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
endforeach()
string(CONFIGURE "${report_html}" page @ONLY)
configure_file(embedded.cpp.in embedded.cpp @ONLY)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # It sees overlapping copies in every "text" + std::string.
  add_compile_options(-Wno-restrict)
endif()

# All but the command line, so that the fuzzer can link it.
file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER program_sources EXCLUDE REGEX "/(main|command_line)\\.cpp$")
pkg_check_modules(LIBPQ IMPORTED_TARGET libpq)
if(NOT LIBPQ_FOUND)
  message(WARNING "live and report --server are left out: they need libpq. On Debian that is libpq-dev.")
  list(FILTER program_sources EXCLUDE REGEX "/cli/(server/[^/]*|commands/(live|history)\\.cpp)$")
endif()
add_library(rk_program STATIC ${program_sources} ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
target_include_directories(rk_program SYSTEM PRIVATE ${JSON_INCLUDE_DIR})
target_link_libraries(rk_program PUBLIC rk_core PRIVATE PkgConfig::PROGRAM_LIBRARIES)
if(LIBPQ_FOUND)
  target_link_libraries(rk_program PRIVATE PkgConfig::LIBPQ)
else()
  target_compile_definitions(rk_program PUBLIC RK_WITHOUT_LIBPQ)
endif()

add_executable(rk-fingerprint main.cpp command_line.cpp)
target_include_directories(rk-fingerprint SYSTEM PRIVATE ${CLI11_INCLUDE_DIR})
target_link_libraries(rk-fingerprint PRIVATE rk_program)
set_target_properties(rk-fingerprint PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# It runs once, and CLI11 is slow to optimize.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O1)

install(TARGETS rk-fingerprint COMPONENT program)

# The program prints these itself, so a cross build has them only with an emulator.
function(install_generated form name destination)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/generated/${name})
  add_custom_command(TARGET rk-fingerprint POST_BUILD COMMAND rk-fingerprint --generate ${form} > ${file} VERBATIM)
  install(FILES ${file} DESTINATION ${destination} COMPONENT program)
endfunction()
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  set(RK_ZSH_COMPLETIONS ${CMAKE_INSTALL_DATADIR}/zsh/site-functions CACHE STRING "Where zsh looks for completions")
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/generated)
  install_generated(man rk-fingerprint.1 ${CMAKE_INSTALL_MANDIR}/man1)
  install_generated(bash rk-fingerprint ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install_generated(zsh _rk-fingerprint ${RK_ZSH_COMPLETIONS})
endif()
