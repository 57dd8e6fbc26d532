// The variables of an ELF image.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace oxirig {

struct ElfVariable {
  uint64_t address = 0;
  uint64_t bytes = 0;
};

/// By their names in the source, without what the compiler adds for `static` or for link-time optimisation. A
/// name that several files or functions use has several. Empty for a stripped image.
std::map<std::string, std::vector<ElfVariable>> elf_variables(std::string_view bytes);

}  // namespace oxirig
