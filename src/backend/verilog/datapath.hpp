// Prints a scheduled circuit within a module: its operators, its units, and what steps them.
#pragma once

#include "backend/verilog/options.hpp"
#include "backend/verilog/values.hpp"

namespace trimtab::verilog {

/// A function's module as its callers see it.
struct Callee {
  std::string name;
  std::vector<Signal> arguments;
  Signal result;
};

/// What all the modules of a design share.
struct Printing {
  const Design& design;
  const Options& options;
  /// By position in `Design::functions`.
  std::vector<Callee> callees;
  std::set<std::string> cores;
};

/// A Verilog function that looks up the values.
std::string table_function(const std::string& name, const std::vector<Wide>& values, int width);

class Datapath {
public:
  /// The scope has the signal `clock`, and if the circuit is stepped, `reset`. It holds the word
  /// `offset`. The caller binds the inputs and the states.
  Datapath(const Circuit& circuit, Scope& scope, Printing& printing);

  [[nodiscard]] Values& values() { return values_; }
  /// The circuit's last cycle.
  [[nodiscard]] Moment end() const;

  /// The caller builds the memories: it names the data of each read port, and asks what the ports
  /// are given, all before `text`.
  void bind_unit(std::size_t unit, Signal output) { outputs_[unit] = std::move(output); }
  std::vector<Turn> turns(const Unit& unit, std::size_t position, int width);

  /// `start` is high in the first cycle. Nothing may ask for values afterwards.
  std::string text(const std::string& start);

private:
  std::string declarations();
  std::string statement(NodeId id);
  std::string expression(const Node& node);
  std::string sum(const Node& node);
  std::string comparison(const Node& node);
  std::string product(const Node& node);
  std::string operand(const Node& node, std::size_t position, int width, int low = 0);
  std::string lookup(const Node& node);

  std::string unit_text(std::size_t position);
  Signal unit_output(const Unit& unit);
  [[nodiscard]] int unit_bits(const Unit& unit, std::size_t position) const;
  std::string unit_start(const Unit& unit);

  std::string control(const Sequence& sequence, std::string enter);
  std::string control(const Loop& loop, Moment before, std::string& leave);
  std::string advance(std::size_t block, const std::string& enter);
  std::string carry(const Loop& loop, Moment before, Moment last);
  [[nodiscard]] std::string heading(std::size_t block) const;

  const Circuit& circuit_;
  Scope& scope_;
  Printing& printing_;
  Values values_;
  /// By position in `Circuit::units`, and in `Design::tables`.
  std::map<std::size_t, Signal> outputs_;
  std::map<int, std::string> tables_;
};

}  // namespace trimtab::verilog
