#include "sniffer/framing/read.hpp"
