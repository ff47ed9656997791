// Hands an intact frame to Wireshark's own Modbus dissector, so that its filters work too.
#pragma once

#include <epan/packet.h>

#include "dissectors/record/record.hpp"

namespace rtuscope {

void find_stock_modbus(int protocol);

// It may longjmp.
void show_stock_modbus(const Record& record, tvbuff_t* frame, packet_info* pinfo, proto_tree* root);

}  // namespace rtuscope
