// One packet, worked out in full before Wireshark hears of it.
//
// Wireshark's errors are longjmps, which skip destructors, and it cannot catch our exceptions. So
// the code that fills a view never calls Wireshark, and the code that shows one owns nothing.
#pragma once

#include "dissectors/wireshark/history.hpp"

namespace rtuscope {

struct ValueView {
  const int* field = nullptr;
  double number = 0;  // As `rtuscope decode` prints it.
  std::string label;  // Empty unless someone will read the tree.
};

struct PacketView {
  const PacketFacts* facts = nullptr;
  int start = 0;  // Of the frame in the packet.
  Record record;
  Decoded decoded;
  std::vector<ValueView> values;  // One for each of decoded.values, if there is a tree.
  std::string model;
  std::string info;
};

}  // namespace rtuscope
