#include "kernel/program.hpp"

#include <utility>

namespace trimtab::kernel {

BufferId Program::add(Buffer buffer) {
  buffers.push_back(std::move(buffer));
  return static_cast<BufferId>(buffers.size() - 1);
}

Value Function::add(Type type) {
  values.push_back(type);
  return static_cast<Value>(values.size() - 1);
}

std::size_t size_of(Type type) {
  switch (type) {
    case Type::boolean:
    case Type::i8:
      return 1;
    case Type::i16:
      return 2;
    case Type::i32:
    case Type::f32:
      return 4;
    case Type::i64:
    case Type::f64:
      break;
  }
  return 8;
}

std::size_t size_of(const Buffer& buffer) {
  return size_of(buffer.type) * static_cast<std::size_t>(buffer.size);
}

}  // namespace trimtab::kernel
