#include "kernel/passes/rewrite.hpp"

#include <iterator>

#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {

void Replacements::set(Value replaced, Value value) {
  values_[replaced] = value;
}

void Replacements::set(const std::vector<Value>& replaced, const std::vector<Value>& values) {
  for (std::size_t position = 0; position < replaced.size(); ++position) {
    set(replaced[position], values[position]);
  }
}

Value Replacements::operator[](Value value) const {
  const auto found = values_.find(value);
  return found != values_.end() ? found->second : value;
}

void Replacements::apply(std::vector<Value>& values) const {
  for (Value& value : values) {
    value = (*this)[value];
  }
}

void Replacements::apply(Statement& statement) const {
  for_each_use(statement, [&](Value& value) { value = (*this)[value]; });
}

void Replacements::apply(Block& block) const {
  if (!values_.empty()) {
    walk(block, [&](Statement& statement) { apply(statement); });
  }
}

void Replacements::apply(Function& function) const {
  apply(function.body);
  apply(function.results);
}

Block copy_block(const Block& block, const Function& source, Function& target,
                 Replacements& renamed) {
  Block copy = block;
  walk(copy, [&](Statement& statement) {
    for_each_definition(statement, [&](Value& value) {
      renamed.set(value, target.add(source.type(value)));
      value = renamed[value];
    });
  });
  renamed.apply(copy);
  return copy;
}

void append(Block& block, Block statements) {
  block.insert(block.end(), std::make_move_iterator(statements.begin()),
               std::make_move_iterator(statements.end()));
}

Value append_constant(Function& function, Block& block, Type type, Bits bits) {
  const Value value = function.add(type);
  block.push_back({Constant{value, bits}});
  return value;
}

}  // namespace trimtab::kernel::passes
