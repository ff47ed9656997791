// Writes the bytes of 100,000 generated frames to standard output.
#include <cstdio>

#include "tests/support/traffic.hpp"

int main() {
  const rtuscope::Bytes bytes = rtuscope::make_traffic({.frames = 100000}).bytes;
  return std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size() ? 0 : 1;
}
