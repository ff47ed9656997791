// A path of a test's own, which is removed afterwards.
#pragma once

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "sniffer/files/input.hpp"

namespace rtuscope {

class ScratchFile {
 public:
  // The file does not exist yet.
  ScratchFile() {
    if (::mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("no temporary folder");
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() {
    std::remove(path().c_str());
    ::rmdir(folder_.c_str());
  }

  std::string path() const { return folder_ + "/file"; }

  std::string text() const {
    Input input(path());
    const ByteView bytes = input.head();
    return {bytes.begin(), bytes.end()};
  }

 private:
  std::string folder_ = "/tmp/rtuscope-test-XXXXXX";
};

}  // namespace rtuscope
