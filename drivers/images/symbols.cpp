#include "drivers/images/symbols.h"

#include <cxxabi.h>
#include <gelf.h>

#include <cstdlib>
#include <memory>

namespace oxirig {
namespace {

/// "_ZZ4loopE4spo2.lto_priv.7" is "loop()::spo2", and so "spo2".
std::string source_name(std::string name) {
  name = name.substr(0, name.find('.'));
  if (!name.starts_with("_Z")) return name;
  const std::unique_ptr<char, void (*)(void*)> plain(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), std::free);
  if (plain) name = plain.get();
  return name.substr(name.rfind(':') + 1);
}

}  // namespace

std::map<std::string, std::vector<ElfVariable>> elf_variables(std::string_view bytes) {
  elf_version(EV_CURRENT);
  std::string copy(bytes);  // libelf wants memory that it may write to
  const std::unique_ptr<Elf, int (*)(Elf*)> elf(elf_memory(copy.data(), copy.size()), elf_end);
  std::map<std::string, std::vector<ElfVariable>> variables;
  for (Elf_Scn* section = nullptr; elf && (section = elf_nextscn(elf.get(), section)) != nullptr;) {
    GElf_Shdr header{};
    Elf_Data* table = gelf_getshdr(section, &header) != nullptr && header.sh_type == SHT_SYMTAB
                          ? elf_getdata(section, nullptr)
                          : nullptr;
    GElf_Sym symbol{};
    for (int i = 0; table != nullptr && gelf_getsym(table, i, &symbol) != nullptr; ++i) {
      const char* name = elf_strptr(elf.get(), header.sh_link, symbol.st_name);
      if (name != nullptr && GELF_ST_TYPE(symbol.st_info) == STT_OBJECT)
        variables[source_name(name)].push_back({symbol.st_value, symbol.st_size});
    }
  }
  return variables;
}

}  // namespace oxirig
