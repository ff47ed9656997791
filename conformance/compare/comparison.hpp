// Whether a master that was happy with one device will be happy with another.
#pragma once

#include "conformance/checks/report.hpp"
#include "conformance/compare/difference.hpp"

namespace rtuscope {

struct Comparison {
  Verdict verdict = Verdict::inconclusive;
  Basis basis = Basis::port;
  Profile old_unit;
  Profile new_unit;
  Differences differences;  // The gravest first.

  // The verdict and its reason, in one line.
  std::string headline() const;
};

Comparison compare(Profile old_unit, Profile new_unit, Basis basis);

}  // namespace rtuscope
