#include "backend/c/names.hpp"

#include <algorithm>

namespace trimtab::backend::c {

namespace {

/// The words of C and C++, those of common dialects, and macros that have small letters.
constexpr std::string_view reserved =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t"
    " char32_t class co_await co_return co_yield compl complex concept const const_cast consteval"
    " constexpr constinit continue cregister decltype default defined delete do double dynamic_cast"
    " else enum errno explicit export extern false far float for fortran friend goto i386 if"
    " imaginary inline int interrupt ioport linux long math_errhandling mips mutable namespace near"
    " new noexcept noreturn not not_eq nullptr operator or or_eq powerpc private protected public"
    " register reinterpret_cast requires restrict return sa_handler sa_sigaction short signed "
    "sizeof"
    " sparc st_atime st_ctime st_mtime static static_assert static_cast stderr stdin stdout struct"
    " sun switch template this thread_local throw true try typedef typeid typename typeof"
    " typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor xor_eq"
    " L_tmpnam L_ctermid P_tmpdir ";

/// Standard headers, and the other files and names of generated folders.
constexpr std::string_view reserved_files =
    " assert board ctype drivers errno features fcntl firmware float inttypes limits link locale"
    " main math poll pthread replay replay_model replay_table replay_utilities sched setjmp signal "
    "start "
    "startup stdarg stdbool"
    " stddef stdint stdio stdlib string strings termios time trimtab tt unistd wchar"
    " alloca chip control endian probe queue registers user wiring words ModelicaUtilities ";

bool is_among(std::string_view words, const std::string& word) {
  return words.find(" " + word + " ") != std::string_view::npos;
}

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_small(char c) {
  return c >= 'a' && c <= 'z';
}

/// Headers are full of macros such as EOF, SP and PORTB, but not such as K or T1.
bool may_be_macro(const std::string& name) {
  return std::ranges::none_of(name, is_small) &&
         !std::all_of(name.begin() + 1, name.end(), is_digit);
}

std::string spelling(char c) {
  // clang-format off
  switch (c) {
    case '*': return "_times_";
    case '/': return "_over_";
    case '+': return "_plus_";
    case '-': return "_minus_";
    case '^': return "_power_";
    default:  return {is_digit(c) || is_small(c) || (c >= 'A' && c <= 'Z') ? c : '_'};
  }
  // clang-format on
}

}  // namespace

std::string identifier(std::string_view name) {
  constexpr std::size_t longest = 60;
  std::string result;
  for (const char given : name) {
    for (const char c : spelling(given)) {
      if (c != '_' || (!result.empty() && result.back() != '_')) {
        result += c;
      }
    }
  }
  result.resize(std::min(result.size(), longest));
  result.resize(result.find_last_not_of('_') + 1);
  return result.empty() || is_digit(result.front()) ? "v" + result : result;
}

std::string prefix_of(std::string_view model) {
  const bool is_quoted = model.size() > 2 && model.ends_with('\'');
  const std::size_t end = is_quoted ? model.rfind('\'', model.size() - 2) : std::string_view::npos;
  const std::string name = identifier(model.substr(model.rfind('.', end) + 1));
  return is_among(reserved_files, name) ? name + "_law" : name;
}

std::string Names::take(std::string_view wanted) {
  const std::string base = identifier(wanted);
  const bool is_unsafe = is_among(reserved, base) || may_be_macro(base) ||
                         base.starts_with("tt_") || base.starts_with("TT_");
  std::string name = is_unsafe ? base + "_" : base;
  while (!taken_.insert(name).second) {
    name = base + "_" + std::to_string(++repeats_[base] + 1);
  }
  return name;
}

}  // namespace trimtab::backend::c
