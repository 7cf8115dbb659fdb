# The extension builds as any other: make && make install && make installcheck.
# The targets at the end install missing packages and use throw-away clusters; see docs/internals/development.md.

EXTENSION = rk_fingerprint
MODULE_big = rk_fingerprint
DATA = $(wildcard sql/$(EXTENSION)--*.sql)

CXX_SOURCES := $(sort $(shell find -L src/core src/abi -name '*.cpp'))
C_SOURCES := $(sort $(shell find -L src/pg -name '*.c'))
OBJS = $(C_SOURCES:.c=.o) $(CXX_SOURCES:.cpp=.o)

REGRESS = $(sort $(basename $(notdir $(wildcard test/sql/*.sql))))
REGRESS_OPTS = --inputdir=test --encoding=UTF8 --no-locale --load-extension=$(EXTENSION)

# PGXS replaces a CPPFLAGS from the environment with the server's.
USER_CPPFLAGS := $(CPPFLAGS)
PG_CPPFLAGS = -Isrc -Isrc/abi $(USER_CPPFLAGS)
PG_CFLAGS = -MMD -MP $(WERROR)
CORE_OPTIMIZATION = -O3
EXTRA_CLEAN = $(OBJS:.o=.d) build dist

# The bitcode step would compile the C++ sources without their flags.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
SERVER_HEADERS := $(wildcard $(shell $(PG_CONFIG) --includedir-server 2>/dev/null)/postgres.h)

ifneq ($(and $(PGXS),$(SERVER_HEADERS)),)
include $(PGXS)
-include $(OBJS:.o=.d)

# A server that was built by gcc passes on options and attributes that clang does not know.
ifneq ($(findstring clang,$(shell $(CC) --version) $(shell $(CXX) --version)),)
IGNORE_GCC_ONLY = -Wno-unknown-warning-option -Wno-ignored-optimization-argument -Wno-ignored-attributes
override CFLAGS += $(IGNORE_GCC_ONLY)
override CXXFLAGS += $(IGNORE_GCC_ONLY)
endif

# The C++ compiler links, since it knows the platform's C++ library. Not every linker takes a list of exports.
COMPILER = $(CXX) $(CFLAGS)
TAKES_VERSION_SCRIPT = $(shell probe=$$(mktemp); $(CXX) $(LDFLAGS) -shared -Wl,--version-script=src/abi/exports.map \
  -x c /dev/null -o $$probe 2>/dev/null && echo yes; rm -f $$probe)
VERSION_SCRIPT = -Wl,--version-script=src/pg/exports.map
SHLIB_LINK += $(if $(TAKES_VERSION_SCRIPT),$(VERSION_SCRIPT))

# The server's include path is left out, so a server header in the core is a compile error.
%.o: %.cpp
	$(CXX) $(CXXFLAGS) -std=c++20 $(CORE_OPTIMIZATION) -fPIC -fvisibility=hidden -DNDEBUG $(PG_CPPFLAGS) \
	  -MMD -MP $(WERROR) -c -o $@ $<

# Paired loads of fields that were just stored one by one stall the normalizer.
src/core/sql/%.o: override CXXFLAGS += -fno-tree-slp-vectorize

$(shlib): src/pg/exports.map
else
all install installcheck:
	@echo "$(PG_CONFIG) finds no server headers. Install postgresql-server-dev-NN, or set PG_CONFIG." >&2; exit 1
clean:
	rm -rf $(EXTRA_CLEAN) $(OBJS) $(MODULE_big).so
endif

# Debian's Python is the one that sees Debian's Python packages.
PYTHON ?= $(if $(wildcard /etc/debian_version),/usr/bin/python3,python3)
RUN_PYTHON = PYTHONPATH=scripts $(PYTHON)
export PG_CONFIG PYTHON

.PHONY: demo test test-versions soak fuzz valgrind arm64 lint bench bench-docs package

# A file's name is not make syntax, even if it holds a dollar sign.
override LOG := $(value LOG)
export LOG

demo:
	@scripts/ensure_packages.sh demo
	@$(RUN_PYTHON) -m demo

test:
	@scripts/ensure_packages.sh test
	@$(RUN_PYTHON) scripts/run_tests.py $(SUITES)

test-versions:
	@scripts/ensure_packages.sh versions
	@$(RUN_PYTHON) scripts/run_versions.py $(VERSIONS)

soak:
	@scripts/ensure_packages.sh valgrind
	@$(RUN_PYTHON) -m pytest -m soak

fuzz:
	@scripts/ensure_packages.sh fuzz
	@$(RUN_PYTHON) scripts/run_fuzzers.py

valgrind:
	@scripts/ensure_packages.sh valgrind
	@$(RUN_PYTHON) scripts/run_tests.py valgrind

arm64:
	@scripts/ensure_packages.sh arm64
	@$(RUN_PYTHON) scripts/check_arm64.py

lint:
	@scripts/ensure_packages.sh lint
	@scripts/lint.sh

bench:
	@scripts/ensure_packages.sh bench
	@$(RUN_PYTHON) -m bench $(AREAS)

bench-docs:
	@scripts/ensure_packages.sh bench
	@$(RUN_PYTHON) -m bench.publish

package:
	@scripts/ensure_packages.sh package
	@$(RUN_PYTHON) -m devtools.packages
