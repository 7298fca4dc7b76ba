// What all the code of one lowered model shares: buffers, traps, host calls and functions.
#pragma once

#include <map>
#include <memory>
#include <set>

#include "kernel/builder.hpp"
#include "lower/lower.hpp"
#include "math/library.hpp"

namespace trimtab::lower {

using kernel::BufferId;
using kernel::Value;

class Functions;
class Watches;

/// How a unit computes. A law is never fused, and has buffers only for what it names.
struct Dialect {
  kernel::Type real = kernel::Type::f64;
  bool is_law = false;
  /// Messages hold no numbers, and need no host.
  bool plain_messages = false;
};

/// As the host has it.
kernel::Type kernel_type(dae::Type type);

class Unit {
public:
  Unit(const analysis::SortedModel& sorted_model, const Options& chosen, Lowered& lowered,
       Dialect dialect = {});
  ~Unit();
  Unit(const Unit&) = delete;
  Unit& operator=(const Unit&) = delete;

  [[nodiscard]] kernel::Type type_of(dae::Type type) const {
    return type == dae::Type::real ? real : kernel_type(type);
  }

  BufferId buffer_of(const dae::Reference& reference);
  /// A new buffer in the instance.
  BufferId field(std::string name, kernel::Type type, std::int64_t size = 1);
  /// A constant buffer.
  BufferId table(const dae::Value& value);
  kernel::Bits bits_of(const dae::Value& value, std::int64_t offset);

  kernel::HostId add_host(HostFunction host);

  /// Stores the details, which may be of any type, and traps.
  void trap(kernel::Builder& builder, Site site, const std::vector<Value>& details = {});

  /// With `Options::checked`, traps at the first of these Reals that is not finite.
  void check_finite(kernel::Builder& builder, const analysis::Slice& slice, base::Span span);

  /// Where `reinit` leaves new values until the iteration is over, and which elements it set.
  struct Pending {
    BufferId values{};
    BufferId flags{};
  };
  Pending pending_of(dae::VariableId state);

  const analysis::SortedModel& sorted;
  const dae::Model& model;
  const Options& options;
  Lowered& result;
  kernel::Program& program;
  const Fields& fields;
  math::Library math;
  kernel::Type real;
  bool is_law;
  bool plain_messages;
  std::unique_ptr<Functions> functions;
  std::map<dae::VariableId, Pending> pending;
  /// The LU routines for each size; see dense.hpp.
  std::map<std::int64_t, std::pair<kernel::FunctionId, kernel::FunctionId>> dense;

private:
  void count_bytes(const kernel::Buffer& buffer, base::Span span);

  std::map<std::string, std::int64_t> handles_;
  std::int64_t bytes_ = 0;
};

Value is_finite(kernel::Builder& builder, Value value);

/// Runs `body` for each offset from `first`; without a loop where there are only a few.
void for_each_offset(kernel::Builder& builder, std::int64_t first, std::int64_t count,
                     const std::function<void(Value offset)>& body);

void copy(kernel::Builder& builder, BufferId to, BufferId from, std::int64_t count);
void fill(kernel::Builder& builder, BufferId to, Value value, std::int64_t count);

}  // namespace trimtab::lower
