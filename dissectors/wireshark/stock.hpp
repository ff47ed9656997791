// Calls Wireshark's own dissectors: Modbus, so that its filters work too, and exported PDUs.
#pragma once

#include <epan/packet.h>

#include "dissectors/record/record.hpp"

namespace rtuscope {

void find_stock_modbus(int protocol);

// It may longjmp.
void show_stock_modbus(const Record& record, tvbuff_t* frame, packet_info* pinfo, proto_tree* root);

// False if the stock dissector gave up on the packet's tags. It may longjmp.
bool show_stock_exported_pdu(dissector_handle_t stock, tvbuff_t* packet, packet_info* pinfo,
                             proto_tree* root, void* data);

}  // namespace rtuscope
