#include "backend/c/helpers.hpp"

#include <fmt/core.h>

#include <map>

#include "backend/c/c.hpp"
#include "backend/c/interval.hpp"

namespace trimtab::backend::c {

using kernel::Type;

namespace {

/// In both texts, $ and a letter stand for something of the type; `words_of` lists them.
struct Pattern {
  std::string_view name;
  std::vector<Helper> needs;
  std::string_view text;
};

// clang-format off
const std::map<Helper, Pattern> integer_patterns{
{Helper::wrap, {"tt_wrap_$t", {}, R"(/* The low $w bits as a signed number. */
TT_INLINE $T $N($U x) {
  x &= $M;
  return x <= $H ? ($T)x : -($T)($M - x) - 1;
})"}},
{Helper::wrapped_abs, {"tt_wrapped_abs_$t", {Helper::wrap}, R"(TT_INLINE $T $N($T x) {
  return x < 0 ? tt_wrap_$t(0 - ($U)x) : x;
})"}},
{Helper::divide, {"tt_divide_$t", {Helper::wrap}, R"(/* Defined for all operands: x / 0 is 0. */
static $T $N($T x, $T y) {
  if (y == -1) {
    return tt_wrap_$t(0 - ($U)x);
  }
  return y == 0 ? 0 : x / y;
})"}},
{Helper::remainder, {"tt_remainder_$t", {}, R"(static $T $N($T x, $T y) {
  if (y == -1) {
    return 0;
  }
  return y == 0 ? x : x % y;
})"}},
{Helper::integer_abs, {"tt_abs_$t", {}, R"(TT_INLINE $T $N($T x) {
  return x < 0 ? -x : x;
})"}},
{Helper::integer_min, {"tt_min_$t", {}, R"(TT_INLINE $T $N($T x, $T y) {
  return x < y ? x : y;
})"}},
{Helper::integer_max, {"tt_max_$t", {}, R"(TT_INLINE $T $N($T x, $T y) {
  return x < y ? y : x;
})"}},
{Helper::integer_clamp, {"tt_clamp_$t", {}, R"(TT_INLINE $T $N($T x, $T low, $T high) {
  return x < low ? low : x > high ? high : x;
})"}},
{Helper::short_sum, {"tt_i24", {}, R"(/* For a sum that is just too long for 16 bits. */
#ifdef __INT24_MAX__
__extension__ typedef __int24 $N;
#else
typedef tt_i32 $N;
#endif)"}},
{Helper::product, {"tt_product", {}, R"(/* Of two 16-bit numbers. On an AVR this takes half the time of the compiler's routine. */
TT_INLINE tt_i32 $N(int x, int y) {
#if defined(__GNUC__) && defined(__AVR_HAVE_MUL__)
  tt_i32 product;
  tt_i8 zero;
  __asm__("clr %1\n mul %A2, %A3\n movw %A0, r0\n muls %B2, %B3\n movw %C0, r0\n"
          "mulsu %B2, %A3\n sbc %D0, %1\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n"
          "mulsu %B3, %A2\n sbc %D0, %1\n add %B0, r0\n adc %C0, r1\n adc %D0, %1\n clr r1"
          : "=&r"(product), "=&r"(zero) : "a"(x), "a"(y));
  return product;
#else
  return (tt_i32)x * y;
#endif
})"}},
{Helper::shift_right, {"TT_SHIFT_RIGHT", {}, R"(/* avr-gcc shifts a long in a loop, a bit at a time. This moves bytes and unrolls the rest. */
#if defined(__GNUC__) && defined(__AVR__)
#define $N(x, n) __extension__({ \
  tt_i32 tt_x = (x); \
  if ((n) % 8 < 6 || (n) > 24) { \
    tt_x >>= (n) / 8 * 8; \
    __asm__(".rept %1 %% 8\n .if %1 < 8\n asr %D0\n ror %C0\n ror %B0\n ror %A0\n" \
            ".elseif %1 < 16\n asr %C0\n ror %B0\n ror %A0\n" \
            ".elseif %1 < 24\n asr %B0\n ror %A0\n .else\n asr %A0\n .endif\n .endr" \
            : "+r"(tt_x) : "n"(n)); \
  } else { \
    tt_x >>= (n) / 8 * 8; \
    __asm__("mov __tmp_reg__, %A0\n mov %A0, %B0\n mov %B0, %C0\n mov %C0, %D0\n" \
            "lsl %D0\n sbc %D0, %D0\n .rept 8 - %1 %% 8\n lsl __tmp_reg__\n" \
            "rol %A0\n rol %B0\n rol %C0\n rol %D0\n .endr" : "+r"(tt_x) : "n"(n)); \
  } \
  tt_x; })
#else
#define $N(x, n) ((x) >> (n))
#endif)"}},
{Helper::shift_to_i16, {"TT_SHIFT_TO_I16", {}, R"(/* x >> n, for n up to 16 and a result that fits. An AVR shifts to the nearest byte. */
#if defined(__GNUC__) && defined(__AVR__)
#define $N(x, n) __extension__({ \
  tt_i32 tt_x = (x); \
  __asm__(".if %1 <= 4\n .rept %1\n lsr %C0\n ror %B0\n ror %A0\n .endr\n" \
          ".elseif %1 <= 8\n .rept 8 - %1\n lsl %A0\n rol %B0\n rol %C0\n .endr\n" \
          ".elseif %1 < 12\n .rept %1 - 8\n lsr %D0\n ror %C0\n ror %B0\n .endr\n" \
          ".else\n .rept 16 - %1\n lsl %B0\n rol %C0\n rol %D0\n .endr\n .endif" \
          : "+r"(tt_x) : "n"(n)); \
  (tt_i16)((tt_u32)tt_x >> ((n) <= 4 ? 0 : (n) < 12 ? 8 : 16)); })
#else
#define $N(x, n) ((tt_i16)((x) >> (n)))
#endif)"}},
{Helper::shift_left, {"TT_SHIFT_LEFT", {}, R"(/* C leaves << open for negative numbers, so this multiplies. An AVR moves bytes and bits. */
#if defined(__GNUC__) && defined(__AVR__)
#define $N(x, n) __extension__({ \
  tt_u32 tt_x = (tt_u32)(x) << (n) / 8 * 8; \
  __asm__(".if %1 %% 8 < 6\n .rept %1 %% 8\n .if %1 < 8\n lsl %A0\n .else\n clc\n .endif\n" \
          "rol %B0\n rol %C0\n rol %D0\n .endr\n .else\n clr __tmp_reg__\n .rept 8 - %1 %% 8\n" \
          "lsr %D0\n ror %C0\n ror %B0\n ror %A0\n ror __tmp_reg__\n .endr\n" \
          "mov %D0, %C0\n mov %C0, %B0\n mov %B0, %A0\n mov %A0, __tmp_reg__\n .endif" \
          : "+r"(tt_x) : "n"(n)); \
  (tt_i32)tt_x; })
#else
#define $N(x, n) ((x) * ((tt_i32)1 << (n)))
#endif)"}},
};

constexpr std::string_view saturating_conversion = R"(/* Truncates and saturates, with 0 for NaN. */
static $I $N($T x) {
  if (x > -$L.0$f && x < $L.0$f) {
    return ($I)x;
  }
  return x > 0 ? $G : x < 0 ? -$G - 1 : 0;
})";

const std::map<Helper, Pattern> float_patterns{
{Helper::bits, {"tt_bits_$t", {}, R"(TT_INLINE $U $N($T x) {
  union { $T real; $U bits; } both;
  both.real = x;
  return both.bits;
})"}},
{Helper::from_bits, {"tt_$t_of_bits", {}, R"(TT_INLINE $T $N($U bits) {
  union { $T real; $U bits; } both;
  both.bits = bits;
  return both.real;
})"}},
{Helper::abs, {"tt_abs_$t", {}, R"(TT_INLINE $T $N($T x) {
#ifdef __GNUC__
  return __builtin_fabs$f(x);
#else
  return x <= 0 ? 0 - x : x;
#endif
})"}},
{Helper::copy_sign, {"tt_copy_sign_$t", {Helper::bits, Helper::from_bits}, R"(TT_INLINE $T $N($T size, $T sign) {
  return tt_$t_of_bits((tt_bits_$t(size) & $H) | (tt_bits_$t(sign) & ~$H));
})"}},
{Helper::min, {"tt_min_$t", {Helper::bits, Helper::from_bits}, R"(/* NaN if either is, and -0 is below +0. */
TT_INLINE $T $N($T x, $T y) {
  return x < y ? x : y < x ? y : tt_$t_of_bits(tt_bits_$t(x) | tt_bits_$t(y));
})"}},
{Helper::max, {"tt_max_$t", {Helper::bits, Helper::from_bits}, R"(/* NaN if either is, and +0 is above -0. */
TT_INLINE $T $N($T x, $T y) {
  return x > y ? x : y > x ? y : x == y ? tt_$t_of_bits(tt_bits_$t(x) & tt_bits_$t(y)) : x + y;
})"}},
{Helper::at_least, {"tt_at_least_$t", {}, R"(TT_INLINE $T $N($T x, $T low) {
  return x <= low ? low : x;
})"}},
{Helper::at_most, {"tt_at_most_$t", {}, R"(TT_INLINE $T $N($T x, $T high) {
  return x > high ? high : x;
})"}},
{Helper::clamp, {"tt_clamp_$t", {}, R"(TT_INLINE $T $N($T x, $T low, $T high) {
  return x <= low ? low : x > high ? high : x;
})"}},
{Helper::round, {"tt_round_$t", {Helper::abs, Helper::copy_sign}, R"(/* To nearest, with ties to even: a number of this size has no bits left for a fraction. */
static $T $N($T x) {
  const $T whole = $O.0$f;
  const $T size = tt_abs_$t(x);
  return size < whole ? tt_copy_sign_$t((size + whole) - whole, x) : x;
})"}},
{Helper::floor, {"tt_floor_$t", {Helper::round}, R"(static $T $N($T x) {
  const $T nearest = tt_round_$t(x);
  return nearest > x ? nearest - 1 : nearest;
})"}},
{Helper::ceil, {"tt_ceil_$t", {Helper::floor}, R"(TT_INLINE $T $N($T x) {
  return -tt_floor_$t(-x);
})"}},
{Helper::trunc, {"tt_trunc_$t", {Helper::floor}, R"(TT_INLINE $T $N($T x) {
  return x < 0 ? -tt_floor_$t(-x) : tt_floor_$t(x);
})"}},
{Helper::sqrt, {"tt_sqrt_$t", {}, R"(/* Rounded correctly: by the processor, or else a bit at a time as on paper. */
static $T $N($T x) {
#if defined(__GNUC__) && defined(__SSE2_MATH__) && !defined(TT_PORTABLE)
  __asm__("sqrts$x %0, %0" : "+x"(x));
  return x;
#elif defined(__GNUC__) && defined(__arm__) && defined(__ARM_FP) && (__ARM_FP & $B) && !defined(TT_PORTABLE)
  __asm__("vsqrt.$t %$P0, %$P0" : "+$R"(x));
  return x;
#else
  const $U one = ($U)1 << $m;
  union { $T real; $U bits; } both;
  $U rest;
  $U bit;
  $U root = 0;
  int exponent;

  if (!(x > 0 && x <= $X)) {
    return x < 0 ? 0.0$f / 0.0$f : x;
  }
  both.real = x;
  exponent = (int)(both.bits >> $m);
  rest = (both.bits & (one - 1)) | (exponent > 0 ? one : 0);
  for (exponent += exponent == 0; rest < one; --exponent) {
    rest <<= 1;
  }

  exponent += $E;
  rest <<= 1 + (exponent & 1);
  for (bit = one << 1; bit != 0; bit >>= 1) {
    if (rest >= 2 * root + bit) {
      rest -= 2 * root + bit;
      root += bit;
    }
    rest <<= 1;
  }
  both.bits = (($U)(exponent / 2 - 1) << $m) + ((root + 1) >> 1);
  return both.real;
#endif
})"}},
{Helper::to_i8, {"tt_i8_of_$t", {}, saturating_conversion}},
{Helper::to_i16, {"tt_i16_of_$t", {}, saturating_conversion}},
{Helper::to_i32, {"tt_i32_of_$t", {}, saturating_conversion}},
{Helper::to_i64, {"tt_i64_of_$t", {}, R"(/* Truncates and saturates, with 0 for NaN. Small processors are quick only with 32 bits. */
static $I $N($T x) {
  if (x > -2147483648.0$f && x < 2147483648.0$f) {
    return (tt_i32)x;
  }
  if (x > -$L.0$f && x < $L.0$f) {
    return ($I)x;
  }
  return x > 0 ? $G : x < 0 ? -$G - 1 : 0;
})"}},
{Helper::from_i64, {"tt_$t_of_i64", {}, R"(/* Small processors are quick only with 32 bits. */
static $T $N(tt_i64 x) {
  return x >= -2147483647 && x <= 2147483647 ? ($T)(tt_i32)x : ($T)x;
})"}},
};
// clang-format on

const Pattern& pattern_of(Helper helper) {
  return helper < Helper::bits ? integer_patterns.at(helper) : float_patterns.at(helper);
}

std::string unsigned_literal(Wide value) {
  const auto bits = static_cast<std::uint64_t>(value);
  return bits > UINT32_MAX ? fmt::format("TT_U64(0x{:X})", bits) : fmt::format("0x{:X}U", bits);
}

std::map<char, std::string> words_of(Helper helper, Type type) {
  const bool is_single = type == Type::f32;
  const int bits = bits_of(type);
  const int to = helper >= Helper::to_i8 && helper <= Helper::to_i64
                     ? 8 << (static_cast<int>(helper) - static_cast<int>(Helper::to_i8))
                     : 8;
  const Wide highest = signed_interval(bits).high;
  return {{'t', kernel::name_of(type)},
          {'T', type <= Type::i16 ? "int" : type_name(type)},
          {'U', unsigned_name(type)},
          {'w', std::to_string(bits)},
          {'M', unsigned_literal((2 * highest) + 1)},
          {'H', bits == 32 ? "(tt_u32)0x7FFFFFFF" : unsigned_literal(highest)},
          // The integer that a conversion gives, its greatest value, and one more than that.
          {'I', to <= 16 ? "int" : fmt::format("tt_i{}", to)},
          {'G', literal(Type::i64, static_cast<kernel::Bits>(signed_interval(to).high))},
          {'L', std::to_string(std::uint64_t{1} << (to - 1))},
          // The suffix of a literal, the bits of the fraction and two to that power, the bias of
          // the exponent, and the greatest number.
          {'f', is_single ? "f" : ""},
          {'m', is_single ? "23" : "52"},
          {'O', is_single ? "8388608" : "4503599627370496"},
          {'E', is_single ? "127" : "1023"},
          {'X', is_single ? "FLT_MAX" : "DBL_MAX"},
          // For the assemblers of x86 and ARM.
          {'x', is_single ? "s" : "d"},
          {'B', is_single ? "4" : "8"},
          {'P', is_single ? "" : "P"},
          {'R', is_single ? "t" : "w"}};
}

std::string fill(std::string_view text, Helper helper, Type type) {
  const std::map<char, std::string> words = words_of(helper, type);
  std::string filled;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '$') {
      filled += text[at];
    } else {
      filled +=
          text[++at] == 'N' ? fill(pattern_of(helper).name, helper, type) : words.at(text[at]);
    }
  }
  return filled;
}

}  // namespace

std::string Helpers::use(Helper helper, Type type) {
  used_.emplace(helper, type);
  for (const Helper needed : pattern_of(helper).needs) {
    use(needed, type);
  }
  return fill(pattern_of(helper).name, helper, type);
}

std::string Helpers::definitions() const {
  std::string text;
  for (const auto& [helper, type] : used_) {
    text += fill(pattern_of(helper).text, helper, type) + "\n\n";
  }
  return text;
}

std::string unsigned_name(Type type) {
  return type <= Type::i16 ? "unsigned" : fmt::format("tt_u{}", bits_of(type));
}

}  // namespace trimtab::backend::c
