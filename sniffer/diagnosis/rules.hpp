// The rules that turn symptoms into findings. They run from causes to effects, and each leaves
// alone what an earlier one has explained.
#pragma once

#include <fmt/core.h>

#include <bitset>

#include "dissectors/record/wording.hpp"
#include "dissectors/text/words.hpp"
#include "sniffer/diagnosis/symptoms.hpp"

namespace rtuscope {

class Case {
 public:
  explicit Case(const Symptoms& symptoms) : seen(symptoms) {}

  void report(std::string_view id, Severity severity, std::optional<std::uint8_t> unit,
              const Tally& tally, std::string summary, std::string advice);

  const Symptoms& seen;
  std::vector<Finding> findings;

  // What has been explained so far.
  bool everything = false;
  bool timing = false;       // Lateness and missing silences.
  std::bitset<256> damage;   // By unit; the broadcast address stands for damage of nobody's.
  std::bitset<256> silence;  // By unit.
  std::vector<const Poll*> polls;
};

// Below one in a thousand, a fault is worth knowing of but is no reason to rewire.
inline Severity by_rate(std::uint64_t count, std::uint64_t among) {
  return count * 1000 < among ? Severity::info : Severity::warning;
}

// "3 of 120 replies (2.5 %)"
std::string share_text(std::uint64_t count, std::uint64_t among, std::string_view what);

// rules_line.cpp: the wire and the bytes on it.
void find_no_traffic(Case& bus);
void find_garbage(Case& bus);
void find_flow_control(Case& bus);
void find_swapped_crc(Case& bus);
void find_truncation(Case& bus);
void find_crc_errors(Case& bus);
void find_strays(Case& bus);
void find_gaps(Case& bus);
void find_interruptions(Case& bus);

// rules_exchange.cpp: who talks when.
void find_multiple_masters(Case& bus);
void find_late_replies(Case& bus);
void find_duplicates(Case& bus);
void find_echo(Case& bus);
void find_silent_units(Case& bus);
void find_dropped_requests(Case& bus);
void find_slow_units(Case& bus);
void find_broadcast_replies(Case& bus);

// rules_content.cpp: what is asked and answered.
void find_generic_address(Case& bus);
void find_unmapped_reads(Case& bus);
void find_malformed_replies(Case& bus);
void find_exceptions(Case& bus);
void find_word_order(Case& bus);
void find_destructive_writes(Case& bus);

}  // namespace rtuscope
