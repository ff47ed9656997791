// Our own JSONL and CSV listings.
#include "tests/fuzz/stages.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  rtuscope::fuzz_capture({data, size}, {.format = size > 0 && data[0] == '{' ? "jsonl" : "csv"});
  return 0;
}
