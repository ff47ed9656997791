// Text logs, hex dumps and raw bytes, with the format told from the content.
#include "tests/fuzz/stages.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  rtuscope::fuzz_capture({data, size}, {.explain = size % 5 == 0});
  return 0;
}
