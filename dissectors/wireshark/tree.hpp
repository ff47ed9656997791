// Shows a packet in Wireshark's columns, tree and expert information. Any call may longjmp.
#pragma once

#include <epan/packet.h>

#include "dissectors/wireshark/view.hpp"

namespace rtuscope {

// The fields and expert items that belong to no map.
void register_tree(int protocol);

// `frame` holds the record's bytes.
void show_packet(const PacketView& view, tvbuff_t* frame, packet_info* pinfo, proto_tree* root);

void show_complaint(const char* message, tvbuff_t* packet, packet_info* pinfo, proto_tree* root);

}  // namespace rtuscope
