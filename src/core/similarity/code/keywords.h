// The keywords of all the languages. Part of a stored format: see tokens.h.
#pragma once

#include <cstdint>
#include <string_view>

namespace rk::similarity::code {

// What a word is in the languages other than Python.
enum class Use : uint8_t {
  kReserved,
  kInSome,       // Others use it as a name.
  kInSomeNoCall  // The same, and where it is a keyword no parenthesis follows it.
};

struct Keyword {
  std::string_view word;
  std::string_view code;
  Use use;
  bool is_pythons;
};

// In order. The common ones have a code of one character, as other tokens have.
// clang-format off
inline constexpr Keyword kKeywords[] = {
    {"False", "v", Use::kReserved, true}, {"None", "t", Use::kReserved, true},
    {"True", "u", Use::kReserved, true}, {"abstract", "_A", Use::kInSomeNoCall, false},
    {"and", "q", Use::kInSome, true}, {"as", "5", Use::kInSomeNoCall, true},
    {"assert", "_B", Use::kInSome, true}, {"async", "_C", Use::kInSome, true},
    {"auto", "_D", Use::kInSomeNoCall, false}, {"await", "_E", Use::kInSome, true},
    {"bool", "W", Use::kReserved, false}, {"boolean", "X", Use::kReserved, false},
    {"break", "G", Use::kReserved, true}, {"byte", "_F", Use::kReserved, false},
    {"case", "J", Use::kReserved, false}, {"catch", "L", Use::kReserved, false},
    {"chan", "_G", Use::kInSomeNoCall, false}, {"char", "S", Use::kReserved, false},
    {"class", "O", Use::kInSomeNoCall, true}, {"const", "Y", Use::kReserved, false},
    {"const_cast", "_H", Use::kReserved, false}, {"constexpr", "_I", Use::kReserved, false},
    {"continue", "H", Use::kReserved, true}, {"decltype", "_J", Use::kReserved, false},
    {"def", "k", Use::kInSomeNoCall, true}, {"default", "_K", Use::kReserved, false},
    {"defer", "_L", Use::kInSomeNoCall, false}, {"del", "_M", Use::kInSome, true},
    {"delete", "_N", Use::kInSome, false}, {"do", "E", Use::kReserved, false},
    {"double", "T", Use::kReserved, false}, {"dynamic_cast", "_O", Use::kReserved, false},
    {"elif", "w", Use::kReserved, true}, {"else", "B", Use::kReserved, true},
    {"enum", "_P", Use::kReserved, false}, {"except", "6", Use::kInSome, true},
    {"explicit", "_Q", Use::kInSomeNoCall, false}, {"export", "_R", Use::kInSomeNoCall, false},
    {"extends", "_S", Use::kInSomeNoCall, false}, {"extern", "_T", Use::kInSomeNoCall, false},
    {"fallthrough", "_U", Use::kReserved, false}, {"false", "d", Use::kReserved, false},
    {"final", "2", Use::kInSomeNoCall, false}, {"finally", "_V", Use::kReserved, true},
    {"float", "U", Use::kReserved, false}, {"for", "C", Use::kReserved, true},
    {"foreach", "_W", Use::kReserved, false}, {"friend", "_X", Use::kInSomeNoCall, false},
    {"from", "m", Use::kInSomeNoCall, true}, {"func", "j", Use::kInSome, false},
    {"function", "i", Use::kInSome, false}, {"global", "_Y", Use::kInSomeNoCall, true},
    {"go", "_Z", Use::kInSomeNoCall, false}, {"goto", "_a", Use::kReserved, false},
    {"if", "A", Use::kReserved, true}, {"implements", "_b", Use::kInSomeNoCall, false},
    {"import", "l", Use::kInSome, true}, {"in", "o", Use::kInSome, true},
    {"inline", "_c", Use::kInSomeNoCall, false}, {"instanceof", "_d", Use::kReserved, false},
    {"int", "Q", Use::kReserved, false}, {"interface", "_e", Use::kInSomeNoCall, false},
    {"is", "s", Use::kInSome, true}, {"lambda", "_f", Use::kInSome, true},
    {"let", "h", Use::kInSomeNoCall, false}, {"long", "V", Use::kReserved, false},
    {"map", "_g", Use::kInSomeNoCall, false}, {"mutable", "_h", Use::kInSomeNoCall, false},
    {"namespace", "_i", Use::kInSomeNoCall, false}, {"native", "_j", Use::kInSomeNoCall, false},
    {"new", "N", Use::kInSome, false}, {"nil", "y", Use::kReserved, false},
    {"noexcept", "_k", Use::kReserved, false}, {"nonlocal", "_l", Use::kReserved, true},
    {"not", "p", Use::kInSome, true}, {"null", "e", Use::kReserved, false},
    {"nullptr", "_m", Use::kReserved, false}, {"of", "_o", Use::kInSome, false},
    {"operator", "_p", Use::kInSomeNoCall, false}, {"or", "r", Use::kInSome, true},
    {"override", "_q", Use::kInSomeNoCall, false}, {"package", "1", Use::kInSomeNoCall, false},
    {"pass", "_r", Use::kInSomeNoCall, true}, {"private", "b", Use::kReserved, false},
    {"protected", "_s", Use::kReserved, false}, {"public", "a", Use::kReserved, false},
    {"raise", "_t", Use::kInSome, true}, {"range", "x", Use::kInSomeNoCall, false},
    {"register", "_u", Use::kInSomeNoCall, false}, {"reinterpret_cast", "_v", Use::kReserved, false},
    {"return", "F", Use::kReserved, true}, {"select", "_w", Use::kInSomeNoCall, false},
    {"short", "_x", Use::kReserved, false}, {"signed", "_y", Use::kInSomeNoCall, false},
    {"sizeof", "_z", Use::kReserved, false}, {"static", "Z", Use::kReserved, false},
    {"static_cast", "_1", Use::kReserved, false}, {"struct", "P", Use::kReserved, false},
    {"super", "_2", Use::kReserved, false}, {"switch", "I", Use::kReserved, false},
    {"synchronized", "_3", Use::kInSome, false}, {"template", "_4", Use::kInSomeNoCall, false},
    {"this", "f", Use::kReserved, false}, {"throw", "M", Use::kReserved, false},
    {"throws", "_5", Use::kInSomeNoCall, false}, {"transient", "_6", Use::kInSomeNoCall, false},
    {"true", "c", Use::kReserved, false}, {"try", "K", Use::kReserved, true},
    {"type", "z", Use::kInSome, false}, {"typedef", "_7", Use::kReserved, false},
    {"typename", "_8", Use::kInSomeNoCall, false}, {"typeof", "_9", Use::kReserved, false},
    {"union", "$A", Use::kInSomeNoCall, false}, {"unsigned", "3", Use::kReserved, false},
    {"using", "$B", Use::kInSomeNoCall, false}, {"var", "g", Use::kInSome, false},
    {"virtual", "$C", Use::kInSomeNoCall, false}, {"void", "R", Use::kReserved, false},
    {"volatile", "$D", Use::kInSomeNoCall, false}, {"while", "D", Use::kReserved, true},
    {"with", "4", Use::kInSome, true}, {"yield", "$E", Use::kInSome, true},
};
// clang-format on

}  // namespace rk::similarity::code
