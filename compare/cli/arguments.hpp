// From the command line to a request.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "compare/experiment.hpp"

namespace rhochi::compare {

struct Request {
  Command command = Command::threshold;
  Experiment experiment = {};
  std::vector<std::filesystem::path> folders = {};  ///< to merge
  bool allow_missing = false;
  std::vector<std::string> warnings = {};
  std::string help = {};  ///< or the version. If it is asked for, nothing else is
};

/// Throws InputError.
Request parse_arguments(int argc, const char* const* argv);

}  // namespace rhochi::compare
