// Pieces of Verilog text: names, numbers, comments, and a module whose widths are all exact.
#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "backend/verilog/interval.hpp"

namespace trimtab::verilog {

/// Only letters, digits and single underscores, and no word that Verilog or its tools reserve.
std::string identifier(const std::string& text);

/// The low bits of the value, such as `8'd5` or `-8'd5`.
std::string literal(Wide value, int width);

/// Whole lines, which no tool takes for a directive.
std::string comment(const std::string& text, const std::string& indent = "  ");

/// A whole line, or several if it is long.
std::string line(const std::string& text, const std::string& indent = "  ");

std::string joined(const std::vector<std::string>& parts, const std::string& separator);

/// That two conditions hold.
std::string both(const std::string& first, const std::string& second);

/// Names of parameters or ports, and what they are connected to.
using Connections = std::vector<std::pair<std::string, std::string>>;
std::string instance(const std::string& module, const Connections& parameters,
                     const std::string& name, const Connections& ports);

struct Signal {
  std::string name;
  int width = 1;
  bool is_signed = false;
};

/// Such as "wire signed [7:0] x".
std::string declaration(const std::string& kind, const Signal& signal);

/// One of several uses of a shared input, and the condition under which it has its turn.
struct Turn {
  std::string condition;
  std::string value;
};

/// At most one condition holds. With one turn, it does not matter whether it does.
std::string one_of(const std::vector<Turn>& turns, int width);

/// The names in one module, and which bits of its signals are read.
class Scope {
public:
  /// The words are taken.
  explicit Scope(const std::vector<std::string>& words) : taken_(words.begin(), words.end()) {}

  /// A name that nothing else has, as near to the wanted one as may be.
  std::string claim(const std::string& wanted);
  Signal add(const std::string& wanted, int width, bool is_signed = false);
  /// For a signal that has one of the scope's own words as its name.
  Signal add_own(const std::string& name, int width = 1, bool is_signed = false);
  /// The same, and returns the line that declares it.
  std::string declare_own(const std::string& kind, const std::string& name, int width = 1,
                          const std::string& value = "");

  /// Exactly `width` bits from `low` on, with copies of the sign or zeros above the signal's own.
  std::string bits(const Signal& signal, int low, int width);
  std::string all(const Signal& signal) { return bits(signal, 0, signal.width); }
  std::string all(const std::string& name) { return all(signals_.at(name).first); }
  /// What `bits` or `literal` gave, as a signed expression.
  [[nodiscard]] std::string with_sign(std::string bits) const;

  /// A wire that takes each bit that nothing else reads, to show that it is dropped on purpose.
  [[nodiscard]] std::string unused() const;

private:
  std::set<std::string> taken_;
  std::map<std::string, int> last_numbers_;
  std::map<std::string, std::pair<Signal, std::vector<bool>>> signals_;
};

}  // namespace trimtab::verilog
