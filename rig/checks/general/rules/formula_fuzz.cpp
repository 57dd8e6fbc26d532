// Formulas: whatever is accepted can be evaluated.
#include "rig/checks/general/rules/formula.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const Formula formula(Setting().as_text(std::string(bytes)));
  formula.evaluate(std::vector<double>(formula.names().size(), 2));
}
