// The record as JUnit XML, for Jenkins, GitLab and the like.
#pragma once

#include <string>

#include "rig/record/record.h"

namespace oxirig {

/// A suite for each step and a case for each limit. It holds a failure or an error unless the run passed.
std::string junit_report(const Record& record);

}  // namespace oxirig
