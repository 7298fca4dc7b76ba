#include "backend/verilog/text.hpp"

#include <fmt/core.h>

#include <string_view>

namespace trimtab::verilog {
namespace {

constexpr std::size_t line_length = 100;
/// Verilator hashes longer names, and a module's name is a file's.
constexpr std::size_t longest_name = 80;

/// Of Verilog, of SystemVerilog, and those of C++ that Verilator warns of.
constexpr std::string_view reserved_words =
    " abort accept_on alias alignas alignof always always_comb always_ff always_latch and and_eq"
    " asm assert assign assume atomic_cancel atomic_commit atomic_noexcept auto automatic before"
    " begin bind bins binsof bit bit_vector bitand bitor bool break buf bufif0 bufif1 byte case"
    " casex casez catch cdecl cell chandle char char16_t char32_t checker class clocking cmos compl"
    " complex concept config const const_cast const_iterator const_reference constexpr constraint"
    " context continue cover covergroup coverpoint cross deassign decltype default defparam delete"
    " deque design disable dist do double dynamic_cast edge else end endcase endchecker endclass"
    " endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage"
    " endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event"
    " eventually expect explicit export extends extern false far final first_match float for force"
    " foreach forever fork forkjoin friend function generate genvar global goto highz0 highz1 huge"
    " if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial"
    " inline inout input inside instance int integer interconnect interface interrupt intersect"
    " iterator join join_any join_none large let liblist library list local localparam logic long"
    " longint macromodule mailbox map matches medium modport module multimap multiset mutable"
    " namespace nand near negedge nettype new nexttime nmos noexcept nor noshowcancelled not not_eq"
    " notif0 notif1 null nullptr operator or or_eq output override package packed parameter pascal"
    " pmos posedge primitive priority priority_queue private process program property protected"
    " public pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure queue rand"
    " randc randcase randomize randsequence rcmos real realtime ref reference reg register"
    " reinterpret_cast reject_on release repeat requires restrict return rnmos rpmos rtran rtranif0"
    " rtranif1 s_always s_eventually s_nexttime s_until s_until_with sc_clock sc_in sc_inout sc_out"
    " sc_signal scalared semaphore sensitive sensitive_neg sensitive_pos sequence set short"
    " shortint shortreal showcancelled signed sizeof small soft solve specify specparam stack"
    " static static_assert static_cast std string strong strong0 strong1 struct super supply0"
    " supply1 switch sync_accept_on sync_reject_on synchronized table tagged task template this"
    " thread_local throughout throw time timeprecision timeunit tran tranif0 tranif1"
    " transaction_safe transaction_safe_dynamic tri tri0 tri1 triand trior trireg true try type"
    " type_info typedef typeid typename uint16_t uint32_t uint8_t union unique unique0 unsigned"
    " until until_with untyped use using uwire var vector vectored virtual void volatile wait"
    " wait_order wand wchar_t weak weak0 weak1 while wildcard wire with within wone wor wreal xnor"
    " xor xor_eq ";

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool is_letter(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
}

/// Cut at spaces into parts that are no longer than `room`, where the words allow.
std::vector<std::string> folded(std::string_view text, std::size_t room) {
  std::vector<std::string> parts;
  while (text.size() > room) {
    std::size_t cut = text.rfind(' ', room);
    cut = cut == std::string_view::npos ? text.find(' ') : cut;
    if (cut == std::string_view::npos) {
      break;
    }
    parts.emplace_back(text.substr(0, cut));
    text.remove_prefix(cut + 1);
  }
  parts.emplace_back(text);
  return parts;
}

bool looks_like_directive(std::string text) {
  text.erase(0, text.find_first_not_of(' '));
  for (char& letter : text) {
    letter = is_letter(letter) ? static_cast<char>(letter | 0x20) : letter;
  }
  const auto words = {"verilator", "synopsys", "synthesis", "cadence", "pragma", "ambit"};
  return std::ranges::any_of(words, [&](const char* word) { return text.starts_with(word); });
}

std::string slice(const Signal& signal, int high, int low) {
  if (high - low + 1 == signal.width) {
    return signal.name;
  }
  return high == low ? fmt::format("{}[{}]", signal.name, low)
                     : fmt::format("{}[{}:{}]", signal.name, high, low);
}

std::string connected(const Connections& connections, const std::string& separator) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : connections) {
    parts.push_back(fmt::format(".{}({})", name, value));
  }
  return joined(parts, separator);
}

}  // namespace

std::string identifier(const std::string& text) {
  std::string name;
  for (const char letter : text.substr(0, longest_name)) {
    if (is_letter(letter) || is_digit(letter)) {
      name += letter;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (!name.empty() && name.back() == '_') {
    name.pop_back();
  }
  if (name.empty() || is_digit(name.front())) {
    name = name.empty() ? "value" : "value_" + name;
  }
  return reserved_words.find(" " + name + " ") != std::string_view::npos ? name + "_" : name;
}

std::string literal(Wide value, int width) {
  // The lowest number has no opposite, so it is written by its bits.
  if (width < 127 && (value <= -power_of_two(width - 1) || value >= power_of_two(width))) {
    value &= power_of_two(width) - 1;
  }
  if (width == 1) {
    return value != 0 ? "1'b1" : "1'b0";
  }
  return fmt::format("{}{}'d{}", value < 0 ? "-" : "", width, value < 0 ? -value : value);
}

std::string comment(const std::string& text, const std::string& indent) {
  std::string plain = text;
  for (char& letter : plain) {
    letter = static_cast<unsigned char>(letter) < ' ' || letter == '\\' ? ' ' : letter;
  }

  std::string lines;
  for (const std::string& part : folded(plain, line_length - indent.size() - 5)) {
    lines += fmt::format("{}//{}{}\n", indent, part.empty() ? "" : " ",
                         looks_like_directive(part) ? "> " + part : part);
  }
  return lines;
}

std::string line(const std::string& text, const std::string& indent) {
  return indent + joined(folded(text, line_length - indent.size() - 4), "\n    " + indent) + "\n";
}

std::string joined(const std::vector<std::string>& parts, const std::string& separator) {
  std::string text;
  for (const std::string& part : parts) {
    text += (&part == parts.data() ? "" : separator) + part;
  }
  return text;
}

std::string both(const std::string& first, const std::string& second) {
  return second == "1'b1" ? first : first + " && " + second;
}

std::string instance(const std::string& module, const Connections& parameters,
                     const std::string& name, const Connections& ports) {
  const std::string given = parameters.empty() ? "" : " #(" + connected(parameters, ", ") + ")";
  std::string text = line(fmt::format("{}{} {} (", module, given, name));
  for (const auto& port : ports) {
    text += line(connected({port}, "") + (&port == &ports.back() ? "" : ","), "    ");
  }
  return text + "  );\n";
}

std::string declaration(const std::string& kind, const Signal& signal) {
  const std::string range = signal.width > 1 ? fmt::format(" [{}:0]", signal.width - 1) : "";
  return fmt::format("{}{}{} {}", kind, signal.is_signed ? " signed" : "", range, signal.name);
}

std::string one_of(const std::vector<Turn>& turns, int width) {
  const auto is_like_first = [&](const Turn& turn) { return turn.value == turns.front().value; };
  if (std::ranges::all_of(turns, is_like_first)) {
    return turns.front().value;
  }
  if (turns.size() == 2) {
    return fmt::format("{} ? {} : {}", turns[0].condition, turns[0].value, turns[1].value);
  }

  std::vector<std::string> terms;
  for (const Turn& turn : turns) {
    terms.push_back(fmt::format("({{{}{{{}}}}} & {})", width, turn.condition, turn.value));
  }
  return joined(terms, " | ");
}

std::string Scope::claim(const std::string& wanted) {
  const std::string stem = identifier(wanted);
  std::string name = stem;
  while (!taken_.insert(name).second) {
    const int number = last_numbers_.try_emplace(stem, 1).first->second += 1;
    name = fmt::format("{}{}{}", stem, stem.ends_with('_') ? "" : "_", number);
  }
  return name;
}

Signal Scope::add(const std::string& wanted, int width, bool is_signed) {
  return add_own(claim(wanted), width, is_signed);
}

Signal Scope::add_own(const std::string& name, int width, bool is_signed) {
  const Signal signal{name, width, is_signed};
  signals_[name] = {signal, std::vector<bool>(width)};
  return signal;
}

std::string Scope::declare_own(const std::string& kind, const std::string& name, int width,
                               const std::string& value) {
  return line(declaration(kind, add_own(name, width)) +
              (value.empty() ? ";" : " = " + value + ";"));
}

std::string Scope::bits(const Signal& signal, int low, int width) {
  std::vector<bool>& is_read = signals_.at(signal.name).second;
  const int top = signal.width - 1;
  const int own = std::clamp(signal.width - low, 0, width);
  for (int bit = low; bit < low + own; ++bit) {
    is_read[bit] = true;
  }
  if (own == width) {
    return slice(signal, low + own - 1, low);
  }

  std::string above = literal(0, width - own);
  if (signal.is_signed) {
    is_read[top] = true;
    above = slice(signal, top, top);
    above = width - own > 1 ? fmt::format("{{{}{{{}}}}}", width - own, above) : above;
  }
  return own > 0 ? fmt::format("{{{}, {}}}", above, slice(signal, top, low)) : above;
}

std::string Scope::with_sign(std::string bits) const {
  if (const auto whole = signals_.find(bits); whole != signals_.end()) {
    return whole->second.first.is_signed ? bits : "$signed(" + bits + ")";
  }
  const bool is_literal = bits.front() == '-' || is_digit(bits.front());
  return is_literal ? bits.insert(bits.find('\'') + 1, "s") : "$signed(" + bits + ")";
}

std::string Scope::unused() const {
  std::vector<std::string> slices;
  for (const auto& [name, entry] : signals_) {
    const auto& [signal, is_read] = entry;
    for (int high = signal.width - 1; high >= 0; --high) {
      const int first = high;
      while (!is_read[first] && high > 0 && !is_read[high - 1]) {
        --high;
      }
      if (!is_read[first]) {
        slices.push_back(slice(signal, first, high));
      }
    }
  }
  if (slices.empty()) {
    return "";
  }
  return "\n" + comment("Bits that rounding drops, or that nothing needs.") +
         line("wire unused = &{1'b0, " + joined(slices, ", ") + "};");
}

}  // namespace trimtab::verilog
