// An independent Modbus RTU device for the end-to-end tests. Each table has 100 items: holding
// register i starts as 1000 + i, input register i is 2000 + i, and the odd bits are set.
#include <modbus.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: libmodbus_device PORT UNIT\n", stderr);
    return 2;
  }
  modbus_t* bus = modbus_new_rtu(argv[1], 9600, 'N', 8, 1);
  if (modbus_set_slave(bus, std::atoi(argv[2])) != 0 || modbus_connect(bus) != 0) {
    std::fprintf(stderr, "cannot serve on %s: %s\n", argv[1], modbus_strerror(errno));
    return 2;
  }
  constexpr int items = 100;
  modbus_mapping_t* tables = modbus_mapping_new(items, items, items, items);
  for (int i = 0; i < items; ++i) {
    tables->tab_bits[i] = tables->tab_input_bits[i] = i % 2;
    tables->tab_registers[i] = 1000 + i;
    tables->tab_input_registers[i] = 2000 + i;
  }
  std::puts("ready");
  std::fflush(stdout);

  std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
  for (;;) {
    const int length = modbus_receive(bus, request.data());
    if (length > 0) modbus_reply(bus, request.data(), length, tables);
    // A bad or unfinished frame is ordinary; any other error means that the port has gone.
    if (length < 0 && errno != ETIMEDOUT && errno < MODBUS_ENOBASE) break;
  }
  modbus_mapping_free(tables);
  modbus_close(bus);
  modbus_free(bus);
  return 0;
}
