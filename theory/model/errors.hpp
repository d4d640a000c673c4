// The three ways in which a call ends without a result.
#pragma once

#include <stdexcept>

namespace rhochi {

/// The request is wrong, and the message names the cause. The program exits with status 2.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The request is sound but could not be computed. The program exits with status 3.
class ComputeError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller asked a long run to stop.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace rhochi
