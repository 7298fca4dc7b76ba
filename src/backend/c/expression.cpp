#include "backend/c/expression.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "backend/c/c.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::backend::c {

using kernel::Op;
using kernel::Type;

namespace {

/// Of the type in which C computes with it.
Type width_of(const Expression& value) {
  return std::max(value.type, Type::i16);
}

Expression computed(std::string text, Level level, Type type) {
  return {std::move(text), level, std::max(type, Type::i16), type <= Type::i16};
}

Expression truth(std::string text, Level level) {
  return {std::move(text), level, Type::boolean, true, {0, 1}};
}

Expression cast(const Expression& value, Type type) {
  return {fmt::format("({}){}", type_name(type), value.within(Level::unary)), Level::unary, type,
          false, value.range};
}

Expression narrowed(const Expression& value, Type width) {
  return width_of(value) > width ? cast(value, width) : value;
}

Expression widened(const Expression& value, Type width) {
  return width_of(value) < width ? cast(value, width) : value;
}

std::string prefixed(const char* sign, const Expression& value) {
  return sign + value.within(value.text.starts_with(sign) ? Level::primary : Level::unary);
}

const char* sign_of(Op op) {
  // clang-format off
  switch (op) {
    case Op::add:        return "+";
    case Op::subtract:   return "-";
    case Op::multiply:   return "*";
    case Op::divide:     return "/";
    case Op::remainder:  return "%";
    case Op::bit_and:    return "&";
    case Op::bit_or:     return "|";
    case Op::bit_xor:    return "^";
    case Op::shift_left: return "<<";
    case Op::less:       return "<";
    case Op::less_equal: return "<=";
    case Op::equal:      return "==";
    case Op::not_equal:  return "!=";
    default:             return ">>";
  }
  // clang-format on
}

/// Operations on bits get more brackets than C needs, as compilers and readers ask.
Expression infix(Op op, const Expression& left, Expression right, Type type) {
  if (op == Op::add && right.constant && right.text.starts_with('-')) {
    op = Op::subtract;
    right.text.erase(0, 1);
  }
  Level level = Level::bits;
  if (op == Op::add || op == Op::subtract) {
    level = Level::sum;
  } else if (op == Op::multiply || op == Op::divide || op == Op::remainder) {
    level = Level::product;
  }
  return computed(
      fmt::format("{} {} {}", left.within(level == Level::bits ? Level::unary : level), sign_of(op),
                  right.within(level == Level::sum ? Level::product : Level::unary)),
      level, type);
}

Expression compare(Op op, const Expression& left, const Expression& right) {
  const auto side = [](const Expression& value) {
    return value.within(value.text.starts_with('!') ? Level::primary : Level::sum);
  };
  if (left.constant && !right.constant) {
    const char* turned = op == Op::less ? ">" : op == Op::less_equal ? ">=" : sign_of(op);
    return truth(fmt::format("{} {} {}", side(right), turned, side(left)), Level::comparison);
  }
  return truth(fmt::format("{} {} {}", side(left), sign_of(op), side(right)), Level::comparison);
}

Expression call(Helpers& helpers, Helper helper, Type type,
                const std::vector<Expression>& arguments) {
  std::string list;
  for (const Expression& argument : arguments) {
    list += (list.empty() ? "" : ", ") + narrowed(argument, std::max(type, Type::i16)).text;
  }
  return computed(fmt::format("{}({})", helpers.use(helper, type), list), Level::primary, type);
}

bool is_power_of_two(const Expression& value) {
  return value.constant && std::has_single_bit(*value.constant);
}

class Speller {
public:
  Speller(const Operation& operation, std::vector<Expression> operands, Helpers& helpers)
      : op_(operation.op),
        type_(operation.operand_type),
        result_type_(operation.result_type),
        result_(operation.result),
        operands_(std::move(operands)),
        a_(operands_.front()),
        b_(operands_.back()),
        helpers_(helpers) {}

  Expression spell() {
    if (op_ == Op::select) {
      return choice(a_, operands_[1], b_);
    }
    if (op_ == Op::convert) {
      return conversion();
    }
    if (op_ == Op::bit_cast) {
      return bit_cast();
    }
    if (kernel::is_comparison(op_)) {
      return comparison(op_);
    }
    if (kernel::is_float(type_)) {
      return on_floats();
    }
    return type_ == Type::boolean ? on_booleans() : on_integers();
  }

private:
  Expression helper(Helper which, Type type) { return call(helpers_, which, type, operands_); }

  Expression converted(Helper which, Type of, const std::string& argument, Type result) {
    return computed(fmt::format("{}({})", helpers_.use(which, of), argument), Level::primary,
                    result);
  }

  /// What holds the operands and the result.
  [[nodiscard]] Type width() const {
    return type_for(hull(result_.range, hull(a_.range, b_.range)));
  }

  Expression conversion() {
    if (result_type_ == Type::boolean) {
      return type_ == Type::boolean ? a_
                                    : compare(Op::not_equal, a_, constant_expression(type_, 0));
    }
    if (kernel::is_float(result_type_)) {
      const Expression source = kernel::is_float(type_) ? a_ : narrowed(a_, type_for(a_.range));
      return source.type == Type::i64
                 ? converted(Helper::from_i64, result_type_, source.text, result_type_)
                 : cast(source, result_type_);
    }
    if (kernel::is_float(type_)) {
      const int offset = static_cast<int>(result_type_) - static_cast<int>(Type::i8);
      const auto which = static_cast<Helper>(static_cast<int>(Helper::to_i8) + offset);
      return converted(which, type_, a_.text, result_type_);
    }
    if (type_ == Type::boolean) {
      return computed(a_.within(Level::disjunction) + " ? 1 : 0", Level::choice, Type::i16);
    }
    // Whatever uses the value widens or narrows it as far as it needs.
    return result_.wraps ? wrapped(as_unsigned(a_)) : a_;
  }

  Expression bit_cast() {
    if (kernel::is_float(type_)) {
      return wrapped(converted(Helper::bits, type_, a_.text, result_type_));
    }
    return converted(Helper::from_bits, result_type_, as_unsigned(a_).text, result_type_);
  }

  Expression comparison(Op op) {
    if (kernel::is_float(type_)) {
      return compare(op, a_, b_);
    }
    return compare(op, narrowed(a_, width()), narrowed(b_, width()));
  }

  Expression on_booleans() {
    if (op_ == Op::bit_not) {
      return negation(a_);
    }
    if (op_ == Op::bit_xor) {
      return comparison(Op::not_equal);
    }
    const Level level = op_ == Op::bit_and ? Level::conjunction : Level::disjunction;
    const auto side = [&](const Expression& value) {
      return value.level == level ? value.text : value.within(Level::comparison);
    };
    return truth(side(a_) + (op_ == Op::bit_and ? " && " : " || ") + side(b_), level);
  }

  Expression on_floats() {
    // clang-format off
    switch (op_) {
      case Op::negate:    return computed(prefixed("-", a_), Level::unary, type_);
      case Op::abs:       return helper(Helper::abs, type_);
      case Op::min:       return float_extreme(Helper::min, Helper::at_most);
      case Op::max:       return float_extreme(Helper::max, Helper::at_least);
      case Op::sqrt:      return helper(Helper::sqrt, type_);
      case Op::floor:     return helper(Helper::floor, type_);
      case Op::ceil:      return helper(Helper::ceil, type_);
      case Op::trunc:     return helper(Helper::trunc, type_);
      case Op::round:     return helper(Helper::round, type_);
      case Op::copy_sign: return helper(Helper::copy_sign, type_);
      case Op::fma:       base::internal_error("a control law has a fused multiply-add");
      default:            return infix(op_, a_, b_, type_);
    }
    // clang-format on
  }

  Expression float_extreme(Helper general, Helper bounded) {
    if (a_.constant) {
      std::swap(a_, b_);
    }
    return helper(b_.constant && is_plain_bound(type_, *b_.constant) ? bounded : general, type_);
  }

  Expression on_integers() {
    lengthen_operands();
    switch (op_) {
      case Op::abs:
        return result_.wraps ? helper(Helper::wrapped_abs, type_)
                             : helper(Helper::integer_abs, width());
      case Op::min:
        return helper(Helper::integer_min, width());
      case Op::max:
        return helper(Helper::integer_max, width());
      case Op::negate:
        return result_.wraps ? wrapped(computed("0 - " + as_unsigned(a_).text, Level::sum, type_))
                             : computed(prefixed("-", in_width(a_)), Level::unary, width());
      case Op::bit_not:
        return computed(prefixed("~", a_), Level::unary, a_.type);
      case Op::divide:
      case Op::remainder:
        return division();
      case Op::shift_left:
        return shift_left(count());
      case Op::shift_right:
      case Op::shift_right_logical:
        return shift_right(count());
      default:
        return result_.wraps ? wrapped(infix(op_, as_unsigned(a_), as_unsigned(b_, true), type_))
                             : binary();
    }
  }

  Expression binary() {
    const Type operand_width = type_for(hull(a_.range, b_.range));
    if (op_ == Op::multiply && width() == Type::i32 && operand_width == Type::i16 &&
        !is_power_of_two(a_) && !is_power_of_two(b_)) {
      return converted(Helper::product, Type::i32,
                       narrowed(a_, Type::i16).text + ", " + narrowed(b_, Type::i16).text,
                       Type::i32);
    }
    if (!is_short_sum()) {
      return arithmetic(op_, a_, b_, width());
    }

    if (!a_.is_short && !b_.is_short) {
      Expression& side = a_.constant ? b_ : a_;
      side = {fmt::format("({}){}", helpers_.use(Helper::short_sum, Type::i32),
                          side.within(Level::unary)),
              Level::unary};
    }
    Expression sum = infix(op_, a_, b_, Type::i32);
    sum.is_short = true;
    return sum;
  }

  [[nodiscard]] bool is_short_sum() const {
    const auto is_short = [](const Expression& value) {
      return value.is_short || value.type <= Type::i16;
    };
    return (op_ == Op::add || op_ == Op::subtract) && !result_.wraps && width() == Type::i32 &&
           signed_interval(24).holds(result_.range) && is_short(a_) && is_short(b_);
  }

  /// Gives short operands their 32 bits, unless the result is known to need no more than they have.
  void lengthen_operands() {
    const bool stays = is_short_sum() || (op_ == Op::shift_right && b_.range == Interval{1, 1});
    for (Expression& operand : operands_) {
      if (operand.is_short && !stays && type_for(operand.range) == Type::i32) {
        operand = cast(operand, Type::i32);
      } else if (operand.is_short && !stays) {
        operand = cast(operand, Type::i16);
      }
    }
  }

  [[nodiscard]] Expression in_width(const Expression& value) const {
    return widened(narrowed(value, width()), width());
  }

  /// A compiler finds a 16 by 16 bit product only if it sees that both factors are so narrow.
  static Expression arithmetic(Op op, Expression left, Expression right, Type width) {
    for (Expression* side : {&left, &right}) {
      *side = narrowed(*side, op == Op::multiply ? type_for(side->range) : width);
    }
    if (width_of(left) < width && width_of(right) < width) {
      Expression& side = left.constant ? right : left;
      side = cast(side, width);
    }
    return infix(op, left, right, width);
  }

  Expression division() {
    const Interval negated{-a_.range.high, -a_.range.low};
    const bool may_overflow = b_.range.holds(-1) && !interval_of(width()).holds(negated);
    if (b_.range.holds(0) || may_overflow || result_.wraps) {
      return helper(op_ == Op::divide ? Helper::divide : Helper::remainder,
                    result_.wraps ? type_ : width());
    }
    return arithmetic(op_, a_, b_, width());
  }

  /// Beside an unsigned operand, a constant that is not negative needs no cast.
  [[nodiscard]] Expression as_unsigned(const Expression& value, bool is_second = false) const {
    if (is_second && value.constant && value.range.low >= 0) {
      return value;
    }
    return {fmt::format("({}){}", unsigned_name(result_type_), value.within(Level::unary)),
            Level::unary};
  }

  Expression wrapped(const Expression& bits) {
    return converted(Helper::wrap, result_type_, bits.text, result_type_);
  }

  static Expression number(Wide value) {
    return constant_expression(Type::i64, static_cast<kernel::Bits>(value));
  }

  [[nodiscard]] Expression count() const {
    const int last = bits_of(type_) - 1;
    if (b_.constant) {
      return number(*b_.constant & last);
    }
    if (Interval{0, last}.holds(b_.range)) {
      return narrowed(b_, Type::i16);
    }
    Expression masked = infix(Op::bit_and, b_, number(last), b_.type);
    masked.range = {0, last};
    return narrowed(masked, Type::i16);
  }

  Expression macro(Helper which, const Expression& value, Wide bits, Type result) {
    return {fmt::format("{}({}, {})", helpers_.use(which, Type::i32), value.text, int(bits)),
            Level::primary, result};
  }

  Expression shift_left(const Expression& count) {
    const Type width = type_for(hull(result_.range, a_.range));
    const Wide most = count.range.high;
    if (result_.wraps || most >= bits_of(width) - 1 || (a_.range.low < 0 && !count.constant)) {
      return wrapped(infix(op_, as_unsigned(a_), count, type_));
    }
    if (count.constant && width == Type::i32 && most > 1 && most % 8 != 0) {
      return macro(Helper::shift_left, narrowed(a_, width), most, width);
    }
    if (a_.range.low < 0) {
      return arithmetic(Op::multiply, a_, number(Wide{1} << most), width);
    }
    return infix(op_, widened(narrowed(a_, width), width), count, width);
  }

  Expression shift_right(const Expression& count) {
    if (op_ == Op::shift_right_logical && a_.range.low < 0) {
      Expression bits = as_unsigned(a_);
      if (type_ <= Type::i16) {
        bits = infix(Op::bit_and, bits, {type_ == Type::i8 ? "0xFFU" : "0xFFFFU"}, type_);
      }
      return wrapped(infix(op_, bits, count, type_));
    }

    const Wide most = count.range.high;
    const Type width =
        std::max(type_for(a_.range), most < 16 ? Type::i16 : type_for({0, Wide{1} << (most - 1)}));
    const Expression value = widened(narrowed(a_, width), width);
    if (!count.constant || width != Type::i32 || most <= 1 || most % 8 == 0 || most == 31) {
      Expression shifted = infix(op_, value, count, width);
      shifted.is_short = value.is_short;
      return shifted;
    }
    if (most > 16) {
      return infix(op_, cast(infix(op_, value, number(16), width), Type::i16), number(most - 16),
                   Type::i16);
    }
    return type_for(result_.range) == Type::i16
               ? macro(Helper::shift_to_i16, value, most, Type::i16)
               : macro(Helper::shift_right, value, most, width);
  }

  Op op_;
  Type type_;
  Type result_type_;
  Ranges::Fact result_;
  std::vector<Expression> operands_;
  Expression& a_;
  Expression& b_;
  Helpers& helpers_;
};

}  // namespace

Expression constant_expression(Type type, kernel::Bits bits) {
  const std::string text = literal(type, bits);
  const Level level = text.starts_with('-') ? Level::unary : Level::primary;
  const Interval range{kernel::integer_value(bits), kernel::integer_value(bits)};
  return {text, level, kernel::is_integer(type) ? type_for(range) : type, false, range, bits};
}

std::string assigned(const Expression& value, Type type) {
  const bool is_safe = value.constant || kernel::is_float(type) ||
                       (value.type <= type && (!value.promoted || type > Type::i16)) ||
                       (type == Type::boolean && value.level != Level::choice);
  return is_safe ? value.text : cast(value, type).text;
}

Expression negation(const Expression& condition) {
  return truth(prefixed("!", condition), Level::unary);
}

Expression choice(const Expression& condition, const Expression& then,
                  const Expression& otherwise) {
  Expression result = computed(fmt::format("{} ? {} : {}", condition.within(Level::disjunction),
                                           then.within(Level::disjunction), otherwise.text),
                               Level::choice, std::max(then.type, otherwise.type));
  result.range = hull(then.range, otherwise.range);
  result.is_short = result.type == Type::i32 && (then.is_short || then.type < Type::i32) &&
                    (otherwise.is_short || otherwise.type < Type::i32);
  return result;
}

Expression spell(const Operation& operation, std::vector<Expression> operands, Helpers& helpers) {
  Expression result = Speller(operation, std::move(operands), helpers).spell();
  result.range = operation.result.range;
  return result;
}

bool is_plain_bound(Type type, kernel::Bits bits) {
  const double value = kernel::float_value(type, bits);
  return !std::isnan(value) && (value != 0 || bits == 0);
}

Expression clamp(const Expression& value, const Expression& low, const Expression& high,
                 Helpers& helpers) {
  if (kernel::is_float(value.type)) {
    return call(helpers, Helper::clamp, value.type, {value, low, high});
  }
  const Interval bounds = hull(low.range, high.range);
  Expression result =
      call(helpers, Helper::integer_clamp, type_for(hull(value.range, bounds)), {value, low, high});
  result.range = bounds;
  return result;
}

}  // namespace trimtab::backend::c
