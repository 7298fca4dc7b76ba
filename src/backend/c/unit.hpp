// What the writers of a law's header, functions and external calls share.
#pragma once

#include <deque>
#include <set>

#include "backend/c/c.hpp"
#include "backend/c/helpers.hpp"
#include "backend/c/names.hpp"
#include "backend/c/prepare.hpp"

namespace trimtab::backend::c {

struct Signature {
  std::string name;
  /// It takes the instance first.
  bool takes_self = false;
  /// It returns 0 or a fault's code. Otherwise it returns its result, if it has just one. Any
  /// other results go through pointers, which come last.
  bool returns_fault = false;
};

struct Unit {
  explicit Unit(const law::Law& law);

  [[nodiscard]] kernel::Type type(kernel::BufferId buffer) const {
    return prepared.ranges.types[kernel::index_of(buffer)];
  }
  /// Of a variable that holds the value.
  [[nodiscard]] kernel::Type type(kernel::FunctionId function, kernel::Value value) const;

  /// Null for a buffer that is none of the law's variables.
  [[nodiscard]] const law::Variable* variable(kernel::BufferId buffer) const;
  [[nodiscard]] bool is_array(kernel::BufferId id) const;
  /// For its declaration: its format, range, unit and description, and its name in the model if
  /// `name` does not show that.
  [[nodiscard]] std::string remark(kernel::BufferId buffer, const std::string& name) const;

  const law::Law& law;
  Prepared prepared;
  kernel::Summaries summaries;
  /// Each after all that it calls.
  std::vector<kernel::FunctionId> functions;

  Api api;
  /// All at file scope, and those that each function keeps for itself.
  Names names;
  std::map<kernel::FunctionId, Signature> signatures;
  std::map<kernel::BufferId, std::string> tables;
  /// The function that makes each call of a user's C.
  std::map<kernel::HostId, std::string> hosts;
  std::map<kernel::HostId, const kernel::HostCall*> host_calls;
  std::map<kernel::BufferId, const law::Variable*> variables;
  /// Those of `variables` that stand for one element of the law's.
  std::deque<law::Variable> elements;
  /// The buffers that are passed to a function, and those that are written.
  std::set<kernel::BufferId> passed;
  std::set<kernel::BufferId> written;
  Helpers helpers;
};

/// `source` shows which types have to be defined.
std::string write_header(const Unit& unit, const std::string& source);
std::string write_function(Unit& unit, kernel::FunctionId id);

struct HostText {
  std::string prototypes;
  /// With the user's own text, which comes last so that its macros change nothing else.
  std::string definitions;
  std::vector<const dae::Function*> functions;
};

/// Throws at a call that only the simulator can make.
HostText write_hosts(const Unit& unit);

}  // namespace trimtab::backend::c
