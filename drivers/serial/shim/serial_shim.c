#define _GNU_SOURCE  // NOLINT(bugprone-reserved-identifier)
#include "drivers/serial/shim/serial_shim.h"

#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int switched_on = 1;
static int modem_lines;
static char changes[64];

void serial_shim_switch(int on) {
  switched_on = on;
  modem_lines = 0;
  for (size_t i = 0; i < sizeof changes; ++i) changes[i] = 0;
}

const char* serial_shim_changes(void) { return changes; }

static int is_terminal_entry(const char* path) {
  static const char prefix[] = "/sys/class/tty/pts/";
  return switched_on && strncmp(path, prefix, sizeof prefix - 1) == 0;
}

int lstat(const char* path, struct stat* status) {
  return fstatat(AT_FDCWD, is_terminal_entry(path) ? "/proc/self" : path, status, AT_SYMLINK_NOFOLLOW);
}

/// What lstat() was in the C library that Debian 12's libserialport was built with.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
int __lxstat(int version, const char* path, struct stat* status) {
  (void)version;
  return lstat(path, status);
}

ssize_t readlink(const char* path, char* target, size_t size) {
  return readlinkat(AT_FDCWD, is_terminal_entry(path) ? "/proc/self" : path, target, size);
}

static void set_modem_lines(int lines) {
  const int changed = lines ^ modem_lines;
  modem_lines = lines;
  size_t length = strlen(changes);
  if (length + 3 > sizeof changes) return;
  if (changed & TIOCM_DTR) changes[length++] = lines & TIOCM_DTR ? 'D' : 'd';
  if (changed & TIOCM_RTS) changes[length] = lines & TIOCM_RTS ? 'R' : 'r';
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  int* lines = va_arg(rest, int*);
  va_end(rest);
  if ((request != TIOCMGET && request != TIOCMBIS && request != TIOCMBIC) || !switched_on)
    return (int)syscall(SYS_ioctl, descriptor, request, lines);
  if (request == TIOCMGET) *lines = modem_lines;
  if (request == TIOCMBIS) set_modem_lines(modem_lines | *lines);
  if (request == TIOCMBIC) set_modem_lines(modem_lines & ~*lines);
  return 0;
}
