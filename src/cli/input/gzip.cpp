#include "cli/input/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <new>

#include "cli/errors.h"

namespace rk::cli {
namespace {

class Gzip final : public Source {
 public:
  explicit Gzip(Source& compressed) : compressed_(compressed) {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  std::string_view read() override {
    while (damage_.empty()) {
      // Tapes and some uploads pad with zeros.
      if (!is_in_member_) input_.remove_prefix(std::min(input_.find_first_not_of('\0'), input_.size()));
      if (!input_.empty() || may_hold_output_) {
        if (const size_t size = inflate_some(); size > 0) return {buffer_.data(), size};
      } else if (input_ = compressed_.read(); input_.empty()) {
        if (is_in_member_) throw InputError("cut short: the gzip data ends early");
        return {};
      }
    }
    throw InputError("damaged gzip data: " + damage_);
  }

 private:
  size_t inflate_some() {
    stream_.next_in = reinterpret_cast<const Bytef*>(input_.data());
    stream_.avail_in = input_.size();
    stream_.next_out = reinterpret_cast<Bytef*>(buffer_.data());
    stream_.avail_out = buffer_.size();
    const int status = inflate(&stream_, Z_NO_FLUSH);
    input_.remove_prefix(input_.size() - stream_.avail_in);
    is_in_member_ = status != Z_STREAM_END;
    may_hold_output_ = is_in_member_ && stream_.avail_out == 0;
    if (status == Z_STREAM_END) {
      inflateReset(&stream_);
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
      damage_ = stream_.msg != nullptr ? stream_.msg : zError(status);
    }
    return buffer_.size() - stream_.avail_out;
  }

  Source& compressed_;
  z_stream stream_{};
  std::string_view input_;
  std::string buffer_ = std::string(kPieceBytes, '\0');
  bool is_in_member_ = false;
  bool may_hold_output_ = false;
  std::string damage_;
};

}  // namespace

std::unique_ptr<Source> gunzipped(Source& compressed) { return std::make_unique<Gzip>(compressed); }

}  // namespace rk::cli
