// Names the faults of a bus from its records, in bounded memory.
#pragma once

#include <memory>

#include "dissectors/devices/decoder.hpp"
#include "sniffer/diagnosis/diagnosis.hpp"

namespace rtuscope {

struct Symptoms;

class FaultFinder {
 public:
  FaultFinder();
  ~FaultFinder();

  // Both as an Observer gets them. The decoder must outlive the records.
  void set_context(const LineSettings& line, const Decoder& decoder);
  void add(const Record& record, const Decoded& decoded);

  // Copies what it needs of the decoder, which may then go.
  void finish();

  // What the records so far show, the likeliest cause first.
  std::vector<Finding> findings() const;

 private:
  std::unique_ptr<Symptoms> symptoms_;
};

}  // namespace rtuscope
