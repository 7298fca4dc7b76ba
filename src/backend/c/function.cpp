// Writes the statements of one function.
#include <fmt/core.h>

#include <utility>

#include "backend/c/lines.hpp"
#include "backend/c/values.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

/// What stands between a pair of braces.
struct Scope {
  Lines declarations;
  Lines body;
  /// The index of its loops, by type.
  std::map<Type, std::string> indices;
  int statements = 0;
  bool ends_in_branch = false;

  Lines lines() && {
    declarations.gap();
    declarations.append(std::move(body));
    return std::move(declarations);
  }
};

class Writer {
public:
  Writer(Unit& unit, FunctionId id)
      : unit_(unit),
        id_(id),
        function_(unit.prepared.program[id]),
        signature_(unit.signatures.at(id)),
        plan_(make_plan({unit.prepared.program, unit.summaries, function_})),
        values_(unit, id, plan_),
        names_(unit.names) {}

  std::string write() {
    name_buffers();
    const std::string head = heading();
    Scope scope = nested(function_.body, [&] { write_ending(); });
    if (uses_fault_) {
      scope.declarations.code("int fault;");
    }
    scope.declarations.gap();
    scope.declarations.append(unused());

    Lines lines;
    lines.code(head + " {");
    lines.append(std::move(scope).lines(), 1);
    lines.code("}");
    return lines.text();
  }

private:
  [[nodiscard]] bool returns_result() const {
    return !signature_.returns_fault && function_.results.size() == 1;
  }

  /// The model's variables have the first choice of names.
  void name_buffers() {
    for (const bool is_variable : {true, false}) {
      walk(function_.body, [&](const Statement& statement) {
        for_each_buffer(statement, [&](BufferId buffer) {
          if ((unit_.variable(buffer) != nullptr) == is_variable) {
            name(buffer);
          }
        });
      });
    }
  }

  const std::string& name(BufferId id) {
    const Buffer& buffer = unit_.prepared.program[id];
    std::string& name = buffer_names_[id];
    if (name.empty() && (buffer.storage == Storage::local || buffer.storage == Storage::argument)) {
      name = names_.take(unit_.variable(id) != nullptr ? unit_.variable(id)->name : buffer.name);
      values_.bind(id, name);
    }
    return name;
  }

  std::string heading() {
    std::vector<std::string> parameters{signature_.takes_self ? unit_.api.instance + " *self" : ""};
    for (const Value parameter : function_.parameters) {
      const std::size_t at = parameter_names_.size();
      const Place place{
          names_.take(at < 3 ? std::string(1, char('x' + at)) : fmt::format("x{}", at)),
          unit_.type(id_, parameter)};
      values_.bind(parameter, place);
      parameter_names_.push_back(place.text);
      parameters.push_back(type_name(place.type) + " " + place.text);
    }
    for (const BufferId buffer : function_.buffers) {
      parameters.push_back(fmt::format("{}{} *{}", unit_.written.contains(buffer) ? "" : "const ",
                                       type_name(unit_.type(buffer)), name(buffer)));
    }
    for (std::size_t at = 0; !returns_result() && at < function_.results.size(); ++at) {
      results_.push_back({"*" + names_.take("result"), unit_.type(id_, function_.results[at])});
      parameters.push_back(type_name(results_.back().type) + " " + results_.back().text);
    }

    const std::string list = joined(parameters);
    const std::string returned = signature_.returns_fault ? "int" : "void";
    return fmt::format(
        "{}{} {}({})", function_.entry ? "" : "static ",
        returns_result() ? type_name(unit_.type(id_, function_.results[0])) : returned,
        signature_.name, list.empty() ? "void" : list);
  }

  Lines unused() {
    Lines lines;
    const auto note = [&](bool is_used, const std::string& name) {
      if (!is_used) {
        lines.code(fmt::format("(void){};", name));
      }
    };
    note(!signature_.takes_self || values_.is_self_used(), "self");
    for (std::size_t at = 0; at < parameter_names_.size(); ++at) {
      note(values_.is_used(function_.parameters[at]), parameter_names_[at]);
    }
    for (const BufferId buffer : function_.buffers) {
      note(values_.is_used(buffer), name(buffer));
    }
    return lines;
  }

  void write_ending() {
    if (returns_result()) {
      const Value result = function_.results[0];
      scope_.body.gap();
      line("return " + assigned(values_[result], unit_.type(id_, result)) + ";");
      return;
    }
    for (std::size_t at = 0; at < results_.size(); ++at) {
      assign(results_[at], values_[function_.results[at]]);
    }
    if (signature_.returns_fault && !never_ends(function_.body)) {
      scope_.body.gap();
      line("return 0;");
    }
  }

  // ---- Scopes and variables

  template <class Finish>
  Scope nested(const Block& block, Finish finish) {
    Scope outer = std::exchange(scope_, {});
    if (const auto locals = plan_.locals.find(&block); locals != plan_.locals.end()) {
      std::ranges::for_each(locals->second, [&](const Plan::Local& local) { declare(local); });
    }
    for (const Statement& statement : block) {
      std::visit([&](const auto& kind) { write(kind); }, statement.kind);
    }
    finish();
    return std::exchange(scope_, std::move(outer));
  }

  void line(std::string text, std::string_view remark = {}) {
    scope_.body.code(std::move(text), remark);
    ++scope_.statements;
    scope_.ends_in_branch = false;
  }

  void assign(const Place& place, const Expression& value, std::string_view remark = {}) {
    if (place.text != value.text) {
      line(fmt::format("{} = {};", place.text, assigned(value, place.type)), remark);
    }
  }

  void declare(const Plan::Local& local) {
    const std::int64_t size = std::max<std::int64_t>(1, unit_.prepared.program[local.buffer].size);
    const bool is_array = unit_.is_array(local.buffer);
    const char* zero = is_array ? " = {0}" : " = 0";
    scope_.declarations.code(
        fmt::format("{} {}{}{};", type_name(unit_.type(local.buffer)), name(local.buffer),
                    is_array ? fmt::format("[{}]", size) : "", local.zeroed ? zero : ""),
        unit_.remark(local.buffer, name(local.buffer)));
  }

  Place declare(Type type, const std::string& wanted = {}, std::string_view remark = {}) {
    Place place{names_.take(wanted.empty() ? fmt::format("t{}", ++temporaries_) : wanted), type};
    scope_.declarations.code(fmt::format("{} {};", type_name(type), place.text), remark);
    return place;
  }

  [[nodiscard]] std::string format_of(Value value) const {
    const auto& all = unit_.law.value_formats;
    if (index_of(id_) >= all.size() || index_of(value) >= all[index_of(id_)].size()) {
      return "";
    }
    const law::Format format = all[index_of(id_)][index_of(value)];
    return format.word > 0 ? law::name_of({bits_of(unit_.type(id_, value)), format.fraction_bits})
                           : "";
  }

  /// Where a value that is not inlined is assigned.
  Place place_for(Value value, const std::string& wanted = {}) {
    const Store* home = plan_[value].home;
    const auto shared = shared_.find(value);
    Place place = shared != shared_.end() ? shared->second
                  : home != nullptr       ? values_.element(home->buffer, home->offset)
                                    : declare(unit_.type(id_, value), wanted, format_of(value));
    values_.bind(value, place);
    return place;
  }

  void define(Value value, const std::string& wanted = {}) {
    if (!plan_[value].inlined) {
      const Expression expression = values_.defining(value);
      assign(place_for(value, wanted), expression);
    }
  }

  // ---- Statements

  void write(const Constant& /*unused*/) {}
  void write(const Compute& compute) { define(compute.result); }
  void write(const Note& note) { scope_.body.comment(note.text); }
  void write(const Break& /*unused*/) { line("break;"); }
  void write(const Return& /*unused*/) { line(signature_.returns_fault ? "return 0;" : "return;"); }

  void write(const Load& load) {
    const law::Variable* variable = unit_.variable(load.buffer);
    define(load.result,
           variable != nullptr && variable->shape.empty() ? "old_" + variable->name : "");
  }

  void write(const Store& store) {
    if (plan_[store.value].home == &store) {
      return;
    }
    const Expression value = values_[store.value];
    assign(values_.element(store.buffer, store.offset), value, meaning_of(store, value));
  }

  /// Of a constant in fixed point.
  [[nodiscard]] std::string meaning_of(const Store& store, const Expression& value) const {
    const law::Variable* variable = unit_.variable(store.buffer);
    const Interval offset = values_.range(store.offset);
    if (variable == nullptr || variable->type != dae::Type::real || variable->formats.empty() ||
        value.constant.value_or(0) == 0 || !offset.is_point()) {
      return "";
    }
    const auto element = static_cast<std::int64_t>(offset.low);
    return fmt::format("{:.6g}", law::decode(unit_.law, *variable, element, *value.constant));
  }

  void write(const Trap& trap) {
    const std::vector<base::Diagnostic>& faults = unit_.law.faults;
    line(fmt::format("return {};", trap.code),
         trap.code <= std::ssize(faults) ? faults[trap.code - 1].text : "");
  }

  void write(const HostCall& call) {
    std::vector<std::string> addresses;
    for (const BufferId buffer : call.buffers) {
      addresses.push_back(values_.address(buffer));
    }
    line(fmt::format("{}({});", unit_.hosts.at(call.host), joined(addresses)));
  }

  void write(const Call& call) {
    const bool may_fail = unit_.signatures.at(call.function).returns_fault;
    if (!may_fail && call.results.size() == 1) {
      if (plan_[call.results[0]].uses > 0) {
        define(call.results[0]);
      } else {
        line("(void)" + values_.call(call) + ";");
      }
      return;
    }

    const std::string text = values_.call(call, result_pointers(call));
    uses_fault_ = uses_fault_ || may_fail;
    line((may_fail ? "fault = " : "") + text + ";");
    if (may_fail) {
      Lines failure;
      failure.code("return fault;");
      line("if (fault != 0) {");
      scope_.body.append(failure, 1);
      line("}");
    }
  }

  std::vector<std::string> result_pointers(const Call& call) {
    std::vector<std::string> pointers;
    for (std::size_t at = 0; at < call.results.size(); ++at) {
      const Value given = unit_.prepared.program[call.function].results[at];
      const Place place = declare(unit_.type(call.function, given));
      values_.bind(call.results[at], place);
      plan_.values[index_of(call.results[at])].home = nullptr;
      pointers.push_back("&" + place.text);
    }
    return pointers;
  }

  Scope side(const Block& block, const std::vector<Value>& yields,
             const std::vector<Place>& places) {
    // A branch at the very end assigns straight to the place of the one round it.
    if (yields.size() == 1 && !block.empty() && plan_[yields[0]].definition == &block.back() &&
        !is<Loop>(block.back())) {
      const auto* inner = as<If>(block.back());
      if (inner == nullptr || inner->results.size() == 1) {
        shared_[yields[0]] = places[0];
      }
    }
    return nested(block, [&] {
      for (std::size_t at = 0; at < yields.size() && !never_ends(block); ++at) {
        assign(places[at], values_[yields[at]]);
      }
    });
  }

  void write(const If& branch) {
    if (plan_.choices.contains(&branch)) {
      define(branch.results[0]);
      return;
    }

    Expression condition = values_[branch.condition];
    std::vector<Place> places;
    for (const Value result : branch.results) {
      places.push_back(place_for(result));
    }
    Scope then = side(branch.then, branch.then_yields, places);
    Scope otherwise = side(branch.otherwise, branch.otherwise_yields, places);
    if (then.statements == 0) {
      std::swap(then, otherwise);
      condition = negation(condition);
    }

    line(fmt::format("if ({}) {{", condition.text));
    scope_.body.append(std::move(then).lines(), 1);
    write_else(std::move(otherwise));
    scope_.ends_in_branch = true;
  }

  void write_else(Scope otherwise) {
    if (otherwise.statements == 1 && otherwise.ends_in_branch &&
        !otherwise.declarations.begins_with_code() && otherwise.body.begins_with_code()) {
      scope_.body.code("} else " + otherwise.body.take_first());
      scope_.body.append(std::move(otherwise.body));
      return;
    }
    if (otherwise.statements > 0) {
      scope_.body.code("} else {");
      scope_.body.append(std::move(otherwise).lines(), 1);
    }
    scope_.body.code("}");
  }

  void write(const Loop& loop) {
    std::vector<Place> places;
    for (const Loop::Carried& carried : loop.carried) {
      places.push_back(
          declare(std::max(unit_.type(id_, carried.current), unit_.type(id_, carried.result))));
      assign(places.back(), values_[carried.initial]);
      values_.bind(carried.current, places.back());
      values_.bind(carried.result, places.back());
    }

    const std::string heading = loop_heading(loop);
    ++loop_depth_;
    Scope body = nested(loop.body, [&] { hand_on(loop, places); });
    --loop_depth_;
    line(heading);
    scope_.body.append(std::move(body).lines(), 1);
    line("}");
  }

  /// Loops at one depth of a scope share an index.
  std::string loop_heading(const Loop& loop) {
    const Type type = type_for(hull(values_.range(loop.index), values_.range(loop.end)));
    std::string& index = scope_.indices[type];
    if (index.empty()) {
      std::string& usual = index_names_[{loop_depth_, type}];
      usual = usual.empty() ? names_.take(std::string(1, char('i' + (loop_depth_ % 6)))) : usual;
      index = usual;
      scope_.declarations.code(
          fmt::format("{} {};", type == Type::i16 ? "int" : type_name(type), index));
    }
    values_.bind(loop.index, {index, type}, type == Type::i16);

    Expression begin = values_[loop.begin];
    begin.promoted = false;
    return fmt::format("for ({0} = {1}; {0} < {2}; ++{0}) {{", index, assigned(begin, type),
                       values_[loop.end].within(Level::sum));
  }

  /// Each next value may use all of the present ones.
  void hand_on(const Loop& loop, const std::vector<Place>& places) {
    std::vector<Expression> next;
    for (const Loop::Carried& carried : loop.carried) {
      const Place& place = places[next.size()];
      next.push_back(values_[carried.next]);
      if (next.size() > 1 && !next.back().constant) {
        const Place held = declare(place.type, "next_" + place.text);
        assign(held, next.back());
        next.back() = {held.text, Level::primary, held.type};
      }
    }
    for (std::size_t at = 0; at < next.size(); ++at) {
      assign(places[at], next[at]);
    }
  }

  Unit& unit_;
  FunctionId id_;
  const Function& function_;
  const Signature& signature_;
  Plan plan_;
  Values values_;

  Names names_;
  std::map<BufferId, std::string> buffer_names_;
  std::vector<std::string> parameter_names_;
  std::map<std::pair<int, Type>, std::string> index_names_;
  std::vector<Place> results_;
  std::map<Value, Place> shared_;

  Scope scope_;
  int loop_depth_ = 0;
  int temporaries_ = 0;
  bool uses_fault_ = false;
};

}  // namespace

std::string write_function(Unit& unit, FunctionId id) {
  return Writer(unit, id).write();
}

}  // namespace trimtab::backend::c
