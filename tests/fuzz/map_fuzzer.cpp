// Map files: one is refused with an Error, or it can be shown and used.
#include "dissectors/text/error.hpp"
#include "tests/fuzz/map_use.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rtuscope;
  if (size == 0) return 0;
  Assignment device;
  try {
    device = restore_assignment("1=fuzz.toml", std::string(data, data + size));
  } catch (const Error&) {
    return 0;
  }
  use_map(device, {data, size});
  return 0;
}
