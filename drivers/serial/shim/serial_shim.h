// For tests only. Linked or preloaded, this makes pseudo-terminals pass for real ports, so that libserialport
// itself opens and sets them up.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/// It starts switched on.
void serial_shim_switch(int on);
/// Every change of a modem line since it was last switched: "D" for DTR asserted, "d" for released, and
/// likewise "R" and "r".
const char* serial_shim_changes(void);

#ifdef __cplusplus
}
#endif
