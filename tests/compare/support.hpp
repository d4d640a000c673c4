#pragma once

#include <doctest/doctest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <string>

#include "compare/experiment.hpp"
#include "compare/io/files.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare::testing {

/// An empty folder that is removed with all that is in it.
class Scratch {
 public:
  Scratch() {
    std::string name = (std::filesystem::temp_directory_path() / "rhochi-test-XXXXXX").string();
    REQUIRE(::mkdtemp(name.data()) != nullptr);
    path_ = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  [[nodiscard]] std::string read(const std::string& name) const { return read_bytes(path_ / name); }
  void write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path_ / name) << bytes;
  }

 private:
  std::filesystem::path path_;
};

/// The message of the InputError that the call throws.
template <typename Call>
std::string refusal(Call call) {
  try {
    call();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(not refused)";
}

inline void check_mentions(const std::string& text, const std::string& part) {
  CHECK_MESSAGE(text.find(part) != std::string::npos, "'", part, "' is not in: ", text);
}

inline Experiment experiment_of(std::initializer_list<std::pair<std::string, std::string>> settings) {
  Experiment experiment;
  for (const auto& [key, text] : settings) set(experiment, key, text);
  return experiment;
}

}  // namespace rhochi::compare::testing
