// The results are a stored format, so no expected value here may change.
#include <gtest/gtest.h>

#include <set>
#include <string>

#include "core/similarity/code/keywords.h"
#include "core/similarity/code/tokens.h"
#include "support/guarded_text.h"
#include "support/poll_counter.h"

namespace rk::similarity::code {
namespace {

std::string tokens_of(std::string_view source) {
  Interrupt never;
  testing::GuardedText guarded(source.size() + 1);
  const auto tokens = code_tokens(guarded.at_end(source), Encoding(Encoding::kUtf8), never);
  return {tokens.begin(), tokens.end()};
}

// Writes each <keyword> as its code.
std::string with_codes(std::string expected) {
  for (const Keyword& keyword : kKeywords) {
    const std::string marked = '<' + std::string(keyword.word) + '>';
    for (size_t at = 0; (at = expected.find(marked)) != std::string::npos;)
      expected.replace(at, marked.size(), keyword.code);
  }
  return expected;
}

void expect_tokens(std::initializer_list<std::pair<const char*, const char*>> cases) {
  for (const auto& [source, expected] : cases) EXPECT_EQ(tokens_of(source), with_codes(expected)) << source;
}

TEST(CodeTokens, OfTheCFamily) {
  expect_tokens(
      {{"if (total > 10) { return \"big\"; }  // why", "A(n>0)F\""},
       {"\xEF\xBB\xBFint\u00A0größe = 0x1Fu + 1'000 * 1.5e-3 - .5f; /* a\n// b */", "<int>n=0+0*0-0"},
       {"x = 0xE-1;", "n=0-0"},
       {"c = '\"'; d = '\\''; s = \"a\\\"//\" \"b\";", "n=\"n=\"n=\""},
       {"s = R\"x(a \" )\" b)x\" + u8\"c\" + @\"d:\\\";", "n=\"+\"+\""},
       {"#include <sys/types.h>\n#  define JOIN(a, b) a ## b \\\n  + #a\nint x;", "#\"#n(n,n)n##n+#n<int>n"},
       {"class A :\n public B { vector<vector<int> > v; };", "<class>n:<public>nn<n<<int>>>n"},
       {"a = \"not closed\nb = 1; /* nor this", "n=\"n=0"}});
}

TEST(CodeTokens, OfJava) {
  expect_tokens({{"import java.util.*;\n@Override final int f() throws E { return a.length / 2; }",
                  "<import>n.n.*@n<final><int>n()<throws>n<return>n.n/0"},
                 {"s = \"\"\"\n a \" b\n\"\"\"; int[] a = {1, 2,};", "n=\"<int>[]n=0,0"},
                 {"int[] map = go(range); map[range * 2] = type;", "<int>[]n=n(n)n[n*0]=n"}});
}

TEST(CodeTokens, OfJavaScript) {
  expect_tokens(
      {{"#!/usr/bin/env node\nlet r = /[/\"]\\/+/g, q = a / b / c", "<let>n=\",n=n/n/n"},
       {"f(`a ${g(`}`, '`', {b: 1})} \\` c`) + 1", "n(\")+0"},
       {"class A { #n = 1; m() { return this.#n.default } }", "<class>nn=0n()<return><this>.n.n"},
       {"for (const char of s) use(char); function double(x) {}", "<for>(<const>n<of>n)n(n)<function>n(n)"}});
}

TEST(CodeTokens, OfGo) {
  expect_tokens(
      {{"package main\nvar s = `c:\\` + `${`", "<package>n<var>n=\"+\""},
       {"for _, v := range m { go func() { c <- v }() } // all", "<for>n,n:=<range>n<go><func>()n<-n()"},
       {"switch x.(type) {}\ntype T map[string]int", "<switch>n.(n)<type>n<map>[n]<int>"}});
}

TEST(CodeTokens, OfPython) {
  expect_tokens({{"def f(new, int):\n    \"\"\"Doc 'string'.\"\"\"\n    return new // int  # it's half\n",
                  "<def>n(n,n):<return>n//n"},
                 {"#define the size;\nimport os\nx = rb'a' f\"{b}\" // 2", "<import>nn=\"//0"},
                 {"y = (a // b)\nwhile not y:\n  pass", "n=(n//n)<while><not>n:<pass>"},
                 {"from . import a\nprint(\n  'kept'\n)", "<from>.<import>nn(\")"},
                 {"x = a and b  # no line tells the language", "n=n<and>n"}});
}

TEST(CodeTokens, EachKeywordHasACodeOfItsOwn) {
  std::set<std::string> codes = {"n", "0"};
  std::string all;
  for (const Keyword& keyword : kKeywords) {
    EXPECT_TRUE(codes.insert(tokens_of(keyword.word)).second) << keyword.word;
    all += tokens_of(keyword.word);
  }
  EXPECT_EQ(all,
            "vtu_Aq5_B_C_D_EWXG_FJL_GSOY_H_IH_Jk_K_L_M_NET_OwB_P6_Q_R_S_T_Ud2_VUC_W_Xmji_Y_Z_aA_blo_c_d"
            "Q_es_fhV_g_h_i_jNy_k_lpe_m_o_pr_q1_rb_sa_tx_u_vF_w_x_y_zZ_1P_2I_3_4fM_5_6cKz_7_8_9$A3$Bg$C"
            "R$DD4$E");
}

TEST(CodeTokens, WorkIsLinearAndCanBeStopped) {
  for (const char* unit : {"=/[", "`${", "\"\\", "/*", "#  ", "R\"(", "(", "a", " ", "1'"}) {
    const auto work_for = [&](size_t copies) {
      testing::PollCounter counter;
      code_tokens(testing::repeated(unit, copies), Encoding(Encoding::kUtf8), counter.interrupt);
      return counter.polls;
    };
    const size_t small = work_for(100'000);
    EXPECT_GT(small, 0U) << unit;
    EXPECT_LE(work_for(400'000), 5 * small + 4) << unit;
  }
}

}  // namespace
}  // namespace rk::similarity::code
