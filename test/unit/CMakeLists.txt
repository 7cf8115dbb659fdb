find_package(GTest REQUIRED)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS *.cpp)
add_executable(unit_tests ${unit_sources})
target_include_directories(unit_tests PRIVATE ${PROJECT_SOURCE_DIR}/test)
target_compile_definitions(unit_tests PRIVATE RK_TEST_DATA="${PROJECT_SOURCE_DIR}/test/data")
# The core keeps its own level. Optimizing the tests costs more time than it saves.
target_compile_options(unit_tests PRIVATE -Og)
# Reading these is a good part of compiling each test.
target_precompile_headers(unit_tests PRIVATE <gtest/gtest.h> <algorithm> <random> <span> <unordered_map>)
target_link_libraries(unit_tests PRIVATE rk_core GTest::gtest_main pg_query)
add_test(NAME unit_tests COMMAND unit_tests)
