#include "cli/report/baseline.h"

#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/errors.h"
#include "cli/input/decode.h"
#include "cli/input/unpack.h"
#include "cli/library.h"
#include "cli/output/words.h"

namespace rk::cli {
namespace {

using Value = nlohmann::json;

[[noreturn]] void reject(const std::string& cause) {
  throw InputError("not a report from rk-fingerprint report --format json: " + cause);
}

// Null only if it may be.
const Value* find(const Value& object, const char* name, bool (Value::*has_type)() const, bool may_be_null) {
  if (const auto member = object.find(name); member != object.end()) {
    if ((*member.*has_type)()) return &*member;
    if (member->is_null() && may_be_null) return nullptr;
  }
  reject("\"" + std::string(name) + "\" is missing or of the wrong type");
}

const Value& get(const Value& object, const char* name, bool (Value::*has_type)() const) {
  return *find(object, name, has_type, false);
}

std::optional<double> get_number(const Value& object, const char* name) {
  const Value* value = find(object, name, &Value::is_number, true);
  if (value == nullptr) return std::nullopt;
  if (!(value->get<double>() >= 0 && value->get<double>() < 1e30))
    reject("\"" + std::string(name) + "\" is out of range");
  return value->get<double>();
}

// A tool that has rewritten the file may spell 1 as 1.0.
uint64_t get_count(const Value& object, const char* name) {
  const Value& value = get(object, name, &Value::is_number);
  if (value.is_number_unsigned()) return value;
  const double number = value;
  if (!(number >= 0 && number < 1e19 && number == std::floor(number)))
    reject("\"" + std::string(name) + "\" is missing or of the wrong type");
  return static_cast<uint64_t>(number);
}

std::vector<std::string> get_texts(const Value& object, const char* name) {
  std::vector<std::string> texts;
  for (const Value& value : get(object, name, &Value::is_array)) {
    if (!value.is_string()) reject("\"" + std::string(name) + "\" holds something other than text");
    texts.push_back(value);
  }
  return texts;
}

uint64_t get_fingerprint(const Value& shape) {
  const std::string digits = get(shape, "fingerprint", &Value::is_string);
  uint64_t fingerprint = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), fingerprint, 16);
  if (hex(fingerprint) != digits) reject("a fingerprint is not 16 hexadecimal digits");
  return fingerprint;
}

EarlierShape get_shape(const Value& object) {
  EarlierShape shape;
  if (const Value* text = find(object, "query", &Value::is_string, true))
    shape.text = text->get<std::string>();
  shape.may_hold_values = get(object, "syntax_error", &Value::is_boolean);
  shape.is_partial = get(object, "partial", &Value::is_boolean);
  shape.calls = get_count(object, "calls");
  shape.errors = get_count(object, "errors");
  shape.timed_calls = get_count(object, "timed_calls");
  shape.total_ms = get_number(object, "total_ms");
  // It may be of an earlier release, or have been made with --examples.
  if (shape.text && !shape.may_hold_values && shape.errors > 0 && shape.errors >= shape.calls)
    shape.text = without_possible_values(*shape.text, RK_LOG_PARSES);
  shape.mean_ms = get_number(object, "mean_ms");
  return shape;
}

}  // namespace

Baseline parse_baseline(Source& json) {
  std::string text;
  for (std::string_view piece; !(piece = json.read()).empty();) {
    text += piece;
    // A log that was given by mistake is not read to its end.
    const size_t start = text.find_first_not_of(" \t\r\n");
    if (start != std::string::npos && text[start] != '{') reject("it does not start with {");
  }
  Value report;
  try {
    report = Value::parse(text);
  } catch (const Value::parse_error& error) {
    // Its own message quotes the file, which can hold values.
    reject("no valid JSON at byte " + std::to_string(error.byte));
  } catch (const Value::out_of_range&) {
    reject("a number is out of range");
  }
  const uint64_t rules = get_count(report, "rules_version");
  const auto own_rules = static_cast<uint64_t>(rk_rules_version());
  if (rules > own_rules) {
    throw InputError("it is of a later release: its fingerprints are of rules version " +
                     std::to_string(rules) + ", not " + std::to_string(own_rules));
  }
  Baseline baseline;
  baseline.has_earlier_rules = rules < own_rules;
  baseline.folds = get_texts(report, "folds");
  baseline.filters = get_texts(report, "filters");
  baseline.seconds = get_number(report, "seconds");
  baseline.lists_every_shape = get(report, "lists_every_shape", &Value::is_boolean);
  baseline.had_read_errors = !get_texts(report, "read_errors").empty();
  for (const Value& shape : get(report, "shapes", &Value::is_array)) {
    baseline.shapes.emplace(get_fingerprint(shape), get_shape(shape));
  }
  return baseline;
}

Baseline load_baseline(const std::string& path, uint32_t folds) {
  std::optional<Baseline> baseline;
  const Visitor visitor{[&](const Origin&, Source& contents) {
                          if (baseline) throw InputError("it holds more than one file");
                          Decoded text(contents, "");
                          baseline = parse_baseline(text);
                        },
                        [](const std::string&, const std::string& cause) { throw InputError(cause); }};
  try {
    File file(path);
    unpack({path, 0}, file, file.seekable_descriptor(), visitor);
    if (!baseline) throw InputError("it is empty");
  } catch (const InputError& error) {
    throw InputError("baseline " + path + ": " + error.what());
  }
  if (folds_named(baseline->folds) != folds) {
    throw UsageError(
        "baseline " + path + " was made " +
        (baseline->folds.empty() ? "without --fold" : "with --fold " + joined(baseline->folds, ",")) +
        "; shapes can be compared only under the same folds");
  }
  return std::move(*baseline);
}

}  // namespace rk::cli
