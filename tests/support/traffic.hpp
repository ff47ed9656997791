// Seeded bus traffic with known truth, and the score of a framer on it.
#pragma once

#include "conformance/simulator/adapter_model.hpp"
#include "dissectors/record/record.hpp"

namespace rtuscope {

struct TrafficOptions {
  LineSettings line;
  std::size_t frames = 10000;
  double damage = 0;  // The share of frames with a changed, lost or added byte, or cut short.
  double strays = 0;  // The share of frames with a 00 or FF beside them.
  std::uint32_t seed = 1;
};

struct TrueFrame {
  std::size_t offset = 0;
  std::size_t length = 0;
  Kind kind = Kind::request;
  std::optional<Duration> response;
};

struct Traffic {
  Bytes bytes;
  std::vector<Time> times;        // The end of each byte.
  std::vector<TrueFrame> frames;  // The intact ones.
};

Traffic make_traffic(const TrafficOptions& options);

std::vector<Batch> batches_of(const Traffic& traffic, AdapterKind adapter,
                              const LineSettings& line);

// The records of a capture file with these reads; with no times if `adapter` is empty.
std::vector<Record> frame_traffic(const Traffic& traffic, std::optional<AdapterKind> adapter,
                                  const LineSettings& line);

struct Score {
  std::size_t frames = 0;
  std::size_t missed = 0;
  std::size_t invented = 0;
  std::size_t wrong_direction = 0;  // Among those without the note `ambiguous`.
  std::size_t ambiguous = 0;
  std::size_t ambiguous_wrong = 0;
  std::size_t timed = 0;
  std::size_t outside_uncertainty = 0;
  Duration worst_uncertainty{};
};

Score score(const Traffic& traffic, const std::vector<Record>& records);

// The share of frames found by cutting at silences alone, with the best threshold.
double share_found_by_silence(const Traffic& traffic, AdapterKind adapter,
                              const LineSettings& line);

}  // namespace rtuscope
