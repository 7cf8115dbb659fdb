// Prints test/data/released/digests.tsv, or with FAMILY BATCH every input and output behind one of its lines.
// Link it to a released library and to today's, and diff the two. docs/internals/development.md has the
// commands.
#include "support/released_outputs.h"

#include <iostream>

using namespace rk::testing::released;

int main(int count, char** arguments) try {
  for (const Family& family : kFamilies) {
    if (count == 3 && family.name == arguments[1]) {
      run_batch(family, std::stoul(arguments[2]), [](const std::string& input, const std::string& output) {
        std::cout << input << "\n=> " << output << '\n';
      });
    }
    for (unsigned batch = 0; count == 1 && batch < family.batches; ++batch)
      std::cout << digest_line(family, batch) << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
